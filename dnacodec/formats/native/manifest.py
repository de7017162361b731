"""The manifest: a JSON file beside a pool's FASTA, which stands in for label strands that cannot be read."""

import json
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.files import is_stream, read_text, write_text
from dnacodec.core.progress import LOG
from dnacodec.formats.native.label import FORMAT_VERSION, Label, UnnamedPluginError

_LARGEST = 1 << 16
"""A manifest takes under a kilobyte, so a file of more bytes than this is not worth parsing."""
_LABEL_DIGITS = 24
_REPEATED = ("name", "length", "data_strands", "payload_bytes", "inner", "outer")
"""The keys that say again what the packed label holds, and so show damage to either."""
_REMEDY = "give the JSON file that 'dnacodec encode' wrote beside the FASTA, or the workflow's pool.json"


def _packed(digits: object) -> int | None:
    try:
        return int(digits, 16) if isinstance(digits, str) and len(digits) == _LABEL_DIGITS else None
    except ValueError:
        return None


def _names(saved: dict[str, object]) -> list[int]:
    """What the name strands of a pool with plug-ins carry."""
    names = saved.get("names")
    return list(filter(None, map(_packed, names))) if isinstance(names, list) else []


def read_manifest(path: str | Path) -> Label:
    too_large = Path(path).is_file() and Path(path).stat().st_size > _LARGEST
    try:
        saved = None if too_large else json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError):
        saved = None
    except InputError as error:
        raise InputError(f"{str(error).rpartition('; ')[0]}; {_REMEDY}") from error
    if not isinstance(saved, dict) or not {"label", "label_strands"} & saved.keys():
        raise InputError(f"{path}: is not a pool's manifest; {_REMEDY}")
    if saved.get("label_strands") == 0:
        raise InputError(f"{path}: describes a pool in another program's format; give --codec in its place")
    if isinstance(version := saved.get("format"), int) and version > FORMAT_VERSION:
        raise InputError(f"{path}: has format {version}, which is newer than this dnacodec; upgrade dnacodec")
    try:
        label = (
            None if (packed := _packed(saved.get("label"))) is None else Label.from_int(packed, _names(saved))
        )
    except UnnamedPluginError:
        raise InputError(f"{path}: its 'names' are missing or damaged; {_REMEDY}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if label is None:
        raise InputError(f"{path}: its 'label' is missing or damaged; {_REMEDY}")
    for key in _REPEATED:
        if saved.get(key, getattr(label, key)) != getattr(label, key):
            raise InputError(f"{path}: its '{key}' and its 'label' disagree, so it was changed; {_REMEDY}")
    return label


def given_manifest(path: str | Path | None) -> Label | None:
    return None if path is None else read_manifest(path)


def _held_label(path: Path) -> Label | None:
    try:
        return read_manifest(path) if path.is_file() else None
    except InputError:
        return None


def manifest_names(fasta: Path, pool: str) -> tuple[Path, Path]:
    """Where the manifest goes, and where if another file has that name."""
    stem = Path(fasta.stem).stem if fasta.suffix.lower() in (".gz", ".bz2", ".xz", ".zst") else fasta.stem
    return fasta.with_name(f"{stem}.json"), fasta.with_name(f"{stem}.{pool}.json")


def manifest_of(fasta: Path, pool: str) -> Path | None:
    """The manifest of the named pool, if it lies beside its FASTA."""
    held = ((path, _held_label(path)) for path in manifest_names(fasta, pool))
    return next((path for path, label in held if label and label.name == pool), None)


def write_manifest(layout: Path, fasta: Path, replaced: bool, stored: set[Path]) -> None:
    """Copy the final layout beside the FASTA. Another pool's manifest gives way only if its FASTA was
    `replaced` too, and the resolved paths of the `stored` files never do."""
    if is_stream(fasta):
        return  # A pipe or the standard output has no folder.
    label = read_manifest(layout)
    for path in (names := manifest_names(fasta, label.name)):
        held = _held_label(path)
        free = not (path.exists() or path.is_symlink())
        if free or (held and (replaced or held == label) and path.resolve() not in stored):
            write_text(path, layout.read_text())
            return
    LOG.warning("%s: is another file, so no manifest was written; move it, and encode again", names[0])

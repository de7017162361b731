"""Find the entries among recovered data strands, test them against their hashes, and write them out."""

import hashlib
import lzma
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.core.files import atomic_path
from dnacodec.formats.native.container import CHUNK, COMPRESSED, FOLDER, MAGIC, Entry

_XZ_MEMORY = 256 << 20
MAX_EXPANSION = 10_000
"""xz itself shrinks nothing further than about 7,000 to 1, so a head that claims more is false."""


@dataclass(frozen=True)
class Recovered:
    """An entry whose head was read. `stored` is None unless its content matches the hash."""

    entry: Entry
    stored: memoryview | None


def _content(entry: Entry, stored: memoryview) -> Iterator[bytes | memoryview]:
    if entry.kind != COMPRESSED:
        yield stored
        return
    decompressor, left = lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY), entry.size
    while left and not decompressor.eof and (chunk := decompressor.decompress(stored, min(CHUNK, left))):
        stored, left = stored[:0], left - len(chunk)
        yield chunk


def _is_whole(entry: Entry, stored: memoryview) -> bool:
    if len(stored) != entry.stored or entry.size > MAX_EXPANSION * entry.stored:
        return False
    digest = hashlib.sha256()
    try:
        for chunk in _content(entry, stored):
            digest.update(chunk)
    except lzma.LZMAError:
        return False
    return digest.digest() == entry.sha256


def find_entries(indices: np.ndarray, payloads: np.ndarray) -> list[Recovered]:
    """The entries in the known data strands, given as sorted indices and uint8[count, payload_bytes].

    A stored file can hold bytes that look like an entry. Behind a known head they are skipped, and
    after a gap they must fit the numbering of the entries before them.
    """
    width, found = payloads.shape[1], list[Recovered]()
    stream = np.ascontiguousarray(payloads).reshape(-1).data
    resume = 0
    for row in np.flatnonzero((payloads[:, 0] == MAGIC[0]) & (payloads[:, 1] == MAGIC[1])).tolist():
        entry = Entry.parse(stream[row * width :]) if indices[row] >= resume else None
        if entry is None or (entry.number == 0) != (indices[row] == 0):
            continue
        if found and (entry.total != found[-1].entry.total or entry.number <= found[-1].entry.number):
            continue
        stored = stream[row * width + len(entry.to_bytes()) :][: entry.stored]
        found.append(Recovered(entry, stored if _is_whole(entry, stored) else None))
        resume = int(indices[row]) + entry.strands(width)
    return found


def is_complete(found: Sequence[Recovered]) -> bool:
    return bool(found) and sum(item.stored is not None for item in found) == found[0].entry.total


def safe_name(name: str) -> str:
    """`name` as a relative path that stays inside the output folder; an ordinary name is unchanged."""
    parts = [part.replace("\0", "_") for part in name.split("/") if part not in ("", ".")]
    return "/".join("__" if part == ".." else part for part in parts) or "unnamed"


def holds(path: Path, entry: Entry) -> bool:
    """Whether `path` is the entry's folder, or a file with its content."""
    if entry.kind == FOLDER:
        return path.is_dir()
    if not path.is_file() or path.stat().st_size != entry.size:
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest() == entry.sha256


def _check_target(folder: Path, target: Path, entry: Entry, overwrite: bool) -> None:
    for part in (target, *target.parents):
        if part == folder:
            break
        if part.is_symlink():
            raise InputError(f"{part}: is a link, which could lead outside {folder}; choose an empty folder")
        if part != target and part.exists() and not part.is_dir():
            raise InputError(f"{part}: is a file where the pool has a folder; choose an empty folder")
    if (
        target.exists()
        and not holds(target, entry)
        and not (overwrite and target.is_file() and entry.kind != FOLDER)
    ):
        raise InputError(f"{target}: exists with other content; choose an empty folder, or pass --overwrite")


def write_files(files: list[tuple[str, Recovered]], folder: Path, overwrite: bool = False) -> None:
    """Write whole entries under their `safe_name`s. Nothing is written if one would replace other content."""
    try:
        if len({name for name, _ in files}) < len(files):
            raise InputError(
                f"{folder}: the pool holds two files of one name; it was not written by dnacodec"
            )
        for name, item in files:
            _check_target(folder, folder / name, item.entry, overwrite)
        folder.mkdir(parents=True, exist_ok=True)
        if (size := sum(item.entry.size for _, item in files)) > shutil.disk_usage(folder).free:
            raise InputError(f"{folder}: the files need {size:,} bytes; choose a disk with more room")
        for name, item in files:
            if item.entry.kind == FOLDER:
                (folder / name).mkdir(parents=True, exist_ok=True)
            elif item.stored is not None:
                with atomic_path(folder / name) as scratch, scratch.open("wb") as file:
                    file.writelines(_content(item.entry, item.stored))
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot write ({error.strerror}); choose another place"
        ) from error

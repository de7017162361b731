"""The workflow's last word: whether every sample came back, and as the files that its pool holds today."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dnacodec.core.errors import RecoveryError
from dnacodec.core.files import write_text
from dnacodec.experiments.freshness.file_states import file_sha256
from dnacodec.formats.native.container import collect
from dnacodec.formats.native.extraction import safe_name


def _hashes(files: Mapping[str, Path]) -> dict[str, str]:
    return {name: file_sha256(path) for name, path in files.items() if path.is_file()}


def _differing(stored: dict[str, str], pool: dict[str, Any], folder: Path) -> list[str]:
    """The names that are not in both `stored` and the recovered `pool`, with the same content."""
    # Pools whose files' names clash get a folder each.
    names = [file["name"] for file in pool["files"]]
    if names and all(name.startswith(pool["name"]) and name not in stored for name in names):
        recovered = _hashes({name.partition("/")[2]: folder / name for name in names})
    else:
        recovered = _hashes({name: folder / name for name in names})
    return sorted({name for name, _ in stored.items() ^ recovered.items()})


def _difference(originals: Mapping[str, Any], report: dict[str, Any], folder: Path) -> str | None:
    """A file that keeps the nearest of the report's pools from being equal to `originals`."""
    stored = _hashes({safe_name(name): path for name, path in collect(originals["paths"]).items()})
    if not originals["named"]:
        names = [file["name"] for pool in report["pools"] for file in pool["files"]]
        recovered = _hashes({name: folder / name for name in names})
        return None if set(stored.values()) == set(recovered.values()) else next(iter(stored))
    nearest = min((_differing(stored, pool, folder) for pool in report["pools"]), key=len)
    return nearest[0] if nearest else None


def write_verdict(reports: Sequence[Path], verdict: Path, originals: Mapping[str, Any]) -> None:
    """Say where each sample's results are. The file is written only if every recovery succeeded.

    `originals` has, for each sample that names a pool of the config, the `paths` that were stored, and whether
    they come back `named`, which in other programs' formats they do not.
    """
    lines, failures = [], []
    for path in reports:
        report, name, folder = json.loads(path.read_text()), path.parent.name, path.with_name("files")
        if report.get("recovered") is False:
            failures.append(f"sample {name}: {report['message']} (see {path})")
        elif "pools" not in report:
            lines.append(f"{name}: {report['message']}, in {path.with_suffix('.fasta')}\n")
        elif name not in originals:
            lines.append(f"{name}: {report['message']}, in {folder}\n")
        elif differing := _difference(originals[name], report, folder):
            failures.append(
                f"sample {name}: what came back in {folder} is not what its pool holds today ('{differing}' "
                "differs or is missing); if the reads are of an earlier pool, clear the sample's 'pool'"
            )
        else:
            lines.append(f"{name}: {report['message']}, in {folder}; equal to the pool's input\n")
    if failures:
        raise RecoveryError(" | ".join(failures) + f" | {len(lines)} of {len(reports)} samples succeeded")
    write_text(verdict, "".join(lines) or "There are no samples to decode; the results are in results/\n")

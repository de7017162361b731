"""Estimate how many records a run holds, without reading it."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.scratch import scratch_folder
from dnacodec.reads.files.damage import DamagedStreamError
from dnacodec.reads.files.records import unchecked_records

_PROBED_BYTES = 1 << 20
"""Enough of a file to count its records per byte, even in bzip2's blocks of 900 kB."""


def _records_per_byte(path: Path) -> float:
    with scratch_folder() as folder, path.open("rb") as file:
        probe = folder / f"probe{path.suffix}"
        size, count = probe.write_bytes(file.read(_PROBED_BYTES)), 0
        with suppress(DamagedStreamError, InputError):
            for records in unchecked_records(probe, _PROBED_BYTES):
                count += len(records)
    return count / max(size, 1)


def estimated_records(paths: list[Path]) -> float | None:
    """From the files' sizes; None if one is a pipe."""
    if not all(path.is_file() for path in paths):
        return None
    sizes, largest = Counter[str](), dict[str, Path]()
    for path in sorted(paths, key=lambda path: path.stat().st_size):
        sizes[path.suffix] += path.stat().st_size
        largest[path.suffix] = path
    return sum(size * _records_per_byte(largest[suffix]) for suffix, size in sizes.items()) or None

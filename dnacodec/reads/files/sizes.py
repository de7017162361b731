"""Estimate how many records a run holds, without reading it."""

import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.reads.files.damage import DamagedStreamError
from dnacodec.reads.files.records import unchecked_records

_PROBED_BYTES = 1 << 20
"""Enough of a file to count its records per byte, even in bzip2's blocks of 900 kB."""


def _records_per_byte(path: Path) -> float:
    with tempfile.NamedTemporaryFile(suffix=path.suffix) as probe, path.open("rb") as file:
        size, count = probe.write(file.read(_PROBED_BYTES)), 0
        probe.flush()
        with suppress(DamagedStreamError, InputError):
            for records in unchecked_records(Path(probe.name), _PROBED_BYTES):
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

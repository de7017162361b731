"""Read a run in growing steps, and stop as soon as its files are confirmed."""

import math
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.decoding.driver import Decoded, Driver
from dnacodec.decoding.run_ending import CONFIRMED, END, Ending
from dnacodec.decoding.trim import Trimming
from dnacodec.reads.files.delivery import Delivery
from dnacodec.reads.files.records import unchecked_records
from dnacodec.reads.files.streams import DamagedStreamError

_FIRST_STEP = 5000
"""Payloads. Trying fewer costs as much, since calibration then dominates."""
_GROWTH = 3
"""Each try calibrates again, so smaller steps would cost more than the reads that they spare."""
_READS_PER_STRAND = 2
"""No step ends before this many reads for each strand that a pool is known to need."""
_LAST_TRY, _ONLY_TRY = 0.25, 0.5
"""The share of the run after which no more is tried until the end, so that failing costs little extra; and
the same for a run so small that its first step is past that."""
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


def estimated_records(delivery: Delivery) -> float | None:
    """From the files' sizes; None for a pipe."""
    paths = [file.path for source in delivery.sources for file in source.files]
    if not all(path.is_file() for path in paths):
        return None
    sizes, largest = Counter[str](), dict[str, Path]()
    for path in sorted(paths, key=lambda path: path.stat().st_size):
        sizes[path.suffix] += path.stat().st_size
        largest[path.suffix] = path
    return sum(size * _records_per_byte(largest[suffix]) for suffix, size in sizes.items()) or None


def decode_early(trimming: Trimming, driver: Driver) -> tuple[Decoded, Ending]:
    expected, goal = trimming.delivery and estimated_records(trimming.delivery), float(_FIRST_STEP)
    tried = False
    while True:
        trimmed = driver.add(trimming, goal)
        if trimmed.payloads < goal:
            trimmed.check_not_empty()
            return driver.result(), Ending(END, 1.0)
        share, goal = min(1.0, trimmed.reads / expected) if expected else None, math.inf
        if share is None or share <= (_LAST_TRY if tried else _ONLY_TRY):
            if (decoded := driver.advance()).complete:
                return decoded, Ending(CONFIRMED, share)
            needed = sum(pool.shape.data_strands for pool in decoded.pools[:1])
            tried, goal = True, max(_GROWTH * trimmed.payloads, _READS_PER_STRAND * needed)

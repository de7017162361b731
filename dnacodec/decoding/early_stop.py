"""Read a run in growing steps, and stop as soon as its files are confirmed."""

import math

from dnacodec.decoding.driver import Decoded, Driver
from dnacodec.decoding.run_ending import CONFIRMED, END, Ending
from dnacodec.decoding.trim import Trimming

_FIRST_STEP = 5000
"""Reads. Trying fewer costs as much, since calibration then dominates."""
_GROWTH = 3
"""Each try calibrates again, so smaller steps would cost more than the reads that they spare."""
_READS_PER_STRAND = 2
"""No step ends before this many reads for each strand that a pool is known to need."""
_LAST_TRY, _ONLY_TRY = 0.25, 0.5
"""The share of the run after which no more is tried until the end, so that failing costs little extra; and
the same for a run so small that its first step is past that."""


def decode_early(reads: Trimming, driver: Driver) -> tuple[Decoded, Ending]:
    source, goal, last_try = reads.source, float(_FIRST_STEP), _ONLY_TRY
    while True:
        trimmed = driver.add(reads, goal)
        if source.exhausted:
            return driver.result(), Ending(END, 1.0)
        if (source.share_read or 0) > last_try:
            goal = math.inf
            continue
        needed = 0
        if trimmed.payloads:
            if driver.will_do(decoded := driver.advance()):
                return decoded, Ending(CONFIRMED, source.share_read)
            needed = sum(pool.shape.data_strands for pool in decoded.pools[:1])
        goal, last_try = max(_GROWTH * goal, _READS_PER_STRAND * needed), _LAST_TRY

"""Find the oligos that a read may have come from, by the k-mers that they share."""

import math
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import UNKNOWN, Reads
from dnacodec.core.jit import inlined, kernel

MOST_HITS = 1024
"""A read's rarest k-mers are followed until they have this many hits, so primers and backbones cost nothing."""
_MOST_ENTRIES, _LONGEST_STRIDE = 1 << 24, 16
"""A larger design has only every few k-mers listed. The index takes 16 bytes for each."""
_SHORTEST_SEED, _LONGEST_SEED = 9, 16
_BEYOND_CHANCE = 2
"""Bases more than it takes to number the entries, so that one k-mer in 16 has a hit by chance."""
_MIX = np.uint64(0x9E3779B97F4A7C15)


class SeedIndex(NamedTuple):
    size: int
    """The k of the k-mers."""
    shift: int
    """What is dropped of a k-mer's hash to name its bucket."""
    starts: np.ndarray
    """int32[buckets + 1]."""
    entries: np.ndarray
    """uint32[count, 3]: a k-mer, its oligo and its place there."""


@inlined
def _bucket(word: int, shift: int) -> int:
    return int(np.int64(np.uint64(word) * _MIX >> np.uint64(shift)))


@kernel(allocates=False)
def _visit(bases: np.ndarray, offsets: np.ndarray, stride: int, index: SeedIndex, fill: bool) -> None:
    """Count each bucket's k-mers; or, with `starts` at the buckets' ends, fill them backwards."""
    mask = (1 << 2 * index.size) - 1
    for oligo in range(len(offsets) - 1):
        word, known = 0, 0
        for place in range(offsets[oligo + 1] - offsets[oligo]):
            base = bases[offsets[oligo] + place]
            word, known = (word << 2 | base & 3) & mask, (known + 1) * (base < UNKNOWN)
            if known >= index.size and (place + 1 - index.size) % stride == 0:
                bucket = _bucket(word, index.shift)
                index.starts[bucket] += -1 if fill else 1
                if fill:
                    entry = index.entries[index.starts[bucket]]
                    entry[0], entry[1], entry[2] = word, oligo, place


def seed_index(oligos: Reads) -> SeedIndex:
    stride = min(_LONGEST_STRIDE, max(1, -(-len(oligos.bases) // _MOST_ENTRIES)))
    bits = max(4, math.ceil(math.log2(len(oligos.bases) // stride + 1)))
    size = min(_LONGEST_SEED, max(_SHORTEST_SEED, bits // 2 + _BEYOND_CHANCE))
    index = SeedIndex(size, 64 - bits, np.zeros((1 << bits) + 1, np.int32), np.empty((0, 3), np.uint32))
    _visit(oligos.bases, oligos.offsets, stride, index, False)
    np.cumsum(index.starts, out=index.starts)
    index = index._replace(entries=np.empty((index.starts[-1], 3), np.uint32))
    _visit(oligos.bases, oligos.offsets, stride, index, True)
    return index


@kernel
def ranked_candidates(both_ways: np.ndarray, index: SeedIndex, most: int) -> np.ndarray:
    """int64[up to `most`, 4], best first: the votes, an oligo, whether the read is turned, and a diagonal.

    `both_ways` is a read and its reverse complement. A diagonal is a place in the read less that in the oligo.
    """
    length, mask, count = both_ways.shape[1], (1 << 2 * index.size) - 1, 0
    seeds, loads = np.empty((2 * length, 4), np.int64), np.empty(2 * length, np.int64)
    for turned in range(2):
        word, known = 0, 0
        for place in range(length):
            base = both_ways[turned, place]
            word, known = (word << 2 | base & 3) & mask, (known + 1) * (base < UNKNOWN)
            bucket = _bucket(word, index.shift)
            seed, loads[count] = seeds[count], index.starts[bucket + 1] - index.starts[bucket]
            seed[0], seed[1], seed[2], seed[3] = word, index.starts[bucket], turned, place
            count += known >= index.size and loads[count] > 0
    heaviest = MOST_HITS
    while heaviest > 1 and _load(loads[:count], heaviest) > MOST_HITS + count:
        heaviest //= 2
    if not _load(loads[:count], heaviest):
        heaviest = 1 << 40  # Only common k-mers are left, as among copies of one oligo.
    tally, used = np.empty((2 * MOST_HITS + count, 4), np.int64), 0
    slots = np.full(_slot_count(min(len(tally), _load(loads[:count], heaviest))), -1, np.int32)
    for row in range(count):
        word, first, turned, place = seeds[row, 0], seeds[row, 1], seeds[row, 2], seeds[row, 3]
        for at in range(first, first + min(loads[row], MOST_HITS) * (loads[row] <= heaviest)):
            if index.entries[at, 0] != word:
                continue
            oligo = np.int64(index.entries[at, 1])
            slot = _bucket(2 * oligo + turned, 40) & len(slots) - 1
            while slots[slot] >= 0 and (tally[slots[slot], 1] != oligo or tally[slots[slot], 2] != turned):
                slot = slot + 1 & len(slots) - 1
            if slots[slot] < 0 and used < len(tally):
                slots[slot], used = used, used + 1
                tally[used - 1, 0], tally[used - 1, 1], tally[used - 1, 2] = 0, oligo, turned
            if slots[slot] >= 0:
                entry = tally[slots[slot]]
                entry[0] += 1
                # The diagonal of the 1st, 2nd, 4th... hit: one from the midst of many is no chance hit.
                if entry[0] & entry[0] - 1 == 0:
                    entry[3] = place - np.int64(index.entries[at, 2])
    for rank in range(min(most, used)):
        best = rank
        for row in range(rank + 1, used):
            best = row if tally[row, 0] > tally[best, 0] else best
        for column in range(4):
            tally[rank, column], tally[best, column] = tally[best, column], tally[rank, column]
    return tally[: min(most, used)]


@inlined
def _load(loads: np.ndarray, heaviest: int) -> int:
    total = 0
    for load in loads:
        total += load * (load <= heaviest)
    return total


@inlined
def _slot_count(entries: int) -> int:
    slots = 16
    while slots < 2 * entries:
        slots *= 2
    return slots

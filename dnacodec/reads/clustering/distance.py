"""Edit distances between many pairs of reads, by Myers's bit-parallel method (J. ACM, 1999)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.threads import map_ranges
from dnacodec.reads.clustering import near_pairs

LONGEST = 4096
"""Only this many bases of a read are compared."""
_BANDED_DIFFERENCE, _ALWAYS_BANDED = 16, 200
"""Reads whose lengths are this close are aligned in a band. Up to the second length, an alignment that leaves the
band has too many edits to matter."""
SHORTEST_OVERLAP = 32
"""Reads that overlap in fewer bases match by chance too often to be called related."""
_UNRELATED, _UNRELATED_SPREAD = 0.52, 1.2
"""Unrelated reads differ by about 0.53 edits a base, and hardly ever by less than the first of these
minus the second over the root of their length."""
_TASK_PAIRS = 8192
_CACHE_LINE, _TOUCHED_BYTES = 64, 256

_ReadArrays = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Bases, offsets and flags."""


class Pairs(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    flipped: np.ndarray
    """Whether the second read is to be reverse complemented."""
    offset: np.ndarray
    """Where the second read then begins in the first. It matters only if one has an open end."""

    def where(self, kept: np.ndarray) -> "Pairs":
        return Pairs(*(column[kept] for column in self))

    @classmethod
    def of(cls, first: np.ndarray, second: np.ndarray) -> "Pairs":
        return cls(first, second, np.zeros(len(first), bool), np.zeros(len(first), np.int64))

    @classmethod
    def join(cls, parts: Iterable["Pairs"]) -> "Pairs":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@inlined
def _banded_distance(longer: np.ndarray, shorter: np.ndarray) -> int:
    """Over the 64 diagonals that one word holds; exact below 63 edits.

    Three words hold the bits of the bases that the band faces. Beyond the ends they hold 7, which fits no base.
    """
    one, top, extra = np.uint64(1), np.uint64(63), len(longer) - len(shorter)
    main = (63 - extra) >> 1
    low = middle = high = ~np.uint64(0)
    up, down, last, matched = (
        ~np.uint64(0) << np.uint64(main),
        np.uint64(0),
        np.uint64(main + extra),
        np.uint64(0),
    )
    for column in range(main - 63, len(shorter)):
        row = np.uint64(column + 63 - main)
        coming = np.uint64(longer[row]) if row < np.uint64(len(longer)) else np.uint64(7)
        low, middle = low >> one | coming << top, middle >> one | coming >> one << top
        high = high >> one | coming >> np.uint64(2) << top
        if column >= 0:
            base, zero = np.uint64(shorter[np.uint64(column)]), np.uint64(0)
            differing = (low ^ zero - (base & one)) | (middle ^ zero - (base >> one & one))
            matches = ~(differing | (high ^ zero - (base >> np.uint64(2))))
            level = (((matches & up) + up) ^ up) | matches | down
            rises, falls = down | ~(level | up), level & up
            up, down, matched = (
                falls | ~(level >> one | rises),
                level >> one & rises,
                matched + (level >> last & one),
            )
    return len(longer) - int(np.int64(matched))


@inlined
def edit_distance(first: np.ndarray, second: np.ndarray, words: np.ndarray) -> int:
    """`words` is uint64[blocks, 7] of scratch: where each base matches, then the rises and falls."""
    start, height, width = 0, len(first), len(second)
    while start < min(height, width) and first[np.uint64(start)] == second[np.uint64(start)]:
        start += 1
    while start < min(height, width) and first[np.uint64(height - 1)] == second[np.uint64(width - 1)]:
        height, width = height - 1, width - 1
    if start == min(height, width):
        return abs(height - width)
    if abs(height - width) <= _BANDED_DIFFERENCE:
        ours, theirs = first[start:height], second[start:width]
        banded = _banded_distance(ours, theirs) if height >= width else _banded_distance(theirs, ours)
        if banded < 63 or height - start <= _ALWAYS_BANDED:
            return banded
    one, blocks = np.uint64(1), (height - start + 63) >> 6
    for block in range(blocks):
        for column in range(7):
            words[block, column] = ~np.uint64(0) if column == 5 else np.uint64(0)
    for row in range(height - start):
        words[np.uint64(row >> 6), first[np.uint64(start + row)]] |= one << np.uint64(row & 63)
    distance, last = height - start, np.uint64((height - start - 1) & 63)
    for base in second[start:width]:
        rise_in, fall_in, rises, falls = one, np.uint64(0), one, one
        for block in range(blocks):
            word = words[block]
            matches, up, down = word[base], word[5], word[6]
            vertical, matches = matches | down, matches | fall_in
            horizontal = (((matches & up) + up) ^ up) | matches
            rises, falls = down | ~(horizontal | up), up & horizontal
            rising, falling = rises << one | rise_in, falls << one | fall_in
            rise_in, fall_in = rises >> np.uint64(63), falls >> np.uint64(63)
            word[5], word[6] = falling | ~(vertical | rising), rising & vertical
        distance += int(np.int64(rises >> last & one) - np.int64(falls >> last & one))
    return distance


@inlined
def _compared(
    ours: _ReadArrays, theirs: _ReadArrays, pairs: Pairs, pair: int, turned: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The stretches of a pair's reads that face each other, the longer first."""
    row, other = pairs.first[pair], pairs.second[pair]
    first = ours[0][ours[1][row] : ours[1][row + 1]][:LONGEST]
    second = theirs[0][theirs[1][other] : theirs[1][other + 1]][:LONGEST]
    if pairs.flipped[pair]:
        for place in range(len(second)):
            base = second[np.uint64(len(second) - 1 - place)]
            turned[place] = 3 - base if base < UNKNOWN else base
        second = turned[: len(second)]
    if (ours[2][row] | theirs[2][other]) & (OPEN_START | OPEN_END):
        first, second = first[max(0, pairs.offset[pair]) :], second[max(0, -pairs.offset[pair]) :]
        first, second = first[: len(second)], second[: len(first)]
    return (first, second) if len(first) >= len(second) else (second, first)


@inlined
def _equal(first: np.ndarray, second: np.ndarray) -> bool:
    differing = np.uint8(len(first) != len(second))
    for place in range(np.uint64(0 if differing else len(first))):
        differing |= first[place] ^ second[place]
    return not differing


@inlined
def _touch(reads: _ReadArrays, rows: np.ndarray) -> int:
    """Ask for the reads' memory all at once. Met one by one, each would keep the processor waiting."""
    bases, offsets, flags = reads
    seen, last = 0, len(bases) - 1
    for row in rows if len(bases) else rows[:0]:
        start = offsets[np.uint64(row)]
        for line in range(0, _TOUCHED_BYTES, _CACHE_LINE):
            seen += bases[np.uint64(min(start + line, last))]
        seen += flags[np.uint64(row)]
    return seen


@kernel(allocates=False)
def _distances(
    ours: _ReadArrays,
    theirs: _ReadArrays,
    pairs: Pairs,
    scratch: tuple[np.ndarray, np.ndarray, near_pairs.Bench],
    results: np.ndarray,
) -> None:
    """Fill float32[pairs, 2] with the edits, -1 while they are not known, and the bases compared."""
    words, turned, bench = scratch
    for start in range(0, len(results), near_pairs.SEATS):
        stop, seated = min(start + near_pairs.SEATS, len(results)), 0
        results[start, 0] = _touch(ours, pairs.first[start:stop]) + _touch(theirs, pairs.second[start:stop])
        for pair in range(start, stop):
            longer, shorter = _compared(ours, theirs, pairs, pair, turned)
            results[pair, 0], results[pair, 1] = 0 if _equal(longer, shorter) else -1, max(len(longer), 1)
            near = len(longer) <= min(near_pairs.MOST_BASES, len(shorter) + near_pairs.MOST_DIFFERENCE)
            if near and results[pair, 0]:
                near_pairs.seat(bench, seated, pair, longer, shorter)
                seated += 1
        near_pairs.align(bench, seated)
        for place in range(seated):
            edits = near_pairs.edits_at(bench, place)
            if edits < near_pairs.EXACT_BELOW:
                results[bench.waiting[place, 0], 0] = edits
        for pair in range(start, stop):
            if results[pair, 0] < 0:
                longer, shorter = _compared(ours, theirs, pairs, pair, turned)
                results[pair, 0] = edit_distance(longer, shorter, words)


def distances(ours: Reads, theirs: Reads, pairs: Pairs, threads: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """For each pair, edits per base compared; and the most at which such reads are surely related."""
    results = np.empty((len(pairs.first), 2), np.float32)
    arrays = [(reads.bases, reads.offsets, reads.flags) for reads in (ours, theirs)]
    types = np.int64, np.int64, bool, np.int64
    pairs = Pairs(*(np.ascontiguousarray(column, kind) for column, kind in zip(pairs, types, strict=True)))

    def measure(start: int, stop: int) -> None:
        scratch = np.empty((LONGEST // 64, 7), np.uint64), np.empty(LONGEST, np.uint8), near_pairs.new_bench()
        _distances(*arrays, Pairs(*(column[start:stop] for column in pairs)), scratch, results[start:stop])

    map_ranges(measure, len(results), _TASK_PAIRS, threads)
    sizes = results[:, 1]
    limits = np.where(sizes >= SHORTEST_OVERLAP, _UNRELATED - _UNRELATED_SPREAD / np.sqrt(sizes), -1)
    return results[:, 0] / sizes, limits

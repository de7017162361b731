"""Edit distances of many similar pairs side by side, each in a band of 32 diagonals.

This is the banded form of Myers's method that `distance` has for one pair, turned so that the inner loop runs over the
pairs and the compiler makes vector code of it.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.core.jit import inlined

SEATS = 64
EXACT_BELOW = 31
"""An alignment with fewer edits cannot leave the band."""
MOST_BASES = 320
"""Longer reads seldom differ by so few edits."""
MOST_DIFFERENCE = 16
_BAND, _OUTSIDE = 32, 7
_ROW = MOST_BASES + 2 * _BAND
_LOW, _MIDDLE, _HIGH, _UP, _DOWN, _MATCHED, _LAST, _COLUMNS = range(0, 8 * SEATS, SEATS)


class Bench(NamedTuple):
    """Scratch space for `SEATS` pairs."""

    row: np.ndarray
    """uint8: one sequence, padded."""
    row_words: np.ndarray
    """The same memory as uint32."""
    longer: np.ndarray
    """uint32[words * SEATS]: four bases a word, and the pairs' words side by side."""
    shorter: np.ndarray
    state: np.ndarray
    """uint32[8 * SEATS]: three bit planes of the bases that the band faces, Myers's two vectors, the free steps along
    the last diagonal, that diagonal's bit, and the shorter length."""
    waiting: np.ndarray
    """int64[SEATS, 2]: the caller's number for each pair, and its longer length."""


def new_bench() -> Bench:
    row = np.empty(_ROW, np.uint8)
    longer, shorter = np.zeros((2, _ROW // 4 * SEATS), np.uint32)
    state = np.zeros(8 * SEATS, np.uint32)
    return Bench(row, row.view(np.uint32), longer, shorter, state, np.empty((SEATS, 2), np.int64))


@inlined
def _lay(bench: Bench, bases: np.ndarray, lead: int, columns: int, target: np.ndarray, place: int) -> None:
    for column in range(_BAND):
        bench.row[column] = _OUTSIDE
    for column in range(np.uint64(len(bases))):
        bench.row[column + np.uint64(lead)] = bases[column]
    for column in range(np.uint64(_BAND)):
        bench.row[column + np.uint64(lead + len(bases))] = _OUTSIDE
    for word in range(np.uint64(columns + 3 >> 2)):
        target[word * np.uint64(SEATS) + np.uint64(place)] = bench.row_words[word]


@inlined
def seat(bench: Bench, place: int, number: int, longer: np.ndarray, shorter: np.ndarray) -> None:
    extra = len(longer) - len(shorter)
    main = (_BAND - 1 - extra) >> 1
    _lay(bench, longer, main + 1, _BAND + len(shorter), bench.longer, place)
    _lay(bench, shorter, 0, len(shorter), bench.shorter, place)
    state = bench.state[place:]
    state[_UP], state[_DOWN], state[_MATCHED] = -1 << main, 0, 0
    state[_LAST], state[_COLUMNS] = 1 << main + extra, len(shorter)
    bench.waiting[place, 0], bench.waiting[place, 1] = number, len(longer)


@inlined
def _slid(plane: np.uint32, bases: np.uint32, bit: int) -> np.uint32:
    return np.uint32(plane >> np.uint32(1) | np.uint32(bases >> np.uint32(bit)) << np.uint32(31))


@inlined
def _unlike(plane: np.uint32, bases: np.uint32, bit: int) -> np.uint32:
    return np.uint32(plane ^ np.uint32(-np.int32(bases >> np.uint32(bit) & np.uint32(1))))


@inlined
def align(bench: Bench, count: int) -> None:
    """Align the pairs in the first `count` seats."""
    u32, state, columns = np.uint32, bench.state, 0
    for place in range(count):
        columns = max(columns, int(np.int64(state[_COLUMNS + place])))
    for word in range(_BAND // 4):
        coming = bench.longer[word * SEATS :]
        for place in range(SEATS):
            low, middle, high = state[_LOW + place], state[_MIDDLE + place], state[_HIGH + place]
            for bit in range(0, 32, 8):
                bases = coming[place]
                low, middle, high = (
                    _slid(low, bases, bit),
                    _slid(middle, bases, bit + 1),
                    _slid(high, bases, bit + 2),
                )
            state[_LOW + place], state[_MIDDLE + place], state[_HIGH + place] = low, middle, high
    for column in range(columns):
        word, bit = column >> 2, 8 * (column & 3)
        coming, facing = bench.longer[(word + _BAND // 4) * SEATS :], bench.shorter[word * SEATS :]
        for place in range(SEATS):
            bases, base = u32(coming[place] >> u32(bit)), u32(facing[place] >> u32(bit))
            low, middle = _slid(state[_LOW + place], bases, 0), _slid(state[_MIDDLE + place], bases, 1)
            high, up, down = _slid(state[_HIGH + place], bases, 2), state[_UP + place], state[_DOWN + place]
            matches = u32(~(_unlike(low, base, 0) | _unlike(middle, base, 1) | _unlike(high, base, 2)))
            level = u32((((matches & up) + up) ^ up) | matches | down)
            rises, falls, across = u32(down | ~(level | up)), u32(level & up), u32(level >> u32(1))
            state[_LOW + place], state[_MIDDLE + place], state[_HIGH + place] = low, middle, high
            state[_UP + place], state[_DOWN + place] = falls | ~(across | rises), across & rises
            free = (u32(level & state[_LAST + place]) != 0) & (u32(column) < state[_COLUMNS + place])
            state[_MATCHED + place] += u32(free)


@inlined
def edits_at(bench: Bench, place: int) -> int:
    """After `align`. It is exact below EXACT_BELOW, and never too low."""
    return bench.waiting[place, 1] - np.int64(bench.state[_MATCHED + place])

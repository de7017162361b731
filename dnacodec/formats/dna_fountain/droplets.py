"""Which chunks a droplet holds: the sequence of seeds, the robust soliton, and Python's own random draws."""

import functools
import math
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import offsets_of, ranges
from dnacodec.core.jit import inlined, kernel

MOST_CANDIDATES = 1 << 25
"""Seeds that a writer tries and a reader looks up; their table takes 400 MB."""
_FIRST_STATE, _TAPS = 0x55 << 1, 0x1000000C5
_WORDS, _LAG = 624, 397
"""The shape of the Mersenne Twister MT19937 (Matsumoto and Nishimura, 1998)."""
_LOW_32 = 0xFFFFFFFF


class Droplets(NamedTuple):
    """Droplet i is the XOR of the chunks `members[offsets[i]:offsets[i + 1]]`."""

    members: np.ndarray
    offsets: np.ndarray


@kernel
def candidate_seeds(count: int) -> np.ndarray:
    """uint32[count]: the seeds in the order that the encoder tries them."""
    seeds, state = np.empty(count, np.uint32), _FIRST_STATE
    for place in range(count):
        state = state << 1 ^ (_TAPS if state >> 31 else 0)
        seeds[place] = state
    return seeds


@functools.lru_cache(4)
def degree_table(chunks: int, c: float, delta: float) -> np.ndarray:
    """The running sum of the robust soliton, added up in the original's order so that it rounds alike."""
    ripple = c * math.log(chunks / delta) * math.sqrt(chunks)
    spike = max(1, math.floor(chunks / ripple))
    degrees = np.arange(1, max(chunks, spike) + 1, dtype=float)
    ideal = np.where(degrees <= chunks, 1 / np.maximum(degrees * (degrees - 1), 1), 0)
    ideal[0] = 1 / chunks
    extra = np.where(degrees < spike, ripple / chunks / degrees, 0)
    extra[spike - 1] = ripple / chunks * math.log(ripple / delta)
    whole = np.cumsum(ideal)[-1] + np.cumsum(extra)[-1]
    # The spike is negative where the ripple is below delta, and the first sum above a draw still counts.
    return np.maximum.accumulate(np.cumsum((ideal + extra)[:chunks] / whole))


@inlined
def _fill_blank(blank: np.ndarray) -> None:
    blank[0] = 19650218
    for place in range(1, _WORDS):
        blank[place] = 1812433253 * (blank[place - 1] ^ blank[place - 1] >> 30) + place & _LOW_32


@inlined
def _seed_twister(state: np.ndarray, blank: np.ndarray, seed: int) -> None:
    """As `random.seed(seed)` does, from the state `blank` that all seeds start with."""
    word = blank[0]
    for place in range(1, _WORDS):
        word = (blank[place] ^ (word ^ word >> 30) * 1664525) + seed & _LOW_32
        state[place] = word
    word = (state[1] ^ (word ^ word >> 30) * 1664525) + seed & _LOW_32
    state[1] = word
    for step in range(2, _WORDS + 1):
        place = step if step < _WORDS else 1
        word = (state[place] ^ (word ^ word >> 30) * 1566083941) - place & _LOW_32
        state[place] = word
    state[0], state[_WORDS] = 1 << 31, 0


@inlined
def _next_word(state: np.ndarray) -> int:
    """The state's last entry is its position. Words are twisted one at a time, since few are needed."""
    place = state[_WORDS]
    state[_WORDS] = (place + 1) % _WORDS
    joined = state[place] & 1 << 31 | state[state[_WORDS]] & (1 << 31) - 1
    word = state[(place + _LAG) % _WORDS] ^ joined >> 1 ^ (joined & 1) * 0x9908B0DF
    state[place] = word
    word ^= word >> 11
    word ^= word << 7 & 0x9D2C5680
    word ^= word << 15 & 0xEFC60000
    return word ^ word >> 18


@inlined
def _next_float(state: np.ndarray) -> float:
    high = _next_word(state) >> 5
    return (high * 2.0**26 + (_next_word(state) >> 6)) / 2.0**53


@inlined
def _below(state: np.ndarray, limit: int, python: int) -> int:
    if python == 2:
        return int(_next_float(state) * limit)
    unused = 32
    while limit >> 32 - unused:
        unused -= 1
    value = limit
    while value >= limit:
        value = _next_word(state) >> unused
    return value


@kernel
def _draw(seeds: np.ndarray, table: np.ndarray, python: int, members: np.ndarray, offsets: np.ndarray) -> int:
    """Fill in the droplets for which `members` has room, and return their number."""
    chunks, state, blank = len(table), np.empty(_WORDS + 1, np.int64), np.empty(_WORDS, np.int64)
    drawn_by, left = np.full(chunks, -1), np.empty(chunks, np.int64)
    _fill_blank(blank)
    for row in range(len(seeds)):
        _seed_twister(state, blank, np.int64(seeds[row]))
        draw, degree = _next_float(state), 1
        while degree < chunks and table[degree - 1] <= draw:
            degree += 1
        offsets[row + 1] = offsets[row] + degree
        if offsets[row + 1] > len(members):
            return row
        # `random.sample` draws from a list where that is smaller than a set of the chosen would be.
        slots = 4 * (degree > 5)
        while 0 < slots < 3 * degree:
            slots *= 4
        listed = chunks <= 21 + slots
        for chunk in range(chunks * listed):
            left[chunk] = chunk
        for number in range(degree):
            if listed:
                place = _below(state, chunks - number, python)
                chunk, left[place] = left[place], left[chunks - 1 - number]
            else:
                chunk = _below(state, chunks, python)
                while drawn_by[chunk] == row:
                    chunk = _below(state, chunks, python)
                drawn_by[chunk] = row
            members[offsets[row] + number] = chunk
    return len(seeds)


@kernel
def first_words(seeds: np.ndarray, count: int) -> np.ndarray:
    """uint32[seeds, count]: what each seed's generator gives first."""
    words, state, blank = (
        np.empty((len(seeds), count), np.uint32),
        np.empty(_WORDS + 1, np.int64),
        np.empty(_WORDS, np.int64),
    )
    _fill_blank(blank)
    for row in range(len(seeds)):
        _seed_twister(state, blank, np.int64(seeds[row]))
        for place in range(count):
            words[row, place] = _next_word(state)
    return words


def droplets_of(seeds: np.ndarray, table: np.ndarray, python: int) -> Droplets:
    """`table` is from `degree_table`, and `python` is 2 or 3."""
    seeds, offsets = np.ascontiguousarray(seeds, np.uint32), np.zeros(len(seeds) + 1, np.int64)
    room = int(1.5 * len(seeds) * (1 + np.clip(1 - table, 0, 1).sum())) + len(table)
    while _draw(seeds, table, python, members := np.empty(room, np.int32), offsets) < len(seeds):
        room *= 2
    return Droplets(members[: offsets[-1]], offsets)


@kernel
def payloads_of(droplets: Droplets, chunks: np.ndarray) -> np.ndarray:
    """uint8[droplets, size], from uint8[chunks, size]."""
    payloads = np.zeros((len(droplets.offsets) - 1, chunks.shape[1]), np.uint8)
    for row in range(len(payloads)):
        for chunk in droplets.members[droplets.offsets[row] : droplets.offsets[row + 1]]:
            for column in range(chunks.shape[1]):
                payloads[row, column] ^= chunks[chunk, column]
    return payloads


def take(droplets: Droplets, rows: np.ndarray) -> Droplets:
    degrees = np.diff(droplets.offsets)[rows]
    return Droplets(droplets.members[ranges(droplets.offsets[rows], degrees)], offsets_of(degrees))

"""A quick test of a guess at DNA Fountain's parameters: peel the droplets of low degree, and count the spare ones
that add up. A wrong guess gives none, and one that is nearly right gives some."""

import math
from typing import NamedTuple

import numpy as np

from dnacodec.core.jit import inlined, kernel
from dnacodec.formats.dna_fountain.droplets import first_words
from dnacodec.formats.dna_fountain.elimination import as_words

_MOST_DEGREE, _WORDS = 8, 28
"""Five in six droplets have no higher degree, and are nearly always drawn from so many words of their generator."""
_MOST_SET_ASIDE = 62
"""Chunks that are left unknown where peeling stalls; each is a bit of one word."""
_EULER = 0.5772156649
_MOST_ALIKE = 2
"""More equal payloads come from equal chunks, and would add up under any guess."""
_UNKNOWN, _CHUNKS, _SUM, _ASIDE = range(4)
"""Of a droplet: its unknown chunks, their numbers' XOR, its payload less the known ones, and those set aside."""


class Trial(NamedTuple):
    words: np.ndarray
    """uint32[droplets, _WORDS], in order of degree."""
    sums: np.ndarray
    """int64[droplets]: a linear digest of each payload."""

    @classmethod
    def of(cls, seeds: np.ndarray, payloads: np.ndarray) -> "Trial":
        words = as_words(payloads)
        turns = (np.arange(words.shape[1], dtype=np.uint64) * np.uint64(11)) % np.uint64(63) + np.uint64(1)
        sums = np.bitwise_xor.reduce(words << turns | words >> np.uint64(64) - turns, axis=1).view(np.int64)
        _, which, repeats = np.unique(sums, return_inverse=True, return_counts=True)
        telling = (sums != 0) & (repeats[which] <= _MOST_ALIKE)
        drawn = first_words(np.ascontiguousarray(seeds[telling]), _WORDS)
        order = np.argsort(drawn[:, 0])
        return cls(drawn[order], sums[telling][order])


@inlined
def _fill_thresholds(chunks: int, c: float, delta: float, thresholds: np.ndarray) -> None:
    """The start of `degree_table`, without summing its long tail."""
    ripple = c * math.log(chunks / delta) * math.sqrt(chunks)
    spike = max(1, int(chunks / ripple))
    harmonic = math.log(spike) + _EULER - 1 / (2 * spike) - 1 / (12 * spike * spike) if spike > 1 else 0.0
    whole, total = 1 + ripple / chunks * (harmonic + math.log(ripple / delta)), 0.0
    for degree in range(1, _MOST_DEGREE + 1):
        total += 1 / chunks if degree == 1 else 1 / (degree * (degree - 1))
        total += (
            ripple / chunks * (math.log(ripple / delta) if degree == spike else (degree < spike) / degree)
        )
        thresholds[degree - 1] = total / whole


@inlined
def _draw_members(words: np.ndarray, degree: int, chunks: int, python: int, members: np.ndarray) -> bool:
    """As `random.sample` does. False if the words run out."""
    listed, place, count = chunks <= (21 if degree <= 5 else 85), 2, 0
    while count < degree and place + 1 < _WORDS:
        limit = chunks - count * listed
        if python == 2:
            drawn, place = int(_fraction(words, place) * limit), place + 2
        else:
            drawn, place = int(np.int64(words[place])) >> 32 - math.frexp(limit)[1], place + 1
        fresh = drawn < limit
        for earlier in range(count * (not listed)):
            fresh &= members[earlier] != drawn
        members[count], count = drawn, count + fresh
    for later in range((count - 1) * listed, 0, -1):  # Each draw from the list put its last entry in the gap.
        for earlier in range(later - 1, -1, -1):
            members[later] = chunks - 1 - earlier if members[later] == members[earlier] else members[later]
    return count == degree


@inlined
def _fraction(words: np.ndarray, place: int) -> float:
    return float(((np.int64(words[place]) >> 5) * 2.0**26 + (np.int64(words[place + 1]) >> 6)) / 2.0**53)


@inlined
def _adds_up(state: np.ndarray, pivots: np.ndarray) -> bool:
    """For a spare droplet. One that tells something new of the chunks set aside becomes a pivot instead."""
    total, aside = state[_SUM], state[_ASIDE]
    for bit in range(_MOST_SET_ASIDE * (aside != 0)):
        if aside >> bit & 1:
            if not pivots[bit, 1]:
                pivots[bit, 0], pivots[bit, 1] = total, aside
                return False
            total, aside = total ^ pivots[bit, 0], aside ^ pivots[bit, 1]
    return bool(total == 0)


@kernel
def _score(trial: Trial, chunks: int, c: float, delta: float, python: int, most: int) -> int:
    count, thresholds = 0, np.empty(_MOST_DEGREE)
    _fill_thresholds(chunks, c, delta, thresholds)
    for power in range(24, -1, -1):
        more = count + (1 << power)
        count = (
            more
            if more <= len(trial.sums) and _fraction(trial.words[more - 1], 0) < thresholds[most - 1]
            else count
        )
    members, states = np.empty((count, most), np.int32), np.zeros((count, 4), np.int64)
    heads, links = np.full(chunks, -1, np.int32), np.empty(count * most, np.int32)
    ripple, height, pivots = np.empty(count, np.int64), 0, np.zeros((_MOST_SET_ASIDE, 2), np.int64)
    for row in range(count):
        draw, degree = _fraction(trial.words[row], 0), 1
        for threshold in thresholds:
            degree += threshold <= draw
        if degree <= min(most, chunks) and _draw_members(
            trial.words[row], degree, chunks, python, members[row]
        ):
            states[row, _UNKNOWN], states[row, _SUM], ripple[height] = degree, trial.sums[row], row
            height += degree == 1
            for number in range(degree):
                chunk, link = members[row, number], row * most + number
                states[row, _CHUNKS] ^= chunk
                links[link], heads[chunk] = heads[chunk], link
    score = set_aside = cursor = 0
    while height or (set_aside < _MOST_SET_ASIDE and cursor < count):
        if height:
            height -= 1
            row = ripple[height]
            if states[row, _UNKNOWN] != 1:
                continue
            chunk, total, aside, states[row, _UNKNOWN] = (
                states[row, _CHUNKS],
                states[row, _SUM],
                states[row, _ASIDE],
                0,
            )
        else:
            row, cursor = cursor, cursor + 1
            if states[row, _UNKNOWN] != 2:
                continue
            number = 0
            while heads[members[row, number]] < 0:
                number += 1
            chunk, total, aside, set_aside = members[row, number], 0, 1 << set_aside, set_aside + 1
        link, heads[chunk] = heads[chunk], -1
        while link >= 0:
            state, holder, link = states[link // most], link // most, links[link]
            state[_UNKNOWN] -= 1
            state[_CHUNKS], state[_SUM], state[_ASIDE] = (
                state[_CHUNKS] ^ chunk,
                state[_SUM] ^ total,
                state[_ASIDE] ^ aside,
            )
            if state[_UNKNOWN] == 1:
                ripple[height], height = holder, height + 1
            elif state[_UNKNOWN] == 0:
                score += _adds_up(state, pivots)
    return score


class Parameters(NamedTuple):
    chunks: int
    c: float
    delta: float
    python: int


def score(trial: Trial, guess: Parameters, most_degree: int = _MOST_DEGREE) -> int:
    return int(_score(trial, *guess, most_degree))

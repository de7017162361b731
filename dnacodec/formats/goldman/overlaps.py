"""Lay the strands along the long string, where each is one more read of its neighbours' bases.

The overlaps also measure how often a strand is wrong although its reads agree. That figure, and not the reads' own
word, is then applied to the bases that no other strand covers.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from dnacodec.core.jit import inlined, kernel
from dnacodec.formats.goldman.long_string import BLOCK
from dnacodec.formats.goldman.parameters import FOLD, SEGMENT

STEPS_PER_BIT, MOST_WEIGHT = 4, 127
"""A base's weight is log2 of its odds against each other base, in these steps."""
_CLEAR, _SURE = 4 * STEPS_PER_BIT, 12 * STEPS_PER_BIT
"""The lead among the other strands from which a base is compared with them, and from which it counts as known."""
_MISPLACED, _FEWEST_COMPARED = 0.4, 15
"""A strand that differs from its neighbours in this share of so many bases has a misread index, or is foreign."""
_MOST_MISMATCHES = 5
"""In a block, for a strand that vouches for its place."""
_CLASS_WIDTH = 4 * STEPS_PER_BIT
_CLASSES = MOST_WEIGHT // _CLASS_WIDTH + 1
_FAULTY_CYCLE = 1e-4
"""A position whose errors are less likely than this under the rates of all positions has a rate of its own."""


class Segments(NamedTuple):
    """In order of index, and all in the string's direction. An index may have several."""

    indices: np.ndarray
    bases: np.ndarray
    weights: np.ndarray

    def take(self, rows: np.ndarray) -> "Segments":
        return Segments(*(column[rows] for column in self))


def weights_of(chances: np.ndarray) -> np.ndarray:
    """From the chances of being wrong."""
    chances = np.clip(chances, 1e-12, 0.75)
    return np.minimum(STEPS_PER_BIT * np.log2(3 * (1 - chances) / chances), MOST_WEIGHT).astype(np.int8)


@inlined
def _leader(votes: np.ndarray) -> tuple[int, int]:
    """The base with the most votes, and its lead."""
    best, most, second = 0, 0, 0
    for base in range(4):
        count = int(np.int64(votes[base]))
        best, most, second = base if count > most else best, max(most, count), max(second, min(most, count))
    return best, most - second


@kernel
def _merge(segments: Segments, kept: np.ndarray, owners: np.ndarray, merged: Segments) -> None:
    """One row for each index. All but its best cluster count half, since they may be copies of one molecule."""
    first, best, whole = 0, np.zeros((SEGMENT, 4), np.int64), np.zeros((SEGMENT, 4), np.int64)
    for number in range(len(merged.indices)):
        while first < len(kept) and owners[first] == number:
            for place in range(SEGMENT * kept[first]):
                base, weight = segments.bases[first, place], np.int64(segments.weights[first, place])
                best[place, base] = max(best[place, base], weight)
                whole[place, base] += weight
            first += 1
        for place in range(SEGMENT):
            for base in range(4):
                whole[place, base] = (whole[place, base] + best[place, base]) // 2
            merged.bases[number, place], lead = _leader(whole[place])
            merged.weights[number, place] = min(lead, MOST_WEIGHT)
            for base in range(4):
                whole[place, base] = best[place, base] = 0


@inlined
def _cycle(index: int, place: int) -> int:
    return SEGMENT - 1 - place if index & 1 else place


@kernel(allocates=False)
def _tally(merged: Segments, limits: np.ndarray, votes: np.ndarray) -> None:
    for row, index in enumerate(merged.indices):
        for place in range(SEGMENT):
            weight = merged.weights[row, place]
            limit = limits[_cycle(index, place), weight // _CLASS_WIDTH]
            votes[BLOCK * index + place, merged.bases[row, place]] += min(weight, limit)


@kernel
def _compare(merged: Segments, votes: np.ndarray, others: Segments, by_cycle: np.ndarray) -> None:
    """Fill in what the other indices say of each one's bases. Count where they are sure that it is right or
    wrong, by position and class of weight."""
    rest = np.zeros(4, np.int64)
    for row, index in enumerate(merged.indices):
        for place in range(SEGMENT):
            own, weight = merged.bases[row, place], merged.weights[row, place]
            for base in range(4):
                rest[base] = votes[BLOCK * index + place, base] - weight * (base == own)
            best, lead = _leader(rest)
            others.bases[row, place], others.weights[row, place] = best, min(lead, MOST_WEIGHT)
            by_cycle[_cycle(index, place), weight // _CLASS_WIDTH, np.int64(own != best)] += (
                lead >= _SURE and weight > 0
            )


def _measured_limits(by_cycle: np.ndarray) -> np.ndarray:
    """int8[SEGMENT, classes]: the most weight that the errors which were seen allow."""
    wrong, compared = by_cycle[..., 1], by_cycle.sum(axis=2)
    rates = wrong.sum(axis=0) / np.maximum(compared.sum(axis=0), 1)
    # No class is surer than all surer ones together, which are more to measure on.
    above = np.cumsum(wrong.sum(axis=0)[::-1]) / np.maximum(np.cumsum(compared.sum(axis=0)[::-1]), 1)
    rates, seen = np.maximum(rates, above[::-1]), wrong.sum(axis=1)
    expected = np.maximum(compared @ rates, 1e-9)
    faulty = (seen > 0) & (pdtrc(np.maximum(seen - 1, 0), expected) < _FAULTY_CYCLE)
    return weights_of(np.where(faulty, seen / expected, 1)[:, None] * rates)


class Pile(NamedTuple):
    votes: np.ndarray
    """int16[bases of the string, 4]."""
    segments: Segments
    """Those that were not misplaced."""
    claimed: np.ndarray
    """The indices of all, in order."""

    def loose_seams(self, string: np.ndarray) -> np.ndarray:
        """The blocks that may not belong with the next, since no strand agrees with `string` in both.

        Three lost strands in a row also leave such a seam. That is no sign of a foreign strand, unless one claims
        to span it, or the strand beside it has no neighbour at all.
        """
        blocks, (indices, bases, _) = string.reshape(-1, BLOCK), self.segments
        fits = [
            np.count_nonzero(bases[:, BLOCK * part : BLOCK * (part + 1)] != blocks[indices + part], axis=1)
            <= _MOST_MISMATCHES
            for part in range(FOLD)
        ]
        joined = np.zeros(len(blocks) - 1, bool)
        for part in range(FOLD - 1):
            joined[indices[fits[part] & fits[part + 1]] + part] = True
        seams = np.flatnonzero(~joined)
        spanned = np.searchsorted(self.claimed, seams, side="right") > np.searchsorted(
            self.claimed, seams - FOLD + 2
        )
        alone = np.diff(seams, prepend=-1, append=len(joined)) <= FOLD
        return np.asarray(seams[spanned | alone[:-1] | alone[1:]])


def piled(segments: Segments, count: int) -> Pile:
    """Of a pool of `count` strands, which all indices are below."""
    indices, owners = np.unique(segments.indices, return_inverse=True)
    merged, others = (
        Segments(indices, *(np.zeros((len(indices), SEGMENT), kind) for kind in (np.uint8, np.int8)))
        for _ in range(2)
    )

    def tally(limits: np.ndarray) -> np.ndarray:
        _tally(merged, limits, votes := np.zeros((BLOCK * (count + FOLD - 1), 4), np.int16))
        return votes

    def compare(kept: np.ndarray) -> np.ndarray:
        _merge(segments, kept, owners, merged)
        by_cycle = np.zeros((SEGMENT, _CLASSES, 2), np.int64)
        _compare(merged, tally(np.full((SEGMENT, _CLASSES), MOST_WEIGHT, np.int8)), others, by_cycle)
        return by_cycle

    kept = np.ones(len(owners), bool)
    for _ in range(2):  # The second round takes back the strands that a misplaced one had outvoted.
        compare(kept)
        clear = others.weights[owners] >= _CLEAR
        differing = np.count_nonzero(clear & (others.bases[owners] != segments.bases), axis=1)
        kept = differing < _MISPLACED * np.maximum(np.count_nonzero(clear, axis=1), _FEWEST_COMPARED)
    return Pile(tally(_measured_limits(compare(kept))), segments.take(kept), indices)

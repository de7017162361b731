"""Positions at which a design has less variety than another file's, as when a cycle confuses or repeats bases.

Such a fault is linear in the bases' bits, so it turns one codeword into another.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.decoding.account.cycles import base_shares

_BEYOND_CHANCE = 7.0
"""Standard deviations, which leaves room for droplets that share their chunks."""
_NEARLY_ALL, _NEARLY_ALL_DEVIATIONS = 0.65, 5.0
"""A fault need not show in every strand: a few reads escape it, and padding and parity are written anew. It must
show this share of the way from chance to all of them, and by so many standard deviations."""


def _nearly_all(count: np.ndarray, shown: np.ndarray, chance: float) -> np.ndarray:
    """Whether `count` of the strands that are `shown` is all of them, or most and far more than by `chance`."""
    beyond = chance * shown + _NEARLY_ALL_DEVIATIONS * np.sqrt(chance * (1 - chance) * shown)
    return count >= np.clip(beyond, (chance + _NEARLY_ALL * (1 - chance)) * shown, shown)


def _base_counts(strands: np.ndarray, shown: np.ndarray) -> np.ndarray:
    """int64[length, 4]."""
    return np.stack([np.count_nonzero((strands == base) & shown, axis=0) for base in range(4)], axis=1)


def _two_bases(counts: np.ndarray) -> np.ndarray:
    return _nearly_all(np.sort(counts)[:, 2:].sum(axis=1), counts.sum(axis=1), 1 / 2)


def _repeats(strands: np.ndarray, shown: np.ndarray) -> np.ndarray:
    equal = np.count_nonzero((strands == np.roll(strands, 1, axis=1)) & shown, axis=0)
    return _nearly_all(equal, np.count_nonzero(shown, axis=0), 1 / 4) & (np.arange(strands.shape[1]) > 0)


def lopsided(strands: np.ndarray, others: np.ndarray, independent: int) -> np.ndarray:
    """The positions where one base is far commoner than chance allows in so many `independent` random strands."""
    shares, usual = base_shares(strands), np.maximum(base_shares(others), 1 / 4)
    return (shares - usual > _BEYOND_CHANCE * np.sqrt(3 / 16 / independent)).any(axis=1)


class LostVariety(NamedTuple):
    pairs: dict[int, tuple[int, int]]
    """By position, the two bases that nearly all strands have there."""
    repeats: np.ndarray
    """bool[length]: whether nearly every strand repeats its previous base there."""

    @classmethod
    def of(cls, strands: np.ndarray, shown: np.ndarray, others: np.ndarray) -> "LostVariety":
        """Only the bases that are `shown` count, since padding is written anew. `others` are another file's strands."""
        counts, everywhere = _base_counts(strands, shown), np.ones(others.shape, bool)
        varied = np.count_nonzero(counts, axis=1) > 1
        halved = varied & _two_bases(counts) & ~_two_bases(_base_counts(others, everywhere))
        commonest = np.sort(np.argsort(counts)[:, 2:]).tolist()
        pairs = {int(place): tuple(commonest[place]) for place in np.flatnonzero(halved)}
        return cls(pairs, varied & _repeats(strands, shown) & ~_repeats(others, everywhere))

    @property
    def positions(self) -> np.ndarray:
        return self.repeats | np.isin(np.arange(len(self.repeats)), list(self.pairs))

    def inflicted(self, strands: np.ndarray) -> np.ndarray:
        """Other strands, with the fault that would explain it."""
        strands = strands.copy()
        for place, (one, other) in self.pairs.items():
            bit = 1 if (one ^ other) & 1 else 2
            strands[:, place] = np.where((strands[:, place] ^ one) & bit, other, one)
        for repeat in np.flatnonzero(self.repeats):
            strands[:, repeat] = strands[:, repeat - 1]
        return strands

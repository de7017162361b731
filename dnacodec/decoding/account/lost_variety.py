"""Positions at which a design has less variety than another file's, as when a cycle confuses or repeats bases.

Such a fault is linear in the bases' bits, so it turns one codeword into another.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.decoding.account.cycles import base_shares

_BEYOND_CHANCE = 7.0
"""Standard deviations, which leaves room for droplets that share their chunks."""


def _bases_at(strands: np.ndarray, shown: np.ndarray | bool = True) -> np.ndarray:
    """For each position, a bit for each base that occurs there."""
    return np.bitwise_or.reduce(np.uint8(1) << strands, where=shown)


def _repeats(strands: np.ndarray, shown: np.ndarray | bool = True) -> np.ndarray:
    return (strands == np.roll(strands, 1, axis=1)).all(axis=0, where=shown) & (
        np.arange(strands.shape[1]) > 0
    )


def lopsided(strands: np.ndarray, others: np.ndarray, independent: int) -> np.ndarray:
    """The positions where one base is far commoner than chance allows in so many `independent` random strands."""
    shares, usual = base_shares(strands), np.maximum(base_shares(others), 1 / 4)
    return (shares - usual > _BEYOND_CHANCE * np.sqrt(3 / 16 / independent)).any(axis=1)


class LostVariety(NamedTuple):
    pairs: dict[int, tuple[int, int]]
    """By position, the only two bases that occur there."""
    repeats: np.ndarray
    """bool[length]: whether every strand repeats its previous base there."""

    @classmethod
    def of(cls, strands: np.ndarray, shown: np.ndarray, others: np.ndarray) -> "LostVariety":
        """Only the bases that are `shown` count, since padding is written anew. `others` are another file's strands."""
        present = _bases_at(strands, shown)
        counts = np.bitwise_count(present)
        halved = (counts == 2) & (np.bitwise_count(_bases_at(others)) > 2)
        bases = {
            int(place): np.flatnonzero(present[place] >> np.arange(4) & 1) for place in np.flatnonzero(halved)
        }
        pairs = {place: (int(one), int(other)) for place, (one, other) in bases.items()}
        return cls(pairs, _repeats(strands, shown) & ~_repeats(others) & (counts > 1))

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

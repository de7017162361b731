"""Which bases of a design the reads have shown, given that a whole cycle may have failed or gone dark."""

from dataclasses import dataclass

import numpy as np

from dnacodec.core.batches import UNKNOWN
from dnacodec.core.jit import kernel
from dnacodec.decoding.account.assignment import Assigned
from dnacodec.decoding.account.overlap import INSERTED, KINDS, UNREAD

_STUCK = 0.7
"""The share of a dead cycle's reads with one base, from which it is dark and not merely noise."""
_VARIED = 0.8
"""Where no base has this share of another file's strands, the position depends on the file."""
_PERIODS = (4, 8, 12, 16, 32)
"""In bases: the usual widths of a file's characters and numbers."""
_FEWEST_REPEATS = 3


@kernel
def _mark(assigned: Assigned, strands: np.ndarray, agreed: np.ndarray, calls: np.ndarray) -> None:
    first, read = 0, np.empty(strands.shape[1], np.int64)
    for row, number in enumerate(assigned.oligos):
        if number < 0:
            continue
        strand, turned = strands[number], np.int64(assigned.flipped[row])
        for place in range(len(read)):
            read[place] = strand[place]
        for edit in assigned.edits[first : first + assigned.counts[row]]:
            if edit % KINDS < INSERTED or edit % KINDS == UNREAD:
                read[edit // KINDS] = min(edit % KINDS, UNKNOWN)
        first += assigned.counts[row]
        for place in range(assigned.starts[row], assigned.stops[row]):
            calls[turned, place, strand[place], read[place]] += 1
            agreed[number, place] |= (read[place] == strand[place]) << turned


@dataclass(frozen=True)
class Blindness:
    """Where a design rests on no read."""

    cells: np.ndarray
    """bool[strands, length]: no read agrees there, in a cycle that works."""
    constant: np.ndarray
    """bool[length]: the design and the reads have one base there throughout, which a dark cycle would give too."""
    letters: np.ndarray
    """uint8[length]: what a dead cycle reads in place of any base; N elsewhere."""


def _recurring(constant: np.ndarray, varied: np.ndarray) -> np.ndarray:
    """The constant positions that come back all along the strand, as in text or a table of numbers."""
    recurring, places = np.zeros_like(constant), np.arange(len(constant))
    runs = np.cumsum(~constant)
    run_lengths = np.bincount(runs, constant)[runs]
    for period in _PERIODS:
        alone = constant & (run_lengths < period)
        repeats, chances = (np.bincount(places % period, each, period) for each in (alone, varied))
        recurring |= alone & (repeats >= np.maximum(_FEWEST_REPEATS, chances / 2))[places % period]
    return recurring


def base_shares(strands: np.ndarray) -> np.ndarray:
    """float[length, 4]."""
    return np.stack([(strands == base).mean(axis=0) for base in range(UNKNOWN)], axis=1)


class Cycles:
    """The running totals, with the two directions apart: a cycle meets another position in each."""

    def __init__(self, strands: np.ndarray) -> None:
        self._strands, self._agreed = strands, np.zeros(strands.shape, np.uint8)
        self._calls = np.zeros((2, strands.shape[1], UNKNOWN, UNKNOWN + 1), np.int64)

    def add(self, assigned: Assigned) -> None:
        _mark(assigned, self._strands, self._agreed, self._calls)

    def failed(self) -> np.ndarray:
        """The positions at which nearly every read that covers them has N, or no base."""
        called = self._calls.sum(axis=(0, 2))
        return called[:, UNKNOWN] > _STUCK * called.sum(axis=1)

    def blindness(self, other_strands: np.ndarray) -> Blindness:
        """`other_strands` are another file's, and tell which positions the format itself keeps constant."""
        varied, called = base_shares(other_strands).max(axis=1) < _VARIED, self._calls.sum(axis=2)
        usual = called[..., :UNKNOWN].argmax(axis=2)
        # A cycle works if it gets most of the bases right that are not the one which it reports most.
        unusual = np.arange(UNKNOWN) != usual[..., None]
        right = (np.einsum("dpbb->dpb", self._calls[..., :UNKNOWN]) * unusual).sum(axis=2)
        due = (self._calls[..., :UNKNOWN].sum(axis=3) * unusual).sum(axis=2)
        stuck = called[..., :UNKNOWN].max(axis=2) > _STUCK * called.sum(axis=2)
        constant = varied & (base_shares(self._strands).max(axis=1) == 1) & stuck.any(axis=0)
        structure = _recurring(constant, varied)
        dead = (2 * right <= due) & varied & ~structure
        working = (~dead[0] | ~dead[1] << 1).astype(np.uint8)
        letters = np.where(dead & stuck, usual, UNKNOWN).min(axis=0).astype(np.uint8)
        return Blindness(self._agreed & working == 0, constant & ~structure, letters)

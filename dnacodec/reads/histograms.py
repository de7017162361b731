"""The lengths and mean qualities of a run's reads."""

import numpy as np

from dnacodec.core.batches import NO_QUALITY, Reads
from dnacodec.core.jit import kernel

_LONGEST = 5000
"""Longer reads count as this long, which keeps the histogram short."""
_ALL_SCORED = 50_000
"""So many reads have their qualities looked at. Of each further so many, ever fewer stand for the rest."""
_ERROR_CHANCES = 10 ** (-np.arange(NO_QUALITY + 1) / 10)


@kernel(allocates=False)
def _count_qualities(
    qualities: np.ndarray, offsets: np.ndarray, step: int, chances: np.ndarray, counts: np.ndarray
) -> None:
    for row in range(0, len(offsets) - 1, step):
        errors, scored = 0.0, 0
        for quality in qualities[offsets[row] : offsets[row + 1]]:
            errors, scored = errors + chances[quality], scored + (quality != NO_QUALITY)
        if scored:
            counts[int(0.5 - 10 * np.log10(errors / scored))] += min(step, len(offsets) - 1 - row)


def _pairs(counts: np.ndarray) -> list[list[int]]:
    return [[int(value), int(counts[value])] for value in np.flatnonzero(counts)]


class Histograms:
    """A read's quality is the Phred score of its bases' mean chance of error, as basecallers give it."""

    def __init__(self) -> None:
        self._lengths, self._qualities = np.zeros(_LONGEST + 1, np.int64), np.zeros(NO_QUALITY + 1, np.int64)

    def add(self, reads: Reads) -> None:
        if len(reads.qualities):
            step = 1 + int(self._lengths.sum()) // _ALL_SCORED
            _count_qualities(reads.qualities, reads.offsets, step, _ERROR_CHANCES, self._qualities)
        self._lengths += np.bincount(np.minimum(reads.lengths, _LONGEST), minlength=_LONGEST + 1)

    def report(self) -> dict[str, list[list[int]]]:
        return {"read_lengths": _pairs(self._lengths), "qualities": _pairs(self._qualities)}

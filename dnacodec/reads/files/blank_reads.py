"""Reads that hold no signal: two-colour sequencers report a dark cycle as G, and others as N."""

import numpy as np

from dnacodec.core.batches import UNKNOWN, Reads
from dnacodec.core.jit import kernel

_G = 2
_SHORTEST = 30
"""A shorter run of G and N may be a piece of a strand."""
_STRAY_SHARE = 0.1
"""Of a blank read's bases, which noise has called as something else."""


@kernel(allocates=False)
def _mark_blank(bases: np.ndarray, offsets: np.ndarray, blank: np.ndarray) -> None:
    for row in range(len(blank)):
        length = offsets[row + 1] - offsets[row]
        strays_left = int(_STRAY_SHARE * length) if length >= _SHORTEST else -1
        for place in range(offsets[row], offsets[row + 1]):
            strays_left -= bases[np.uint64(place)] not in (_G, UNKNOWN)
            if strays_left < 0:
                break
        blank[row] = strays_left >= 0


def are_blank(reads: Reads) -> np.ndarray:
    blank = np.empty(len(reads), bool)
    _mark_blank(reads.bases, reads.offsets, blank)
    return blank

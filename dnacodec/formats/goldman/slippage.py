"""Undo the slips of a polymerase in tandem repeats, which is what a run of equal bytes becomes in this format."""

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, offsets_of, ranges
from dnacodec.core.jit import kernel

_LONGEST_PERIOD = 24
"""A word of 6 digits returns to its first base after at most four times."""
_SHORTEST_REPEAT = 20
"""Bases that equal those a period before. Random strands have such a stretch once in a million."""
_LEAST_SLIP = 4
"""The search itself copes with a read whose length is nearer."""


@kernel
def _longest_repeats(bases: np.ndarray, starts: np.ndarray, stops: np.ndarray, found: np.ndarray) -> None:
    """For each read: the length of its longest repeat, less a period; where that ends; and the period."""
    for row in range(len(starts)):
        for period in range(2, _LONGEST_PERIOD + 1):
            run = 0
            for place in range(starts[row] + period, stops[row]):
                run = (run + 1) * (bases[place] == bases[place - period])
                if run > found[0, row]:
                    found[0, row], found[1, row], found[2, row] = run, place + 1 - starts[row], period


def unslipped(clusters: Clusters, length: int) -> Clusters:
    """Each whole read gains or loses as many periods of its longest repeat as bring it nearest to `length`."""
    reads = clusters.reads
    off = (abs(reads.lengths - length) >= _LEAST_SLIP) & (reads.flags & (OPEN_START | OPEN_END) == 0)
    if not len(rows := np.flatnonzero(off)):
        return clusters
    runs, ends, periods = found = np.zeros((3, len(rows)), np.int64)
    _longest_repeats(reads.bases, reads.offsets[rows], reads.offsets[rows + 1], found)
    periods = np.maximum(periods, 1)
    change = np.rint((length - reads.lengths[rows]) / periods).astype(np.int64) * periods
    change *= (runs >= _SHORTEST_REPEAT) & (runs >= -change)
    if not change.any():
        return clusters
    gains, seams, steps = np.zeros(len(reads), np.int64), reads.lengths.copy(), np.ones(len(reads), np.int64)
    gains[rows], seams[rows], steps[rows] = change, ends + np.minimum(change, 0), periods
    lengths = reads.lengths + gains
    gain, seam, step, first = (np.repeat(each, lengths) for each in (gains, seams, steps, reads.offsets[:-1]))
    places = ranges(np.zeros_like(lengths), lengths)
    copied = np.where(places < seam + gain, seam - step + (places - seam) % step, places - gain)
    sources = first + np.where(places < seam, places, copied)
    qualities = reads.qualities[sources] if len(reads.qualities) else reads.qualities
    return Clusters(Reads(reads.bases[sources], offsets_of(lengths), qualities, reads.flags), clusters.bounds)

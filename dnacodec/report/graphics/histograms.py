"""Bin counts of whole numbers, such as read lengths, alike for all samples of a plot."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

SHOWN_SHARE = 0.995
"""An axis reaches this far into each tail, since one read of 100 kb would squeeze all others into one bin."""
_MOST_BINS = 100

Counts = Sequence[tuple[int, int]]
"""Each value that occurs, and how often."""


def _bulk(counts: Counts) -> np.ndarray:
    values, weights = np.array(sorted(counts)).T
    totals = np.cumsum(weights)
    return values[np.searchsorted(totals, [(1 - SHOWN_SHARE) * totals[-1], SHOWN_SHARE * totals[-1]])]


def shared_edges(samples: Iterable[Counts]) -> np.ndarray:
    """A bin holds its lower edge. There is a spare one at either end, so that a lone value shows as a peak."""
    ends = np.array([_bulk(counts) for counts in samples])
    low, high = int(ends.min()), int(ends.max())
    step = math.ceil((high + 1 - low) / _MOST_BINS)
    return np.arange(max(0, low - step), high + 2 * step + 1, step)


def middles(edges: np.ndarray) -> np.ndarray:
    return np.asarray(edges[:-1] + edges[1:] - 1) / 2


def binned_shares(counts: Counts, edges: np.ndarray) -> np.ndarray:
    values, weights = np.array(counts).T
    return np.round(np.histogram(values, edges - 0.5, weights=weights)[0] / max(1, weights.sum()), 6)

"""Keep one read of each molecule, so that PCR copies cannot outvote the code or the other molecules."""

import numpy as np

from dnacodec.core.batches import Clusters, offsets_of
from dnacodec.core.jit import kernel
from dnacodec.reads.clustering.distance import Pairs, distances

_HASH_WEIGHTS = np.cumprod(np.full(1024, 0x9E3779B97F4A7C15, np.uint64)).view(np.uint32)[1::2].copy()
_MOST_COMPARED = 256
"""A read is compared with only this many of its cluster, which keeps the cost linear."""
_MOST_MOLECULES = 6
"""Misread copies are sought for only this many molecules: a cluster with more has witnesses enough."""
_MISFIT_STEPS, _WORST_MISFIT = 16, 3
"""Reads are ranked by length in sixteenths of a strand, up to three. That is coarse, since reads that
agree in length by design would not be a fair sample of their errors."""
_COPY_RATIO = 2
"""A misread copy is at most half as common as its original."""
COPY_EDITS = 2.5
"""A read this near to a more often repeated one is taken for a misread copy of it."""


@kernel
def _repeats(bases: np.ndarray, offsets: np.ndarray, bounds: np.ndarray, weights: np.ndarray) -> np.ndarray:
    counts, hashes = np.ones(len(offsets) - 1, np.int64), np.empty(len(offsets) - 1, np.uint64)
    for row in range(len(counts)):
        read, hashed = bases[offsets[row] : offsets[row + 1]][: len(weights)], np.uint32(0)
        for place in range(len(read)):
            hashed = np.uint32(hashed + np.uint32(read[place]) * weights[place])
        hashes[row] = np.uint64(hashed) << np.uint64(32) | np.uint64(offsets[row + 1] - offsets[row])
    for cluster in range(len(bounds) - 1):
        for row in range(bounds[cluster], bounds[cluster + 1]):
            for earlier in range(bounds[cluster], min(row, bounds[cluster] + _MOST_COMPARED)):
                if hashes[earlier] == hashes[row]:
                    counts[earlier], counts[row] = counts[earlier] + 1, 0
                    break
    return counts


def repeat_counts(clusters: Clusters) -> np.ndarray:
    """For the first of each cluster's equal reads, their number; 0 for the others."""
    return _repeats(clusters.reads.bases, clusters.reads.offsets, clusters.bounds, _HASH_WEIGHTS)


def one_read_per_molecule(clusters: Clusters, length: int) -> Clusters:
    """The distinct reads of each cluster: the most repeated first, then the nearest to `length`."""
    reads, counts = clusters.reads, repeat_counts(clusters)
    rows = np.flatnonzero(counts)
    misfit = np.minimum(abs(reads.lengths[rows] - length) * _MISFIT_STEPS // length, _WORST_MISFIT)
    owners, counts = clusters.owners[rows], counts[rows]
    order = np.argsort(owners << 24 | (4095 - np.minimum(counts, 4095)) << 2 | misfit, kind="stable")
    rows, owners, counts = rows[order], owners[order], counts[order]
    kept, waiting = np.ones(len(rows), bool), np.arange(len(rows))
    for _ in range(_MOST_MOLECULES):
        opens = np.diff(owners[waiting], prepend=-1) != 0
        leaders = waiting[opens][np.cumsum(opens) - 1]
        chosen = ~opens & (counts[leaders] > 1)
        waiting, leaders = waiting[chosen], leaders[chosen]
        if not len(waiting):
            break
        apart = distances(reads, reads, Pairs.of(rows[leaders], rows[waiting]))[0]
        copies = (apart * length < COPY_EDITS) & (counts[leaders] >= _COPY_RATIO * counts[waiting])
        kept[waiting[copies]], waiting = False, waiting[~copies]
    return Clusters(reads.take(rows[kept]), offsets_of(np.bincount(owners[kept], minlength=len(clusters))))

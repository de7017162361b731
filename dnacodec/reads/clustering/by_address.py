"""Part the clusters whose reads show several addresses, for a format whose strands may be alike in all else."""

from collections.abc import Callable, Sequence

import numpy as np

from dnacodec.core.batches import Clusters, offsets_of, ranges
from dnacodec.reads.clustering.distance import Pairs, distances

_MOST_COMPARED = 64
"""Of a cluster's addresses: the reads that show none go to the nearest of its first so many."""


def parted_by_address(
    clusters: Clusters, addresses_of: Callable[[Clusters], np.ndarray], flips: Sequence[bool]
) -> tuple[Clusters, np.ndarray]:
    """The new clusters, and the number of the one that each came from."""
    every, owners, reads = np.arange(len(clusters)), clusters.owners, clusters.reads
    addresses = np.max(
        [addresses_of(clusters.take(every, np.full(len(every), flip))) for flip in flips], axis=0
    )
    shown, parts = np.flatnonzero(addresses >= 0), np.zeros(len(reads), np.int64)
    pairs = np.column_stack([owners[shown], addresses[shown]])
    _, firsts, which = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
    leaders = shown[firsts]
    counts = np.bincount(owners[leaders], minlength=len(clusters))
    if counts.max(initial=0) <= 1:
        return clusters, every
    starts = offsets_of(counts)
    parts[shown] = which.ravel() - starts[owners[shown]]
    unsure = np.flatnonzero((addresses < 0) & (counts[owners] > 1))
    tries = np.minimum(counts[owners[unsure]], _MOST_COMPARED)
    rows, tried = np.repeat(unsure, tries), ranges(starts[owners[unsure]], tries)
    apart = distances(reads, reads, Pairs.of(leaders[tried], rows))[0]
    parts[unsure] = tried[np.lexsort((apart, rows))[offsets_of(tries)[:-1]]] - starts[owners[unsure]]
    numbers = offsets_of(np.maximum(counts, 1))[owners] + parts
    parents = np.repeat(every, np.maximum(counts, 1))
    order = np.lexsort((addresses < 0, numbers))
    return Clusters(reads.take(order), offsets_of(np.bincount(numbers, minlength=len(parents)))), parents

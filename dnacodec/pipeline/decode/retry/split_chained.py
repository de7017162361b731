"""Part the strands that chimeras have chained into one cluster."""

from collections.abc import Callable

import numpy as np

from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.pipeline.decode.retry.state import Batch, Retry
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.pieces.pileup import in_pieces

_MOST_SPLITS = 12
"""Of one cluster in one round; the next round goes on with the rest."""
_SLACK, _SPREAD = 0.08, 2.4
"""Two reads of one strand seldom differ by more than the first plus the second times the error rate."""


def split_clusters(clusters: Clusters, differ: Callable[[Reads, Pairs], np.ndarray]) -> Clusters:
    """The reads that `differ` from their cluster's first move on to a new cluster, and so on."""
    reads, keys = clusters.reads, clusters.owners * _MOST_SPLITS
    waiting = np.flatnonzero(~in_pieces(clusters)[clusters.owners])  # Two pieces need not overlap at all.
    for _ in range(_MOST_SPLITS - 1):
        if len(waiting):
            opens = np.diff(keys[waiting], prepend=-1) != 0
            waiting = waiting[differ(reads, Pairs.of(waiting[opens][np.cumsum(opens) - 1], waiting))]
            keys[waiting] += 1
    sizes = np.unique(keys, return_counts=True)[1]
    return Clusters(reads.take(np.argsort(keys, kind="stable")), offsets_of(sizes))


def split_chained(state: Retry, batch: Batch) -> None:
    limit = _SLACK + _SPREAD * state.error_rate
    batch.clusters = split_clusters(
        batch.clusters, lambda reads, pairs: distances(reads, reads, pairs, state.threads)[0] > limit
    )

"""Part the strands that chimeras have chained into one cluster: reads far from a cluster's first move on."""

import numpy as np

from dnacodec.core.batches import Clusters, offsets_of
from dnacodec.pipeline.decode.retry.state import Batch, Retry
from dnacodec.reads.clustering.distance import Pairs, distances

_MOST_SPLITS = 12
"""Of one cluster in one round; the next round goes on with the rest."""
_SLACK, _SPREAD = 0.08, 2.4
"""Two reads of one strand seldom differ by more than the first plus the second times the error rate."""


def split_chained(state: Retry, batch: Batch) -> None:
    reads, keys = batch.clusters.reads, batch.clusters.owners * _MOST_SPLITS
    waiting, limit = np.arange(len(reads)), _SLACK + _SPREAD * state.error_rate
    for _ in range(_MOST_SPLITS - 1):
        opens = np.diff(keys[waiting], prepend=-1) != 0
        leaders = waiting[opens][np.cumsum(opens) - 1]
        waiting = waiting[distances(reads, reads, Pairs.of(leaders, waiting), state.threads)[0] > limit]
        keys[waiting] += 1
    sizes = np.unique(keys, return_counts=True)[1]
    batch.clusters = Clusters(reads.take(np.argsort(keys, kind="stable")), offsets_of(sizes))

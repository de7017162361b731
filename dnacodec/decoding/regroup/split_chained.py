"""Part the strands that chimeras have chained into one cluster."""

import numpy as np

from dnacodec.core.batches import Clusters, offsets_of
from dnacodec.decoding.regroup.setting import Setting
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.pieces.pileup import in_pieces

_MOST_SPLITS = 12
"""Of one cluster in one round; the next round goes on with the rest."""
_SLACK, _SPREAD = 0.08, 2.4
"""Two reads of one strand seldom differ by more than the first plus the second times the error rate."""


def split_chained(clusters: Clusters, setting: Setting) -> Clusters:
    """The reads that are far from their cluster's first move on to a new cluster, and so on."""
    reads, owners, limit = clusters.reads, clusters.owners, _SLACK + _SPREAD * setting.error_rate
    keys = owners * _MOST_SPLITS
    waiting = np.flatnonzero(~in_pieces(clusters)[owners])  # Two pieces need not overlap at all.
    for _ in range(_MOST_SPLITS - 1):
        opens = np.diff(keys[waiting], prepend=-1) != 0
        leaders = waiting[opens][np.cumsum(opens) - 1]
        waiting = waiting[distances(reads, reads, Pairs.of(leaders, waiting), setting.threads)[0] > limit]
        keys[waiting] += 1
    sizes = np.unique(keys, return_counts=True)[1]
    return Clusters(reads.take(np.argsort(keys, kind="stable")), offsets_of(sizes))

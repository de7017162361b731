"""Prepare the reads that no verified strand explains for another round of clustering."""

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, offsets_of, ranges
from dnacodec.pipeline.decode.cluster_decoder import Calls, PoolDecoder
from dnacodec.pipeline.decode.error_fitting import apart_from_strands
from dnacodec.reads.clustering.distance import Pairs, distances

_JOINED = 1.6
_MOST_SPLITS = 12


def own_limit(pool: PoolDecoder) -> float:
    """The most edits per base that a read of the pool's strands is likely to have."""
    return 0.1 + 1.6 * sum(pool.model.rates())


def explained(pool: PoolDecoder, clusters: Clusters, calls: Calls, threads: int) -> np.ndarray:
    """The numbers of the reads that are copies of their cluster's strand. `calls` are verified."""
    apart, limits = apart_from_strands(
        clusters.take(calls.clusters, calls.flipped), pool.spell(calls), threads
    )
    rows = ranges(clusters.bounds[calls.clusters], clusters.sizes[calls.clusters])
    return rows[(apart <= np.minimum(limits, own_limit(pool))) | (limits < 0)]


def cut_joined(reads: Reads, length: int) -> Reads:
    """Cut reads of several oligos with no primers between them into equal pieces."""
    pieces = np.where(reads.lengths >= _JOINED * length, np.round(reads.lengths / length), 1).astype(int)
    if pieces.max(initial=1) == 1:
        return reads
    rows, number = np.repeat(np.arange(len(reads)), pieces), ranges(np.zeros_like(pieces), pieces)
    cut = reads.cut(rows, *((number + step) * reads.lengths[rows] // pieces[rows] for step in (0, 1)))
    cut.flags[number > 0] |= OPEN_START
    cut.flags[number < pieces[rows] - 1] |= OPEN_END
    return cut


def split_mixed(clusters: Clusters, limit: float, threads: int) -> Clusters:
    """Part the strands that chimeras have chained: reads farther than `limit` from a cluster's first move on."""
    reads, keys = clusters.reads, clusters.owners * _MOST_SPLITS
    waiting = np.arange(len(reads))
    for _ in range(_MOST_SPLITS - 1):
        opens = np.diff(keys[waiting], prepend=-1) != 0
        leaders = waiting[opens][np.cumsum(opens) - 1]
        waiting = waiting[distances(reads, reads, Pairs.of(leaders, waiting), threads)[0] > limit]
        keys[waiting] += 1
    return Clusters(
        reads.take(np.argsort(keys, kind="stable")), offsets_of(np.unique(keys, return_counts=True)[1])
    )

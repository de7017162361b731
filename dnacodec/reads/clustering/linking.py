"""Group reads by strand with no reference: a fast pass for all, and a sensitive one where noise calls for it."""

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.minhash import link_by_minhash
from dnacodec.reads.clustering.neighbours import related_pairs

NOISY = 0.2
"""When two reads of a strand usually differ by more than this, long k-mers miss too many pairs."""
MOST_SENSITIVE_READS = 1_000_000
_SMALL_GROUP = 3


def link_by_neighbours(reads: Reads, groups: Groups, usual: float | None, threads: int) -> None:
    """Join groups through the nearest neighbours of the reads in small groups, or of all when noise is high."""
    noisy = usual is None or usual > NOISY
    rows = np.arange(len(reads)) if noisy else np.flatnonzero(groups.sizes <= _SMALL_GROUP)
    pairs, apart, limits = related_pairs(reads.take(rows), reads, 24 if noisy else 6, threads)
    pairs = pairs._replace(first=rows[pairs.first])
    margins = np.minimum(limits, 1.0 if usual is None else 0.18 + 1.5 * usual) - apart
    pairs, margins = pairs.where(margins > -0.02), margins[margins > -0.02]
    # Each group joins the one that most evidence points to. A lone weak pair may be chance, so it can
    # place a small group, where a mistake costs little, but never joins two large ones.
    weights = np.minimum(1 + np.maximum(margins, 0) * 40, 4) * np.where(margins < 0, 0.5, 1)
    for _ in range(12):
        ours, theirs = groups.links[pairs.first].astype(np.int64), groups.links[pairs.second].astype(np.int64)
        across = np.flatnonzero(ours >> 1 != theirs >> 1)
        pairs, weights, ours, theirs = pairs.where(across), weights[across], ours[across], theirs[across]
        keys = ours >> 1 << 32 | theirs & ~1 | (ours ^ theirs ^ pairs.flipped) & 1
        keys, examples, which = np.unique(keys, return_index=True, return_inverse=True)
        support, sizes = np.bincount(which, weights), groups.sizes
        smaller = np.minimum(sizes[pairs.first[examples]], sizes[pairs.second[examples]])
        order = np.lexsort((-support, keys >> 32))
        best = order[np.diff(keys[order] >> 32, prepend=-1) != 0]
        enough = (support[best] >= np.minimum(smaller[best], 4.5)) & (noisy | (smaller[best] <= _SMALL_GROUP))
        if not groups.join(pairs.where(examples[best[enough]])):
            break


def cluster_reads(reads: Reads, threads: int = 1, thorough: bool = False) -> Clusters:
    """With `thorough`, the sensitive search also runs for the reads that the fast one leaves nearly alone."""
    groups = Groups(len(reads))
    if len(reads) > 1:
        usual = link_by_minhash(reads, groups, threads)
        if (thorough or usual is None or usual > NOISY) and len(reads) <= MOST_SENSITIVE_READS:
            link_by_neighbours(reads, groups, usual, threads)
    return groups.clusters(reads)

"""Part strands that differ in little but their address, as DNA Fountain's do when they hold the same chunks.

Clustering parts them only where each has several reads.
"""

import numpy as np

from dnacodec.core.batches import OPEN_START, Reads
from dnacodec.pipeline.decode.retry.split_chained import split_clusters
from dnacodec.pipeline.decode.retry.state import Batch, Retry
from dnacodec.reads.clustering.distance import Pairs, distances

_SLACK, _SPREAD = 0.3, 2.5
"""Two reads of one address seldom differ by more than the first plus the second times the error rate.
Two addresses differ by about 0.6."""


def _heads(reads: Reads, rows: np.ndarray, size: int) -> Reads:
    heads = reads.cut(rows, np.zeros_like(rows), np.minimum(reads.lengths[rows], size))
    return Reads.plain(heads.bases, heads.offsets)


def other_address(state: Retry, ours: Reads, theirs: Reads, pairs: Pairs) -> np.ndarray:
    """For pairs that lie the strand's way: whether both show an address, and not the same one."""
    size, rows = state.progress.shape.distinct_head, np.arange(len(pairs.first))
    if not size:
        return np.zeros(len(rows), bool)
    heads = _heads(ours, pairs.first, size), _heads(theirs, pairs.second, size)
    shown = (ours.flags[pairs.first] | theirs.flags[pairs.second]) & OPEN_START == 0
    return shown & (distances(*heads, Pairs.of(rows, rows))[0] > _SLACK + _SPREAD * state.error_rate)


def split_by_address(state: Retry, batch: Batch) -> None:
    for flip in state.pool.flips if state.progress.shape.distinct_head else ():

        def differ(reads: Reads, pairs: Pairs, flip: bool = flip) -> np.ndarray:
            turned = reads.take(np.arange(len(reads)), np.full(len(reads), flip))
            return other_address(state, turned, turned, pairs)

        batch.clusters = split_clusters(batch.clusters, differ)

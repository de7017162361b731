"""Drop the reads of verified strands that missed their cluster, so that no search is spent on them."""

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.decoding.account.unexplained_reads import own_limit
from dnacodec.decoding.retry_state import MOST_SEARCHED, Batch, Retry
from dnacodec.reads.clustering.neighbours import nearest


def set_aside_strays(state: Retry, batch: Batch) -> None:
    reads = batch.clusters.reads
    if len(reads) <= MOST_SEARCHED and any(map(len, state.earlier_strands)):
        strands = Reads.of(np.concatenate(state.earlier_strands))
        pairs, apart = nearest(reads, strands, state.threads)
        strays = pairs.first[apart <= own_limit(state)]
        state.progress.stray_payloads += len(strays)
        batch.ungroup(reads.take(np.setdiff1d(np.arange(len(reads)), strays, assume_unique=True)))

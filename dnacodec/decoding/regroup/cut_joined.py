"""Cut reads that hold several oligos, with no primers between them, into equal pieces."""

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, ranges
from dnacodec.decoding.retry_state import Batch, Retry

_JOINED = 1.6
"""In strand lengths: too long for one strand with insertions, and short enough for two with deletions."""


def cut_joined(state: Retry, batch: Batch) -> None:
    reads, length = batch.clusters.reads, state.pool.length
    pieces = np.where(reads.lengths >= _JOINED * length, np.round(reads.lengths / length), 1).astype(int)
    if pieces.max(initial=1) == 1 or state.progress.shape.runs_on:
        return
    rows, number = np.repeat(np.arange(len(reads)), pieces), ranges(np.zeros_like(pieces), pieces)
    cut = reads.cut(rows, *((number + step) * reads.lengths[rows] // pieces[rows] for step in (0, 1)))
    cut.flags[number > 0] |= OPEN_START
    cut.flags[number < pieces[rows] - 1] |= OPEN_END
    batch.ungroup(cut)

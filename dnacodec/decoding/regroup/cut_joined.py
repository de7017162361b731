"""Cut reads that hold several oligos, with no primers between them, into equal pieces."""

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, each_alone, ranges
from dnacodec.decoding.regroup.setting import Setting

_JOINED = 1.6
"""In strand lengths: too long for one strand with insertions, and short enough for two with deletions."""


def cut_joined(clusters: Clusters, setting: Setting) -> Clusters:
    reads, length = clusters.reads, setting.length
    pieces = np.where(reads.lengths >= _JOINED * length, np.round(reads.lengths / length), 1).astype(int)
    if pieces.max(initial=1) == 1 or setting.runs_on:
        return clusters
    rows, number = np.repeat(np.arange(len(reads)), pieces), ranges(np.zeros_like(pieces), pieces)
    cut = reads.cut(rows, *((number + step) * reads.lengths[rows] // pieces[rows] for step in (0, 1)))
    cut.flags[number > 0] |= OPEN_START
    cut.flags[number < pieces[rows] - 1] |= OPEN_END
    return each_alone(cut)

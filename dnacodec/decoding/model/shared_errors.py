"""Measure `ErrorModel.shared`, the chance that two reads of a strand copy one molecule and so share its errors."""

from dataclasses import replace

import numpy as np

from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.strand_distance import apart_from_strands

MOST_SHARED = 0.95
"""Reads never share every error: at 1 a cluster would weigh no more than one read."""
_LEAST_SHARED = 0.04
"""A smaller measured share is sampling noise."""
_FEWEST_PAIRS = 20
"""With fewer pairs of reads of one strand, shared errors cannot be told from chance."""
_PRIOR_DISTANCE = 0.1
"""Added to both sums of distances, so that reads with no errors count as independent."""
_WARY_SHARE, _ALREADY_WARY = 0.35, 0.2
"""At the first, any number of reads weighs as much as three. A run that shares more than the second goes half the
way to weighing a cluster as one read; going further, or in more steps, finds no more strands."""


def measured_share(strands: np.ndarray, clusters: Clusters, model: ErrorModel) -> float:
    """How much nearer two reads of a strand are to each other than independent reads would be."""
    reads, owners = clusters.reads, clusters.owners
    ends = reads.flags & (OPEN_START | OPEN_END)
    rows = np.flatnonzero(
        (owners[:-1] == owners[1:]) & (ends[:-1] == ends[1:]) & (ends[1:] & OPEN_START == 0)
    )
    if len(rows) < _FEWEST_PAIRS:
        return 0.0
    sources = replace(Reads.of(strands[owners]), flags=reads.flags)
    nearness = []
    for batch in (reads, corrupt(sources, model, np.random.default_rng(0))[0]):
        own = apart_from_strands(Clusters(batch, clusters.bounds), strands)[0]
        mutual = distances(batch, batch, Pairs.of(rows, rows + 1))[0]
        nearness.append(
            (mutual.sum() + _PRIOR_DISTANCE) / (own[rows].sum() + own[rows + 1].sum() + _PRIOR_DISTANCE)
        )
    share = min(1 - nearness[0] / nearness[1], MOST_SHARED)
    return float(share) if share > _LEAST_SHARED else 0.0


def warier(model: ErrorModel) -> ErrorModel:
    """For the clusters that fail: a run's mean hides those whose reads all copy one faulty molecule."""
    return replace(model, shared=(1 + model.shared) / 2 if model.shared > _ALREADY_WARY else _WARY_SHARE)

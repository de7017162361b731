"""Cluster very noisy reads by their likeness to drafts of the strands.

Two reads with a third of their bases wrong hardly look related, so clustering leaves each strand in scraps. A
scrap's consensus has far fewer errors than a read, and draws in the strand's other reads, which give a better draft.
"""

import numpy as np

from dnacodec.codes.trellis import Trellis
from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_ranges
from dnacodec.decoding.regroup.setting import Setting
from dnacodec.reads.clustering.neighbours import nearest, related_pairs
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.traces.joint import search

_VERY_NOISY = 0.28
"""Below this rate of errors, reads find each other."""
_FEWEST_READS = 3
"""A draft from fewer is no better than a read."""
_ROUNDS = 3
"""Drafts of four reads draw in half of the rest, and those drafts nearly all."""
_BEAM, _MARGIN, _TASK_CLUSTERS = 8, 20.0, 64
"""A wider beam makes no better drafts."""
_TWIN_CANDIDATES = 4
"""A strand is seldom in more scraps than this that are large enough for a draft."""


def _drafts(setting: Setting, clusters: Clusters) -> Reads:
    """Of the large clusters, the largest first, and one for each strand."""
    rows = np.argsort(-clusters.sizes, kind="stable")[: np.count_nonzero(clusters.sizes >= _FEWEST_READS)]
    uncoded = Trellis.uncoded(setting.length)

    def draft(start: int, stop: int) -> Reads:
        return Reads.of(
            search(clusters.take(rows[start:stop]), setting.model, uncoded, _BEAM, margin=_MARGIN).strands
        )

    drafts = Reads.join(map_ranges(draft, len(rows), _TASK_CLUSTERS, setting.threads))
    pairs, apart, limits = related_pairs(drafts, drafts, _TWIN_CANDIDATES, setting.threads)
    twins = np.maximum(pairs.first, pairs.second)[(apart <= limits) & (pairs.first != pairs.second)]
    return drafts.take(np.setdiff1d(np.arange(len(drafts)), twins))


def _gathered(reads: Reads, drafts: Reads, threads: int) -> Clusters:
    """Each read joins its nearest draft, or stays alone."""
    pairs = nearest(reads, drafts, threads)[0]
    keys, flipped = len(drafts) + np.arange(len(reads)), np.zeros(len(reads), bool)
    keys[pairs.first], flipped[pairs.first] = pairs.second, pairs.flipped
    order = np.argsort(keys, kind="stable")
    return Clusters(reads.take(order, flipped[order]), offsets_of(np.unique(keys, return_counts=True)[1]))


def gather_around_drafts(clusters: Clusters, setting: Setting) -> Clusters:
    """Effort 0 uses too few reads of a cluster to gain from it."""
    if not setting.effort or setting.error_rate < _VERY_NOISY or not setting.sensitive:
        return clusters
    if setting.runs_on or in_pieces(clusters).any():
        return clusters
    for number in range(_ROUNDS):
        progress("Gathering reads", number, _ROUNDS)
        if not len(drafts := _drafts(setting, clusters)):
            break
        clusters = _gathered(clusters.reads, drafts, setting.threads)
    return clusters

"""Let a pool's inner code tell where its strands lie in the reads, where no label does."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.reads.margins import MOST_ADDED, MOST_MISSING, Margins

_CLUSTERS, _READS = 24, 8
"""Enough for six of each direction."""
_MOST_ERRORS = 0.15
"""Noisier reads fail the quick search wherever their strands lie."""
_PLAIN_SHARE = 0.75
"""If this share of the clusters decode as they are, no shift is tried."""
_LEAST_SHARE = 0.2
"""Of the clusters. Fewer could pass a weak check by chance, at one of so many shifts."""
_BLANK_CYCLE = -2.0
"""The evidence of a strand with no check and one unknown base. A shift that hid that base would seem better."""
_EFFORT_IF_CUT = 1
"""Unknown bases take a wider search."""


def _shifts(excess: int) -> list[int]:
    """What may lie before the strand in reads that are `excess` too long, the likeliest first."""
    possible = range(-MOST_MISSING, min(MOST_ADDED, max(excess, 0) + MOST_MISSING) + 1)
    return list(
        dict.fromkeys(
            shift for shift in (0, excess // 2, excess, *sorted(possible, key=abs)) if shift in possible
        )
    )


def margins_by_trial(decoder: ClusterDecoder, sample: Clusters, threads: int) -> Margins | None:
    """None if few of the sample's deeper clusters decode at any shift."""
    rows = np.flatnonzero(~in_pieces(sample) & (sample.sizes > 0))
    probes = sample.take(
        rows[np.argsort(-np.minimum(sample.sizes[rows], _READS), kind="stable")][:_CLUSTERS], most=_READS
    )
    if not len(probes) or decoder.error_rate > _MOST_ERRORS:
        return None
    excess = int(np.median(probes.reads.lengths)) - decoder.length
    if excess < -2 * MOST_MISSING:
        return None
    waiting, clusters, strands = np.arange(len(probes)), [], []
    trials = [
        Margins(),
        *(Margins.everywhere(shift, excess - shift) for shift in _shifts(excess) if shift or excess),
    ]
    for margins in trials:
        # Once some have decoded, the rest are more often foreign than shifted, and get only a quick try.
        effort = _EFFORT_IF_CUT * (margins.missing > 0 and len(waiting) > (1 - _LEAST_SHARE) * len(probes))
        candidates = replace(decoder, margins=margins).decode(
            probes, waiting, range(effort, effort + 1), threads
        )
        found = candidates.verified()
        if (
            not margins
            and np.count_nonzero(candidates.strands.evidence > _BLANK_CYCLE) >= _PLAIN_SHARE * len(probes)
            and (not excess or decoder.format.shape.runs_on)
        ):
            return margins
        clusters.append(probes.take(found.clusters, found.flipped))
        strands.append(decoder.spell(found))
        if len(waiting := np.setdiff1d(waiting, found.clusters)) <= (1 - _PLAIN_SHARE) * len(probes):
            break
    if len(waiting) > (1 - _LEAST_SHARE) * len(probes):
        return None
    margins = Margins.measured(Clusters.join(clusters), Reads.of(np.concatenate(strands)))
    return margins.only_before() if decoder.format.shape.runs_on else margins

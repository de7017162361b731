"""Which reads of some clusters their verified strands explain, and which are left for another try."""

from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Clusters, Reads, ranges
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.reads.clustering.strand_distance import apart_from_strands

_SLACK, _SPREAD = 0.1, 1.6
"""Hardly a read has more edits per base than the first plus the second times the mean."""


class Sorted(NamedTuple):
    own: Clusters
    """For each verified strand, the reads of its cluster that are copies of it, lying as it does."""
    left: Reads


def sort_reads(
    decoder: ClusterDecoder, clusters: Clusters, verified: Candidates, taken: np.ndarray, threads: int
) -> Sorted:
    """The clusters `taken` are other pools', and their reads are neither."""
    claimed = decoder.reads_of(clusters, verified)
    apart, limits = apart_from_strands(claimed, decoder.spell(verified), threads)
    own = (apart <= np.minimum(limits, _SLACK + _SPREAD * decoder.error_rate)) | (limits < 0)
    left = ~np.isin(clusters.owners, taken)
    left[ranges(clusters.bounds[verified.clusters], claimed.sizes)[own]] = False
    return Sorted(claimed.keep(own), clusters.reads.take(np.flatnonzero(left)))

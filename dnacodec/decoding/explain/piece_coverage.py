"""For the report: the lengths and places of the pieces of a sample of verified strands."""

import numpy as np

from dnacodec.core.arrays import ArrayFile
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.reads.clustering.pieces.coverage import Coverage
from dnacodec.reads.clustering.pieces.pileup import in_pieces

_SAMPLED_READS = 20_000
"""Each base's coverage is then known to about a third of a percent."""


def sampled_coverage(pool: ClusterDecoder, part: ArrayFile, found: Candidates) -> Coverage | None:
    """`found` are candidates for the clusters of `part`. None where the reads are whole."""
    file = ClusterFile(part)
    clusters = file.read(0, min(len(file), int(np.searchsorted(file.bounds, _SAMPLED_READS))))
    if not in_pieces(clusters).any():
        return None
    verified = found.take(found.clusters < len(clusters)).verified()
    return Coverage.of(pool.reads_of(clusters, verified), pool.spell(verified))

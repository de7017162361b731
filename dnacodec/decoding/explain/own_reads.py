"""A sample of the reads that are surely a pool's own, and how many of them a strand takes to decode."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.reads.clustering.pieces.pileup import unknown_counts
from dnacodec.reads.margins import Margins

_LADDER = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)
"""The numbers of reads that a strand is decoded from again. Steps of a half are as fine as the advice."""
_KEPT_STRANDS = 1024
"""All of a small pool, so that the strands which only the retries found are among them."""
_TRIED_STRANDS = 96
"""They tell the share that decodes from a number of reads to within about 5%."""
_TRIAL_EFFORT = 1
"""Each higher effort costs ten times as much, and would only lower the advice a little."""


class Trials(NamedTuple):
    """For each strand tried: it failed with `too_few` reads, decoded from `enough`, and had `available`."""

    too_few: np.ndarray
    enough: np.ndarray
    available: np.ndarray


@dataclass
class OwnReads:
    """Clusters of verified strands, lying as their strands do. No foreign read is among them."""

    clusters: Clusters = field(default_factory=lambda: Clusters.of([]))
    depths: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """Their sizes, before the deepest were cut down."""

    def add(self, clusters: Clusters) -> None:
        if (room := _KEPT_STRANDS - len(self.clusters)) and len(clusters.reads):
            rows = np.random.default_rng(0).permutation(np.flatnonzero(clusters.sizes))[:room]
            self.clusters = Clusters.join([self.clusters, clusters.take(rows, most=_LADDER[-1])])
            self.depths = np.concatenate([self.depths, clusters.sizes[rows]])

    def usual_bases(self) -> int | None:
        """The bases of its strand that the median read shows; None with no reads."""
        reads = self.clusters.reads
        return int(np.median(reads.lengths - unknown_counts(reads))) if len(reads) else None

    def trials(self, decoder: ClusterDecoder) -> Trials:
        """Decode strands again from ever more of their reads, until they pass."""
        rng = np.random.default_rng(0)
        rows = rng.permutation(np.flatnonzero(self.depths > 1))[:_TRIED_STRANDS]
        chosen, available = self.clusters.take(rows), self.depths[rows]
        # Clustering puts the best reads first.
        order = np.lexsort((rng.random(len(chosen.reads)), chosen.owners))
        chosen = Clusters(chosen.reads.take(order), chosen.bounds)
        decoder = replace(decoder, flips=(False,), margins=Margins())
        too_few, enough = np.zeros_like(available), available.copy()
        for reads in _LADDER:
            if not len(waiting := np.flatnonzero(enough > reads)):
                break
            fewer = chosen.take(waiting, most=reads)
            passed = decoder.decode(fewer, np.arange(len(waiting)), range(_TRIAL_EFFORT + 1), 1).verified()
            enough[waiting[passed.clusters]] = reads
            too_few[enough > reads] = reads
        return Trials(too_few, enough, available)

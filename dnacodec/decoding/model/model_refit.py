"""Fit a pool's error model to the reads of the strands that have been verified."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.decoding.model.error_fitting import Examples, decoding_model
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.reads.margins import with_ends_filled

_EXAMPLE_STRANDS, _EXAMPLE_READS = 4000, 32
"""More strands, or more reads of one, do not change a fit."""
_MOST_EXAMPLES, _FITTED_READS = 40_000, 5000
"""The second is enough for rates that depend on the preceding bases. The first lets it pick from many strands."""
_GROWTH = 1.1
"""Fewer new examples than this would not move the model."""


def examples_of(
    decoder: ClusterDecoder, clusters: Clusters, found: Candidates, most: int = _EXAMPLE_STRANDS
) -> Examples:
    verified = found.verified()
    if (
        decoder.format.address_reader
    ):  # A strand that shares its cluster would be fitted to the others' reads.
        verified = verified.take(verified.depths == clusters.sizes[verified.clusters])
    verified = verified.take(np.arange(0, len(verified), 1 + len(verified) // most))
    strands, reads = decoder.spell(verified), decoder.reads_of(clusters, verified, _EXAMPLE_READS)
    return Examples.of(strands, with_ends_filled(reads, strands) if decoder.margins.longest_gap else reads)


def refitted(decoder: ClusterDecoder, examples: Examples, reads: int, threads: int) -> ClusterDecoder:
    return replace(
        decoder, model=decoding_model(examples, decoder.model, reads, threads, decoder.format.witnesses)
    )


class Learner:
    """Gathers the strands that are verified, and fits the model again as they grow: calibration saw only a few."""

    def __init__(self, length: int) -> None:
        self._examples, self._fitted_on = Examples(np.empty((0, length), np.uint8), Clusters.of([])), 0

    def add(self, decoder: ClusterDecoder, clusters: Clusters, verified: Candidates) -> None:
        if len(self._examples) < _MOST_EXAMPLES:
            self._examples += examples_of(decoder, clusters, verified)

    def refitted(self, decoder: ClusterDecoder, threads: int) -> ClusterDecoder:
        if len(self._examples) <= _GROWTH * self._fitted_on:
            return decoder
        self._fitted_on = len(self._examples)
        return refitted(decoder, self._examples, _FITTED_READS, threads)

"""Fit a pool's error model to the reads of the strands that have been verified."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.decoding.model.error_fitting import Examples, apart_from_strands, decoding_model
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import PoolDecoder
from dnacodec.reads.clustering.distance import Pairs, distances

_EXAMPLE_STRANDS, _EXAMPLE_READS = 4000, 32
"""More strands, or more reads of one, do not change a fit."""
_PRIOR_ERRORS = 0.05
"""In edits per base over all pairs: a few errors, half of them shared, for runs that show hardly any."""


def examples_of(
    pool: PoolDecoder, clusters: Clusters, found: Candidates, most: int = _EXAMPLE_STRANDS
) -> Examples:
    verified = found.verified()
    verified = verified.take(np.arange(0, len(verified), 1 + len(verified) // most))
    return Examples.of(pool.spell(verified), pool.reads_of(clusters, verified, _EXAMPLE_READS))


def repeated_share(examples: Examples) -> float:
    """The chance that an error in one read of a strand is in the next read too, PCR copies included."""
    reads, owners = examples.clusters.reads, examples.clusters.owners
    ends = reads.flags & (OPEN_START | OPEN_END)
    rows = np.flatnonzero(
        (owners[:-1] == owners[1:]) & (ends[:-1] == ends[1:]) & (ends[1:] & OPEN_START == 0)
    )
    own = apart_from_strands(examples.clusters, examples.strands)[0]
    mutual = distances(reads, reads, Pairs.of(rows, rows + 1))[0]
    return float(
        1 - (mutual.sum() + _PRIOR_ERRORS / 2) / (own[rows].sum() + own[rows + 1].sum() + _PRIOR_ERRORS)
    )


def refitted(pool: PoolDecoder, examples: Examples, reads: int, threads: int) -> PoolDecoder:
    model = decoding_model(examples, pool.model, reads, threads)
    if pool.format.weighs_copies:
        model = replace(model, shared=max(0.0, repeated_share(examples)))
    return replace(pool, model=model)

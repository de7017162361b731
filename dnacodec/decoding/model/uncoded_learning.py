"""Learn a run's errors from the strands that its deepest clusters agree on."""

from dataclasses import replace

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.core.threads import map_ranges
from dnacodec.decoding.model.error_fitting import Examples, decoding_model
from dnacodec.traces.consensus import consensus
from dnacodec.traces.joint import Found

GUESS = ErrorModel.uniform(0.015, 0.015, 0.015)
"""Between Illumina and nanopore reads: near enough to both for a first consensus."""
FEWEST_VOTERS = 3
"""Two reads cannot outvote each other."""
_DEEP, _MOST_VOTERS = 12, 16
"""A cluster of the first size is as good a teacher as any; reads beyond the second only cost time."""
_LEARNT_READS = (1500, 12_000)
"""A rough round, then one with enough reads for the rates by context."""
_SURE = 5.0
"""Bits of evidence, 97%, at which a strand is taken for true. If most fall short, the better half is."""
_TASK_CLUSTERS = 128


def search_all(
    clusters: Clusters, model: ErrorModel, length: int, directions_known: bool, threads: int
) -> Found:
    """`consensus`, shared between threads."""
    parts = map_ranges(
        lambda start, stop: consensus(clusters.part(start, stop), model, length, directions_known),
        len(clusters),
        _TASK_CLUSTERS,
        threads,
    )
    return Found(
        np.concatenate([np.empty((0, length), np.uint8), *(part.strands for part in parts)]),
        np.concatenate([np.empty(0), *(part.evidence for part in parts)]),
        np.concatenate([np.empty(0), *(part.scores for part in parts)]),
    )


def sure_examples(clusters: Clusters, model: ErrorModel, length: int, reads: int, threads: int) -> Examples:
    """About `reads` reads of the deepest clusters, with the strands that they agree on."""
    rows = np.argsort(-np.minimum(clusters.sizes, _DEEP), kind="stable")
    sizes = clusters.sizes[rows]
    rows = rows[(np.cumsum(np.minimum(sizes, _MOST_VOTERS)) <= reads) & (sizes >= FEWEST_VOTERS)]
    deep = clusters.take(rows, most=_MOST_VOTERS)
    found = search_all(deep, model, length, True, threads)
    sure = np.flatnonzero(found.evidence >= min(_SURE, np.median(found.evidence) if len(rows) else 0))
    return Examples.of(found.strands[sure], deep.take(sure))


def learnt_model(clusters: Clusters, length: int, threads: int) -> ErrorModel:
    model = GUESS
    for reads in _LEARNT_READS:
        model = decoding_model(sure_examples(clusters, model, length, reads, threads), model, reads, threads)
        # A consensus puts its guesses at the strand's ends. A model that expected more errors there would
        # repeat those guesses, and in the end overrule every read.
        by_position = model.by_position.copy()
        by_position[:, [0, -1]] = 1
        model = replace(model, by_position=by_position)
    return model

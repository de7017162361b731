"""Reconstruct strands that carry no code, with a confidence."""

import functools
from dataclasses import replace

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.trellis import Trellis
from dnacodec.core.batches import REVERSED, Clusters, Reads, reverse_complement
from dnacodec.traces.joint import MAX_READS, Found, search
from dnacodec.traces.scores import read_scores

JUNK = 3e-3
"""The chance per base that a read turns to garbage. It is high since, with no code, only this stops a bad
read from outvoting the rest."""
DRAFT, FINAL = (6, 20.0), (16, 36.0)
"""Beams, with their margins in bits. The draft only tells directions; a wider final beam finds no more strands."""
LEAST_CORRELATION = 0.08
"""No model holds every systematic error, so reads are never quite independent. This calibrates confidence."""


def with_direction(reads: Reads, backward: np.ndarray | bool) -> Reads:
    return replace(reads, flags=reads.flags & ~np.uint8(REVERSED) | np.uint8(REVERSED) * backward)


def direction_odds(strands: np.ndarray, reads: Reads, model: ErrorModel) -> np.ndarray:
    """log2 odds, from its errors alone, that each read was sequenced from the other strand."""
    scores = [
        read_scores(strands, with_direction(reads, backward), model, JUNK) for backward in (False, True)
    ]
    return scores[1] - scores[0]


_uncoded = functools.cache(Trellis.uncoded)


def _search(clusters: Clusters, model: ErrorModel, length: int, width: tuple[int, float]) -> Found:
    correlation = max(model.shared, LEAST_CORRELATION)
    return search(
        clusters, model, _uncoded(length), width[0], margin=width[1], correlation=correlation, junk=JUNK
    )


def consensus(clusters: Clusters, model: ErrorModel, length: int, directions_known: bool = True) -> Found:
    """The likeliest strand of `length` for each cluster; `evidence` is the log2 odds that it is right.

    Where the reads' REVERSED flags are lost and the model's errors depend on direction, a first search
    serves to guess them. The second runs from the other end, and so does not repeat its mistakes.
    """
    if directions_known or np.array_equal(model.events[0], model.events[1]):
        return _search(clusters, model, length, FINAL)
    everything = np.arange(len(clusters))
    clusters = clusters.take(everything, most=MAX_READS)
    draft = _search(clusters, model.blended(), length, DRAFT)
    backward = direction_odds(draft.strands[clusters.owners], clusters.reads, model) > 0
    directed = Clusters(with_direction(clusters.reads, backward), clusters.bounds)
    found = _search(directed.take(everything, np.ones(len(clusters), bool)), model, length, FINAL)
    return replace(found, strands=reverse_complement(found.strands))

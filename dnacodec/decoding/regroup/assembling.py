"""Reconstruct strands from clusters of pieces, with no code to settle what the overlaps leave open."""

from dataclasses import replace

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, to_letters
from dnacodec.decoding.model.error_fitting import Examples, decoding_model
from dnacodec.decoding.model.uncoded_learning import FEWEST_VOTERS, GUESS, search_all
from dnacodec.reads.clustering.pieces.evidence import SLACK, find_breakage
from dnacodec.reads.clustering.pieces.overlaps import LOOSE
from dnacodec.reads.clustering.pieces.pileup import (
    UNANCHORED,
    Pileup,
    as_whole_reads,
    in_pieces,
    unknown_counts,
)

_MOST_READS = 16
_LEARNT_PIECES = 12_000
_MOST_BITS = 60
_SHORT_SHARE = 0.02
"""A contig that lacks more of its strand than this, and than its pieces' errors explain, is partial."""
_WHOLE_QUANTILE = 0.75
"""The length is inferred if a quarter of the stitched reads are of whole strands."""


def holds_pieces(clusters: Clusters, threads: int) -> bool:
    """For a file of clusters, which does not say where its reads are cut."""
    return find_breakage(clusters.reads, threads) is not None


def as_pieces(clusters: Clusters) -> Clusters:
    return Clusters(replace(clusters.reads, flags=clusters.reads.flags | LOOSE), clusters.bounds)


def mostly_pieces(clusters: Clusters) -> bool:
    return bool(2 * clusters.sizes[in_pieces(clusters)].sum() > len(clusters.reads))


def spanning_clusters(clusters: Clusters) -> Clusters:
    """To learn a length from: pieces are stitched, and left out where their contig is clearly short."""
    if not mostly_pieces(clusters):
        return clusters
    whole = as_whole_reads(clusters, _MOST_READS, whitened=False)
    lengths = whole.reads.lengths
    return whole.keep(
        (lengths >= (1 - SLACK) * np.quantile(lengths, _WHOLE_QUANTILE))
        & ~unknown_counts(whole.reads).astype(bool)
    )


def _frames(pileup: Pileup, length: int) -> np.ndarray:
    """A contig that is too long loses the columns that fewest pieces have: remains of tails and primers."""
    frames, found, bounds = pileup.spans(), pileup.alignment, pileup.pieces.bounds
    free = np.stack(pileup.anchors()) == UNANCHORED
    for row in np.flatnonzero((frames[:, 2] - frames[:, 1] > length) & free.any(axis=0)).tolist():
        (_, start, stop), own = frames[row], slice(bounds[row], bounds[row + 1])
        firsts = np.arange(start, stop - length + 1)
        firsts = firsts[-1:] if not free[1, row] else firsts if free[0, row] else firsts[:1]
        covered = np.minimum(found.stops[own], firsts[:, None] + length) - np.maximum(
            found.starts[own], firsts[:, None]
        )
        first = firsts[np.maximum(covered, 0).sum(axis=1).argmax()]
        frames[row, 1:] = first, first + length
    return frames


def contig_examples(clusters: Clusters, length: int, reads: int) -> Examples:
    """About `reads` pieces of the clusters whose contig has `length`, with that contig for their strand."""
    clusters = clusters.part(0, min(len(clusters), int(np.searchsorted(clusters.bounds, reads))))
    pileup = Pileup.of(clusters)
    rows, starts, stops = _frames(pileup, length).T
    fit = (stops - starts == length) & (starts >= 0) & (stops <= pileup.contigs.lengths)
    rows = rows[fit & (pileup.pieces.sizes >= FEWEST_VOTERS)]
    strands = pileup.contigs.cut(rows, starts[rows], stops[rows]).bases.reshape(len(rows), length)
    return Examples.of(strands & 3, clusters.take(rows))


def piece_model(clusters: Clusters, length: int, threads: int) -> ErrorModel:
    return decoding_model(contig_examples(clusters, length, _LEARNT_PIECES), GUESS, _LEARNT_PIECES, threads)


def assemble(
    clusters: Clusters, length: int, model: ErrorModel, threads: int
) -> tuple[list[str], np.ndarray]:
    """Each cluster's strand and its confidence; or, where that is 0, the part of it that the pieces cover."""
    pileup = Pileup.of(clusters)
    frames = _frames(pileup, length)
    _, insertion, deletion = model.rates()
    lacking = _SHORT_SHARE * length + 2 * np.sqrt(length * (insertion + deletion))
    rows = np.flatnonzero(frames[:, 2] - frames[:, 1] >= length - lacking)
    best = search_all(pileup.stitched(frames[rows], _MOST_READS), model.blended(), length, True, threads)
    letters, confidences = pileup.contigs.letters(), np.zeros(len(clusters))
    for row, strand in zip(rows.tolist(), best.strands, strict=True):
        letters[row] = to_letters(strand)
    confidences[rows] = 1 / (1 + np.exp2(-np.clip(best.evidence, -_MOST_BITS, _MOST_BITS)))
    return letters, confidences

"""Inner decoding of clusters of pieces: guess each contig's place, and let the inner code settle it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dnacodec.core.batches import Clusters, each_alone
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.formats.strands import VERIFIED
from dnacodec.reads.clustering.pieces.evidence import SLACK
from dnacodec.reads.clustering.pieces.overlaps import LOOSE
from dnacodec.reads.clustering.pieces.pileup import Pileup
from dnacodec.reads.clustering.pieces.placing import guessed_frames, reads_worth_stitching

Search = Callable[[Clusters, range], Candidates]
"""Decodes clusters of whole reads at these efforts."""


def decode_pieces(
    clusters: Clusters, search: Search, length: int, efforts: range, error_rate: float
) -> Iterator[Candidates]:
    """The candidates of each round of guesses. A cluster drops out once it has a verified one."""
    pileup, waiting = Pileup.of(clusters), np.ones(len(clusters), bool)

    def settled(reads: Clusters, rows: np.ndarray, effort: int, rank: int) -> Candidates:
        found = search(reads, range(effort, effort + 1))
        # Each further guess is another chance for a wrong strand to pass.
        strands = replace(found.strands, evidence=found.strands.evidence - math.log2(rank + 1))
        waiting[rows[found.clusters[strands.evidence >= VERIFIED]]] = False
        return replace(found, clusters=rows[found.clusters], strands=strands)

    if 0 in efforts and len(rows := np.flatnonzero(pileup.contigs.lengths == length)):
        # Most such contigs are their strand, which then takes no search.
        yield settled(each_alone(pileup.contigs.take(rows)), rows, 0, 0).verified()
    for effort in efforts:
        for rank, guesses in enumerate(guessed_frames(pileup, length, effort)):
            if not len(frames := guesses[waiting[guesses[:, 0]]]):
                break
            yield settled(
                pileup.stitched(frames, reads_worth_stitching(error_rate)), frames[:, 0], effort, rank
            )


def have_placed_reads(clusters: Clusters, length: int) -> np.ndarray:
    """Which clusters have a read that the search can place unaided, by a primer or by its length.

    It bears more noise than the seeds of a pileup do, so it gets the clusters that fail as pieces.
    """
    placed = (clusters.reads.flags & LOOSE != LOOSE) | (clusters.reads.lengths > (1 - SLACK) * length)
    return np.bincount(clusters.owners[placed], minlength=len(clusters)) > 0

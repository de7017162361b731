"""How far each read of a cluster lies from the cluster's strand."""

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.pieces.pileup import in_pieces, pieces_apart

_PIECE_LIMIT = 0.3
"""A piece of any length that aligns this well is its strand's own: a foreign one has 0.5."""


def apart_from_strands(
    clusters: Clusters, strands: np.ndarray, threads: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """`distances` between each read and its cluster's row of `strands`."""
    reads = clusters.reads
    pairs = Pairs.of(clusters.owners, np.arange(len(reads)))
    at_end = reads.flags & (OPEN_START | OPEN_END) == OPEN_START
    apart, limits = distances(
        Reads.of(strands), reads, pairs._replace(offset=(strands.shape[1] - reads.lengths) * at_end), threads
    )
    if (broken := in_pieces(clusters)).any():
        rows = broken[clusters.owners]
        aligned = pieces_apart(clusters.take(np.flatnonzero(broken)), strands[broken])
        apart[rows], limits[rows] = np.minimum(apart[rows], aligned), np.maximum(limits[rows], _PIECE_LIMIT)
    return apart, limits

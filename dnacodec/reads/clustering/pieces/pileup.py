"""Clusters of pieces with their contigs, and whole reads made of them once the strand is known."""

from dataclasses import dataclass, replace

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Clusters, Reads
from dnacodec.core.threads import map_ranges
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.molecules import COPY_EDITS, repeat_counts
from dnacodec.reads.clustering.pieces.alignment import Alignment, align_pieces, misfits
from dnacodec.reads.clustering.pieces.contigs import contigs_of
from dnacodec.reads.clustering.pieces.evidence import SLACK
from dnacodec.reads.clustering.pieces.overlaps import LOOSE
from dnacodec.reads.clustering.pieces.remnants import remnant_lengths
from dnacodec.reads.clustering.pieces.stitching import stitch

MOST_PIECES = 192
"""Further pieces of a cluster add cost, and hardly any coverage."""
UNANCHORED = np.iinfo(np.int32).min
_RAGGED_SHARE = 0.25
_TASK_CLUSTERS = 1024
_PIECES_OF_A_LENGTH = 3
"""A cluster seldom has more molecules with the very same length."""
_FILLED_SHARE = 0.05
"""A stitched read with no more than this missing is completed from its strand, to serve as an example."""


def in_pieces(clusters: Clusters) -> np.ndarray:
    """Which clusters must be piled up before they are searched. The search itself can place a few cut reads
    among whole ones, and reads that all stop at one cycle."""
    opened, count = clusters.reads.flags & LOOSE, len(clusters)
    if not opened.any():
        return np.zeros(count, bool)
    owners, lengths, sizes = clusters.owners, clusters.reads.lengths, np.maximum(clusters.sizes, 1)
    mean = (np.bincount(owners, lengths, count) / sizes)[owners]
    ragged = (opened == LOOSE) | ((opened > 0) & (abs(lengths - mean) > SLACK * mean))
    return np.bincount(owners[ragged], minlength=count) >= _RAGGED_SHARE * sizes


def _medians(owners: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    sizes = np.bincount(owners, minlength=count)
    ordered = np.append(values[np.lexsort((values, owners))], UNANCHORED)
    return ordered[np.where(sizes, np.cumsum(sizes) - (sizes + 1) // 2, -1)]


def _molecules(clusters: Clusters) -> Clusters:
    """Without repeats, and without the rarer misreadings of a piece: they would all vote for its errors."""
    reads, counts = clusters.reads, repeat_counts(clusters)
    kept, sizes = counts > 0, clusters.owners << 32 | reads.lengths
    waiting = np.flatnonzero(kept)
    waiting = waiting[np.lexsort((-counts[waiting], sizes[waiting]))]
    for _ in range(_PIECES_OF_A_LENGTH):
        opens = np.diff(sizes[waiting], prepend=-1) != 0
        leaders, waiting = waiting[opens][np.cumsum(opens) - 1][~opens], waiting[~opens]
        edits = distances(reads, reads, Pairs.of(leaders, waiting))[0] * reads.lengths[waiting]
        copies = (edits < COPY_EDITS) & (counts[leaders] > counts[waiting])
        kept[waiting[copies]], waiting = False, waiting[~copies]
    return clusters.keep(kept)


@dataclass(frozen=True)
class Pileup:
    pieces: Clusters
    """One for each molecule."""
    contigs: Reads
    alignment: Alignment

    @classmethod
    def of(cls, clusters: Clusters) -> "Pileup":
        pieces = _molecules(clusters).take(np.arange(len(clusters)), most=MOST_PIECES)
        contigs = contigs_of(pieces)
        return cls(pieces, contigs, align_pieces(pieces, contigs))

    def anchors(self) -> tuple[np.ndarray, np.ndarray]:
        """The columns at which primers show each strand to start and to stop, or UNANCHORED."""
        found, flags, owners = self.alignment, self.pieces.reads.flags, self.pieces.owners
        placed, count = found.stops > found.starts, len(self.pieces)
        opening, closing = placed & (flags & OPEN_START == 0), placed & (flags & OPEN_END == 0)
        return (
            _medians(owners[opening], (found.starts - found.clipped[:, 0])[opening], count),
            _medians(owners[closing], (found.stops + found.clipped[:, 1])[closing], count),
        )

    def spans(self) -> np.ndarray:
        """The frame of each contig as it is, less what lies beyond a primer."""
        starts, stops = self.anchors()
        starts = np.where(starts == UNANCHORED, 0, starts)
        stops = np.where(stops == UNANCHORED, self.contigs.lengths, stops)
        return np.stack([np.arange(len(starts)), starts, np.maximum(starts, stops)], axis=1)

    def stitched(self, frames: np.ndarray, most: int) -> Clusters:
        return stitch(self.pieces, self.alignment, frames, most)


def with_pieces_replaced(clusters: Clusters, broken: np.ndarray, replacements: Clusters) -> Clusters:
    """`clusters` in their order, with `replacements` for those that `broken` marks."""
    both = Clusters.join([clusters.take(np.flatnonzero(~broken)), replacements])
    return both.take(np.argsort(np.argsort(broken, kind="stable")))


def unknown_counts(reads: Reads) -> np.ndarray:
    return np.diff(np.searchsorted(np.flatnonzero(reads.bases == UNKNOWN), reads.offsets))


def as_whole_reads(clusters: Clusters, most: int, whitened: bool = True) -> Clusters:
    """With each cluster of pieces stitched into the reads that nearly span its contig, whatever its length.

    Bases that many contigs of a `whitened` pool begin with can only be of a primer, and are left out.
    """
    broken = in_pieces(clusters)
    if not broken.any():
        return clusters
    pileup = Pileup.of(clusters.take(np.flatnonzero(broken)))
    frames, (heads, tails) = pileup.spans(), remnant_lengths(pileup.contigs).T * whitened
    frames[:, 1] = np.where(heads, heads, frames[:, 1])
    frames[:, 2] = np.maximum(frames[:, 1], np.where(tails, pileup.contigs.lengths - tails, frames[:, 2]))
    rows = pileup.stitched(frames, most)
    full = rows.keep(unknown_counts(rows.reads) <= SLACK * rows.reads.lengths)
    return with_pieces_replaced(clusters, broken, full)


def pieces_apart(clusters: Clusters, strands: np.ndarray) -> np.ndarray:
    """The `misfits` of each piece on its cluster's row of `strands`."""

    def measure(start: int, stop: int) -> np.ndarray:
        return misfits(align_pieces(clusters.part(start, stop), Reads.of(strands[start:stop])))

    return np.concatenate([np.empty(0), *map_ranges(measure, len(clusters), _TASK_CLUSTERS, 1)])


def along_strands(clusters: Clusters, strands: np.ndarray, most: int = 16) -> Clusters:
    """With each cluster of pieces stitched into whole reads of its row of `strands`, errors and all."""
    length = strands.shape[1]
    broken = in_pieces(clusters)
    if not broken.any():
        return clusters
    pieces, known = clusters.take(np.flatnonzero(broken)), strands[broken]
    found = align_pieces(pieces, Reads.of(known))
    # Pieces with the same ends are copies of one molecule. The first is kept whatever its errors, to be fair.
    ends = np.stack([pieces.owners, found.starts, found.stops, pieces.reads.flags])
    firsts = np.isin(np.arange(len(pieces.reads)), np.unique(ends, axis=1, return_index=True)[1])
    found = found._replace(stops=np.where(firsts, found.stops, found.starts))
    frames = np.stack(np.broadcast_arrays(np.arange(len(known)), 0, length), axis=1)
    rows = stitch(pieces, found, frames, most)
    rows = rows.keep(unknown_counts(rows.reads) <= _FILLED_SHARE * length)
    reads, bases = rows.reads, rows.reads.bases.copy()
    gaps = np.flatnonzero(bases == UNKNOWN)
    holders = np.searchsorted(reads.offsets, gaps, side="right") - 1
    # Most gaps are at an end, and indels shift a place least when it is counted from the nearer one.
    ahead, behind = gaps - reads.offsets[holders], reads.offsets[holders + 1] - gaps
    places = np.clip(np.where(ahead < behind, ahead, length - behind), 0, length - 1)
    bases[gaps] = known[rows.owners[holders], places]
    return with_pieces_replaced(clusters, broken, Clusters(replace(reads, bases=bases), rows.bounds))

"""The sequence that a cluster's pieces spell together: a draft from their overlaps, mended by their votes."""

import numpy as np

from dnacodec.core.batches import UNKNOWN, Clusters, Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.clustering.pieces.alignment import Alignment, align_pieces
from dnacodec.reads.clustering.pieces.seeds import (
    COLUMNS,
    FEWEST_HITS,
    LONGEST_PIECE,
    K,
    SeedTable,
    find_seeds,
    index_columns,
    new_table,
)

_FORK = 32
"""A piece that runs beside the contig's end for this many bases without a seed has parted from it."""
_CHOICES = 22
"""What a piece can hold in a column: nothing, one of five symbols, or one of four bases and another."""
_NOTHING, _TWO_BASES = 5, 6


@inlined
def _best_extension(
    table: SeedTable, bases: np.ndarray, offsets: np.ndarray, used: np.ndarray, start: int, stop: int
) -> tuple[int, int, int, bool]:
    """Of the pieces that reach past an end, the one with most seeds: its row (or -1), the place and the
    column of its outermost seed, and whether that end is the right one."""
    best, most = (-1, 0, 0, False), FEWEST_HITS - 1
    for row in range(len(offsets) - 1):
        piece = bases[offsets[row] : offsets[row + 1]][:LONGEST_PIECE]
        count = 0 if used[row] else find_seeds(table, piece, start, stop)
        if count < FEWEST_HITS:
            continue
        first, before = table.hits[0, 0], table.hits[0, 1]
        last, after = table.hits[count - 1, 0], table.hits[count - 1, 1]
        rightward = stop < after + len(piece) <= COLUMNS and stop - last - after < _FORK
        leftward = 0 <= before < start and first - K + before - start < _FORK
        used[row] = not (rightward or leftward) and count > len(piece) // 4
        if count > most and (rightward or leftward):
            most = count
            best = (row, last, last + after, True) if rightward else (row, first, first + before, False)
    return best


@kernel(allocates=False)
def _draft(
    pieces: tuple[np.ndarray, np.ndarray, np.ndarray],
    table: SeedTable,
    used: np.ndarray,
    contig: np.ndarray,
    drafts: tuple[np.ndarray, np.ndarray],
) -> None:
    """Grow each cluster's piece of middle length at both ends. The longest is too often a chimera."""
    bases, offsets, bounds = pieces
    for cluster in range(len(bounds) - 1):
        ends, own = offsets[bounds[cluster] : bounds[cluster + 1] + 1], used[bounds[cluster] :]
        size, seed, start, stop = len(ends) - 1, 0, COLUMNS // 2, COLUMNS // 2
        for row in range(size):
            if (ends[row + 1] - ends[row]) * size >= ends[size] - ends[0]:
                seed = row
                break
        row, place, column, rightward = seed if size else -1, 0, start, True
        for _ in range(2 * size):
            piece = bases[ends[row] : ends[row + 1]][:LONGEST_PIECE]
            first, last = (place, len(piece)) if rightward else (0, place + 1)
            for each in range(first, last):
                contig[column - place + each] = piece[each]
            if rightward:
                stop = column - place + last
                index_columns(table, contig, max(start, column - K), stop)
            else:
                start = column - place
                index_columns(table, contig, start, column + 1)
            row, place, column, rightward = _best_extension(table, bases, ends, own, start, stop)
            if row < 0:
                break
        filled = drafts[1][cluster]
        stop = min(stop, start + ends[size] - ends[0])
        for column in range(start, stop):
            drafts[0][filled + column - start] = contig[column]
        drafts[1][cluster + 1] = filled + stop - start


@kernel
def _vote(
    pieces: tuple[np.ndarray, np.ndarray, np.ndarray], drafts: tuple[np.ndarray, np.ndarray], found: Alignment
) -> tuple[np.ndarray, np.ndarray]:
    """In each column, what most pieces hold there; the draft wins a tie."""
    bases, offsets, bounds = pieces
    mended, ends = np.empty(2 * len(drafts[0]), np.uint8), np.zeros(len(bounds), np.int64)
    votes, filled = np.empty((COLUMNS, _CHOICES), np.int32), 0
    for cluster in range(len(bounds) - 1):
        draft = drafts[0][drafts[1][cluster] : drafts[1][cluster + 1]]
        votes[: len(draft)] = 0
        for row in range(bounds[cluster], bounds[cluster + 1]):
            cuts = found.cuts[found.firsts[row] :]
            for step in range(found.stops[row] - found.starts[row]):
                at, size = offsets[row] + cuts[step], cuts[step + 1] - cuts[step]
                choice = _NOTHING if size == 0 else np.int64(bases[at])
                if size > 1 and choice < UNKNOWN:
                    choice = _TWO_BASES + 4 * choice + (bases[at + 1] & 3)
                votes[found.starts[row] + step, choice] += choice != UNKNOWN
        for column in range(len(draft)):
            best = np.int64(draft[column])
            for choice in range(_CHOICES):
                best = np.int64(choice) if votes[column, choice] > votes[column, best] else best
            if best >= _TWO_BASES:
                mended[filled], mended[filled + 1] = divmod(best - _TWO_BASES, 4)
                filled += 2
            elif best != _NOTHING:
                mended[filled], filled = best, filled + 1
        ends[cluster + 1] = filled
    return mended[:filled], ends


def contigs_of(clusters: Clusters) -> Reads:
    """One sequence for each cluster. Pieces that do not overlap the rest are left out."""
    reads = clusters.reads
    pieces = reads.bases, reads.offsets, clusters.bounds
    bases, offsets = np.empty(len(reads.bases), np.uint8), np.zeros(len(clusters) + 1, np.int64)
    _draft(pieces, new_table(), np.zeros(len(reads), bool), np.empty(COLUMNS, np.uint8), (bases, offsets))
    drafts = Reads.plain(bases[: offsets[-1]], offsets)
    return Reads.plain(*_vote(pieces, (drafts.bases, offsets), align_pieces(clusters, drafts)))

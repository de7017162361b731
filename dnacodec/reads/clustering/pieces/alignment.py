"""Align each piece of a cluster to one sequence, a contig or a strand, whose bases are the columns."""

from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import UNKNOWN, Clusters, Reads, offsets_of
from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.clustering.pieces.seeds import (
    COLUMNS,
    FEWEST_HITS,
    LONGEST_PIECE,
    SeedTable,
    find_seeds,
    index_columns,
    new_table,
)

_MATCH, _MISMATCH, _GAP = 2, -4, -5
_CLIP = -7
"""For leaving out the end of a piece: one wrong base there is kept, and a tail or an adapter is not."""
_MARGIN = 6
"""Diagonals searched on each side of those that the seeds lie on."""
_WIDEST_BAND = 96
_NEVER = -30_000
_BEGIN, _PAIRED, _INSERTED, _DELETED = range(4)


class Alignment(NamedTuple):
    """Each field but `cuts` has one entry for each piece. A piece that fits nowhere has no columns."""

    starts: np.ndarray
    stops: np.ndarray
    edits: np.ndarray
    clipped: np.ndarray
    """int64[pieces, 2]: the bases left out before and after the columns."""
    cuts: np.ndarray
    """int16: from a piece's `firsts`, its place at the start of each of its columns and after the last."""
    firsts: np.ndarray


@inlined
def _fill_band(
    piece: np.ndarray, target: np.ndarray, low: int, width: int, scores: np.ndarray, moves: np.ndarray
) -> tuple[int, int]:
    """Cell [place, lane] is after `place` bases and `place + low + lane` columns. Give the best last cell."""
    best, best_place, best_lane = _NEVER, 0, 0
    for place in range(len(piece) + 1):
        now, before = scores[place & 1], scores[1 - (place & 1)]
        now[width] = _NEVER
        for lane in range(width):
            column = place + low + lane
            if not 0 <= column <= len(target):
                now[lane] = _NEVER
                continue
            score, move = _CLIP if place and column else 0, _BEGIN
            if place and column:
                ours, theirs = piece[place - 1], target[column - 1]
                gain = 0 if max(ours, theirs) >= UNKNOWN else _MATCH if ours == theirs else _MISMATCH
                if before[lane + 1] + _GAP > score:
                    score, move = before[lane + 1] + _GAP, _INSERTED
                if lane and now[lane - 1] + _GAP > score:
                    score, move = now[lane - 1] + _GAP, _DELETED
                if before[lane] + gain >= score:
                    score, move = before[lane] + gain, _PAIRED
            now[lane], moves[place, lane] = score, move
            score += _CLIP if place < len(piece) and column < len(target) else 0
            if score >= best:
                best, best_place, best_lane = score, place, lane
    return best_place, best_lane


@inlined
def _trace_back(
    piece: np.ndarray,
    target: np.ndarray,
    low: int,
    moves: np.ndarray,
    place: int,
    lane: int,
    cuts: np.ndarray,
) -> tuple[int, int]:
    """Fill `cuts`, by column, and give the first column and the edits. An insertion ends its column."""
    column, edits = place + low + lane, 0
    cuts[column] = place
    for _ in range(place + column):
        move = moves[place, column - place - low]
        if move == _BEGIN:
            break
        place -= move != _DELETED
        if move != _INSERTED:
            column -= 1
            cuts[column] = place
        if move != _PAIRED or UNKNOWN != piece[place] != target[column] != UNKNOWN:
            edits += 1
    return column, edits


@inlined
def _align_piece(
    piece: np.ndarray, target: np.ndarray, table: SeedTable, scratch: tuple[np.ndarray, ...]
) -> tuple[int, int, int]:
    """The piece's first column, the one after its last, and its edits; its cuts are left in `scratch`."""
    scores, moves, cuts = scratch
    count = find_seeds(table, piece, 0, len(target))
    if count < FEWEST_HITS:
        cuts[0] = 0
        return 0, 0, 0
    low = high = table.hits[0, 1]
    for hit in range(count):
        low, high = min(low, table.hits[hit, 1]), max(high, table.hits[hit, 1])
    start, stop, edits = max(low, 0), min(low + len(piece), len(target)), 0
    for column in range(start, stop):
        edits += piece[column - low] != target[column]
        cuts[column] = column - low
    cuts[stop] = stop - low
    if edits == 0:
        return start, stop, 0
    low, width = low - _MARGIN, min(high - low + 2 * _MARGIN + 1, _WIDEST_BAND)
    place, lane = _fill_band(piece, target, low, width, scores, moves)
    start, edits = _trace_back(piece, target, low, moves, place, lane, cuts)
    return start, place + low + lane, edits


@kernel(allocates=False)
def _align(
    pieces: tuple[np.ndarray, np.ndarray, np.ndarray],
    targets: tuple[np.ndarray, np.ndarray],
    table: SeedTable,
    scratch: tuple[np.ndarray, ...],
    found: Alignment,
) -> None:
    bases, offsets, bounds = pieces
    cuts = scratch[2]
    for cluster in range(len(bounds) - 1):
        target = targets[0][targets[1][cluster] : targets[1][cluster + 1]][: COLUMNS - 1]
        index_columns(table, target, 0, len(target))
        for row in range(bounds[cluster], bounds[cluster + 1]):
            piece = bases[offsets[row] : offsets[row + 1]]
            start, stop, edits = _align_piece(piece[:LONGEST_PIECE], target, table, scratch)
            found.starts[row], found.stops[row], found.edits[row] = start, stop, edits
            found.clipped[row, 0], found.clipped[row, 1] = cuts[start], len(piece) - cuts[stop]
            for column in range(start, stop + 1):
                found.cuts[found.firsts[row] + column - start] = cuts[column]


def align_pieces(clusters: Clusters, targets: Reads) -> Alignment:
    """`targets` has a sequence for each cluster, lying the same way as its pieces."""
    reads, count = clusters.reads, len(clusters.reads)
    firsts = offsets_of(np.minimum(reads.lengths, LONGEST_PIECE) + _WIDEST_BAND + 1)
    starts, stops, edits = np.empty((3, count), np.int64)
    found = Alignment(
        starts, stops, edits, np.empty((count, 2), np.int64), np.empty(firsts[-1], np.int16), firsts
    )
    scratch = (
        np.empty((2, _WIDEST_BAND + 1), np.int64),
        np.empty((LONGEST_PIECE + 1, _WIDEST_BAND), np.uint8),
        np.empty(COLUMNS, np.int16),
    )
    pieces = reads.bases, reads.offsets, clusters.bounds
    _align(pieces, (targets.bases, targets.offsets), new_table(), scratch, found)
    return found


def misfits(found: Alignment) -> np.ndarray:
    """For each piece, edits per base; a base that was left out counts as half of one, as in a random read."""
    left_out = found.clipped.sum(axis=1)
    return (found.edits + left_out / 2) / np.maximum(found.stops - found.starts + left_out, 1)

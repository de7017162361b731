"""Find where a piece lies on its own strand's sequence, from the short k-mers that they share."""

from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import UNKNOWN
from dnacodec.core.jit import inlined

K = 8
"""Short enough for noisy pieces, and long enough to be nearly unique within one strand."""
COLUMNS = 1 << 14
"""The longest sequence that can be indexed."""
LONGEST_PIECE = 4096
FEWEST_HITS = 3
_DRIFT = 5
"""Hits whose diagonals differ by no more than this are taken to be of one alignment."""
_VOTERS = 24


class SeedTable(NamedTuple):
    """Scratch space. It is never cleared: an entry counts only while its column holds that k-mer."""

    columns: np.ndarray
    """int32[4 ** K]: where each k-mer last ended."""
    kmers: np.ndarray
    """int32[COLUMNS]: the k-mer that ends at each column, or -1."""
    hits: np.ndarray
    """int64[LONGEST_PIECE, 2]: a place in the piece, and its diagonal."""


def new_table() -> SeedTable:
    return SeedTable(
        np.zeros(4**K, np.int32), np.full(COLUMNS, -1, np.int32), np.empty((LONGEST_PIECE, 2), np.int64)
    )


@inlined
def index_columns(table: SeedTable, sequence: np.ndarray, start: int, stop: int) -> None:
    """Enter the k-mers that lie wholly between `start` and `stop`."""
    kmer = known = 0
    for column in range(start, stop):
        kmer = (kmer << 2 | sequence[column] & 3) & 4**K - 1
        known = known + 1 if sequence[column] < UNKNOWN else 0
        if known >= K:
            table.columns[kmer], table.kmers[column] = column, kmer
        elif column >= start + K - 1:
            table.kmers[column] = -1


@inlined
def find_seeds(table: SeedTable, piece: np.ndarray, start: int, stop: int) -> int:
    """Leave in `table.hits` those of the best alignment to columns `start` to `stop`, and count them."""
    hits, kmer, known, count = table.hits, 0, 0, 0
    for place in range(len(piece)):
        kmer = (kmer << 2 | piece[place] & 3) & 4**K - 1
        known = known + 1 if piece[place] < UNKNOWN else 0
        column = table.columns[kmer]
        if known >= K and start + K - 1 <= column < stop and table.kmers[column] == kmer:
            hits[count, 0], hits[count, 1], count = place, column - place, count + 1
    reach, best, most = _DRIFT + len(piece) // 32, 0, 0
    for voter in range(0, count, 1 + count // _VOTERS):
        votes = 0
        for hit in range(count):
            votes += abs(hits[hit, 1] - hits[voter, 1]) <= reach
        if votes > most:
            best, most = hits[voter, 1], votes
        if 2 * votes > count:
            break
    kept = 0
    for hit in range(count):
        if abs(hits[hit, 1] - best) <= reach:
            hits[kept, 0], hits[kept, 1], kept = hits[hit, 0], hits[hit, 1], kept + 1
    return kept

"""Contigs as reads from a strand's start: those that may begin it, and those that continue its known bases."""

import math
from dataclasses import replace

import numpy as np

from dnacodec.core.batches import OPEN_END, UNKNOWN, Reads, offsets_of, ranges

_SHIFTS = (0, 1, -1, 2, -2)
"""The bases that a contig may have too many at its start, where a tail was cut a little wrongly."""
_SHORTEST_BEGINNING = 40
"""In fewer bases, the code cannot tell the start of a strand from any other stretch."""
_FRAYED = 2
"""The last bases of a contig may be left of a tail, so they count only where they end the strand."""
_CHANCE_MATCHES, _LONGEST_K = 1 / 128, 16
_STEPS_BACK = (0, 8)
"""A contig is looked up by the last known bases and, in case it has an error there, by earlier ones."""
_MOST_MATCHES = 4


def _words(bases: np.ndarray, k: int) -> np.ndarray:
    """The k-mer that begins at each place of the last axis, as a number."""
    count = max(bases.shape[-1] - k + 1, 0)
    words = np.zeros((*bases.shape[:-1], count), np.uint32)
    for place in range(k):
        words <<= 2
        words |= bases[..., place : place + count] & 3
    return words.astype(np.uint64)


class Continuations:
    """`contigs` holds each contig both ways round. The methods give reads with an open end, and the contig of each."""

    def __init__(self, contigs: Reads, length: int) -> None:
        self.contigs, self.length = contigs, length
        self.k = min(_LONGEST_K, math.ceil(math.log((len(contigs.bases) + 1) / _CHANCE_MATCHES, 4)))
        words = _words(contigs.bases, self.k)
        self._index = np.sort(words << np.uint64(32) | np.arange(len(words), dtype=np.uint64))

    def _joined(self, starts: Reads, rows: np.ndarray, places: np.ndarray) -> Reads:
        """Each of `starts`, then the contig in `rows` from the one of `places` on."""
        room, left = self.length - starts.lengths, self.contigs.lengths[rows] - places
        sizes = np.where(left >= room - _FRAYED, np.minimum(left, room), np.maximum(left - _FRAYED, 0))
        offsets = offsets_of(starts.lengths + sizes)
        bases = np.empty(offsets[-1], np.uint8)
        bases[ranges(offsets[:-1], starts.lengths)] = starts.bases
        bases[ranges(offsets[1:] - sizes, sizes)] = self.contigs.cut(rows, places, places + sizes).bases
        return replace(Reads.plain(bases, offsets), flags=np.full(len(rows), OPEN_END, np.uint8))

    def beginnings(self) -> tuple[Reads, np.ndarray]:
        """The likeliest first."""
        long = np.flatnonzero(self.contigs.lengths >= _SHORTEST_BEGINNING)
        rows, shifts = np.tile(long, len(_SHIFTS)), np.repeat(_SHIFTS, len(long))
        missing = offsets_of(np.maximum(-shifts, 0))
        blanks = Reads.plain(np.full(missing[-1], UNKNOWN, np.uint8), missing)
        return self._joined(blanks, rows, np.maximum(shifts, 0)), rows

    def after(self, starts: np.ndarray) -> tuple[Reads, np.ndarray]:
        """`starts` is uint8[strands, known bases]."""
        known, found = starts.shape[1], [np.empty(0, np.int64)]
        for back in (back for back in _STEPS_BACK if known >= back + self.k):
            keys = _words(starts[:, known - back - self.k : known - back], self.k)[:, 0] << np.uint64(32)
            firsts, lasts = np.searchsorted(self._index, [keys, keys | np.uint64(0xFFFFFFFF)])
            counts = np.minimum(lasts - firsts, _MOST_MATCHES)
            hits = self._index[ranges(firsts, counts)].astype(np.uint32).astype(np.int64)
            rows = np.searchsorted(self.contigs.offsets, hits, side="right") - 1
            goes_on = (frontiers := hits + self.k + back) < self.contigs.offsets[rows + 1]
            found.append((np.repeat(np.arange(len(starts)), counts) << 32 | frontiers)[goes_on])
        strands, frontiers = np.divmod(np.unique(np.concatenate(found)), 1 << 32)
        rows = np.searchsorted(self.contigs.offsets, frontiers, side="right") - 1
        return self._joined(Reads.of(starts[strands]), rows, frontiers - self.contigs.offsets[rows]), rows

"""Find the barcodes that a PCR has put at the ends of the molecules, outside the primers.

An Illumina read opens with its barcode, and a nanopore read with an adapter of varying length. The places where
barcodes begin are therefore learnt from the first reads, and the fewer they are, the more errors can be forgiven.
"""

import math
from collections.abc import Sequence

import numpy as np

from dnacodec.core.batches import UNKNOWN, Reads, to_bases
from dnacodec.core.jit import kernel

SHORTEST_BARCODE, LONGEST_BARCODE = 4, 62
_REACH = 150
"""How far into a read a barcode may begin."""
_LEARNT_HITS, _READS_A_BATCH = 4000, 2000
"""The places are settled after so many flawless barcodes, sought in so many reads of each batch."""
_SURE_LENGTH = 12
"""A shorter barcode may happen to be part of a primer, which then shows it in every read."""
_CHANCE = 0.005
"""The most often that a barcode may be found in a read that lacks it."""
_EDITS_AT_A_BASE = 8
"""Three substitutions, four insertions and a deletion."""
_STRAY_SHARE = 0.005
"""Of the barcodes, which may lie on each side of the places searched."""


@kernel
def _nearest(
    reads: tuple[np.ndarray, np.ndarray],
    masks: np.ndarray,
    sizes: np.ndarray,
    allowed: np.ndarray,
    first: int,
    last: int,
) -> tuple[np.ndarray, np.ndarray]:
    """For each read, the one barcode with the fewest edits that begins from `first` to `last`, or -1; and its end.

    This is Myers's bit-parallel alignment, in which each base beyond `last` before the barcode costs an edit.
    """
    bases, offsets = reads
    found, ends = np.full(len(offsets) - 1, -1), np.zeros(len(offsets) - 1, np.int64)
    for row in range(len(found)):
        fewest = LONGEST_BARCODE
        for barcode, size in enumerate(sizes):
            rising, falling, edits, least, end = -1, 0, size, LONGEST_BARCODE, 0
            for place in range(first, min(last + size + allowed[barcode], offsets[row + 1] - offsets[row])):
                matches = masks[barcode, bases[np.uint64(offsets[row] + place)]]
                level = (((matches & rising) + rising) ^ rising) | matches | falling
                up, down = falling | ~(level | rising), rising & level
                edits += (up >> (size - 1) & 1) - (down >> (size - 1) & 1)
                up = up << 1 | (place >= last)
                rising, falling = down << 1 | ~(level | up), up & level
                if edits < least or (edits == least and place < last + size and edits):
                    least, end = edits, place + 1
            if least <= min(allowed[barcode], fewest):
                found[row], ends[row], fewest = barcode if least < fewest else -1, end, least
    return found, ends


def _flawless_starts(reads: Reads, barcodes: Sequence[str]) -> np.ndarray:
    """int64[barcodes, _REACH]: how often each begins at each place."""
    counts, letters = np.zeros((len(barcodes), _REACH), np.int64), reads.letters()
    for number, barcode in enumerate(barcodes):
        starts = np.array([read.find(barcode, 0, _REACH - 1 + len(barcode)) for read in letters], np.int64)
        counts[number] = np.bincount(starts[starts >= 0], minlength=_REACH)
    return counts


class BarcodeFinder:
    def __init__(self, barcodes: Sequence[str]) -> None:
        self._barcodes, self._sizes = barcodes, np.array(list(map(len, barcodes)))
        self._masks = np.zeros((len(barcodes), UNKNOWN + 1), np.int64)
        for number, barcode in enumerate(barcodes):
            np.add.at(self._masks[number], to_bases(barcode), 1 << np.arange(len(barcode)))
        self._starts, self._reads = np.zeros((2, len(barcodes), _REACH), np.int64), np.zeros(2, np.int64)
        self._places: list[tuple[int, int] | None] = [None, None]
        self._settled = False

    def _learn(self, ends: Sequence[Reads]) -> None:
        for end, reads in enumerate(ends):
            sample = reads.part(0, min(len(reads), _READS_A_BATCH))
            self._starts[end] += _flawless_starts(sample, self._barcodes)
            self._reads[end] += len(sample)
        chance = self._reads[:, None, None] * 0.25 ** self._sizes[:, None]
        counts = self._starts * (self._starts > chance + 6 * np.sqrt(chance) + np.minimum(1000 * chance, 3))
        hits, shortest, places = counts.sum(axis=1), self._sizes.min(), np.arange(_REACH)
        sure = np.count_nonzero(counts, axis=1) > (shortest < _SURE_LENGTH)
        if not sure.any() and hits.any():  # With one barcode to see, the outermost is no part of a primer.
            sure = (hits > 0) & (places < places[hits.any(axis=0)][0] + shortest)
        for end in np.flatnonzero(sure.any(axis=1)).tolist():
            near = abs(places[:, None] - places[sure[end]]).min(axis=1) < shortest
            shares = np.cumsum(hits[end] * near) / (hits[end] * near).sum()
            first, last = np.searchsorted(shares, [_STRAY_SHARE, 1 - _STRAY_SHARE]).tolist()
            self._places[end] = first, last
        self._settled = (hits * sure).sum() >= _LEARNT_HITS

    def _allowed_edits(self, places: int) -> np.ndarray:
        def too_many(size: int, edits: int) -> bool:
            return places * math.comb(size, edits) * _EDITS_AT_A_BASE**edits > _CHANCE * 4**size

        sizes = self._sizes.tolist()
        return np.array(
            [next(k for k in range(size) if too_many(size, k + 1) or 4 * k >= size) for size in sizes]
        )

    def find(self, ends: Sequence[Reads]) -> tuple[np.ndarray, np.ndarray]:
        """From both ends of each molecule, read inwards. int64[2, count] twice: the barcode or -1, and its end."""
        if not self._settled:
            self._learn(ends)
        found, stops = np.full((2, len(ends[0])), -1), np.zeros((2, len(ends[0])), np.int64)
        for end, (reads, places) in enumerate(zip(ends, self._places, strict=True)):
            if places:
                allowed = self._allowed_edits(places[1] - places[0] + 1)
                found[end], stops[end] = _nearest(
                    (reads.bases, reads.offsets), self._masks, self._sizes, allowed, *places
                )
        return found, stops * (found >= 0)

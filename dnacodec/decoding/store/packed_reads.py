"""Reads with a base and its quality in one byte, which halves the scratch files."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dnacodec.core.arrays import Column
from dnacodec.core.batches import NO_QUALITY, UNKNOWN, Reads
from dnacodec.core.jit import kernel

_BEST_SCORE, _NO_BASE, _NO_SCORE = 61, 62, 63
"""Values of a byte's upper six bits. A better score is kept as the first, which is under one error in a million."""


@kernel(allocates=False)
def _pack(bases: np.ndarray, scores: np.ndarray, packed: np.ndarray) -> None:
    for place in range(len(bases)):
        score = scores[place] if len(scores) else np.uint8(NO_QUALITY)
        upper = np.uint8(_NO_SCORE) if score == NO_QUALITY else min(score, np.uint8(_BEST_SCORE))
        packed[place] = np.uint8(upper << 2 | bases[place] if bases[place] < UNKNOWN else _NO_BASE << 2)


@kernel(allocates=False)
def _unpack(packed: np.ndarray, bases: np.ndarray, scores: np.ndarray) -> None:
    for place in range(len(bases)):
        bases[place] = UNKNOWN if packed[place] >> 2 == _NO_BASE else packed[place] & 3
    for place in range(len(scores)):
        upper = np.uint8(packed[place] >> 2)
        scores[place] = NO_QUALITY if upper == _NO_SCORE else 0 if upper == _NO_BASE else upper


@kernel(allocates=False)
def _scatter(
    packed: np.ndarray, offsets: np.ndarray, starts: np.ndarray, flip: np.ndarray, target: np.ndarray
) -> None:
    for row in range(len(starts)):
        read, at = packed[offsets[row] : offsets[row + 1]], np.uint64(starts[row])
        if flip[row]:
            for place in range(np.uint64(len(read))):
                target[at + place] = read[np.uint64(len(read) - 1) - place] ^ 3
        else:
            for place in range(np.uint64(len(read))):
                target[at + place] = read[place]


class PackedReads(NamedTuple):
    """The columns of a batch in a scratch file."""

    letters: np.ndarray
    offsets: np.ndarray
    flags: np.ndarray
    scored: np.ndarray
    """bool[1]: whether any of the reads has qualities."""

    @classmethod
    def of(cls, reads: Reads) -> "PackedReads":
        letters = np.empty(len(reads.bases), np.uint8)
        _pack(reads.bases, reads.qualities, letters)
        return cls(letters, reads.offsets, reads.flags, np.array([len(reads.qualities) > 0]))

    @classmethod
    def stored(cls, columns: Sequence[Column], start: int = 0, stop: int | None = None) -> "PackedReads":
        """Reads `start` to `stop`. Their letters come from the disk only as they are used."""
        letters, offsets, flags, scored = columns
        ends = offsets.read(start, None if stop is None else stop + 1)
        return cls(
            letters.read(int(ends[0]), int(ends[-1])), ends - ends[0], flags.read(start, stop), scored.read()
        )

    def take(self, rows: np.ndarray) -> "PackedReads":
        taken = Reads(self.letters, self.offsets, np.empty(0, np.uint8), self.flags).take(rows)
        return PackedReads(taken.bases, taken.offsets, taken.flags, self.scored)

    def scatter(self, starts: np.ndarray, flip: np.ndarray, letters: np.ndarray) -> None:
        """Copy each read to its start in `letters`, reverse complemented where `flip` is set."""
        _scatter(self.letters, self.offsets, starts, flip, letters)

    def unpack_into(self, target: Reads) -> None:
        target.flags[:] = self.flags
        _unpack(self.letters, target.bases, target.qualities)

    def unpacked(self) -> Reads:
        reads = blank_reads(self.offsets, bool(self.scored[0]))
        self.unpack_into(reads)
        return reads


def blank_reads(offsets: np.ndarray, scored: bool) -> Reads:
    bases, qualities = np.empty(offsets[-1], np.uint8), np.empty(offsets[-1] * scored, np.uint8)
    return Reads(bases, offsets, qualities, np.empty(len(offsets) - 1, np.uint8))

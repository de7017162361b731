"""The default outer code: Reed-Solomon across strands, in interleaved blocks of up to 65,536."""

import numpy as np

from dnacodec.codes.additive_fft import ORDER
from dnacodec.codes.long_reed_solomon import extend, find_errors
from dnacodec.core.threads import map_threads
from dnacodec.formats.native.outer.protocol import PoolShape
from dnacodec.formats.strands import VERIFIED, Strands

WORD = np.dtype("<u2")
_CONFIRMING_WORDS = 2
"""A column counts as decoded if this many spare words are left over, each of which agrees by chance once in 65,536."""
_COLUMN_CUTOFFS = (VERIFIED, 4.0, 2.0, 0.0)
"""The least evidence of the words that are used, in turn."""


class ReedSolomonOuter:
    """Strand i is the point i // blocks of block i % blocks."""

    takes_llrs = False

    def __init__(self, shape: PoolShape) -> None:
        self.shape = shape
        self.blocks = -(-shape.total_strands // ORDER)

    def _share(self, count: int, block: int) -> int:
        return len(range(block, count, self.blocks))

    def encode(self, data: np.ndarray, threads: int) -> np.ndarray:
        payloads = np.zeros((self.shape.total_strands, self.shape.payload_bytes), np.uint8)

        def encode_block(block: int) -> None:
            rows = np.ascontiguousarray(data[block :: self.blocks]).view(WORD)
            word = extend(np.arange(len(rows)), rows, self._share(len(payloads), block))
            payloads[block :: self.blocks] = word.view(np.uint8)

        map_threads(encode_block, range(min(self.blocks, len(data))), threads)
        return payloads

    def _correct(self, strands: Strands, block: int) -> tuple[np.ndarray, np.ndarray]:
        """`strands` are one block's, the most credible first."""
        dimension, points = self._share(self.shape.data_strands, block), strands.indices // self.blocks
        rows, is_data = strands.payloads.view(WORD), points < dimension
        if not 0 < dimension <= len(strands):
            return strands.indices[is_data], strands.payloads[is_data]
        # An error costs two spare strands and an erasure one, so try without the doubtful ones too.
        verified = int(np.count_nonzero(strands.evidence >= VERIFIED))
        counts = [verified, *np.linspace(len(strands), dimension, 5).astype(int)]
        for count in dict.fromkeys(count for count in counts if count > dimension):
            wrong = find_errors(points[:count], rows[:count], dimension)
            if wrong is not None:
                data = extend(points[:count][~wrong], rows[:count][~wrong], dimension)
                break
        else:
            # Nothing agrees. Keep what was received, and fill the gaps from the most credible.
            data = extend(points[:dimension], rows[:dimension], dimension)
            data[points[is_data]] = rows[is_data]
        return np.arange(dimension) * self.blocks + block, data.view(np.uint8)

    def decode(self, strands: Strands, threads: int) -> tuple[np.ndarray, np.ndarray]:
        rows = np.flatnonzero(strands.evidence > -np.inf)
        if not len(rows):
            return strands.indices[rows], strands.payloads[rows]
        owners = (strands.indices[rows] % self.blocks).astype(
            np.uint16
        )  # So narrow a key sorts in linear time.
        members = np.split(rows[np.argsort(owners, kind="stable")], np.cumsum(np.bincount(owners))[:-1])

        def correct(block: int) -> tuple[np.ndarray, np.ndarray]:
            best = strands.take(members[block]).best_per_index()
            return self._correct(best.take(np.argsort(-best.evidence, kind="stable")), block)

        parts = map_threads(correct, range(len(members)), threads)
        indices = np.sort(np.concatenate([found for found, _ in parts]))
        payloads = np.empty((len(indices), self.shape.payload_bytes), np.uint8)

        def put(part: tuple[np.ndarray, np.ndarray]) -> None:
            payloads[np.searchsorted(indices, part[0])] = part[1]

        map_threads(put, parts, threads)
        return indices, payloads

    def _correct_column(
        self, points: np.ndarray, words: np.ndarray, evidence: np.ndarray, block: int
    ) -> np.ndarray | None:
        dimension = self._share(self.shape.data_strands, block)
        for cutoff in _COLUMN_CUTOFFS:
            used = np.flatnonzero(evidence >= cutoff)
            spare = len(used) - dimension - _CONFIRMING_WORDS
            wrong = find_errors(points[used], words[used, None], dimension) if spare >= 0 else None
            if wrong is not None and 2 * wrong.sum() <= spare:
                right = used[~wrong]
                return extend(
                    points[right], words[right, None], self._share(self.shape.total_strands, block)
                )[:, 0]
        return None

    def decode_column(
        self, indices: np.ndarray, words: np.ndarray, evidence: np.ndarray
    ) -> np.ndarray | None:
        """One word of every strand, from that word of the distinct strands `indices`; None if they are too few."""
        column = np.empty(self.shape.total_strands, WORD)
        for block in range(self.blocks):
            own = indices % self.blocks == block
            corrected = self._correct_column(indices[own] // self.blocks, words[own], evidence[own], block)
            if corrected is None:
                return None
            column[block :: self.blocks] = corrected
        return column

    def needed(self, strands: Strands) -> int:
        counts = np.bincount(strands.verified_indices() % self.blocks, minlength=self.blocks)
        dimensions = [self._share(self.shape.data_strands, block) for block in range(self.blocks)]
        return int(np.maximum(counts, dimensions).sum()) if (counts < dimensions).any() else sum(dimensions)

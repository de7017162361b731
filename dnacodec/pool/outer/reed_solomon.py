"""The default outer code: Reed-Solomon across strands, in interleaved blocks of up to 65,536."""

import numpy as np

from dnacodec.codes.additive_fft import ORDER
from dnacodec.codes.long_reed_solomon import extend, find_errors
from dnacodec.core.threads import map_threads
from dnacodec.pool.outer.protocol import PoolShape
from dnacodec.pool.strands import VERIFIED, Strands

_WORD = np.dtype("<u2")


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
            rows = np.ascontiguousarray(data[block :: self.blocks]).view(_WORD)
            word = extend(np.arange(len(rows)), rows, self._share(len(payloads), block))
            payloads[block :: self.blocks] = word.view(np.uint8)

        map_threads(encode_block, range(min(self.blocks, len(data))), threads)
        return payloads

    def _correct(self, strands: Strands, block: int) -> tuple[np.ndarray, np.ndarray]:
        """`strands` are one block's, the most credible first."""
        dimension, points = self._share(self.shape.data_strands, block), strands.indices // self.blocks
        rows, is_data = strands.payloads.view(_WORD), points < dimension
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
        best = strands.take(np.flatnonzero(strands.evidence > -np.inf)).best_per_index()
        if not len(best):
            return best.indices, best.payloads
        order = np.lexsort((-best.evidence, best.indices % self.blocks))
        blocks, starts = np.unique(best.indices[order] % self.blocks, return_index=True)
        members = zip(blocks.tolist(), np.split(order, starts[1:]), strict=True)
        parts = map_threads(lambda member: self._correct(best.take(member[1]), member[0]), members, threads)
        indices = np.sort(np.concatenate([found for found, _ in parts]))
        payloads = np.empty((len(indices), self.shape.payload_bytes), np.uint8)
        for found, rows in parts:
            payloads[np.searchsorted(indices, found)] = rows
        return indices, payloads

    def needed(self, strands: Strands) -> int:
        counts = np.bincount(strands.verified_indices() % self.blocks, minlength=self.blocks)
        dimensions = [self._share(self.shape.data_strands, block) for block in range(self.blocks)]
        return int(np.maximum(counts, dimensions).sum()) if (counts < dimensions).any() else sum(dimensions)

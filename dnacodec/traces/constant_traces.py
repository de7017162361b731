"""A binary code that needs a number of traces independent of its length.

Theorem 1.4 of Brakensiek, Li and Spang, "Coded trace reconstruction in a constant number of traces"
(arXiv:1908.03996). Its long runs rule it out for DNA synthesis: it is for the library and the studies.
"""

import bisect
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dnacodec.codes.protected import ProtectedCode
from dnacodec.codes.reed_solomon import ReedSolomon
from dnacodec.codes.run_length import RunLengthCode
from dnacodec.codes.sync_indexing import NO_INDEX, index_insdel
from dnacodec.codes.sync_strings import sync_string
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.traces.binary import estimate_deletion, reconstruct_bits

_MARGIN = 18.0
"""Prefixes this many bits behind the best are dropped; a wider margin costs time and gains little."""


@checked()
@dataclass(frozen=True)
class BlockLayout:
    """The constants of `ConstantTraceCode`, in bits where they are lengths; docs/internals/constant-traces.md has
    each.

    The defaults were measured at deletion probability 0.05 and rate 0.7. A worse channel needs a longer
    `buffer` and `sync_unit`.

    Args:
        period: The bits in a content block and its synchronization block together.
        buffer: The bits in each of the two runs around a content block's interior.
        max_run: The longest run within that interior.
        checks: The parity checks that it meets.
        memory: How many of them are open at any position.
        sync_pairs: The pairs of runs in a synchronization block.
        sync_unit: The length of its short runs; the long ones have twice that.
        eta: The parameter of the synchronization string that those blocks spell.

    Examples:
        >>> from dnacodec.traces import BlockLayout, ConstantTraceCode
        >>> ConstantTraceCode(blocks=4, rate=0.5, layout=BlockLayout(period=200, buffer=9)).length
        800
    """

    period: int = 250
    buffer: int = 7
    max_run: int = 5
    checks: int = 20
    memory: int = 8
    sync_pairs: int = 2
    sync_unit: int = 3
    eta: float = 0.75


@functools.lru_cache(maxsize=4)
def _inner_codes(layout: BlockLayout) -> tuple[ProtectedCode, RunLengthCode]:
    sync = RunLengthCode(layout.sync_pairs, layout.sync_unit)
    interior = layout.period - sync.words.shape[1] - 2 * layout.buffer
    return ProtectedCode(interior, layout.buffer, layout.max_run, layout.checks, layout.memory), sync


def _increasing(indices: np.ndarray) -> list[int]:
    """The places of a longest strictly increasing subsequence, NO_INDEX aside."""
    ends: list[int] = []
    before = {}
    for place in np.flatnonzero(indices != NO_INDEX).tolist():
        size = bisect.bisect_left(ends, indices[place], key=indices.__getitem__)
        before[place] = ends[size - 1] if size else None
        ends[size : size + 1] = [place]
    chain = ends[-1:]
    while chain and (earlier := before[chain[-1]]) is not None:
        chain.append(earlier)
    return chain[::-1]


@checked()
class ConstantTraceCode:
    """The binary code of Theorem 1.4 of Brakensiek, Li and Spang (2020), for traces with deletions.

    It has `blocks` content blocks, each followed by a synchronization block. As many of them as `rate` allows
    hold the parity of an outer Reed-Solomon code. A message, a codeword and a trace are flat arrays of bits.

    Args:
        blocks: The number of content blocks.
        rate: The least share of a codeword's bits that carry the message.
        layout: The code's constants; by default those of `BlockLayout()`.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.traces import ConstantTraceCode
        >>> code, rng = ConstantTraceCode(blocks=4, rate=0.5), np.random.default_rng(1)
        >>> message = rng.integers(2, size=code.message_bits)
        >>> codeword = code.encode(message)
        >>> traces = [codeword[rng.random(code.length) >= 0.05] for _ in range(5)]
        >>> np.array_equal(code.decode(traces), message)
        True
    """

    def __init__(self, blocks: int, rate: float = 0.7, layout: BlockLayout | None = None) -> None:
        self.layout = layout or BlockLayout()
        if blocks < 1:
            raise InputError(f"the code has {blocks} blocks; use 1 or more")
        self._content, self._sync_code = _inner_codes(self.layout)
        self._element_bits = max(1, (blocks - 1).bit_length())
        self._elements = self._content.message_bits // self._element_bits
        block_bits = self._elements * self._element_bits
        if not 0 < rate <= block_bits / self.layout.period:
            most = math.floor(1000 * block_bits / self.layout.period) / 1000
            raise InputError(f"the rate is {rate}; use up to {most}, or a longer period or fewer checks")
        self.blocks, self.length = blocks, blocks * self.layout.period
        dimension = min(blocks, math.ceil(rate * self.length / block_bits))
        self.parity_blocks, self.message_bits = blocks - dimension, dimension * block_bits
        self.rate = self.message_bits / self.length
        self._sync = sync_string(blocks, len(self._sync_code.words), self.layout.eta)
        self._outer = ReedSolomon(1 << self._element_bits, np.arange(blocks), dimension)
        self._shifts = (self._element_bits * np.arange(self._elements)).astype(object)[:, None]

    @checked(message="int[message_bits]")
    def encode(self, message: np.ndarray) -> np.ndarray:
        """The codeword, as uint8[length].

        Args:
            message: int[message_bits], one bit each.
        """
        if np.shape(message) != (self.message_bits,) or not np.isin(message, (0, 1)).all():
            raise InputError(f"the message must be {self.message_bits} bits; give a flat array of 0s and 1s")
        bits = np.asarray(message, np.int64).reshape(self._elements, -1, self._element_bits)
        words = self._outer.encode(bits @ (1 << np.arange(self._element_bits)))
        content = self._content.encode((words.astype(object) << self._shifts).sum(axis=0))
        return np.hstack([content, self._sync_code.words[self._sync]]).ravel()

    @checked(traces="int[bits]")
    def decode(self, traces: Sequence[np.ndarray], beam: int = 256) -> np.ndarray | None:
        """Hard in, hard out: the best guess at the message, or None if too few blocks were reconstructed.

        The deletion probability is estimated from the lengths of the traces.

        Args:
            traces: Each is int[bits], a read of the codeword with deletions.
            beam: The most prefixes kept in the search for each block.
        """
        if not all(np.ndim(trace) == 1 and ((trace == 0) | (trace == 1)).all() for trace in traces):
            raise InputError("a trace is not binary; give flat arrays of 0s and 1s")
        deletion = estimate_deletion(sum(map(len, traces)) / max(1, len(traces)), self.length)
        images: list[list[np.ndarray]] = [[] for _ in range(self.blocks)]
        for trace in traces:
            for index, image in self._align(trace, deletion):
                images[index].append(image)
        words = self._correct(*self._reconstruct(Clusters.of(images), deletion, beam))
        if words is None:
            return None
        bits = words[:, : self._outer.dimension, None] >> np.arange(self._element_bits) & 1
        return bits.astype(np.uint8).ravel()

    def _align(self, trace: np.ndarray, deletion: float) -> list[tuple[int, np.ndarray]]:
        """The images of content blocks in one trace, each with its block's index."""
        closed = np.concatenate([trace, np.zeros(self.layout.buffer)]).astype(np.uint8)
        symbols, starts, stops = self._sync_code.find(closed, self.layout.buffer, deletion)
        indices = index_insdel(self._sync, symbols[: 2 * self.blocks])
        opens, full = np.r_[0, stops], self._content.length
        fewest = full * (1 - deletion) - 6 * math.sqrt(full * deletion) - 6
        return [
            (indices[place], closed[opens[place] : starts[place]])
            for place in _increasing(indices)
            if fewest <= starts[place] - opens[place] <= full
        ]

    def _reconstruct(self, clusters: Clusters, deletion: float, beam: int) -> tuple[np.ndarray, np.ndarray]:
        """The outer words, int64[elements, blocks], and each block's evidence."""
        found = reconstruct_bits(clusters, self._content.trellis, deletion, beam, _MARGIN)
        ranks, evidence = self._content.ranks(found.strands), found.evidence
        evidence[ranks >> self._elements * self._element_bits > 0] = -np.inf
        return (ranks >> self._shifts & (1 << self._element_bits) - 1).astype(np.int64), evidence

    def _correct(self, words: np.ndarray, evidence: np.ndarray) -> np.ndarray | None:
        """Generalised minimum distance decoding: erase more and more of the least trusted blocks."""
        failed = np.count_nonzero(evidence == -np.inf)
        if failed > self.parity_blocks:
            return None
        standing = np.argsort(np.argsort(evidence))
        counts = np.unique(np.linspace(failed, self.parity_blocks, 5).round())
        attempts = (self._outer.correct(words, standing < erasures) for erasures in counts)
        return next((corrected for corrected in attempts if corrected is not None), None)

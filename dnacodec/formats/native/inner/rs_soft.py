"""The inner code `rs-soft`: a Reed-Solomon word spelt in bases (docs/reference/format-rs-soft.md).

The reads of a cluster give posteriors of its symbols, with the code left aside, and Koetter and Vardy's
algorithm finds the codeword.
"""

from collections.abc import Callable, Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.list_recovery import koetter_vardy
from dnacodec.codes.reed_solomon import ReedSolomon
from dnacodec.codes.rs_insdel import decode_slip
from dnacodec.codes.sections import Section, SectionCode
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.protocol import Attempt, Decoded, StrandShape
from dnacodec.formats.native.inner.separate import combined_posteriors
from dnacodec.traces.consensus import consensus
from dnacodec.traces.soft_beam import Search, decode_beam


class _Soft(NamedTuple):
    beam: int
    list_size: int
    consensus_share: float
    """Of the reliabilities. Posteriors know only mean error rates; the consensus knows each context's."""


_LADDER = (_Soft(16, 2, 0.9), None, _Soft(64, 4, 0.0), _Soft(192, 8, 0.4))
"""By effort. None looks for a slip: an insertion or deletion that all reads share, which no posterior places."""
_SLIPS = (-1, 1, -2, 2, -3)
_PUBLISHED_LIST_SIZE = 5
"""That of the paper's Figure 2."""
_MOST_READS = 16
_LONGEST = 4 * 4**4
_LEAST_PARITY = 2
_BAND = 32
_LATTICE_NODES = 30_000
"""Beam times length. Long strands get a narrower beam, which keeps a lattice below 100 MB."""
_CLUSTERS_AT_ONCE = 32
"""Bounds the memory of the posteriors: those of a long strand take half a megabyte."""


def _symbol_bases(length: int) -> int:
    """The smallest field, GF(64) or GF(256), that has a point for every symbol."""
    return 3 if length <= 3 * 4**3 else 4


def _digits(values: np.ndarray, count: int, bits: int) -> np.ndarray:
    """Each column as `count` digits of `bits` bits, the highest first."""
    digits = values[:, :, None] >> bits * np.arange(count)[::-1] & (1 << bits) - 1
    return digits.reshape(len(values), values.shape[1] * count).astype(np.uint8)


def _numbers(digits: np.ndarray, count: int, bits: int) -> np.ndarray:
    """The inverse of `_digits`."""
    return digits.reshape(len(digits), digits.shape[1] // count, count) @ (1 << bits * np.arange(count)[::-1])


def _any_bases(count: int) -> Section:
    values = np.arange(4**count)
    return Section(np.zeros((1, len(values)), np.int64), _digits(values[:, None], count, 2)[None])


class RSSoftInner:
    check_bits = 16
    decoders: ClassVar[dict[str, str]] = {
        "joint": "Koetter-Vardy decoding of the reads' consensus and joint posteriors",
        "published": "Koetter-Vardy decoding of the product of each read's posteriors (Banerjee et al., 2025)",
    }
    efforts = len(_LADDER)
    gives_llrs = False

    def __init__(self, shape: StrandShape) -> None:
        length, bits = shape.length, shape.message_bits
        if not 0 < bits <= (most := self.capacity(length, shape.constraints)):
            raise InputError(f"{length} nt of 'rs-soft' hold {most} bits, not {bits}; use a lower density")
        self._length, self._message_bits, self._bases = length, bits, _symbol_bases(length)
        symbols, dimension = -(-length // self._bases), -(-bits // (2 * self._bases))
        self.code = ReedSolomon.permuted(4**self._bases, symbols, dimension, shape.seed)
        self._unspelt = symbols * self._bases - length
        sections = [_any_bases(self._bases)] * (symbols - 1) + [_any_bases(self._bases - self._unspelt)]
        self._spelling = SectionCode(sections, np.zeros(length, np.uint8))

    @staticmethod
    def capacity(length: int, constraints: Constraints) -> int:
        bases = _symbol_bases(length)
        return 2 * bases * max(0, length // bases - _LEAST_PARITY) if length <= _LONGEST else 0

    def _codewords(self, messages: np.ndarray) -> np.ndarray:
        # The filler repeats the message, so that another salt changes it too.
        filled = messages[:, np.arange(2 * self._bases * self.code.dimension) % self._message_bits]
        return self.code.encode(_numbers(filled, 2 * self._bases, 1))

    def encode(self, messages: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(_digits(self._codewords(messages), self._bases, 2)[:, : self._length])

    def _posteriors(self, clusters: Clusters, model: ErrorModel, beam: int) -> np.ndarray:
        """float64[clusters, symbols, field order]."""
        substitution, insertion, deletion = model.rates()
        channel = DaveyMacKay(insertion / (1 + insertion), deletion / (1 + insertion), substitution)
        search = Search(min(beam, _LATTICE_NODES // self._length), band=_BAND, correlation=model.shared)
        found = decode_beam(clusters, self._spelling, channel, search=search, by_quality=model.by_quality)
        return found.posteriors()

    def _symbols(self, strand: np.ndarray) -> np.ndarray:
        return _numbers(np.pad(strand, (0, self._unspelt))[None], self._bases, 2)[0]

    def _list_from(self, matrix: np.ndarray, list_size: int) -> np.ndarray:
        # A last symbol that is cut short has its weight spread over all values of the missing bases.
        matrix[-1] = matrix[-1, np.arange(self.code.field.order) >> 2 * self._unspelt] / 4**self._unspelt
        return koetter_vardy(self.code, matrix, list_size)

    def _soft_lists(
        self, clusters: Clusters, model: ErrorModel, drafts: np.ndarray, soft: _Soft
    ) -> Iterator[np.ndarray]:
        for matrix, draft in zip(self._posteriors(clusters, model, soft.beam), drafts, strict=True):
            symbols = self._symbols(draft)
            symbols[-1] >>= 2 * self._unspelt
            matrix *= 1 - soft.consensus_share
            matrix[np.arange(len(symbols)), symbols] += soft.consensus_share
            yield self._list_from(matrix, soft.list_size)

    def _published_lists(self, clusters: Clusters, model: ErrorModel) -> Iterator[np.ndarray]:
        """The paper's channel edits whole symbols. Here it edits bases, and BCJR gives a read's matrix."""
        for matrix, score in zip(*combined_posteriors(clusters, self._spelling, model), strict=True):
            has_reads = np.isfinite(score)
            yield (
                self._list_from(matrix, _PUBLISHED_LIST_SIZE)
                if has_reads
                else np.empty((0, len(matrix)), int)
            )

    def _slip_lists(self, clusters: Clusters, model: ErrorModel) -> Iterator[np.ndarray]:
        """Take the likeliest consensus of another length, and read it from each end."""
        drafts = [consensus(clusters, model, self._length + slip) for slip in _SLIPS]
        cut_short = np.arange(self.code.length) >= self._length // self._bases
        for row, choice in enumerate(np.argmax([draft.scores for draft in drafts], axis=0)):
            draft = drafts[choice].strands[row]
            head, tail = np.resize(draft, self._length), np.resize(draft[::-1], self._length)[::-1]
            yield decode_slip(self.code, self._symbols(head), self._symbols(tail), cut_short)

    def _choose_from_lists(
        self, decoded: Decoded, waiting: np.ndarray, lists_of: Callable[[np.ndarray], Iterator[np.ndarray]]
    ) -> Decoded:
        """Give each waiting row the first codeword of its list that has the right filler."""
        for start in range(0, len(waiting), _CLUSTERS_AT_ONCE):
            rows = waiting[start : start + _CLUSTERS_AT_ONCE]
            for row, listed in zip(rows, lists_of(rows), strict=True):
                candidates = _digits(listed, 2 * self._bases, 1)[:, : self._message_bits]
                if len(rightly_filled := candidates[(self._codewords(candidates) == listed).all(axis=1)]):
                    decoded.messages[row], decoded.evidence[row] = rightly_filled[0], 0
        return decoded

    def _decode_as_published(self, clusters: Clusters, model: ErrorModel) -> Decoded:
        count = len(clusters)
        failed = Decoded(np.zeros((count, self._message_bits), np.uint8), np.full(count, -np.inf, np.float32))
        return self._choose_from_lists(
            failed, np.arange(count), lambda rows: self._published_lists(clusters.take(rows), model)
        )

    def decode(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> Decoded:
        attempt.require(self.decoders)
        if attempt.decoder == "published":
            return self._decode_as_published(clusters, model)
        clusters, soft = clusters.take(np.arange(len(clusters)), most=_MOST_READS), _LADDER[attempt.effort]
        # A consensus that is a codeword needs no algebra, and at a good depth most are.
        drafts = consensus(clusters, model, self._length)
        messages = _digits(drafts.strands, 2, 1)[:, : self._message_bits].copy()
        found = np.isfinite(drafts.evidence) & (self.encode(messages) == drafts.strands).all(axis=1)

        def lists_of(rows: np.ndarray) -> Iterator[np.ndarray]:
            if soft:
                return self._soft_lists(clusters.take(rows), model, drafts.strands[rows], soft)
            return self._slip_lists(clusters.take(rows), model)

        decoded = Decoded(messages, np.where(found, 0, -np.inf).astype(np.float32))
        return self._choose_from_lists(
            decoded, np.flatnonzero(~found & np.isfinite(drafts.evidence)), lists_of
        )

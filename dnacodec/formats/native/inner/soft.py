"""What the inner codes `convolutional` and `watermark` share: their offset, and hard and soft decoding."""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import permutations
from typing import ClassVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.sections import SectionCode
from dnacodec.codes.trellis import Trellis
from dnacodec.codes.watermark import sparse_section
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream
from dnacodec.formats.native.inner.protocol import Attempt, Decoded, StrandShape
from dnacodec.formats.native.inner.separate import combined_posteriors, memoryless
from dnacodec.traces.joint import Found, search
from dnacodec.traces.soft_beam import Search, decode_beam

LADDER = ((8, 32, 20.0), (24, 256, 30.0))
"""By effort: the most reads used, the hard search's beam, and its margin in bits."""
_SOFT_READS = 12
_FOREIGN = 20.0
"""Reads whose best codeword scores this many bits below their best free word are of no codeword."""
_CERTAIN = 16.0
"""From these log2 odds on, the hard decision stands for the soft values."""
_SLAB = 256
"""Clusters whose posteriors are in memory at once."""
_ORDERS = np.array(list(permutations(range(4))), np.uint8)


def balanced_offset(seed: int, length: int) -> np.ndarray:
    """Each four bases are all different, so that strands near it meet the constraints too."""
    choices = (stream(seed, -(-length // 4)) >> np.uint64(32)) % np.uint64(len(_ORDERS))
    return _ORDERS[choices].ravel()[:length]


def even_shares(total: int, parts: int) -> list[int]:
    return np.diff(total * np.arange(parts + 1) // parts).tolist()


def _chance(log2_odds: np.ndarray) -> np.ndarray:
    return np.exp2(-np.logaddexp2(0, -log2_odds))


class SoftInner(ABC):
    """The joint decoder takes hard decisions from a search under the whole error model, and soft values from
    the beam's lattice under its mean rates and qualities. The published one knows only the mean rates."""

    check_bits = 12
    decoders: ClassVar[dict[str, str]] = {
        "joint": "joint beam search of the code's trellis",
        "published": "separate BCJR decoding of each read, with combined posteriors (Lenz et al., 2020)",
    }
    efforts = len(LADDER)
    gives_llrs = True

    @staticmethod
    @abstractmethod
    def capacity(length: int, constraints: Constraints) -> int: ...

    @abstractmethod
    def _build(self) -> SectionCode: ...

    def __init__(self, shape: StrandShape) -> None:
        if not 0 < shape.message_bits <= (most := self.capacity(shape.length, shape.constraints)):
            raise InputError(
                f"this inner code fits 1 to {most} bits in {shape.length} nt, not {shape.message_bits}; "
                "use a lower density"
            )
        self.shape = shape

    @cached_property
    def code(self) -> SectionCode:
        return self._build()

    @cached_property
    def _uncoded(self) -> SectionCode:
        return SectionCode([sparse_section(1, 2)] * self.shape.length, np.zeros(self.shape.length, np.uint8))

    def encode(self, messages: np.ndarray) -> np.ndarray:
        return self.code.encode(self.code.symbols_of(messages))

    def _posterior_llrs(self, clusters: Clusters, model: ErrorModel, effort: int) -> np.ndarray:
        channel, band = memoryless(model), 16 if sum(model.rates()) < 0.1 else 32
        wide = Search(96 << effort, band=band, margin=20.0, correlation=model.shared)
        soft = decode_beam(clusters, self.code, channel, search=wide, by_quality=model.by_quality)
        narrow = wide._replace(beam=32, margin=14.0)
        free = decode_beam(
            clusters, self._uncoded, channel, search=narrow, by_quality=model.by_quality, scores_only=True
        )
        return self._bit_llrs(soft.extrinsic, soft.scores - free.scores)

    def _bit_llrs(self, posteriors: np.ndarray, codeword_odds: np.ndarray) -> np.ndarray:
        """Reads that are turned the wrong way, or of another pool, have low log2 odds, and say nothing."""
        leans = (1 - 2 * self.code.chances_of_one(posteriors)) * _chance(codeword_odds)[:, None]
        return 2 * np.arctanh(leans.clip(-1 + 1e-9, 1 - 1e-9))

    def _llrs(
        self, clusters: Clusters, model: ErrorModel, effort: int, found: Found, messages: np.ndarray
    ) -> np.ndarray:
        free = search(clusters, model, Trellis.uncoded(self.shape.length), 4, correlation=model.shared)
        plausible = found.scores > free.scores - _FOREIGN
        certain = plausible & (found.evidence >= _CERTAIN) & (found.scores > free.scores + _CERTAIN)
        llrs = ((1 - 2.0 * messages) * certain[:, None] * _CERTAIN * np.log(2)).astype(np.float32)
        unsure = np.flatnonzero(plausible & ~certain)
        for start in range(0, len(unsure), _SLAB):
            rows = unsure[start : start + _SLAB]
            llrs[rows] = self._posterior_llrs(clusters.take(rows, most=_SOFT_READS), model, effort)
        return llrs

    def _decode_as_published(self, clusters: Clusters, model: ErrorModel, soft: bool) -> Decoded:
        """Each symbol takes its likeliest value under the product of the reads' posteriors."""
        messages = np.zeros((len(clusters), self.code.message_bits), np.uint8)
        evidence, llrs = np.empty(len(clusters), np.float32), np.empty(messages.shape, np.float32)
        for start in range(0, len(clusters), _SLAB):
            rows = slice(start, min(start + _SLAB, len(clusters)))
            posteriors, scores = combined_posteriors(clusters.part(rows.start, rows.stop), self.code, model)
            messages[rows] = self.code.bits_of(posteriors.argmax(axis=2))
            all_right = posteriors.max(axis=2).prod(axis=1)
            with np.errstate(divide="ignore"):
                odds = np.log2(all_right) - np.log2(1 - all_right)
            evidence[rows] = np.where(np.isfinite(scores), np.minimum(odds, 0), -np.inf)
            llrs[rows] = self._bit_llrs(posteriors, scores)
        return Decoded(messages, evidence, llrs if soft else None)

    def decode(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> Decoded:
        attempt.require(self.decoders)
        if attempt.decoder == "published":
            return self._decode_as_published(clusters, model, attempt.soft)
        most, beam, margin = LADDER[attempt.effort]
        chosen = clusters.take(np.arange(len(clusters)), most=most)
        found = search(chosen, model, self.code.trellis, beam, margin=margin, correlation=model.shared)
        symbols, valid = self.code.invert(found.strands)
        messages = self.code.bits_of(symbols)
        # The search's odds assume that some codeword is right, so they can only lower what the check says.
        evidence = np.where(valid, np.minimum(found.evidence, 0), -np.inf).astype(np.float32)
        llrs = self._llrs(chosen, model, attempt.effort, found, messages) if attempt.soft else None
        return Decoded(messages, evidence, llrs)

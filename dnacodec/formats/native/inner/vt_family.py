"""What the inner codes `vt` and `segmented` share: the cut into parts, the filler, and the joint decoder."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, TypeVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.vt.blocks import BlockVTCode
from dnacodec.codes.vt.segmented import SegmentedCode
from dnacodec.codes.vt.words import Recovered
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream
from dnacodec.formats.native.inner.protocol import Attempt, Decoded, StrandShape
from dnacodec.traces.joint import search

LONGEST_PART = 100
"""Longer parts would save under 0.1 bit/nt for `vt`, and their tables grow with the cube of this."""
LADDER = ((12, 16, 20.0), (32, 128, 32.0), (48, 1024, 45.0))
"""By effort: the most reads used, the beam, and the margin in bits."""
Code = TypeVar("Code", BlockVTCode, SegmentedCode)


def _even_parts(length: int, count: int) -> tuple[int, ...]:
    size, longer = divmod(length, count)
    return (size + 1,) * longer + (size,) * (count - longer)


class VTFamilyInner(ABC, Generic[Code]):
    """A strand of as many parts, each one VT word, as still hold the message (docs/reference/format-vt.md)."""

    check_bits = 16
    decoders: ClassVar[dict[str, str]]
    efforts = len(LADDER)
    gives_llrs = False
    shortest_part: ClassVar[int]

    @staticmethod
    @abstractmethod
    def _code_for(parts: tuple[int, ...]) -> Code: ...

    @abstractmethod
    def _decode_as_published(self, clusters: Clusters) -> Recovered: ...

    def __init__(self, shape: StrandShape) -> None:
        length, bits = shape.length, shape.message_bits
        if not 0 < bits <= (most := self.capacity(length, shape.constraints)):
            raise InputError(
                f"{length} nt of this inner code hold {most} bits, not {bits}; use a lower density"
            )
        count = -(-length // LONGEST_PART)
        while (
            count < length // self.shortest_part
            and self._code_for(_even_parts(length, count + 1)).message_bits >= bits
        ):
            count += 1
        self.code: Code = self._code_for(_even_parts(length, count))
        self._message_bits = bits
        self._filler_mask = (stream(shape.seed, self.code.message_bits - bits) >> np.uint64(63)).astype(
            np.uint8
        )

    @classmethod
    def capacity(cls, length: int, constraints: Constraints) -> int:
        if length < cls.shortest_part:
            return 0
        return cls._code_for(_even_parts(length, -(-length // LONGEST_PART))).message_bits

    def _filled(self, messages: np.ndarray) -> np.ndarray:
        """The filler follows the message, so that another salt changes it too."""
        repeated = messages[:, np.arange(len(self._filler_mask)) % self._message_bits]
        return np.hstack([messages, repeated ^ self._filler_mask])

    def encode(self, messages: np.ndarray) -> np.ndarray:
        return self.code.encode(self._filled(messages))

    def decode(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> Decoded:
        attempt.require(self.decoders)
        if attempt.decoder == "published":
            strands = self._decode_as_published(clusters)
        else:
            most, beam, margin = LADDER[attempt.effort]
            chosen = clusters.take(np.arange(len(clusters)), most=most)
            found = search(chosen, model, self.code.trellis, beam, margin=margin, correlation=model.shared)
            strands = Recovered(found.strands, np.isfinite(found.evidence))
        bits = self.code.extract(strands.words)
        messages = bits.words[:, : self._message_bits]
        ok = strands.ok & bits.equal(self._filled(messages))
        return Decoded(messages, np.where(ok, 0, -np.inf).astype(np.float32))

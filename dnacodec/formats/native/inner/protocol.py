"""What a pool asks of an inner code."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError


@dataclass(frozen=True)
class StrandShape:
    """All that an inner code may depend on. The pool's label stores it, so decoders get the same."""

    length: int
    message_bits: int
    """Address, payload and check together."""
    constraints: Constraints
    seed: int
    """16 bits that differ from pool to pool: the key of any pseudo-random offset."""


@dataclass(frozen=True)
class Attempt:
    """How to decode. A pool raises `effort` only for the clusters that failed."""

    effort: int = 0
    """From 0 to the code's `efforts` - 1. A published decoder has one way to work, and so one effort."""
    decoder: str = "joint"
    """One of the code's `decoders`."""
    soft: bool = False
    """Whether the outer code wants `Decoded.llrs`."""

    def require(self, decoders: Collection[str]) -> None:
        """Refuse a decoder that the code lacks: another must never run under its name."""
        if self.decoder not in decoders:
            raise InputError(
                f"this inner code has no {self.decoder!r} decoder; use {' or '.join(map(repr, decoders))}"
            )


@dataclass(frozen=True)
class Decoded:
    """What an inner decoder says of each cluster.

    Args:
        messages: uint8[clusters, message_bits], one bit each.
        evidence: float32[clusters], the log2 odds that the message is right, before the strand's check is
            added. A code that relies on the check alone gives 0 for a candidate, and -inf for a failure.
        llrs: float32[clusters, message_bits] of ln P(bit is 0) / P(bit is 1), where asked for and possible.
    """

    messages: np.ndarray
    evidence: np.ndarray
    llrs: np.ndarray | None = None


class InnerCode(Protocol):
    """Messages to strands, and clusters of reads to messages.

    The pool whitens messages, adds and tests the check, and tries both orientations. It also
    re-encodes a strand with another salt until the strand meets the constraints, so a code may
    ignore them; the pool refuses a code whose strands too seldom pass.
    """

    check_bits: ClassVar[int]
    """Bits of check that the pool must put in each message."""
    decoders: ClassVar[dict[str, str]]
    """What runs under each name that the code has, of "joint" and "published", in a few words."""
    efforts: ClassVar[int]
    gives_llrs: ClassVar[bool]

    def __init__(self, shape: StrandShape) -> None:
        """Choose the strongest parameters that carry `shape.message_bits` in `shape.length` bases."""

    @staticmethod
    def capacity(length: int, constraints: Constraints) -> int:
        """The most message bits that fit."""

    def encode(self, messages: np.ndarray) -> np.ndarray:
        """uint8[count, message_bits] to uint8[count, length]; UNKNOWN in a row that did not fit."""

    def decode(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> Decoded:
        """On one thread, without the GIL. Reads have any length, 0 too, and may hold UNKNOWN.

        It starts with `attempt.require(self.decoders)`.
        """

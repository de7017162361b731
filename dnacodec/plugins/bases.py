"""The classes from which plug-ins derive. Bases are the numbers 0 to 3 for A, C, G and T, and 4 for unknown."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import Clusters, Reads
from dnacodec.experiments.study import Settings
from dnacodec.formats.native.inner.protocol import Attempt, Decoded, StrandShape
from dnacodec.formats.native.outer.protocol import PoolShape
from dnacodec.formats.strands import Strands

if TYPE_CHECKING:
    from dnacodec.experiments.estimates import Measurements

Sequences = Reads | np.ndarray | Sequence[str | np.ndarray]
"""Reads, or anything that `Reads.of` takes."""


class InnerCode(ABC):
    """Messages of bits to strands, and clusters of reads back to messages.

    The pool puts an address and a check in each message, and whitens it. It tries a cluster both ways round,
    and encodes a strand again with other whitening until its runs and GC content are allowed.

    Args:
        shape: The strand's length, the message's bits, the constraints and the pool's seed.
    """

    check_bits: ClassVar[int] = 16
    """The size of that check, from 0 to 32. With the decoder's evidence it must reach 7 for a strand to count."""
    efforts: ClassVar[int] = 1
    """How many values `Attempt.effort` takes, from 1 to 5. Only clusters that failed get a higher one."""
    gives_llrs: ClassVar[bool] = False
    """Whether `decode` fills `Decoded.llrs` when `Attempt.soft` asks for them."""
    decoders: ClassVar[dict[str, str]] = {"joint": "the plug-in's own decoder"}
    """For the report: what runs as "joint", which is the default, and as "published" if there is a second."""

    def __init__(self, shape: StrandShape) -> None:
        """The code may depend on nothing but `shape`. Raise InputError for one that it cannot serve."""
        self.shape = shape

    @staticmethod
    @abstractmethod
    def capacity(length: int, constraints: Constraints) -> int:
        """The most message bits that fit in `length` bases.

        Args:
            length: The bases in a strand, without primers.
            constraints: The pool's limits on runs and GC content.
        """

    @abstractmethod
    def encode(self, messages: np.ndarray) -> np.ndarray:
        """The strands, as uint8[count, shape.length].

        Args:
            messages: uint8[count, shape.message_bits], one bit each.
        """

    @abstractmethod
    def decode(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> Decoded:
        """One row for each cluster. Several threads call it at once.

        Args:
            clusters: The reads of each strand. A cluster may be empty, and a read may have any length, 0 too.
            model: The errors of a read, as fitted to the run.
            attempt: How hard to try, with which decoder, and whether soft values are wanted.
        """


class OuterCode(ABC):
    """Data strands to data and parity strands, and the strands that were read back to the data.

    Args:
        shape: The pool's numbers of strands, and the bytes in each.
    """

    takes_llrs: ClassVar[bool] = False
    """Whether `decode` wants `Strands.llrs`, and with them the strands that failed their check."""

    def __init__(self, shape: PoolShape) -> None:
        """The code may depend on nothing but `shape`. Raise InputError for one that it cannot serve."""
        self.shape = shape

    @abstractmethod
    def encode(self, data: np.ndarray, threads: int) -> np.ndarray:
        """All payloads, as uint8[total_strands, payload_bytes]. They begin with the data.

        Args:
            data: uint8[data_strands, payload_bytes].
            threads: The most threads to use.
        """

    @abstractmethod
    def decode(self, strands: Strands, threads: int) -> tuple[np.ndarray, np.ndarray]:
        """The data strands that are known: their indices in ascending order, and their payloads.

        Where correction fails, give those that were received. The files' hashes have the last word.

        Args:
            strands: Those that the inner code gave. An index may be absent or repeated, and a payload may be
                wrong.
            threads: The most threads to use.
        """

    def needed(self, strands: Strands) -> int:
        """About how many distinct strands recovery takes, for the advice after a failure.

        Args:
            strands: Those from which `decode` failed.
        """
        return self.shape.data_strands


class TraceDecoder(ABC):
    """The reads of a strand to a guess at the strand, with no code. It is made with no arguments."""

    @abstractmethod
    def reconstruct(self, clusters: Clusters, length: int, model: ErrorModel) -> Sequences:
        """One sequence for each cluster, which need not have the true `length`.

        Several threads call it at once.

        Args:
            clusters: The reads of each strand. No cluster is empty.
            length: The bases in a strand, without primers.
            model: The errors of a read, as fitted to the run.
        """


class Channel(Settings):
    """The errors of sequencing. Its parameters are fields, as in a pydantic model."""

    @abstractmethod
    def transmit(self, molecules: Reads, rng: np.random.Generator) -> Sequences:
        """One read of each molecule.

        Args:
            molecules: The molecules, primers included.
            rng: The generator from which all chance must be drawn.
        """


class Study(Settings):
    """A Monte-Carlo experiment. Its parameters are fields, as in a pydantic model."""

    @abstractmethod
    def run(self, rng: np.random.Generator, trials: int) -> "Measurements":
        """A `Rate`, `Mean` or `Exact` for each pair of series and metric.

        Args:
            rng: The generator from which all chance must be drawn.
            trials: How many trials to run now. The results of several calls are added up.
        """

"""What a pool asks of an outer code."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from dnacodec.formats.strands import Strands


@dataclass(frozen=True)
class PoolShape:
    """All that an outer code may depend on. Strands 0 to `data_strands` - 1 carry the data as it is.

    Args:
        data_strands: The strands that hold the data.
        total_strands: Those and the parity strands.
        payload_bytes: The bytes in a strand, which is an even number.
    """

    data_strands: int
    total_strands: int
    payload_bytes: int


class OuterCode(Protocol):
    takes_llrs: ClassVar[bool]

    def __init__(self, shape: PoolShape) -> None:
        """Memory must not grow with `shape` here: a label can claim any size."""

    def encode(self, data: np.ndarray, threads: int) -> np.ndarray:
        """uint8[data_strands, payload_bytes] to uint8[total_strands, payload_bytes]."""

    def decode(self, strands: Strands, threads: int) -> tuple[np.ndarray, np.ndarray]:
        """The data strands that are known: their sorted int64 indices, and their payloads.

        Where correction fails these are the ones received. File hashes give the final verdict.
        """

    def needed(self, strands: Strands) -> int:
        """About how many distinct strands recovery takes, given how these fall."""

"""What a plug-in's whole codec provides, and a test of its word that a file is confirmed."""

from abc import abstractmethod

import numpy as np
from pydantic import PositiveInt

from dnacodec.core.errors import InputError
from dnacodec.formats.spec import MOST_STRANDS, Codec

_SIZES: dict[tuple[type, str, int], int] = {}


class WholeCodec(Codec):
    """What the author of a `ConsensusCodec` writes, and what follows from it."""

    length: PositiveInt

    @property
    @abstractmethod
    def payload_bytes(self) -> int:
        """The bytes of the file that one strand holds."""

    @abstractmethod
    def encode(self, content: bytes) -> np.ndarray:
        """uint8[count, length], the same for the same content. InputError if it cannot be stored.

        Args:
            content: The file to store.
        """

    @abstractmethod
    def locate(self, strands: np.ndarray) -> np.ndarray:
        """The row of `encode`'s result that each strand seems to be, or -1.

        It must turn down nearly all random strands: only so is it known which way a cluster lies.

        Args:
            strands: uint8[count, length], the consensus of each cluster.
        """

    @abstractmethod
    def decode(self, indices: np.ndarray, strands: np.ndarray, size: int | None) -> tuple[bytes | None, bool]:
        """The file or None, and whether a hash or spare parity confirms it.

        Args:
            indices: What `locate` gave for each strand. An index may be absent or repeated.
            strands: uint8[count, length], the strands that were located, the surest first. Some may be wrong.
            size: The file's length in bytes, if the user gave it.
        """

    @property
    def strand_length(self) -> int:
        return self.length

    @property
    def codes(self) -> tuple[str, str]:
        return self.name, self.name

    def strand_count(self, size: int) -> int:
        """The strands that a file of `size` bytes takes. Unless overridden, it encodes that many zeros.

        Args:
            size: The file's length in bytes.
        """
        if (key := (type(self), self.to_json(), size)) not in _SIZES:
            _SIZES[key] = len(self.encode(bytes(size)))
        return _SIZES[key]

    def data_strand_count(self, size: int) -> int:
        return min(max(1, -(-size // self.payload_bytes)), self.strand_count(size))

    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        strands = self.encode(content)
        if len(strands) > MOST_STRANDS:
            raise InputError(f"takes more than {MOST_STRANDS:,} strands; split the file")
        return np.arange(len(strands)), strands


def confirms_a_wrong_file(codec: WholeCodec, content: bytes) -> str | None:
    """The damage, if there is any among a few kinds, after which the codec confirms another file."""
    rng, strands = np.random.default_rng(0), codec.encode(content)
    (count, length), changed = strands.shape, strands.copy()
    changed[np.arange(count), rng.integers(length, size=count)] ^= 1
    other = codec.encode(other_content := rng.bytes(len(content)))
    damages = {
        "one wrong base in each strand": changed,
        "the later strands alone": strands[count // 2 + 1 :],
        "the earlier strands alone": strands[: count // 2],
        "strands of two files": np.vstack([strands[: count // 2], other[count // 2 :]]),
    }
    for damage, given in damages.items():
        found = (indices := codec.locate(given)) >= 0
        if found.any():
            guess, confirmed = codec.decode(indices[found], given[found], len(content))
            if confirmed and guess is not None and guess[: len(content)] not in (content, other_content):
                return damage
    return None

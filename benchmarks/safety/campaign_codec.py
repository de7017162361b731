"""A plug-in codec for the campaign, as weak as an honest one can be: its only check is a XOR across strands."""

import hashlib
import zlib

import numpy as np

from dnacodec import plugins

_HEAD_BYTES, _HASH_BYTES = 3, 8


def _masked(stream: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(stream, hashlib.shake_128().digest(len(stream)), strict=True))


def _head(index: int) -> list[int]:
    return [index, *zlib.crc32(bytes([index])).to_bytes(4)[: _HEAD_BYTES - 1]]


_INDICES = {bytes(_head(index)): index for index in range(256)}


@plugins.register("xor-parity")
class XorParity(plugins.ConsensusCodec):
    """A strand is a checked index and a piece of the file. The first hold the XORs of `groups` of the rest."""

    length: int = 92
    groups: int = 3
    hashed: bool = False

    @property
    def payload_bytes(self) -> int:
        return self.length // 4 - _HEAD_BYTES

    def _tail(self, content: bytes) -> bytes:
        return hashlib.sha256(content).digest()[: _HASH_BYTES * self.hashed]

    def encode(self, content: bytes) -> np.ndarray:
        stream = len(content).to_bytes(2) + content + self._tail(content)
        stream = _masked(stream + bytes(-len(stream) % (self.groups * self.payload_bytes)))
        rounds = np.frombuffer(stream, np.uint8).reshape(-1, self.groups, self.payload_bytes)
        pieces = np.concatenate([np.bitwise_xor.reduce(rounds), *rounds])
        rows = [_head(index) + piece.tolist() for index, piece in enumerate(pieces)]
        bases = (np.array(rows)[:, :, None] >> [6, 4, 2, 0] & 3).reshape(len(rows), -1)
        return np.pad(bases, ((0, 0), (0, self.length % 4)))

    def _bytes(self, strands: np.ndarray) -> np.ndarray:
        whole = strands[:, : self.length // 4 * 4]
        return (whole.reshape(len(strands), self.length // 4, 4) @ [64, 16, 4, 1]).astype(np.uint8)

    def locate(self, strands: np.ndarray) -> list[int]:
        return [_INDICES.get(bytes(row[:_HEAD_BYTES]), -1) for row in self._bytes(strands)]

    def decode(self, indices: np.ndarray, strands: np.ndarray, size: int | None) -> tuple[bytes | None, bool]:
        count = (indices.max() // self.groups + 1) * self.groups
        pieces = np.zeros((count, self.payload_bytes), np.uint8)
        pieces[indices[::-1]] = self._bytes(strands[::-1])[:, _HEAD_BYTES:]
        rounds = pieces.reshape(-1, self.groups, self.payload_bytes)
        present = np.isin(np.arange(count), indices).reshape(-1, self.groups)
        sums = np.bitwise_xor.reduce(rounds)
        stream = _masked(np.where(present[..., None], rounds, sums)[1:].tobytes())
        end = 2 + int.from_bytes(stream[:2])
        if self.hashed:
            return stream[2:end], stream[end : end + _HASH_BYTES] == self._tail(stream[2:end])
        return stream[2:end], bool(end <= len(stream) and present.all() and not sums.any())

"""The outer code of DNA-Aeon: a Raptor code with the pre-code and the degrees of RFC 5053, and draws of its own."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import offsets_of
from dnacodec.core.jit import kernel
from dnacodec.formats.dna_aeon.parameters import NUMBERS
from dnacodec.formats.dna_fountain.droplets import Droplets, payloads_of, take

_DEGREES = np.array([1, 2, 3, 4, 10, 11, 40])
_DEGREE_LIMITS = (10241, 491582, 712794, 831695, 948446, 1032189)
_LAG = 397
"""Of the Mersenne Twister."""


class Blocks(NamedTuple):
    """The numbers of the blocks that packets are sums of."""

    chunks: int
    sparse: int
    dense: int

    @property
    def total(self) -> int:
        return self.chunks + self.sparse + self.dense

    @property
    def modulus(self) -> int:
        return _next_prime(self.total)


@functools.lru_cache(256)
def _next_prime(least: int) -> int:
    return next(n for n in itertools.count(least) if all(n % d for d in range(2, math.isqrt(n) + 1)))


def blocks_for(chunks: int) -> Blocks:
    side = next(x for x in itertools.count(math.isqrt(2 * chunks)) if x * (x - 1) >= 2 * chunks)
    sparse = _next_prime(math.ceil(0.01 * chunks) + side)
    return Blocks(
        chunks, sparse, next(h for h in itertools.count() if math.comb(h, h // 2) >= chunks + sparse)
    )


@functools.cache
def draws() -> np.ndarray:
    """int64[NUMBERS, 3]: the first three draws of the Mersenne Twister, seeded with each packet number.

    The format would draw again after 31 ones, which no number gives.
    """
    word: np.ndarray = np.arange(NUMBERS, dtype=np.uint32)
    state = {}
    for place in range(_LAG + 3):
        if place <= 3 or place >= _LAG:
            state[place] = word
        word = 1812433253 * (word ^ word >> 30) + (place + 1)
    joined = np.stack([state[n] & 0x80000000 | state[n + 1] & 0x7FFFFFFF for n in range(3)], axis=1)
    words = np.stack([state[_LAG + n] for n in range(3)], axis=1) ^ joined >> 1 ^ (joined & 1) * 0x9908B0DF
    words ^= words >> 11
    words ^= words << 7 & 0x9D2C5680
    words ^= words << 15 & 0xEFC60000
    return ((words ^ words >> 18) & 0x7FFFFFFF).astype(np.int64)


def degrees_of(numbers: np.ndarray) -> np.ndarray:
    return _DEGREES[np.searchsorted(_DEGREE_LIMITS, draws()[numbers, 0] % (1 << 20), side="right")]


@kernel(allocates=False)
def _walk(drawn: np.ndarray, total: int, modulus: int, sums: Droplets) -> None:
    for row in range(len(drawn)):
        step, block = 1 + drawn[row, 1] % (modulus - 1), drawn[row, 2] % modulus
        for place in range(sums.offsets[row], sums.offsets[row + 1]):
            while block >= total:
                block = (block + step) % modulus
            sums.members[place], block = block, (block + step) % modulus


def packet_sums(blocks: Blocks, numbers: np.ndarray) -> Droplets:
    """The blocks of each packet."""
    offsets = offsets_of(np.minimum(degrees_of(numbers), blocks.total))
    _walk(
        draws()[numbers],
        blocks.total,
        blocks.modulus,
        sums := Droplets(np.empty(offsets[-1], np.int32), offsets),
    )
    return sums


@functools.cache
def _balanced_gray_codes(bits: int) -> np.ndarray:
    codes = np.arange(1 << bits) ^ np.arange(1 << bits) >> 1
    return codes[np.bitwise_count(codes) == (bits + 1) // 2]


def zero_sums(blocks: Blocks) -> Droplets:
    """The pre-code: for each block after the chunks, itself and the earlier blocks whose XOR it is."""
    chunks, sparse, dense = blocks
    every, added = np.arange(chunks), np.arange(sparse + dense)
    steps, codes = 1 + every // sparse % (sparse - 1), _balanced_gray_codes(dense)[: chunks + sparse]
    bits, held = np.nonzero(codes >> np.arange(dense)[:, None] & 1)
    rows = np.concatenate([*((every + turn * steps) % sparse for turn in range(3)), sparse + bits, added])
    members = np.concatenate([every, every, every, held, chunks + added]).astype(np.int32)
    return Droplets(members[np.argsort(rows.astype(np.uint16), kind="stable")], offsets_of(np.bincount(rows)))


def equations(blocks: Blocks, numbers: np.ndarray) -> Droplets:
    """The pre-code's sums, and then the packets'."""
    first, second = zero_sums(blocks), packet_sums(blocks, numbers)
    offsets = np.concatenate([first.offsets[:-1], first.offsets[-1] + second.offsets])
    return Droplets(np.concatenate([first.members, second.members]), offsets)


def encode(chunks: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """The payloads of the packets with these numbers."""
    blocks = blocks_for(len(chunks))
    values, sums = np.pad(chunks, ((0, blocks.sparse + blocks.dense), (0, 0))), zero_sums(blocks)
    for rows in np.split(np.arange(blocks.sparse + blocks.dense), [blocks.sparse]):
        values[len(chunks) + rows] = payloads_of(take(sums, rows), values)
    return payloads_of(packet_sums(blocks, numbers), values)

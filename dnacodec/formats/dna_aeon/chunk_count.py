"""Find the number of chunks, which no strand states, from the sums of packets that come to zero.

Packets of one or two blocks form a graph whose cycles must add up. That graph depends almost only on the prime that
the blocks are drawn modulo, so all primes can be ranked cheaply. Only the best are then solved in full.
"""

import functools
from collections.abc import Iterator

import numpy as np

from dnacodec.core.jit import inlined, kernel
from dnacodec.core.prng import stream
from dnacodec.formats.dna_aeon import raptor
from dnacodec.formats.dna_fountain.elimination import as_words, solve
from dnacodec.formats.dna_fountain.wrong_droplets import rank_of, syndromes_of

_MOST_REDUNDANCY = 8
"""A pool with more packets for each chunk than this is not looked for."""
_SOLVED_PACKETS = 1_500_000
"""The full solutions take so many packets in all, which is a few seconds."""
_CYCLE_WEIGHT = 20
"""A cycle that adds up is hardly ever chance, whereas one wrong packet breaks one."""
_TELLING_BITS = 32
"""Of checks that hold, from which a count is believed."""


@inlined
def _root(parents: np.ndarray, sums: np.ndarray, block: int) -> tuple[int, np.uint64]:
    """Of the block's tree, and the sum of the packets on the way there."""
    total = np.uint64(0)
    while parents[block] != block:
        parent = parents[block]
        sums[block] ^= sums[parent]
        parents[block] = parents[parent]
        total, block = total ^ sums[block], parents[block]
    return block, total


@kernel
def _cycle_scores(drawn: np.ndarray, degrees: np.ndarray, keys: np.ndarray, primes: np.ndarray) -> np.ndarray:
    scores = np.zeros(len(primes), np.int64)
    for row, prime in enumerate(primes):
        parents, sums = np.arange(prime + 1), np.zeros(prime + 1, np.uint64)
        for packet in range(len(keys)):
            first = np.int64(np.uint32(drawn[packet, 2]) % np.uint32(prime))
            second = first + 1 + np.int64(np.uint32(drawn[packet, 1]) % np.uint32(prime - 1))
            one, total = _root(parents, sums, first)
            other, more = _root(
                parents, sums, prime if degrees[packet] == 1 else second - prime * (second >= prime)
            )
            if one != other:
                parents[one], sums[one] = other, total ^ more ^ keys[packet]
            else:
                scores[row] += _CYCLE_WEIGHT if total ^ more == keys[packet] else -1
    return scores


@functools.cache
def _moduli(most: int) -> np.ndarray:
    return np.array([raptor.blocks_for(chunks).modulus for chunks in range(1, most + 1)])


def _ranked(numbers: np.ndarray, payloads: np.ndarray) -> Iterator[int]:
    degrees, counts = raptor.degrees_of(numbers), np.arange(1, len(numbers))
    # Equal payloads, as in a file of zeros, close cycles under any prime.
    _, which, repeats = np.unique(payloads, axis=0, return_inverse=True, return_counts=True)
    low = np.flatnonzero((degrees <= 2) & payloads.any(axis=1) & (repeats[which.ravel()] <= 3))
    bits = np.unpackbits(payloads[low], axis=1)
    keys = np.bitwise_xor.reduce(bits * stream(0, bits.shape[1]), axis=1)
    counts = counts[counts * _MOST_REDUNDANCY >= len(numbers)]
    primes, which = np.unique(_moduli(len(numbers))[counts - 1], return_inverse=True)
    scores = _cycle_scores(raptor.draws()[numbers[low]], degrees[low], keys, primes)[which]
    return iter(counts[np.lexsort((-counts, -scores))].tolist())


def _fits(chunks: int, numbers: np.ndarray, payloads: np.ndarray, bits: int) -> bool:
    """Whether checks hold that depend on the pre-code, where the payloads have `bits` independent bits."""
    blocks = raptor.blocks_for(chunks)
    added, payloads = blocks.total - chunks, np.pad(payloads, ((blocks.total - chunks, 0), (0, 0)))
    solution = solve(raptor.equations(blocks, numbers), payloads, blocks.total)
    broken = rank_of(syndromes_of(solution.checks, payloads))
    holding = min(solution.spare, bits) - broken
    # A wrong count breaks as many checks as the pre-code takes part in. A wrong packet breaks one.
    return holding * bits >= _TELLING_BITS and broken < rank_of(solution.checks[:added].copy()) / 2


def chunk_count(numbers: np.ndarray, payloads: np.ndarray, given: int | None = None) -> int | None:
    """From packets with distinct numbers, nearly all of them right. None unless they are more than the chunks."""
    if len(numbers) < 2 or not payloads.any():
        return None
    bits = rank_of(as_words(np.packbits(np.unpackbits(payloads, axis=1).T, axis=1)))
    if given and given < len(numbers) and _fits(given, numbers, payloads, bits):
        return given
    tries = zip(_ranked(numbers, payloads), range(max(64, _SOLVED_PACKETS // len(numbers))), strict=False)
    return next((chunks for chunks, _ in tries if _fits(chunks, numbers, payloads, bits)), None)

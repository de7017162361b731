"""Find the wrong droplets from the parity checks that they break.

Each bit of the payload gives a syndrome, and every syndrome is a sum of wrong droplets' checks. Errors are
seldom alike, so the syndromes span exactly those checks, and a wrong droplet costs one spare droplet rather
than two (Metzner and Kapturowski, IEEE Trans. Inf. Theory, 1990). Where that fails, the least sure go first.
"""

import numpy as np

from dnacodec.core.jit import kernel
from dnacodec.formats.dna_fountain.droplets import Droplets, take
from dnacodec.formats.dna_fountain.elimination import Solution, solve


@kernel
def syndromes_of(checks: np.ndarray, payloads: np.ndarray) -> np.ndarray:
    """uint64[payload bits, words]: the checks that each bit breaks."""
    syndromes = np.zeros((8 * payloads.shape[1], checks.shape[1]), np.uint64)
    for row in range(len(checks)):
        for bit in range(len(syndromes)):
            mask = np.uint64(0) - np.uint64(payloads[row, bit >> 3] >> (bit & 7) & 1)
            for word in range(checks.shape[1]):
                syndromes[bit, word] ^= checks[row, word] & mask
    return syndromes


@kernel
def _give_up(vectors: np.ndarray, row: int) -> bool:
    """Spend a check, so that this row, and any multiple of it in the others, is 0. False if it already is."""
    vector = vectors[row].copy()
    for word in range(len(vector)):
        if vector[word]:
            lowest = vector[word] & np.uint64(0) - vector[word]
            for other in range(len(vectors)):
                if vectors[other, word] & lowest:
                    for place in range(len(vector)):
                        vectors[other, place] ^= vector[place]
            return True
    return False


def rank_of(syndromes: np.ndarray) -> int:
    """About the number of wrong droplets, up to the number of checks or of payload bits."""
    vectors = syndromes.copy()
    return sum(_give_up(vectors, row) for row in range(len(vectors)))


def to_erase(checks: np.ndarray, syndromes: np.ndarray) -> np.ndarray:
    """Droplets without which all checks hold, and whose loss leaves the rank as it is. The surest come first."""
    count, left = len(checks), np.concatenate([checks, syndromes])
    unexplained, erased = left.copy(), []
    for row in range(count, len(left)):
        _give_up(unexplained, row)
    while left[count:].any():
        checked = np.bitwise_or.reduce(left[:count], axis=1) != 0
        suspects = checked & (np.bitwise_or.reduce(unexplained[:count], axis=1) == 0)
        erased.append(row := int(np.flatnonzero(suspects if suspects.any() else checked)[-1]))
        _give_up(left, row), _give_up(unexplained, row)
    return np.array(erased, int)


def solve_without_wrong(droplets: Droplets, payloads: np.ndarray, count: int, chunks: int) -> Solution:
    """From the first `count` droplets, less the wrong ones."""
    solution = solve(take(droplets, np.arange(count)), payloads[:count], chunks)
    erased = to_erase(solution.checks, syndromes_of(solution.checks, payloads[:count]))
    rows = np.delete(np.arange(count), erased)
    return solve(take(droplets, rows), payloads[rows], chunks) if len(erased) else solution

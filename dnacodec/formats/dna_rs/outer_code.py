"""DNA-RS's outer code: Reed-Solomon over GF(2^14), in which position i is the coefficient of x^i.

A block is uint16[positions, rows]. Its rows are codewords, which share their erasures and errors.
"""

import math
from typing import NamedTuple

import numpy as np

from dnacodec.codes.berlekamp_massey import wrong_points
from dnacodec.codes.fields import Field, finite_field
from dnacodec.core.jit import kernel

BITS = 14
_PERIOD = (1 << BITS) - 1
_ROOT = 66
_FINAL_CHECKS = 4
"""The first and the last so many syndromes of each row must be 0. More would add nothing to odds of 1 in 2^112;
the last ones fail if the code has less parity than the user thinks."""
_TRIES = 6
"""How many sets of the least sure strands are erased in turn."""
_MOST_MEASURED_ERRORS = 256


def _log_points(positions: np.ndarray) -> np.ndarray:
    return positions.astype(np.int64) * finite_field(1 << BITS).log[_ROOT] % _PERIOD


@kernel
def _log_products(field: Field, points: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """At each point, the logarithm of the product of its differences from the other roots."""
    logs = np.empty(len(points), np.int64)
    for row in range(len(points)):
        total = 0
        for root in roots:
            total += field.log[np.uint64(points[row] ^ root)]  # That of 0 is a multiple of the period.
        logs[row] = total % _PERIOD
    return logs


@kernel
def _sums_over_differences(
    field: Field, logs: np.ndarray, points: np.ndarray, targets: np.ndarray
) -> np.ndarray:
    """For each target, the sum over the points of exp(logs) / (point - target)."""
    sums = np.zeros((len(targets), logs.shape[1]), np.int32)
    for target in range(len(targets)):
        for place in range(len(points)):
            shift = _PERIOD - field.log[np.uint64(points[place] ^ targets[target])]
            for row in range(logs.shape[1]):
                sums[target, row] ^= field.exp[np.uint64(logs[place, row] + shift)]
    return sums


def _terms(positions: np.ndarray, symbols: np.ndarray, erased: np.ndarray) -> np.ndarray:
    """The symbols times the erasure locator: their syndromes are the checks that the erasures leave."""
    field = finite_field(1 << BITS)
    locator = _log_products(field, field.exp[_log_points(positions)], field.exp[_log_points(erased)])
    return field.exp[field.log[symbols] + locator[:, None]]


def fill(positions: np.ndarray, symbols: np.ndarray, length: int) -> np.ndarray:
    """The whole block, from enough right symbols. Given the message's positions, this encodes."""
    field, erased = finite_field(1 << BITS), np.setdiff1d(np.arange(length), positions)
    block, targets = np.zeros((length, symbols.shape[1]), np.uint16), field.exp[_log_points(erased)]
    logs = field.log[_terms(positions, symbols, erased)]
    sums = _sums_over_differences(field, logs, field.exp[_log_points(positions)], targets)
    block[positions] = symbols
    block[erased] = field.exp[field.log[sums] + _PERIOD - _log_products(field, targets, targets)[:, None]]
    return block


def _zero_syndromes(positions: np.ndarray, terms: np.ndarray, most: int, first: int = 0) -> int:
    """How many syndromes are 0 in every row before one is not."""
    field, log_points = finite_field(1 << BITS), _log_points(positions)[:, None]
    terms = field.exp[field.log[terms] + log_points * first % _PERIOD]
    for count in range(most):
        if np.bitwise_xor.reduce(terms, axis=0).any():
            return count
        terms = field.exp[field.log[terms] + log_points]
    return most


class Located(NamedTuple):
    right: np.ndarray
    """Which of the symbols given agree."""
    spare: int
    """How many of them the block does not need."""
    log2_choices: float
    """Of the sets of strands that the search could have thrown out instead."""


def _without_errors(
    positions: np.ndarray, symbols: np.ndarray, length: int, dimension: int
) -> np.ndarray | None:
    """Each row's errors become erasures in the others, so that a row with too many can follow."""
    field, right = finite_field(1 << BITS), np.ones(len(positions), bool)
    while (spare := int(right.sum()) - dimension) > 0:
        kept = positions[right]
        terms = _terms(kept, symbols[right], np.setdiff1d(np.arange(length), kept))
        checks = min(spare, _FINAL_CHECKS)
        if all(_zero_syndromes(kept, terms, checks, first) == checks for first in (0, spare - checks)):
            return right
        # One check is held back, since any word is near some codeword if all are spent.
        rows = (wrong_points(field.exp, field.log, row, _log_points(kept), spare - 1) for row in terms.T)
        if not (
            wrong := np.any([np.zeros(len(kept), bool), *(row for row in rows if row is not None)], 0)
        ).any():
            break
        right[np.flatnonzero(right)[wrong]] = False
    return None


def locate_errors(positions: np.ndarray, symbols: np.ndarray, length: int, dimension: int) -> Located | None:
    """The symbols come surest first. An error costs two spare strands and an erasure one, so the least sure
    are erased in growing numbers (Forney's generalised minimum distance decoding)."""
    spares = np.linspace(len(positions) - dimension, min(2, len(positions) - dimension), _TRIES).astype(int)
    for attempt, count in enumerate(dict.fromkeys((dimension + spares[spares > 0]).tolist()), 1):
        if (right := _without_errors(positions[:count], symbols[:count], length, dimension)) is not None:
            choices = math.log2(attempt * math.comb(count, np.count_nonzero(right)))
            return Located(np.pad(right, (0, len(positions) - count)), int(right.sum()) - dimension, choices)
    return None


def measured_dimension(positions: np.ndarray, symbols: np.ndarray, length: int) -> int | None:
    """The least dimension of a code of this length that nearly all the symbols fit; None if they fit none."""
    field, right = finite_field(1 << BITS), np.ones(len(positions), bool)
    terms, checks = (
        _terms(positions, symbols, np.setdiff1d(np.arange(length), positions)),
        2 * _MOST_MEASURED_ERRORS,
    )
    # With no wrong symbol, one check shows a code. The search for wrong ones takes several.
    for row in terms.T if not _zero_syndromes(positions, terms, 1) else ():
        wrong = wrong_points(field.exp, field.log, row, _log_points(positions), min(len(positions), checks))
        if wrong is None:
            return None
        right &= ~wrong
    kept = positions[right]
    zeros = _zero_syndromes(
        kept, _terms(kept, symbols[right], np.setdiff1d(np.arange(length), kept)), len(kept)
    )
    return len(kept) - zeros if zeros else None


def has_more_parity(block: np.ndarray, dimension: int) -> bool:
    """Whether a block that fits `dimension` also fits a smaller one, whose message lies elsewhere."""
    return bool(block.any() and _zero_syndromes(np.arange(len(block)), block, 1, len(block) - dimension))

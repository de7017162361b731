"""Reed-Solomon codes of up to 65,536 symbols over GF(2^16), in n log n time.

Row i of a codeword holds, for each column, the value at the point i of a polynomial of degree
below k. The columns share their erasures and errors, as the words of one strand do.
"""

import numpy as np

from dnacodec.codes.additive_fft import (
    PERIOD,
    derivative,
    evaluate,
    interpolate,
    log_products,
    transform,
)
from dnacodec.codes.berlekamp_massey import wrong_points
from dnacodec.core.prng import stream

MAX_ERRORS = 4096
"""Locating errors costs their number times the length, so a block with more counts as undecodable."""


def _erased(points: np.ndarray, length: int) -> np.ndarray:
    erased = np.ones(1 << max(int(points.max()), length - 1, 1).bit_length(), bool)
    erased[points] = False
    return erased


def extend(points: np.ndarray, rows: np.ndarray, length: int) -> np.ndarray:
    """Rows 0 to `length` - 1 of the codeword of least degree that has uint16 `rows` at `points`.

    This encodes, given the first k rows, and corrects erasures, given any k or more right ones.
    """
    tables, erased = transform(), _erased(points, length)
    word = np.empty((length, rows.shape[1]), np.uint16)
    word[points[points < length]] = rows[points < length]
    missing = np.flatnonzero(erased[:length])
    if len(missing):
        locator = log_products(erased).astype(np.int32)[:, None]
        product = np.zeros((len(erased), rows.shape[1]), np.uint16)
        product[points] = tables.exp[tables.log[rows] + locator[points]]
        interpolate(product)
        slopes = derivative(product)
        evaluate(slopes)
        word[missing] = tables.exp[tables.log[slopes[missing]] + PERIOD - locator[missing]]
    return word


def find_errors(points: np.ndarray, rows: np.ndarray, dimension: int) -> np.ndarray | None:
    """Which of `rows` are wrong, if at most half the spare rows are; otherwise, very probably, None."""
    tables, right = transform(), np.ones(len(points), bool)
    logs = tables.log[rows]
    # The columns are summed with arbitrary weights. An error can cancel in one sum, so sum again.
    for attempt in range(16):
        kept = points[right]
        if len(kept) == dimension:
            return ~right
        weights = (stream(attempt, rows.shape[1]) % np.uint64(PERIOD)).astype(np.int32)
        column = np.bitwise_xor.reduce(tables.exp[logs[right] + weights], axis=1)
        terms = tables.exp[tables.log[column] + log_products(_erased(kept, 0))[kept]]
        checks = min(len(kept) - dimension, 2 * MAX_ERRORS)
        if (wrong := wrong_points(tables.exp, tables.log, terms, tables.log[kept], checks)) is None:
            return None
        if attempt and not wrong.any():
            return ~right
        right[np.flatnonzero(right)[wrong]] = False
    return None

"""The additive FFT over GF(2^16) of Lin, Chung and Han (FOCS 2014), on the points 0, 1, 2, ...

Polynomials are in their basis: member i is the product, over the bits j of i, of the polynomial
that vanishes on the points below 2^j and is 1 at 2^j. Each transform runs on every column of a
uint16[size, columns] array at once, in place; `size` is a power of two.
"""

import functools
from typing import NamedTuple

import numpy as np

from dnacodec.codes.fields import finite_field
from dnacodec.core.jit import inlined, kernel

BITS = 16
ORDER = 1 << BITS
PERIOD = ORDER - 1


class Transform(NamedTuple):
    exp: np.ndarray
    """The field's table, as uint16 so that it stays in the processor's cache."""
    log: np.ndarray
    twiddles: np.ndarray
    """int32[ORDER]: at block start + 2^j, the logarithm of basis member 2^j at the block's start."""
    slopes: np.ndarray
    """int32[BITS]: the logarithm of the derivative of basis member 2^j, which is a constant."""


@functools.cache
def transform() -> Transform:
    field = finite_field(ORDER)
    exp, log = field.exp, field.log
    twiddles, slopes = np.zeros(ORDER, np.int32), np.zeros(BITS, np.int32)
    values, slope = np.arange(ORDER), 0  # At the multiples of 2^level.
    for level in range(BITS):
        scale = PERIOD - log[values[1]]
        values, slope = exp[log[values[::2]] + scale], (slope + scale) % PERIOD
        twiddles[1 << level :: 2 << level], slopes[level] = log[values], slope
        values = exp[log[values] + log[values ^ 1]]
    return Transform(exp.astype(np.uint16), log, twiddles, slopes)


@inlined
def _add_scaled(tables: Transform, target: np.ndarray, source: np.ndarray, log_factor: int) -> None:
    for place in range(len(target)):
        target[place] ^= tables.exp[np.uint64(tables.log[source[place]] + log_factor)]


@kernel(allocates=False)
def _butterflies(tables: Transform, flat: np.ndarray, columns: int, half: int, inverse: bool) -> None:
    for start in range(0, len(flat) // columns, 2 * half):
        low = flat[start * columns : (start + half) * columns]
        high = flat[(start + half) * columns : (start + 2 * half) * columns]
        if not inverse:
            _add_scaled(tables, low, high, tables.twiddles[start + half])
        for place in range(len(low)):
            high[place] ^= low[place]
        if inverse:
            _add_scaled(tables, low, high, tables.twiddles[start + half])


@kernel(allocates=False)
def _differentiate(tables: Transform, flat: np.ndarray, columns: int, derivative: np.ndarray) -> None:
    half, level = columns, 0
    while half < len(flat):
        for start in range(0, len(flat), 2 * half):
            high = flat[start + half : start + 2 * half]
            _add_scaled(tables, derivative[start : start + half], high, tables.slopes[level])
        half, level = 2 * half, level + 1


def evaluate(coefficients: np.ndarray) -> None:
    for level in reversed(range(len(coefficients).bit_length() - 1)):
        _butterflies(transform(), coefficients.reshape(-1), coefficients.shape[1], 1 << level, False)


def interpolate(values: np.ndarray) -> None:
    for level in range(len(values).bit_length() - 1):
        _butterflies(transform(), values.reshape(-1), values.shape[1], 1 << level, True)


def derivative(coefficients: np.ndarray) -> np.ndarray:
    result = np.zeros_like(coefficients)
    _differentiate(transform(), coefficients.reshape(-1), coefficients.shape[1], result.reshape(-1))
    return result


def _walsh(values: np.ndarray) -> np.ndarray:
    values = values.astype(np.int64)
    for level in range(len(values).bit_length() - 1):
        pairs = values.reshape(-1, 2, 1 << level)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return values % PERIOD


def log_products(roots: np.ndarray) -> np.ndarray:
    """At each point x, the logarithm of the product of x - r over the other points r set in bool[size]."""
    logs = transform().log[: len(roots)].copy()
    logs[0] = 0
    # The transform is its own inverse but for a factor of size, and ORDER is 1 modulo PERIOD.
    return _walsh(_walsh(roots) * _walsh(logs) % PERIOD) * (ORDER // len(roots)) % PERIOD

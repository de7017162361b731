"""Belief propagation over GF(2^k), with a check's convolution done by the Walsh-Hadamard transform."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from dnacodec.codes.fields import finite_field
from dnacodec.codes.ldpc.binary import SUREST, decode_binary
from dnacodec.codes.ldpc.code import Checks, LdpcCode
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined, kernel

_FLOOR = 1e-12
"""The least probability in a message: a transform's rounding errors are not much smaller."""


class Beliefs(NamedTuple):
    words: np.ndarray
    """uint8[count, length]: each symbol's likeliest value."""
    valid: np.ndarray
    """bool[count]: whether that is a codeword."""
    extrinsic: np.ndarray
    """float64[count, length, order]: what the checks alone say of each symbol."""


@inlined
def _transform(values: np.ndarray) -> None:
    half = 1
    while half < len(values):
        for pair in range(len(values) >> 1):
            low = np.uint64(pair + (pair & -half))
            high = low + np.uint64(half)
            values[low], values[high] = values[low] + values[high], values[low] - values[high]
        half *= 2


@inlined
def _update(
    checks: Checks, check: int, products: np.ndarray, beliefs: np.ndarray, sent: np.ndarray, work: np.ndarray
) -> None:
    """`work` is float64[2, most edges + 1, order]: the edges' spectra, and the products of those before."""
    first, order = checks.bounds[check], len(products)
    degree, spectra, before = checks.bounds[check + 1] - first, work[0], work[1]
    for value in range(order):
        before[0, value] = 1.0
    for edge in range(degree):
        belief, times = beliefs[checks.nodes[first + edge]], products[checks.factors[first + edge]]
        total = 0.0
        for value in range(order):
            belief[value] /= sent[first + edge, value]
            total += belief[value]
        for value in range(order):
            belief[value] *= 1 / total
            spectra[edge, times[value]] = belief[value]
        _transform(spectra[edge])
        for value in range(order):
            before[edge + 1, value] = before[edge, value] * spectra[edge, value]
    after = before[degree]
    for value in range(order):
        after[value] = 1 / order
    for edge in range(degree - 1, -1, -1):
        belief, times = beliefs[checks.nodes[first + edge]], products[checks.factors[first + edge]]
        for value in range(order):
            before[edge, value] *= after[value]
            after[value] *= spectra[edge, value]
        _transform(before[edge])
        for value in range(order):
            sent[first + edge, value] = max(before[edge, times[value]], _FLOOR)
            belief[value] *= sent[first + edge, value]


@inlined
def _decide(checks: Checks, products: np.ndarray, beliefs: np.ndarray, word: np.ndarray) -> bool:
    decided = True
    for node in range(len(word)):
        best, tied = 0, False
        for value in range(1, len(products)):
            if beliefs[node, value] >= beliefs[node, best]:
                best, tied = value, beliefs[node, value] == beliefs[node, best]
        word[node], decided = best, decided and not tied
    for check in range(len(checks.bounds) - 1):
        total = 0
        for edge in range(checks.bounds[check], checks.bounds[check + 1]):
            total ^= products[checks.factors[edge], word[checks.nodes[edge]]]
        if total:
            return False
    return decided


@kernel
def _propagate(
    checks: Checks,
    products: np.ndarray,
    beliefs: np.ndarray,
    iterations: int,
    work: np.ndarray,
    found: Beliefs,
) -> None:
    for row in range(len(beliefs)):
        sent = np.ones((len(checks.nodes), len(products)))
        for iteration in range(iterations + 1):
            found.valid[row] = _decide(checks, products, beliefs[row], found.words[row])
            if found.valid[row] or iteration == iterations:
                break
            for check in range(len(checks.bounds) - 1):
                _update(checks, check, products, beliefs[row], sent, work)


@checked(likelihoods="float[count, length, order]")
def decode_symbols(code: LdpcCode, likelihoods: np.ndarray, iterations: int = 100) -> Beliefs:
    """Sum-product decoding over any of the fields.

    The result has `words`, uint8[count, length], each symbol's likeliest value; `valid`, bool[count], whether
    that is a codeword; and `extrinsic`, shaped like `likelihoods`, what the checks alone say of each symbol.

    Args:
        code: An LDPC code.
        likelihoods: float[count, length, order], how likely each value of each symbol is. They need not add up
            to 1.
        iterations: The most rounds of belief propagation.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import decode_symbols, wimax_code
        >>> code = wimax_code(48, order=8)
        >>> sent = code.encode(np.arange(24)[None] % 8)
        >>> likelihoods = np.eye(8)[sent]
        >>> likelihoods[:, ::5] = 1
        >>> np.array_equal(decode_symbols(code, likelihoods).words, sent)
        True
    """
    if likelihoods.shape[1:] != (code.length, code.order) or not (likelihoods >= 0).all():
        raise InputError(f"give {code.length} by {code.order} likelihoods for each word, none negative")
    if iterations < 0:
        raise InputError(f"iterations is {iterations}; use 0 or more")
    given = likelihoods / (likelihoods.sum(axis=2, keepdims=True, dtype=float) + 1e-300) + _FLOOR
    if code.order == 2:
        llrs = np.clip(np.log(given[..., 0] / given[..., 1]), -SUREST, SUREST)
        posteriors, valid = decode_binary(code, llrs.T, iterations)
        gained = posteriors.T - llrs
        return Beliefs((posteriors.T < 0).astype(np.uint8), valid, expit(np.stack([gained, -gained], axis=2)))
    field = finite_field(code.order)
    products = field.exp[field.log[:, None] + field.log].astype(np.uint8)
    work = np.empty((2, np.diff(code.checks.bounds).max() + 1, code.order))
    found = Beliefs(np.empty(given.shape[:2], np.uint8), np.empty(len(given), bool), given.copy())
    _propagate(code.checks, products, found.extrinsic, iterations, work, found)
    extrinsic = found.extrinsic / given
    return found._replace(extrinsic=extrinsic / extrinsic.sum(axis=2, keepdims=True))

"""LDPC codes against brute force, long multiplication and published figures."""

from functools import reduce
from itertools import product

import numpy as np
import pytest

from dnacodec.codes.fields import BINARY_MODULI
from dnacodec.codes.ldpc.binary import decode_binary
from dnacodec.codes.ldpc.code import Checks, LdpcCode
from dnacodec.codes.ldpc.construction import repeat_accumulate_code, wimax_code
from dnacodec.codes.ldpc.symbols import decode_symbols
from dnacodec.core.errors import InputError


def syndromes(code, words):
    """By shifting and adding, with no logarithm tables."""
    matrix, words, terms = code.matrix().astype(int), words.astype(int)[:, None, :], []
    for bit in range(code.order.bit_length() - 1):
        terms.append(matrix * (words >> bit & 1))
        matrix = matrix << 1 ^ (matrix >= code.order // 2) * BINARY_MODULI[code.order.bit_length() - 2]
    return np.bitwise_xor.reduce(reduce(np.bitwise_xor, terms), axis=2)


def test_the_wimax_matrix_has_the_standards_degrees_and_no_short_cycle():
    matrix = wimax_code(960).matrix().astype(np.float32)
    assert np.bincount(matrix.sum(axis=0).astype(int)).tolist() == [0, 0, 440, 320, 0, 0, 200]
    assert np.bincount(matrix.sum(axis=1).astype(int))[6:].tolist() == [320, 160]
    assert np.flatnonzero(matrix[0]).tolist() == [79, 110, 342, 394, 482, 520]
    assert np.triu(matrix @ matrix.T, 1).max() == 1


@pytest.mark.parametrize(
    ("build", "arguments"),
    [(wimax_code, (960,)), (wimax_code, (336, 8))]
    + [(repeat_accumulate_code, sizes) for sizes in [(1, 2), (9, 11), (3, 100), (450, 500), (40, 80, 64)]],
)
def test_codewords_begin_with_the_message_and_meet_every_check(build, arguments, rng):
    code = build(*arguments)
    messages = rng.integers(code.order, size=(3, code.dimension), dtype=np.uint8)
    words = code.encode(messages)
    assert np.array_equal(words[:, : code.dimension], messages)
    assert not syndromes(code, words).any()


@pytest.mark.parametrize("order", [2, 4, 8])
def test_without_cycles_the_posteriors_equal_brute_force(order, rng):
    checks, nodes = np.array([[0, 0, 0, 1, 1, 1, 2, 2], [0, 1, 3, 1, 2, 4, 2, 5]])
    code = LdpcCode(Checks.of(checks, nodes, rng.integers(1, order, 8), 3), 6, order)
    words = code.encode(np.array(list(product(range(order), repeat=3))))
    compared = 0
    for likelihoods in 0.2 + rng.random((60, 6, order)):
        found = decode_symbols(code, likelihoods[None], 10)
        if not found.valid[0]:  # A codeword ends the iterations early.
            weights = likelihoods[np.arange(6), words].prod(axis=1)
            expected = np.array([np.bincount(column, weights) for column in words.T]) / likelihoods
            assert np.allclose(found.extrinsic[0], expected / expected.sum(axis=1, keepdims=True), atol=1e-4)
            compared += 1
    assert compared >= 3


def test_the_error_rate_in_gaussian_noise_is_that_of_an_independent_decoder(rng):
    """The `ldpc` package fails about 6% of frames at 1.5 dB (benchmarks/codes/ldpc_library.py)."""
    code, variance = wimax_code(), 10**-0.15
    sent = code.encode(rng.integers(2, size=(1000, 480), dtype=np.uint8))
    posteriors, valid = decode_binary(code, (2 * rng.normal(1 - 2.0 * sent, variance**0.5) / variance).T)
    wrong = ((posteriors.T < 0) != sent).any(axis=1)
    assert 0.03 < wrong.mean() < 0.08
    assert np.array_equal(wrong, ~valid)


@pytest.mark.parametrize("order", [2, 8])
def test_erasures_are_filled_below_the_threshold_and_reported_above(order, rng):
    code = repeat_accumulate_code(1000, 2000, order)
    sent = code.encode(rng.integers(order, size=(3, 1000), dtype=np.uint8))
    likelihoods = np.eye(order)[sent]
    likelihoods[rng.random(sent.shape) < [[0.4], [0.55], [1]]] = 1
    found = decode_symbols(code, likelihoods, 40)
    assert found.valid.tolist() == [True, False, False]
    assert np.array_equal(found.words[0], sent[0])


@pytest.mark.parametrize(
    "call",
    [
        lambda: wimax_code(100),
        lambda: wimax_code(48, 6),
        lambda: repeat_accumulate_code(5, 5),
        lambda: wimax_code(48, 4).encode(np.full((1, 24), 4)),
        lambda: wimax_code(48).encode(np.full((1, 24), 2)),
        lambda: decode_binary(wimax_code(48), np.zeros((47, 1))),
        lambda: decode_symbols(wimax_code(48, 4), np.full((1, 48, 4), np.nan)),
    ],
)
def test_bad_parameters_are_refused(call):
    with pytest.raises(InputError):
        call()

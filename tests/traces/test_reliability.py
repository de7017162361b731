"""Reliability matrices against a sum over every word and every sequence of channel events."""

import functools
from itertools import product

import numpy as np
import pytest

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.core.errors import InputError
from dnacodec.traces.reliability import joint_reliability_matrix, reliability_matrix

ALPHABET, LENGTH = 3, 4
WORDS = list(product(range(ALPHABET), repeat=LENGTH))
CHANNELS = [
    DaveyMacKay(insertion=0.1, deletion=0.2),
    DaveyMacKay(insertion=0.0, deletion=0.2),
    DaveyMacKay(insertion=0.2, deletion=0.0),
    DaveyMacKay(insertion=0.15, deletion=0.05, substitution=0.1),
]


@functools.cache
def likelihood(word, read, channel):
    if not word:
        return float(not read)
    total = channel.deletion * likelihood(word[1:], read, channel)
    if read:
        reported = 1 - channel.substitution if read[0] == word[0] else channel.substitution / (ALPHABET - 1)
        total += (
            (1 - channel.insertion - channel.deletion) * reported * likelihood(word[1:], read[1:], channel)
        )
        total += channel.insertion / ALPHABET * likelihood(word, read[1:], channel)
    return total


def enumerated(reads, channel):
    matrix = np.zeros((LENGTH, ALPHABET))
    for word in WORDS:
        matrix[range(LENGTH), word] += np.prod([likelihood(word, tuple(read), channel) for read in reads])
    return matrix / matrix[0].sum() if matrix.any() else np.full(matrix.shape, 1 / ALPHABET)


def read_of(word, channel, rng):
    read = []
    for symbol in word:
        while (event := rng.random()) < channel.insertion:
            read.append(rng.integers(ALPHABET))
        if event >= channel.insertion + channel.deletion:
            read.append(symbol)
    return np.array(read, int)


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize("seen", range(8))
def test_one_reads_matrix_equals_enumeration_in_each_direction(channel, seen, rng):
    read = rng.integers(ALPHABET, size=seen)
    forward, mirrored = enumerated([read], channel), enumerated([read[::-1]], channel)[::-1]
    for direction, expected in (
        ("forward", forward),
        ("reversed", mirrored),
        ("both", (forward + mirrored) / 2),
    ):
        assert np.allclose(reliability_matrix([read], LENGTH, ALPHABET, channel, direction), expected)


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize("count", [2, 3])
def test_several_reads_give_the_product_or_the_joint_posterior(channel, count, rng):
    for word in rng.choice(WORDS, 8):
        reads = [read_of(word, channel, rng) for _ in range(count)]
        separate = np.prod([enumerated([read], channel) for read in reads], axis=0)
        separate /= separate.sum(axis=1, keepdims=True)
        assert np.allclose(reliability_matrix(reads, LENGTH, ALPHABET, channel, "forward"), separate)
        joint = joint_reliability_matrix(reads, LENGTH, ALPHABET, channel, beam=4096)
        assert np.allclose(joint, enumerated(reads, channel))


def test_reads_with_no_joint_alignment_fall_back_on_the_product():
    reads, channel = [np.array([0, 0, 0, 1]), np.array([0, 0, 0, 2])], CHANNELS[1]
    with pytest.warns(RuntimeWarning, match="their product is used"):
        matrix = joint_reliability_matrix(reads, LENGTH, ALPHABET, channel)
    assert np.allclose(matrix, [[1, 0, 0]] * 3 + [[1 / 3] * 3])


def test_limits_are_named():
    with pytest.raises(InputError, match="use up to 8"):
        joint_reliability_matrix([np.zeros(100, int)] * 9, 100, 101, CHANNELS[0])
    with pytest.raises(InputError, match="0 to 2"):
        reliability_matrix([np.array([3])], LENGTH, ALPHABET, CHANNELS[0])
    with pytest.raises(InputError, match="did you mean 'reversed'"):
        reliability_matrix([], LENGTH, ALPHABET, CHANNELS[0], "reverse")

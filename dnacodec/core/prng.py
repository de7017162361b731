"""The one generator behind everything pseudo-random in the pool format (docs/reference/format.md)."""

import numpy as np

from dnacodec.core.jit import kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@kernel
def mix(value: np.uint64) -> np.uint64:
    """SplitMix64's output function (Steele, Lea and Flood, 2014): a bijection of 64-bit words."""
    value = np.uint64(value)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@kernel
def draw(key: np.uint64, counter: int) -> np.uint64:
    """Word number `counter`, from 0, of the SplitMix64 stream whose seed is `key`."""
    return mix(np.uint64(key) + np.uint64(counter + 1) * GOLDEN)


@kernel
def _stream(key: np.uint64, count: int) -> np.ndarray:
    words = np.empty(count, np.uint64)
    for counter in range(count):
        words[counter] = draw(key, counter)
    return words


def stream(key: int, count: int) -> np.ndarray:
    """The first `count` words of the stream whose seed is `key`, as uint64."""
    return _stream(np.uint64(key), count)

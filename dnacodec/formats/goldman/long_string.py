"""A file as one long string of bases, and back: Huffman words in base 3, then their length, with no base repeated."""

import numpy as np

from dnacodec.core.jit import kernel

BLOCK, LENGTH_DIGITS = 25, 20
_BY_RANK = bytes.fromhex(
    "7dc1c61fc863dd6e3c01eb60f4eebb9d4017b0771c2e0383a41b05dee79bc93171bcede9b8e333ced76176f6bad8c05b"
    "2d4dcf87f3be80e2900f39b4f90d41096c676f7bf2ccb92f8f389e5d0620e623b781e175b321a0788bac0e72dba7277e"
    "5ada305c8e9fb243464e7473f19c94cdd436996d866b32889313cb91e02bef5f8dd3265102f5a5d10c4fc350d9f8c2b6"
    "d25970aef7ca121935d6f0fe53118c28b5affb65a849896adf3a18421092488254d0c4a968ab6669a2ea169a044c4496"
    "3fa658bf254b52ad97fc1a85c5e5ffd5a3b14514244a1557950a086222a1fa842c642a56298a34fd7faa55003becbde8"
    "1e0779373ee40b3dc71ddc5e477a987c"
)
"""The bytes, commonest first in the files of 2013, as published with that paper."""
_SHORT_WORDS, _UNUSED_RANK, _LONG_OFFSET = 236, 236, 472
"""The first ranks have words of 5 digits. The others have the 6 digits of their rank plus the offset."""
_BYTES = np.insert(np.frombuffer(_BY_RANK, np.uint8).astype(np.int16), _UNUSED_RANK, -1)
_RANKS = np.argsort(_BYTES)[1:]
IS_LONG = _RANKS >= _SHORT_WORDS
"""By byte: whether its word has 6 digits."""


def base_three(numbers: np.ndarray, width: int) -> np.ndarray:
    """uint8[count, width], the highest digit first."""
    return (np.asarray(numbers, np.int64)[..., None] // 3 ** np.arange(width - 1, -1, -1) % 3).astype(
        np.uint8
    )


def value_of(digits: np.ndarray) -> np.ndarray:
    return np.asarray(digits.astype(np.int64) @ 3 ** np.arange(digits.shape[-1] - 1, -1, -1))


def spelt(digits: np.ndarray, before: np.ndarray | int = 0) -> np.ndarray:
    """Along the last axis: each digit steps on from the base before it by one more than its value."""
    return np.asarray((np.cumsum(digits + 1, axis=-1, dtype=np.uint8) + before) & 3, np.uint8)


def steps_of(bases: np.ndarray) -> np.ndarray:
    """The digits of all bases but the first, along the last axis; 3 where a base is repeated."""
    return np.asarray((bases[..., 1:] - bases[..., :-1] - 1) & 3)


def ending(length: int) -> np.ndarray:
    """The digits that follow so many of a file."""
    padding = np.zeros(-(length + LENGTH_DIGITS) % BLOCK, np.uint8)
    return np.concatenate([padding, base_three(np.array(length), LENGTH_DIGITS)])


def long_string(content: bytes) -> np.ndarray:
    values = np.frombuffer(content, np.uint8)
    used = np.ones((len(values), 6), bool)
    used[:, 0] = IS_LONG[values]
    digits = base_three(_RANKS + _LONG_OFFSET * IS_LONG, 6)[values][used]
    return spelt(np.concatenate([digits, ending(len(digits))]))


@kernel
def _read_words(digits: np.ndarray, ranks: np.ndarray, ends: np.ndarray) -> int:
    count = place = 0
    while place + 5 <= len(digits):
        rank = 0
        for step in range(5):
            rank = 3 * rank + int(np.int64(digits[place + step]))
        place += 5
        if rank >= _SHORT_WORDS:
            if place == len(digits):
                break
            rank, place = 3 * rank + int(np.int64(digits[place])) - _LONG_OFFSET, place + 1
        ranks[count], ends[count] = rank, place
        count += 1
    return count


def words_in(bases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each word of the string as a byte, or -1 if no file has it; and the number of digits up to its end."""
    digits = steps_of(np.pad(bases, (1, 0)))
    ranks, ends = np.zeros((2, len(digits) // 5), np.int64)
    count = _read_words(np.minimum(digits, 2), ranks, ends)
    values = _BYTES[ranks[:count]]
    broken = np.searchsorted(ends[:count], np.flatnonzero(digits == 3), side="right")
    values[broken[broken < count]] = -1
    return values, ends[:count]

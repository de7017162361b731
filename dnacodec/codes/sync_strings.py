"""Synchronization strings (Haeupler and Shahrasbi, arXiv:1704.00807): building and verifying them.

In an eta-synchronization string, any two adjacent substrings of total length L are more than
(1 - eta) L insertions and deletions apart. Equally: their longest common subsequence is below eta L / 2.
"""

import functools
import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.core.prng import stream

MAX_LENGTH = 4096
"""Verification takes time cubic in the length."""
_WINDOW = 48
_DRAWS_PER_PLACE = 12
_PATIENCE = 4000
_ROUNDS = 12
_PIECE = 192


@kernel
def _violation(string: np.ndarray, eta: float) -> tuple[int, int, int]:
    """The violation that ends first, or an end beyond the string.

    For each split, one pass of seaweed combing (Tiskin) gives the longest common subsequence of every
    suffix of the left part with every prefix of the right part.
    """
    found = (0, 0, len(string) + 1)
    seaweeds = np.empty(len(string), np.int64)
    for split in range(1, len(string)):
        for place in range(split, len(string)):
            seaweeds[place] = place
        for row in range(split):
            across = split - 1 - row
            for place in range(split, found[2] - 1):
                down = seaweeds[place]
                turn = (string[row] == string[place]) | (across > down)
                seaweeds[place] = across if turn else down
                across = down if turn else across
        for start in range(split):
            common = 0
            for place in range(split, found[2] - 1):
                common += seaweeds[place] < split - start
                if 2 * common >= eta * (place + 1 - start) - 1e-9:
                    found = (start, split, place + 1)
                    break
    return found


def _check(length: int, eta: float) -> None:
    if not 0 < eta < 1:
        raise InputError(f"eta is {eta}; use a value between 0 and 1")
    if not 0 <= length <= MAX_LENGTH:
        raise InputError(
            f"a synchronization string of {length} symbols cannot be verified; use up to {MAX_LENGTH}"
        )


@checked(string="int[length]")
def sync_violation(string: np.ndarray, eta: float) -> tuple[int, int, int] | None:
    """(i, j, k) such that `string[i:j]` and `string[j:k]` are too alike; None if nowhere.

    Too alike means at most (1 - eta) (k - i) insertions and deletions apart. The check is exact, in cubic time.

    Args:
        string: int[length], the string to check.
        eta: The parameter to check it for, between 0 and 1.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes.sync_strings import sync_violation
        >>> sync_violation(np.array([0, 1, 2, 2]), eta=0.9)
        (2, 3, 4)
    """
    _check(len(string), eta)
    found = _violation(np.array(string, np.int64), float(eta))
    return found if found[2] <= len(string) else None


def _words(seed: int) -> Iterator[int]:
    for batch in count():
        yield from stream((seed + (batch << 32)) % 2**64, 1024).tolist()


def _grow(
    string: np.ndarray, done: int, alphabet: int, eta: float, window: int, words: Iterator[int]
) -> bool:
    """Fill `string` from `done` on, with no violation inside a window. A dead end undoes a few symbols."""
    record = stalled = 0
    while done < len(string) and stalled < _PATIENCE:
        for _ in range(_DRAWS_PER_PLACE):
            string[done] = next(words) % alphabet
            recent = string[max(0, done + 1 - window) : done + 1]
            stalled += 1
            if _violation(recent, eta)[2] > len(recent):
                done += 1
                break
        else:
            done = max(0, done - 1 - next(words) % 6)
        if done > record:
            record, stalled = done, 0
    return done == len(string)


def _first_bad_split(string: np.ndarray, eta: float) -> int | None:
    """Nearly all violations are short, so overlapping pieces are searched before the costly whole."""
    for start in range(0, len(string) - _PIECE // 2, _PIECE // 2):
        if violation := sync_violation(string[start : start + _PIECE], eta):
            return start + violation[1]
    violation = sync_violation(string, eta)
    return violation[1] if violation else None


@checked()
@functools.lru_cache(maxsize=32)
def sync_string(length: int, alphabet: int, eta: float, seed: int = 0) -> np.ndarray:
    """A verified eta-synchronization string, as read-only int64 below `alphabet`; the same for one seed.

    In such a string, any two adjacent substrings of total length L are more than (1 - eta) L insertions and
    deletions apart (Haeupler and Shahrasbi, 2017).

    Args:
        length: The symbols in the string, at most 4,096.
        alphabet: The number of symbols. About 8 / eta^2 are enough.
        eta: Between 0 and 1. The lower it is, the less alike adjacent substrings are.
        seed: Picks one of the strings.

    Examples:
        >>> from dnacodec.codes import sync_string
        >>> string = sync_string(length=40, alphabet=16, eta=0.6)
        >>> string.shape, bool((string[1:] != string[:-1]).all())
        ((40,), True)
    """
    _check(length, eta)
    distinct = max(1, min(length, math.floor(2 / eta + 1e-9)))
    if alphabet < distinct:
        raise InputError(f"an alphabet of {alphabet} is too small for eta {eta:g}; use at least {distinct}")
    string, words, done = np.zeros(length, np.int64), _words(seed), 0
    for _ in range(_ROUNDS + length // 64):
        if not _grow(string, done, alphabet, float(eta), max(_WINDOW, min(2 * distinct, 128)), words):
            break
        if (split := _first_bad_split(string, eta)) is None:
            string.flags.writeable = False
            return string
        done = split
    raise InputError(
        f"no {eta:g}-synchronization string of length {length} was found over {alphabet} symbols; "
        f"raise eta, or use an alphabet of {max(2 * alphabet, math.ceil(8 / eta**2))}"
    )

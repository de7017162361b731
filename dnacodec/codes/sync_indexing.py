"""Haeupler and Shahrasbi's indexing algorithms: where in the sent string each received symbol stood."""

import numpy as np

from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined, kernel

NO_INDEX = -1
MAX_SUFFIX_LENGTH = 8192
"""`index_insdel` takes time cubic in the length when the received string is mostly noise."""


@inlined
def _suffix_distance(first: np.ndarray, second: np.ndarray, limit: float, reach: np.ndarray) -> float:
    """The largest, over k, of the insdel distance of the last k symbols over 2k; or `limit` once that is met.

    Both strings have the same blank before their start. `reach` holds Myers's furthest points by
    diagonal: on the main one, the longest suffixes that are within each distance.
    """
    longest, middle, worst = max(len(first), len(second)), len(reach) // 2, 0.0
    reach[middle + 1] = 0
    for edits in range(2 * longest + 1):
        for diagonal in range(-edits, edits + 1, 2):
            at = middle + diagonal
            if diagonal == -edits or (diagonal < edits and reach[at - 1] < reach[at + 1]):
                a = reach[at + 1]
            else:
                a = reach[at - 1] + 1
            b = a - diagonal
            while a < longest and b < longest:
                if a < len(first) and b < len(second):
                    if first[len(first) - 1 - a] != second[len(second) - 1 - b]:
                        break
                elif a < len(first) or b < len(second):
                    break
                a, b = a + 1, b + 1
            reach[at] = a
        if edits % 2 == 0:
            if reach[middle] >= longest:
                break
            worst = max(worst, (edits + 2) / (2 * reach[middle] + 2))
            if worst >= limit:
                return limit
    return worst


@kernel
def _nearest_prefixes(string: np.ndarray, received: np.ndarray) -> np.ndarray:
    indices = np.empty(len(received), np.int64)
    reach = np.empty(4 * max(len(string), len(received)) + 5, np.int64)
    previous = NO_INDEX
    for place in range(len(received)):
        indices[place], least = NO_INDEX, 1.0
        # The likeliest candidate goes first: it wins ties, and lets the others be abandoned early.
        for step in range(len(string)):
            index = (previous + 1 + step) % len(string)
            if string[index] == received[place]:
                distance = _suffix_distance(string[: index + 1], received[: place + 1], least, reach)
                if distance < least:
                    indices[place], least = index, distance
        if least < 0.5:
            previous = indices[place]
        else:
            previous += 1
    return indices


@checked(string="int[length]", received="int[symbols]")
def index_insdel(string: np.ndarray, received: np.ndarray) -> np.ndarray:
    """For each received symbol, the end of the prefix of `string` at the least relative suffix distance.

    The result is int64[len(received)], counted from 0. After e insertions and deletions in an
    eta-synchronization string, at most 2e / (1 - eta) surviving symbols get a wrong index. An index depends on
    no later symbol. A symbol that is not in `string` gets -1 (NO_INDEX).

    Args:
        string: int[length], the synchronization string that was sent.
        received: int[symbols], what insertions and deletions made of it.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import index_insdel
        >>> index_insdel(np.arange(6), np.array([0, 1, 9, 2, 4, 5])).tolist()
        [0, 1, -1, 2, 4, 5]
    """
    if max(len(string), len(received)) > MAX_SUFFIX_LENGTH:
        raise InputError(f"the strings are too long to index; use up to {MAX_SUFFIX_LENGTH} symbols")
    return _nearest_prefixes(np.array(string, np.int64), np.array(received, np.int64))


def _leftmost(string: list[int], received: list[int]) -> np.ndarray:
    indices, index = [], -1
    for symbol in received:
        index = string.index(symbol, index + 1)
        indices.append(index)
    return np.array(indices, np.int64)


@checked(string="int[length]", received="int[symbols]")
def index_deletions(string: np.ndarray, received: np.ndarray) -> np.ndarray:
    """Error-free, in linear time: the index on which the leftmost and the rightmost matching agree.

    The result is int64[len(received)], counted from 0. After d deletions in an eta-synchronization string, at
    most d eta / (1 - eta) symbols get -1 (NO_INDEX). All do if `received` is no subsequence of `string`.

    Args:
        string: int[length], the synchronization string that was sent.
        received: int[symbols], what deletions left of it.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import index_deletions
        >>> index_deletions(np.array([0, 1, 2, 0, 3, 1]), np.array([0, 3, 1]))
        array([-1,  4,  5])
    """
    sent, kept = np.asarray(string).tolist(), np.asarray(received).tolist()
    try:
        earliest = _leftmost(sent, kept)
    except ValueError:
        return np.full(len(kept), NO_INDEX)
    latest = len(sent) - 1 - _leftmost(sent[::-1], kept[::-1])[::-1]
    return np.where(earliest == latest, earliest, NO_INDEX)

"""The code book: all words of 10 bases with no run of four and a GC count in a range. Only counts of them matter."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

WORD, LONGEST_RUN = 10, 3
_CONTEXTS = (WORD, WORD + 1, 4, LONGEST_RUN + 1)
"""The bases of the word so far, their GC count, the last base and its run. A strand starts in context 0."""


class Book(NamedTuple):
    sums: np.ndarray
    """int64[contexts, 5]: the running sums of the weights of the next bases, from 0."""
    following: np.ndarray
    """int64[contexts, 4]."""


@functools.cache
def _completions(gc: tuple[int, int], done: int, strong: int, last: int, run: int) -> int:
    """The words with a beginning of `done` bases, whose run is counted within the word."""
    if run > LONGEST_RUN or done == WORD:
        return int(run <= LONGEST_RUN and gc[0] <= strong <= gc[1])
    return sum(
        _completions(gc, done + 1, strong + (base in (1, 2)), base, 1 + run * (base == last))
        for base in range(4)
    )


def bits_per_base(gc: tuple[int, int]) -> float:
    return math.log2(_completions(gc, 0, 0, 0, 0)) / WORD


@functools.cache
def code_book(gc: tuple[int, int]) -> Book:
    weights, following = (np.zeros((*_CONTEXTS, 4), np.int64) for _ in range(2))
    for done, strong, last, run, base in itertools.product(*map(range, weights.shape)):
        longer, now = 1 + run * (base == last), strong + (base in (1, 2))
        # A run that began in the word before forbids a base, and leaves the other weights as they are.
        if strong <= done and longer <= LONGEST_RUN:
            weights[done, strong, last, run, base] = _completions(
                gc, done + 1, now, base, min(longer, done + 1)
            )
            context = (done + 1, now, base, longer) if done + 1 < WORD else (0, 0, base, longer)
            following[done, strong, last, run, base] = np.ravel_multi_index(context, _CONTEXTS)
    return Book(np.pad(weights.reshape(-1, 4).cumsum(axis=1), ((0, 0), (1, 0))), following.reshape(-1, 4))

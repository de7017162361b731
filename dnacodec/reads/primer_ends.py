"""The 3' ends of primers, where a polymerase starts: find them in strands, and reserve some for designed primers.

Every designed primer ends in a reserved word, and a pool between two such primers holds none of them. So no pool
of a tube depends on the others, and a new pair cannot bind the pools that are there. Which words are reserved
decides how pools are spelt, so it must never change.
"""

import functools
from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dnacodec.core.batches import to_bases
from dnacodec.core.jit import kernel
from dnacodec.core.prng import stream
from dnacodec.reads.primers import Primers

END = 12
"""The bases at a primer's 3' end that must pair for it to count as bound."""
DESIGNED_LENGTHS = 20, 22
"""The second is for when primers of the first that are far from all others run out."""
_RESERVED = 4096
"""Enough for 1,000 pairs. A strand of 152 nt holds one by chance in 7% of its spellings."""
_CANDIDATES = 1_000_000
_STREAM = 0x70726D72
_LEAST_MISMATCHES = 3
_DIMER, _END_DIMER = 8, 6
_LONGEST_RUN = 3
_LONGEST_GC_RUN = 4
"""A longer stretch of G and C makes even a short dimer stable."""
_END_GC = 5, 8
_MOST_CLAMP_GC = 3
"""More G and C than this in the last five bases hold the 3' end to a wrong site."""
_ONE_TIP_IN = 2
"""Each word that may end a primer is barred from all of them in reverse complement, so only some may."""


def is_strong(bases: np.ndarray) -> np.ndarray:
    return (bases == 1) | (bases == 2)


def word_numbers(words: np.ndarray) -> np.ndarray:
    """The words along the last axis, read in base 4."""
    return np.asarray(words.astype(np.int32) @ (4 ** np.arange(words.shape[-1], dtype=np.int32)[::-1]))


def all_words(length: int) -> np.ndarray:
    """uint8[4^length, length], in the order of their numbers."""
    return (np.arange(4**length)[:, None] >> 2 * np.arange(length)[::-1] & 3).astype(np.uint8)


def _lead(words: np.ndarray) -> np.ndarray:
    """By how many A and C outnumber G and T. The reverse complement has the opposite lead."""
    return np.asarray(2 * (words < 2).sum(axis=1) - words.shape[1])


@functools.cache
def _family() -> tuple[np.ndarray, np.ndarray]:
    """By their numbers, the words of 8 bases that a primer may hold, and those of 6 that it may end in."""
    tips, words = all_words(_END_DIMER), all_words(_DIMER)
    strong = is_strong(tips)
    ending = (_lead(tips) > 0) & strong[:, -1] & (strong[:, 1:].sum(axis=1) <= _MOST_CLAMP_GC)
    ending &= stream(_STREAM, len(tips)) % _ONE_TIP_IN == 0
    turned, runs = 3 - words[:, ::-1], sliding_window_view(words, _LONGEST_RUN + 1, axis=1)
    usable = (_lead(words) > 0) | ((_lead(words) == 0) & (word_numbers(words) < word_numbers(turned)))
    usable &= ~ending[word_numbers(sliding_window_view(turned, _END_DIMER, axis=1))].any(axis=1)
    usable &= sliding_window_view(is_strong(words), _LONGEST_GC_RUN + 1, axis=1).min(axis=2).sum(axis=1) == 0
    return usable & (runs != runs[:, :, :1]).any(axis=2).all(axis=1), ending


def cannot_pair(primers: np.ndarray) -> np.ndarray:
    """Which rows of uint8[count, length] are of a family in which none has a long run or a dimer with any other.

    Of 8 bases and their reverse complement at most one is allowed, and none that would pair with an allowed end.
    """
    usable, ending = _family()
    words = word_numbers(sliding_window_view(primers, _DIMER, axis=1))
    return np.asarray(usable[words].all(axis=1) & ending[word_numbers(primers[:, -_END_DIMER:])])


def random_bases(key: int, count: int, length: int) -> np.ndarray:
    """uint8[count, length], the same in every release; `length` is 32 at most."""
    words = stream(key, count).astype("<u8").view(np.uint8).reshape(count, 8)
    return np.stack([words[:, place // 4] >> 2 * (place % 4) & 3 for place in range(length)], axis=1)


@kernel
def _spread_out(numbers: np.ndarray, count: int) -> np.ndarray:
    """The places of the first `count` words that each differ enough from those taken before."""
    taken, places, found = np.empty(count, np.int64), np.empty(count, np.int64), 0
    for place, number in enumerate(numbers):
        near = False
        for other in taken[:found]:
            differing = ((number ^ other) | (number ^ other) >> 1) & 0x555555
            for _ in range(_LEAST_MISMATCHES - 1):
                differing &= differing - 1
            near |= differing == 0
        if not near:
            taken[found], places[found], found = number, place, found + 1
            if found == count:
                break
    return places[:found]


@functools.cache
def reserved_ends() -> np.ndarray:
    """uint8[count, END]. Any two differ in at least three places."""
    ends = random_bases(_STREAM, _CANDIDATES, END)
    ends = ends[_family()[1][word_numbers(ends[:, -_END_DIMER:])]]
    gc = is_strong(ends).sum(axis=1)
    ends = ends[(gc >= _END_GC[0]) & (gc <= _END_GC[1]) & cannot_pair(ends)]
    return np.asarray(ends[_spread_out(word_numbers(ends), _RESERVED)])


@kernel
def _look_up(strands: np.ndarray, bits: np.ndarray, add: bool) -> np.ndarray:
    """How many words of each row have their bit set. With `add`, each gets it."""
    counts = np.zeros(len(strands), np.int64)
    for row, strand in enumerate(strands):
        number = 0
        for place, base in enumerate(strand):
            number = (number << 2 | (base & 3)) & (4**END - 1)
            if place >= END - 1:
                counts[row] += bits[number >> 3] >> (number & 7) & 1
                if add:
                    bits[number >> 3] |= 1 << (number & 7)
    return counts


class Words:
    """A set of words of END bases. A word and its reverse complement count as one."""

    def __init__(self) -> None:
        self._bits = np.zeros(4**END // 8, np.uint8)

    @classmethod
    def ending(cls, primers: Iterable[str]) -> "Words":
        words = cls()
        for primer in filter(None, primers):
            words.add(to_bases(primer[-END:])[None])
        return words

    def add(self, strands: np.ndarray) -> None:
        """Every word of uint8[count, length]."""
        for each in (strands, 3 - (strands[:, ::-1] & 3)):
            _look_up(np.array(each, np.uint8, order="C"), self._bits, True)

    def counts(self, strands: np.ndarray) -> np.ndarray:
        """How many of them each row of uint8[count, length] holds."""
        return np.asarray(_look_up(np.require(strands, np.uint8, ["C", "W"]), self._bits, False))


@functools.cache
def reserved_words() -> Words:
    words = Words()
    words.add(reserved_ends())
    return words


def between_primers(strands: np.ndarray, primers: Primers) -> np.ndarray:
    """With as much of each primer as can share a word with the strand."""
    before, after = primers.before[1 - END :], primers.after[: END - 1]
    return np.hstack([np.tile(before, (len(strands), 1)), strands, np.tile(after, (len(strands), 1))])


@functools.cache
def is_designed(primers: Primers) -> bool:
    """Whether both have the form of designed primers. Of other pairs, a few in a billion do."""
    return all(
        len(primer) in DESIGNED_LENGTHS
        and cannot_pair(bases := to_bases(primer)[None])[0]
        and reserved_words().counts(bases[:, -END:])[0]
        for primer in (primers.forward, primers.reverse)
    )


def hold_reserved_ends(strands: np.ndarray, primers: Primers) -> np.ndarray:
    """Which rows of uint8[count, length] a pool with these primers must spell otherwise."""
    if not is_designed(primers):
        return np.zeros(len(strands), bool)
    return reserved_words().counts(between_primers(strands, primers)) > 0

"""What a single Goldman strand must be like: no repeated base, its end bases, and an address with a check digit.

A state is the last bases, and then the sum that the check digit must match. A value is the base itself.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.core.jit import inlined
from dnacodec.formats.goldman.long_string import steps_of, value_of
from dnacodec.formats.goldman.parameters import ADDRESS, FILE_DIGITS, LENGTH
from dnacodec.formats.goldman.writer import check_digits
from dnacodec.traces.automaton import ANY_BASE, Automaton

_WEAK, _STRONG = 0b1001, 0b0110
_FILE_AT, _CHECK_AT = ADDRESS.start, ADDRESS.stop - 1
_HISTORY_MASK = 4**8 - 1
"""Prefixes that end in so many equal bases are aligned to the reads alike, so their nodes may merge."""


class Rules(NamedTuple):
    file: int
    root: int = 0
    coded: int = 1
    """The search's own test for lost and foreign strands needs a check, so it is ended at once."""


@inlined
def _allowed(rules: Rules, position: int, history: int, total: int) -> int:
    """A bit for each base that may come next."""
    last = history & 3
    if position == 0 or position >= LENGTH:
        return _WEAK if position == 0 else 0b1111
    if position == _CHECK_AT:
        return 1 << (last + 1 + total & 3)
    if _FILE_AT <= position < _FILE_AT + FILE_DIGITS:
        return 1 << (last + 1 + (rules.file // 3 if position == _FILE_AT else rules.file % 3) & 3)
    return (_STRONG if position == LENGTH - 1 else 0b1111) & ~(1 << last)


@inlined
def choices(rules: Rules, position: int, history: int, total: int) -> tuple[int, int, int]:
    return _allowed(rules, position, history, total), ANY_BASE[1], ANY_BASE[2]


@inlined
def follow(
    rules: Rules, position: int, history: int, total: int, value: int, base: int
) -> tuple[int, int, float]:
    allowed = _allowed(rules, position, history, total)
    count = (allowed & 1) + (allowed >> 1 & 1) + (allowed >> 2 & 1) + (allowed >> 3)
    if position >= _CHECK_AT:
        total = 0
    elif position >= _FILE_AT and (position - _FILE_AT) & 1 == 0:
        total = (total + (base - history - 1 & 3)) % 3
    return (history << 2 | base) & _HISTORY_MASK, total, (allowed >> base & 1) / count


CODE = Automaton(choices, follow)


def addresses_in(strands: np.ndarray) -> np.ndarray:
    """The file and the index of each row as one number; -1 where the address or its check is wrong."""
    digits = steps_of(strands[:, ADDRESS.start - 1 : ADDRESS.stop])
    sound = (digits < 3).all(axis=1) & (check_digits(digits[:, :-1]) == digits[:, -1])
    return np.where(sound, value_of(digits[:, :-1]), -1)


def has_its_ends(strands: np.ndarray) -> np.ndarray:
    return np.asarray(np.isin(strands[:, 0], (0, 3)) & np.isin(strands[:, LENGTH - 1], (1, 2)))

"""A file to Goldman's strands, as the original writes them apart from the end bases that it draws at random."""

import numpy as np

from dnacodec.formats.goldman.long_string import BLOCK, base_three, long_string, spelt
from dnacodec.formats.goldman.parameters import (
    FILE_DIGITS,
    FOLD,
    INDEX_DIGITS,
    INDICES,
    SEGMENT,
    checked_count,
)

_A, _C, _G, _T = range(4)
_ENDS_SEED = 2013


def check_digits(digits: np.ndarray) -> np.ndarray:
    """Of rows of file and index digits."""
    return np.asarray(digits[:, ::2].sum(axis=1) % 3, np.uint8)


def turned_if_odd(rows: np.ndarray, indices: np.ndarray, complement: bool = True) -> np.ndarray:
    turned = 3 - rows[:, ::-1] if complement else rows[:, ::-1]
    return np.where(indices[:, None] % 2 == 1, turned, rows)


def seeded_ends(count: int) -> np.ndarray:
    """uint8[count, 2]: the first and last base of each strand, where it has the choice."""
    draws = np.random.RandomState(_ENDS_SEED).randint(0, 2, (count, 2))
    return np.where(draws, (_T, _G), (_A, _C)).astype(np.uint8)


def spell_strands(file: int, string: np.ndarray, ends: np.ndarray) -> np.ndarray:
    indices = np.arange(len(ends))
    segments = turned_if_odd(np.lib.stride_tricks.sliding_window_view(string, SEGMENT)[::BLOCK], indices)
    digits = base_three(file * INDICES + indices, FILE_DIGITS + INDEX_DIGITS)
    inner = np.hstack([segments, spelt(np.column_stack([digits, check_digits(digits)]), segments[:, -1:])])
    ends = np.where(ends == inner[:, [0, -1]], 3 - ends, ends)
    return np.hstack([ends[:, :1], inner, ends[:, 1:]])


def write(file: int, content: bytes) -> tuple[np.ndarray, np.ndarray]:
    string = long_string(content)
    count = checked_count(len(string) // BLOCK - FOLD + 1, len(content))
    return np.arange(count), spell_strands(file, string, seeded_ends(count))

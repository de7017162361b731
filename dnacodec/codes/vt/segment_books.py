"""The sets of words that a segment is drawn from (Abroshan's thesis, 2019, sections 3.4 to 3.6).

A book is the largest VT class among the words with a prefix, and for both kinds of edit a suffix,
that marks where the segment starts. Which book is used may depend on the last symbol before it.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from dnacodec.codes.trellis import FORBIDDEN
from dnacodec.codes.vt.enumerative import EnumerativeEncoder
from dnacodec.codes.vt.machine import Rule, VTClasses, chain
from dnacodec.codes.vt.words import check_alphabet
from dnacodec.core.errors import InputError, unknown_name

EditKind = Literal["deletion", "insertion", "both"]
EDIT_LENGTHS = {"deletion": (-1,), "insertion": (1,), "both": (-1, 1)}
"""What one edit can do to a segment's length."""
SHORTEST_SEGMENT = {"deletion": 3, "insertion": 5, "both": 8}
_ALL_ONES, _THIRD_IS_ZERO, _FREE = range(3)


def check_edit_kind(kind: str) -> None:
    if kind not in EDIT_LENGTHS:
        raise unknown_name("kind of edit", kind, EDIT_LENGTHS)


def _avoiding(symbol: int, position: int, memory: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    """Neither of the first two symbols is `symbol`."""
    return np.where((position < 2) & (symbols == symbol), FORBIDDEN, memory)


def _framed(
    prefix: tuple[int, ...], run_start: int, position: int, memory: np.ndarray, symbols: np.ndarray
) -> np.ndarray:
    """The word starts with `prefix`, and has one symbol from `run_start` on."""
    if position < len(prefix):
        return np.where(symbols == prefix[position], memory, FORBIDDEN)
    if position > run_start:
        return np.where(symbols == memory, memory, FORBIDDEN)
    return symbols if position == run_start else memory


def _binary_insertion(length: int, position: int, memory: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    """The word starts 01 but not 0101, and is not 011...1."""
    if position < 2:
        return np.where(symbols == position, _ALL_ONES, FORBIDDEN)
    if position == 2:
        return np.where(symbols == 0, _THIRD_IS_ZERO, _ALL_ONES)
    after_one = np.where(memory == _ALL_ONES, _ALL_ONES if position < length - 1 else FORBIDDEN, FORBIDDEN)
    return np.where((symbols == 0) | (memory == _FREE), _FREE, after_one)


def _qary_insertion(position: int, memory: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    """The word starts 001 but not 00101, which two insertions around a segment's start can also spell.

    The thesis allows 00101, and its code is then not free of errors (docs/internals/vt.md).
    """
    if position < 3:
        return np.where(symbols == position // 2, memory, FORBIDDEN)
    if position == 3:
        return (symbols == 0).astype(int)
    return np.where((memory == 1) & (symbols == 1), FORBIDDEN, 0)


@dataclass(frozen=True)
class SegmentBooks:
    """The books for segments of one length, which may suffer one edit of the `kind` given."""

    kind: EditKind
    length: int
    alphabet: int = 2

    def __post_init__(self) -> None:
        check_alphabet(self.alphabet)
        check_edit_kind(self.kind)
        if self.length < (shortest := SHORTEST_SEGMENT[self.kind]):
            raise InputError(
                f"segments of {self.length} cannot hold the markers for '{self.kind}'; use {shortest} or more"
            )

    @cached_property
    def _books(self) -> list[VTClasses]:
        length, q = self.length, self.alphabet
        rules: list[Rule]
        if self.kind == "deletion":
            rules = [partial(_avoiding, symbol) for symbol in ((1, 0) if q == 2 else range(q))]
        elif self.kind == "insertion":
            rules = [partial(_binary_insertion, length) if q == 2 else _qary_insertion]
        else:
            rules = [partial(_framed, prefix, length - 3) for prefix in ((0, 0, 1, 1, 1), (1, 1, 0, 0, 0))]
        return [VTClasses(length, q, rule) for rule in rules]

    @cached_property
    def book_after(self) -> np.ndarray:
        """The book that follows each last symbol. The first segment is from book 0."""
        symbols = np.arange(self.alphabet)
        if self.kind == "insertion":
            return np.zeros_like(symbols)
        return symbols if self.kind == "deletion" and self.alphabet > 2 else 1 - symbols % 2

    @cached_property
    def machines(self) -> np.ndarray:
        """int32[books, length, states, q]."""
        joined = chain([book.machine(book.largest) for book in self._books])
        return joined.reshape(len(self._books), self.length, *joined.shape[1:])

    @cached_property
    def encoders(self) -> list[EnumerativeEncoder]:
        return [EnumerativeEncoder(machine) for machine in self.machines]

    @property
    def size(self) -> int:
        """The words per segment: the size of the smallest book."""
        return min(max(book.sizes) for book in self._books)

    @property
    def bits(self) -> int:
        return self.size.bit_length() - 1

    @cached_property
    def syndromes(self) -> list[int]:
        return [book.largest for book in self._books]

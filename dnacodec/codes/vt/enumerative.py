"""Number the words of a state machine in lexicographic order (Cover, 1973), with no list of them."""

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.trellis import FORBIDDEN
from dnacodec.codes.vt.machine import MAX_TABLE_ENTRIES
from dnacodec.codes.vt.words import Recovered, as_words, from_digits, to_digits
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel

_LIMB_BITS = 62
"""Numbers are rows of int64 limbs, the highest first, with room in each for a carry."""


@kernel
def _add(number: np.ndarray, other: np.ndarray, sign: int) -> bool:
    """`number += sign * other`. False if that went below zero."""
    carry = 0
    for limb in range(len(number) - 1, -1, -1):
        carry += number[limb] + sign * other[limb]
        number[limb] = carry & (1 << _LIMB_BITS) - 1
        carry >>= _LIMB_BITS
    return carry >= 0


@kernel
def _count_endings(machine: np.ndarray, endings: np.ndarray) -> None:
    """Fill int64[length + 1, states, limbs] from its last row: the ways to finish from each state."""
    for position in range(len(machine) - 1, -1, -1):
        for state in range(machine.shape[1]):
            for target in machine[position, state]:
                if target != FORBIDDEN:
                    _add(endings[position, state], endings[position + 1, target], np.int64(1))


@kernel
def _unrank(machine: np.ndarray, endings: np.ndarray, ranks: np.ndarray, words: np.ndarray) -> None:
    for row in range(len(words)):
        state, rank = 0, ranks[row]
        for position in range(len(machine)):
            for symbol in range(machine.shape[2]):
                target = machine[position, state, symbol]
                if target != FORBIDDEN and not _add(rank, endings[position + 1, target], np.int64(-1)):
                    _add(rank, endings[position + 1, target], np.int64(1))
                    words[row, position], state = symbol, target
                    break


@kernel
def _rank(machine: np.ndarray, endings: np.ndarray, words: np.ndarray, ranks: np.ndarray) -> None:
    """A word that the machine refuses gets a negative first limb."""
    for row in range(len(words)):
        state = 0
        for position in range(len(machine)):
            for symbol in range(words[row, position]):
                target = machine[position, state, symbol]
                if target != FORBIDDEN:
                    _add(ranks[row], endings[position + 1, target], np.int64(1))
            state = machine[position, state, words[row, position]]
            if state == FORBIDDEN:
                ranks[row, 0] = -1
                break


class EnumerativeEncoder:
    """Maps the number r to word r of a machine, such as `VTCode.machine`.

    `words` and `ranks` reach all `size` words. `encode` and `extract` take the `message_bits` whole
    bits that this allows, the highest first.
    """

    def __init__(self, machine: np.ndarray) -> None:
        self.length, states, self.alphabet = machine.shape
        limbs = (self.alphabet**self.length).bit_length() // _LIMB_BITS + 1
        if self.length * states * limbs > MAX_TABLE_ENTRIES:
            raise InputError(
                f"numbering words of {self.length} symbols needs a table of over {MAX_TABLE_ENTRIES:,} "
                "entries; use shorter words, or the systematic encoder"
            )
        self._machine = np.ascontiguousarray(machine, np.int32)
        self._endings = np.zeros((self.length + 1, states, limbs), np.int64)
        self._endings[-1, :, -1] = 1
        _count_endings(self._machine, self._endings)
        self._limb_values = np.array([1 << _LIMB_BITS * limb for limb in reversed(range(limbs))], object)
        self.size = int(self._endings[0, 0] @ self._limb_values)
        if not self.size:
            raise InputError("the code has no words; choose another syndrome, or longer words")
        self.message_bits = self.size.bit_length() - 1
        self._spare_bits = limbs * _LIMB_BITS - self.message_bits

    def _words_at(self, limbs: np.ndarray) -> np.ndarray:
        words = np.empty((len(limbs), self.length), np.uint8)
        _unrank(self._machine, self._endings, np.ascontiguousarray(limbs, np.int64), words)
        return words

    def _limbs_of(self, words: ArrayLike) -> np.ndarray:
        given = as_words(words, self.length, self.alphabet)
        limbs = np.zeros((len(given), len(self._limb_values)), np.int64)
        _rank(self._machine, self._endings, given, limbs)
        return limbs

    @checked(ranks="object")
    def words(self, ranks: ArrayLike) -> np.ndarray:
        """The words with these numbers, as uint8[count, length].

        Args:
            ranks: Numbers below the code's size, which may be Python integers of any size.
        """
        numbers = np.array(ranks, object).reshape(-1, 1)
        if ((numbers < 0) | (numbers >= self.size)).any():
            raise InputError(f"a word's number is out of range; use 0 to {self.size - 1}")
        return self._words_at(numbers // self._limb_values % (1 << _LIMB_BITS))

    @checked(words="int[count, length]")
    def ranks(self, words: ArrayLike) -> list[int | None]:
        """Each word's number, or None for a word outside the code.

        Args:
            words: int[count, length], one word a row.
        """
        return [rank if rank >= 0 else None for rank in self._limbs_of(words) @ self._limb_values]

    @checked(messages="int[count, message_bits]")
    def encode(self, messages: ArrayLike) -> np.ndarray:
        """The codewords, as uint8[count, length].

        Args:
            messages: int[count, message_bits], one bit each.
        """
        bits = np.pad(as_words(messages, self.message_bits, 2), ((0, 0), (self._spare_bits, 0)))
        return self._words_at(from_digits(bits, 2, _LIMB_BITS))

    @checked(words="int[count, length]")
    def extract(self, words: ArrayLike) -> Recovered:
        """The inverse of `encode`; it fails for words that `encode` never gives.

        Args:
            words: int[count, length], one word a row.
        """
        limbs = self._limbs_of(words)
        bits = to_digits(limbs, 2, _LIMB_BITS)
        ok = (limbs[:, 0] >= 0) & ~bits[:, : self._spare_bits].any(axis=1)
        return Recovered.where(bits[:, self._spare_bits :], ok)

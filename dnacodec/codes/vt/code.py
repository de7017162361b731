"""One VT class as a code: it corrects one deletion or one insertion."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.vt.enumerative import EnumerativeEncoder
from dnacodec.codes.vt.machine import VTClasses, syndrome_count
from dnacodec.codes.vt.syndrome import repair, syndrome_of
from dnacodec.codes.vt.words import Recovered, as_words, check_alphabet
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel


@kernel
def _syndromes(words: np.ndarray, alphabet: int, found: np.ndarray) -> None:
    for row in range(len(words)):
        found[row] = syndrome_of(words[row], alphabet)


@kernel
def _repair_all(
    symbols: np.ndarray, offsets: np.ndarray, alphabet: int, syndrome: int, words: np.ndarray, ok: np.ndarray
) -> None:
    for row in range(len(words)):
        ok[row] = repair(symbols[offsets[row] : offsets[row + 1]], alphabet, syndrome, words[row])


@checked(words="int[count, length]")
def syndromes(words: ArrayLike, alphabet: int = 2) -> np.ndarray:
    """The VT syndrome of each word, as int64[count].

    For two symbols it is the sum of i * x[i], counting i from 1, modulo length + 1. For q symbols it is a * q +
    b: a sums the positions i, from 0, where x[i] >= x[i - 1], modulo the length, and b sums the symbols modulo
    q.

    Args:
        words: int[count, length], one word a row.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> from dnacodec.codes.vt.code import syndromes
        >>> syndromes([[1, 0, 1, 0], [0, 1, 1, 0]]).tolist()
        [4, 0]
    """
    check_alphabet(alphabet)
    given = as_words(words, None, alphabet)
    found = np.empty(len(given), np.int64)
    _syndromes(given, alphabet, found)
    return found


@lru_cache(maxsize=8)
def _classes(length: int, alphabet: int) -> VTClasses:
    return VTClasses(length, alphabet)


@checked()
@dataclass(frozen=True)
class VTCode:
    """The words of `length` symbols with one syndrome (Varshamov and Tenengolts, 1965; Tenengolts, 1984).

    A binary word's syndrome is the sum of i * x[i], counting i from 1, modulo length + 1; see `syndromes` for
    larger alphabets. The code has `size` words. `encoder.encode` turns bits [count, encoder.message_bits] into
    uint8[count, length], and `encoder.extract` undoes it.

    Args:
        length: The symbols in a word.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.
        syndrome: Which class of words is the code. `largest` finds the best.

    Examples:
        >>> from dnacodec.codes import VTCode
        >>> from dnacodec.traces import Reads
        >>> code = VTCode(7)
        >>> code.encoder.encode([[1, 0, 1, 1]]).tolist()
        [[1, 0, 1, 1, 0, 0, 0]]
        >>> code.correct(Reads.of([[1, 1, 1, 0, 0, 0]])).words.tolist()
        [[1, 0, 1, 1, 0, 0, 0]]
    """

    length: int
    alphabet: int = 2
    syndrome: int = 0

    def __post_init__(self) -> None:
        check_alphabet(self.alphabet)
        if self.length < 1:
            raise InputError(f"the length is {self.length}; use 1 or more")
        if not 0 <= self.syndrome < (count := syndrome_count(self.length, self.alphabet)):
            raise InputError(f"the syndrome is {self.syndrome}; at this length use 0 to {count - 1}")

    @classmethod
    @checked()
    def largest(cls, length: int, alphabet: int = 2) -> "VTCode":
        """The class with the most words; of several, the one with the lowest syndrome.

        Args:
            length: The symbols in a word.
            alphabet: The number of symbols, which are 0 to `alphabet` - 1.
        """
        cls(length, alphabet)
        return cls(length, alphabet, _classes(length, alphabet).largest)

    @property
    def size(self) -> int:
        return _classes(self.length, self.alphabet).sizes[self.syndrome]

    @cached_property
    def machine(self) -> np.ndarray:
        return _classes(self.length, self.alphabet).machine(self.syndrome)

    @cached_property
    def encoder(self) -> EnumerativeEncoder:
        """The encoder that reaches every word. Long words need `SystematicEncoder`."""
        return EnumerativeEncoder(self.machine)

    @checked()
    def correct(self, received: Reads) -> Recovered:
        """The codeword within one deletion or insertion of each read, in linear time.

        Args:
            received: One read of each word.
        """
        words, ok = np.zeros((len(received), self.length), np.uint8), np.empty(len(received), bool)
        _repair_all(received.bases, received.offsets, self.alphabet, self.syndrome, words, ok)
        return Recovered.where(words, ok)

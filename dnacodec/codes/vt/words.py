"""Batches of words over an alphabet of 0 to q - 1: checks, results and changes of base."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel


class Recovered(NamedTuple):
    """One word or message per input. A row whose `ok` is false is a failure, and holds zeros.

    `words` is uint8[count, length], and `ok` is bool[count].

    Examples:
        >>> from dnacodec.codes import Recovered, VTCode
        >>> from dnacodec.traces import Reads
        >>> found = VTCode(4).correct(Reads.of([[1, 0, 1], [1]]))
        >>> isinstance(found, Recovered), found.words.tolist(), found.ok.tolist()
        (True, [[1, 0, 0, 1], [0, 0, 0, 0]], [True, False])
    """

    words: np.ndarray
    ok: np.ndarray

    @classmethod
    def where(cls, words: np.ndarray, ok: ArrayLike) -> "Recovered":
        passed = np.asarray(ok)
        return cls(words * passed[:, None], passed)

    @checked(truth="int")
    def equal(self, truth: np.ndarray) -> np.ndarray:
        """Whether each row was recovered and equals that row of `truth`.

        Args:
            truth: The words that were sent, in the shape of `words`.
        """
        if truth.shape not in (self.words.shape, self.words.shape[1:], (1, *self.words.shape[1:])):
            raise InputError(f"the true words have shape {truth.shape}; use {self.words.shape}")
        return self.ok & (self.words == truth).all(axis=1)


@checked(words="int[total, length]", bounds="int[count + 1]", complete="bool[count]")
@dataclass(frozen=True)
class WordLists:
    """A list of candidates per input. `lists[i]` is list i, as uint8[sizes[i], length].

    Args:
        words: int[total, length], all lists end to end.
        bounds: int[count + 1], where list i is rows `bounds[i]` to `bounds[i + 1]`.
        complete: bool[count], false where the search reached its budget, so that the list may lack words.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import WordLists
        >>> lists = WordLists(np.array([[0, 1], [1, 1], [1, 0]]), np.array([0, 2, 3]), np.array([True, True]))
        >>> lists[0].tolist(), lists.only().ok.tolist()
        ([[0, 1], [1, 1]], [False, True])
    """

    words: np.ndarray
    bounds: np.ndarray
    complete: np.ndarray

    def __len__(self) -> int:
        return len(self.complete)

    def __getitem__(self, row: int) -> np.ndarray:
        return self.words[self.bounds[row] : self.bounds[row + 1]]

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.bounds)

    @property
    def owners(self) -> np.ndarray:
        """The list of each word."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def first(self) -> Recovered:
        """The head of each list; an empty list is a failure."""
        ok = self.sizes > 0
        words = np.zeros((len(self), self.words.shape[1]), np.uint8)
        words[ok] = self.words[self.bounds[:-1][ok]]
        return Recovered(words, ok)

    def only(self) -> Recovered:
        """The word of each list that is complete and has no other."""
        return Recovered.where(self.first().words, self.complete & (self.sizes == 1))

    @checked(truth="int[count, length]")
    def holds(self, truth: np.ndarray) -> np.ndarray:
        """Whether list i holds row i of `truth`.

        Args:
            truth: int[count, length], the words that were sent.
        """
        if truth.shape != (shape := (len(self), self.words.shape[1])):
            raise InputError(f"the true words have shape {truth.shape}; use {shape}")
        owners = self.owners
        return np.bincount(owners[(self.words == truth[owners]).all(axis=1)], minlength=len(self)) > 0


def check_alphabet(alphabet: int) -> None:
    if not 2 <= alphabet <= 256:
        raise InputError(f"the alphabet has {alphabet} symbols; use 2 to 256")


def as_words(rows: ArrayLike, length: int | None, alphabet: int) -> np.ndarray:
    """`rows` as uint8[count, length], after checking its shape and symbols."""
    words = np.asarray(rows)
    if words.ndim != 2 or length not in (None, words.shape[1]):
        raise InputError(f"an array of shape {words.shape} was given; use (count, {length or 'length'})")
    if words.size and (words.dtype.kind not in "biu" or words.min() < 0 or words.max() >= alphabet):
        raise InputError(f"a symbol is outside the alphabet; use integers from 0 to {alphabet - 1}")
    return np.ascontiguousarray(words, np.uint8)


def to_digits(values: np.ndarray, base: int, count: int) -> np.ndarray:
    """int[rows, n] to uint8[rows, n * count]: each value's `count` digits, the highest first."""
    digits = values[..., None] // base ** np.arange(count - 1, -1, -1) % base
    return digits.reshape(len(values), values.shape[1] * count).astype(np.uint8)


def from_digits(digits: np.ndarray, base: int, count: int) -> np.ndarray:
    """The inverse of `to_digits`, as int64."""
    grouped = digits.reshape(len(digits), digits.shape[1] // count, count)
    return grouped @ base ** np.arange(count - 1, -1, -1)


@kernel
def change_base(digits: np.ndarray, base: int, new_base: int, count: int) -> np.ndarray:
    """Each row of uint8[rows, n] as one number, to its last `count` digits in `new_base`."""
    converted = np.zeros((len(digits), count), np.uint8)
    for row in range(len(digits)):
        for digit in digits[row]:
            carry = np.int64(digit)
            for place in range(count - 1, -1, -1):
                carry += converted[row, place] * base
                converted[row, place] = carry % new_base
                carry //= new_base
    return converted


@kernel
def common_length(first: np.ndarray, second: np.ndarray) -> int:
    """The length of the longest common subsequence."""
    lengths = np.zeros(len(second) + 1, np.int64)
    for symbol in first:
        diagonal = 0
        for column in range(len(second)):
            above = lengths[column + 1]
            lengths[column + 1] = max(above, lengths[column], diagonal + (symbol == second[column]))
            diagonal = above
    return lengths[-1]

"""Multilayer codes for one-way synchronization (Abroshan's thesis, 2019, chapter 4)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.multilayer.parity import Parity
from dnacodec.codes.multilayer.pieces import Layers
from dnacodec.codes.multilayer.search import DEFAULT_BUDGET, Candidates, search_lists
from dnacodec.codes.vt.code import syndromes
from dnacodec.codes.vt.machine import syndrome_count
from dnacodec.codes.vt.words import as_words, check_alphabet
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Reads, offsets_of
from dnacodec.core.errors import InputError


def as_messages(messages: ArrayLike, count: int, width: int) -> np.ndarray:
    given = np.asarray(messages)
    if given.shape != (count, width) or given.dtype.kind not in "iu":
        raise InputError(f"messages of shape {given.shape} were given; use integers of shape {count, width}")
    return given


@checked()
class MultilayerCode:
    """A short message about a word, from which the holder of an edited copy recovers the word.

    The message holds the VT syndromes of each layer's strings, and then the `parity` checks. Without checks,
    decoding is guess-based.

    Words are int[count, length], where `length` is the product of the counts and `chunk_length`. `decode`
    returns `WordLists`, whose further field `counts` is int64[count, layers, 2]: the edit patterns found in
    each layer, and those left after mending.

    Args:
        counts: (l1, l2) cuts the word into l1 blocks of l2 chunks; a third count adds a layer.
        chunk_length: The symbols in a chunk.
        parity: Linear checks on the whole word, or None for none.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import MultilayerCode, Parity
        >>> from dnacodec.traces import Reads
        >>> code = MultilayerCode((5, 3), 4, Parity.random(60, 16))
        >>> word = np.random.default_rng(0).integers(2, size=(1, 60))
        >>> copy = Reads.of(np.delete(word, [3, 4, 30, 51], axis=1))
        >>> bool(code.decode(copy, code.message(word)).only().equal(word))
        True
    """

    def __init__(
        self, counts: tuple[int, ...], chunk_length: int, parity: Parity | None = None, alphabet: int = 2
    ) -> None:
        check_alphabet(alphabet)
        if not counts or min(*counts, chunk_length) < 1:
            raise InputError("give at least one layer, and make every count and the chunk length 1 or more")
        self.counts, self.chunk_length, self.alphabet = tuple(counts), chunk_length, alphabet
        self.length = math.prod(counts) * chunk_length
        self.parity = parity or Parity.none(self.length, alphabet)
        if (len(self.parity.matrix), self.parity.alphabet) != (self.length, alphabet):
            raise InputError(
                f"the checks are for other words; make them for {self.length} symbols from {alphabet}"
            )
        sizes = self.length // np.cumprod(counts)
        self._layers = Layers(np.array(counts, np.int64), sizes, offsets_of(counts), alphabet, True)

    @property
    def message_bits(self) -> int:
        """The message's size, with each number in whole bits. Over `length`, it is the rate R_sync."""
        vt = sum(n * (syndrome_count(self.length // n, self.alphabet) - 1).bit_length() for n in self.counts)
        return vt + self.parity.checks * (self.parity.prime - 1).bit_length()

    @checked(words="int[count, length]")
    def message(self, words: ArrayLike) -> np.ndarray:
        """The message about each word, as int64[count, sum(counts) + parity.checks].

        Args:
            words: int[count, length], one word a row.
        """
        given, parts = as_words(words, self.length, self.alphabet), []
        for count, size in zip(self.counts, self._layers.sizes, strict=True):
            strings = given.reshape(len(given), self.length // (count * size), count, size).swapaxes(1, 2)
            parts.append(
                syndromes(strings.reshape(-1, self.length // count), self.alphabet).reshape(-1, count)
            )
        return np.hstack([*parts, self.parity.of(given)])

    @checked(messages="int[count, size]")
    def decode(
        self, received: Reads, messages: ArrayLike, edits: int | None = None, budget: int = DEFAULT_BUDGET
    ) -> Candidates:
        """For each copy, every word that has its message and that `edits` insertions and deletions explain.

        Args:
            received: The edited copy of each word.
            messages: int[count, size], as `message` gave them.
            edits: The most insertions and deletions. By default a short copy has only deletions, and a long one
                only insertions.
            budget: The most nodes that a search visits. One that stops there is marked incomplete.
        """
        strings = sum(self.counts)
        given = as_messages(messages, len(received), strings + self.parity.checks)
        return search_lists(
            received, self._layers, given[:, :strings], self.parity, given[:, strings:], edits, budget
        )

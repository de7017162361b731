"""Recover deletions with an erasure code and hashes alone (Abroshan's thesis, 2019, section 4.7)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.multilayer.code import as_messages
from dnacodec.codes.multilayer.parity import Parity
from dnacodec.codes.multilayer.pieces import Layers
from dnacodec.codes.multilayer.search import DEFAULT_BUDGET, search_lists
from dnacodec.codes.vt.words import WordLists, as_words
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Reads, offsets_of
from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream


@checked()
class ErasureHashCode:
    """The message is a Reed-Solomon check per deletion, then `hashes` random sums modulo `modulus`.

    The decoder erases the chunks of every possible deletion pattern, solves for them, and keeps the words whose
    hashes agree. Longer chunks mean fewer patterns and a longer message.

    Args:
        chunks: The chunks in a word.
        chunk_length: The symbols in a chunk.
        deletions: The most symbols that a copy may have lost.
        hashes: The number of random sums.
        modulus: What they are taken modulo, from 2 to 2^32.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.
        seed: Picks the weights of the sums.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes.multilayer.hashed import ErasureHashCode
        >>> from dnacodec.traces import Reads
        >>> code = ErasureHashCode(chunks=6, chunk_length=4, deletions=2, hashes=2)
        >>> word = np.random.default_rng(0).integers(2, size=(1, code.length))
        >>> code.decode(Reads.of(np.delete(word, [3, 17], axis=1)), code.message(word)).only().equal(word).tolist()
        [True]
    """

    def __init__(
        self,
        chunks: int,
        chunk_length: int,
        deletions: int,
        hashes: int,
        modulus: int = 256,
        alphabet: int = 2,
        seed: int = 0,
    ) -> None:
        if hashes < 0 or not 2 <= modulus <= 2**32 or not 0 <= seed < 2**64:
            raise InputError("use 0 hashes or more, a modulus from 2 to 2^32, and a seed from 0")
        self._parity = Parity.reed_solomon(chunks, chunk_length, deletions, alphabet)
        self._layers = Layers(np.array([chunks]), np.array([chunk_length]), offsets_of([0]), alphabet, False)
        self.length, self.alphabet, self.deletions = chunks * chunk_length, alphabet, deletions
        self._modulus = modulus
        weights = stream(seed, self.length * hashes) % np.uint64(modulus)
        self._weights = weights.astype(np.int64).reshape(self.length, hashes)

    @property
    def message_bits(self) -> int:
        hash_bits = self._weights.shape[1] * (self._modulus - 1).bit_length()
        return self._parity.checks * (self._parity.prime - 1).bit_length() + hash_bits

    @property
    def list_size_bound(self) -> float:
        """The mean list is no longer than this, over the choice of hashes: equations 4.7.3 and 4.7.8."""
        patterns = math.comb(int(self._layers.counts[0]) + self.deletions - 1, self.deletions)
        return 1 + patterns / self._modulus ** self._weights.shape[1]

    def _hashes(self, words: np.ndarray) -> np.ndarray:
        return words @ self._weights % self._modulus

    @checked(words="int[count, length]")
    def message(self, words: ArrayLike) -> np.ndarray:
        """The message about each word, as int64[count, checks + hashes].

        Args:
            words: int[count, length], one word a row.
        """
        given = as_words(words, self.length, self.alphabet)
        return np.hstack([self._parity.of(given), self._hashes(given)])

    @checked(messages="int[count, size]")
    def decode(self, received: Reads, messages: ArrayLike, budget: int = DEFAULT_BUDGET) -> WordLists:
        """For each copy, the words that have its message.

        Args:
            received: The copy of each word, with deletions.
            messages: int[count, size], as `message` gave them.
            budget: The most nodes that a search visits. One that stops there is marked incomplete.
        """
        checks = self._parity.checks
        given = as_messages(messages, len(received), checks + self._weights.shape[1])
        found = search_lists(
            received, self._layers, given[:, :0], self._parity, given[:, :checks], None, budget
        )
        agree = (self._hashes(found.words) == given[found.owners, checks:]).all(axis=1)
        sizes = np.bincount(found.owners[agree], minlength=len(found))
        return WordLists(found.words[agree], offsets_of(sizes), found.complete)

"""A code over a large alphabet that needs a number of traces independent of its length.

Theorems 1.12 and 1.13 of Brakensiek, Li and Spang, "Coded trace reconstruction in a constant number of
traces" (arXiv:1908.03996). A synchronization string turns deletions into erasures.
"""

import math
from collections.abc import Iterable

import numpy as np

from dnacodec.codes.reed_solomon import ReedSolomon
from dnacodec.codes.sync_indexing import NO_INDEX, index_deletions
from dnacodec.codes.sync_strings import sync_string
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError


def _check_fractions(rate: float, deletion: float) -> None:
    if not (0 < rate < 1 and 0 < deletion < 1):
        raise InputError(f"rate {rate} and deletion probability {deletion} must both be between 0 and 1")


@checked()
def traces_lower_bound(rate: float, deletion: float) -> float:
    """Theorem 1.13: no long code of this rate, over any alphabet, can do with fewer traces than this.

    Args:
        rate: The code's rate, between 0 and 1.
        deletion: The probability that a symbol is deleted.

    Examples:
        >>> from dnacodec.codes.large_alphabet import traces_lower_bound
        >>> round(traces_lower_bound(rate=0.91, deletion=0.3), 6)
        2.0
    """
    _check_fractions(rate, deletion)
    return math.log(1 - rate) / math.log(deletion)


@checked()
def traces_upper_bound(rate: float, deletion: float) -> int:
    """The number of traces that the proof of Theorem 1.12 uses.

    Args:
        rate: The code's rate, between 0 and 1.
        deletion: The probability that a symbol is deleted.

    Examples:
        >>> from dnacodec.codes.large_alphabet import traces_upper_bound
        >>> traces_upper_bound(rate=0.9, deletion=0.3)
        10
    """
    _check_fractions(rate, deletion)
    return math.ceil(math.log((1 - rate) ** 3 / 160) / math.log(deletion))


@checked()
class LargeAlphabetCode:
    """A symbol is a row: `width` elements of interleaved Reed-Solomon words, then a synchronization symbol.

    This is the code of Theorem 1.12 of Brakensiek, Li and Spang (2020), for deletions only. A message is
    int[dimension, width], a codeword int64[length, width + 1], and a trace some of a codeword's rows, in order.

    Args:
        length: The symbols in a codeword.
        dimension: The symbols in a message.
        width: The Reed-Solomon words that are interleaved.
        sync_bits: The bits of a synchronization symbol, from 1 to 32.
        eta: The synchronization string's parameter, between 0 and 1. A lower one places more symbols, and needs
            more `sync_bits`.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import LargeAlphabetCode
        >>> code = LargeAlphabetCode.at_rate(64, 0.8)
        >>> message = np.arange(code.dimension * code.width).reshape(code.dimension, -1) % 64
        >>> codeword = code.encode(message)
        >>> bool((code.decode([codeword[:40], codeword[::2], codeword[45:]]) == message).all())
        True
    """

    def __init__(
        self, length: int, dimension: int, width: int, sync_bits: int = 8, eta: float = 0.25
    ) -> None:
        if length < 2 or width < 1 or not 1 <= sync_bits <= 32:
            raise InputError("use a length of 2 or more, a width of 1 or more, and 1 to 32 sync_bits")
        self.length, self.dimension, self.width = length, dimension, width
        self.element_bits = (length - 1).bit_length()
        self.rate = dimension / length * width * self.element_bits / (width * self.element_bits + sync_bits)
        self._sync = sync_string(length, 2**sync_bits, eta)
        self._outer = ReedSolomon(2**self.element_bits, np.arange(length), dimension)

    @classmethod
    @checked()
    def at_rate(cls, length: int, rate: float, sync_bits: int = 8, eta: float = 0.25) -> "LargeAlphabetCode":
        """A code of at least this rate. As in the paper, synchronization takes half the redundancy.

        Args:
            length: The symbols in a codeword.
            rate: The least share of a codeword's bits that carry the message.
            sync_bits: As for the constructor.
            eta: As for the constructor.
        """
        if length < 2 or not 0 < rate <= 1 - 2 / length:
            raise InputError(f"rate {rate} leaves no parity at length {length}; use up to 1 - 2 / length")
        element_bits = (length - 1).bit_length()
        width = math.ceil(2 / (1 - rate) * sync_bits / element_bits)
        dimension = math.ceil(length * rate * (1 + sync_bits / (width * element_bits)))
        return cls(length, dimension, width, sync_bits, eta)

    @checked(message="int[dimension, width]")
    def encode(self, message: np.ndarray) -> np.ndarray:
        """The codeword, as int64[length, width + 1].

        Args:
            message: int[dimension, width], each below 2 ** element_bits.
        """
        if np.shape(message) != (self.dimension, self.width):
            raise InputError(f"the message has shape {np.shape(message)}; use {self.dimension, self.width}")
        return np.column_stack([self._outer.encode(np.transpose(message)).T, self._sync])

    @checked(traces="int[rows, width + 1]")
    def decode(self, traces: Iterable[np.ndarray]) -> np.ndarray | None:
        """The message, or None if too few positions were seen.

        Args:
            traces: Each is int[rows, width + 1], a subsequence of the codeword's rows.
        """
        content, erased = np.zeros((self.length, self.width), np.int64), np.ones(self.length, bool)
        for trace in traces:
            if np.ndim(trace) != 2 or trace.shape[1] != self.width + 1:
                raise InputError(f"a trace has shape {np.shape(trace)}; give rows of {self.width + 1}")
            indices = index_deletions(self._sync, trace[:, -1])
            placed = indices != NO_INDEX
            content[indices[placed]], erased[indices[placed]] = trace[placed, :-1], False
        words = self._outer.correct(content.T, erased)
        return None if words is None else words[:, : self.dimension].T

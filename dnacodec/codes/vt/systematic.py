"""Systematic VT encoders, which need no table and so suit long words.

Two symbols: Abdel-Ghaffar and Ferreira (1998). More: Abroshan, Venkataramanan and Guillén i
Fàbregas (2018), whose steps 1 to 6 are named as in section 2.5 of Abroshan's thesis (2019).
"""

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.vt.code import VTCode
from dnacodec.codes.vt.words import Recovered, as_words, change_base, from_digits, to_digits
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError

_HEAD_ORDERS = np.array([[2, 1, 0], [1, 0, 2], [0, 2, 1], [0, 1, 2]])
"""By the first two ascent bits: the order in which three rising symbols give those bits."""
_TERNARY_HEADS = np.array(
    [
        [[1, 0, 2], [2, 0, 2], [2, 1, 2]],
        [[0, 2, 1], [1, 2, 1], [2, 2, 1]],
        [[2, 2, 2], [0, 2, 2], [1, 2, 2]],
    ]
)
"""By the first two ascent bits (01, 10, 11) and the sum wanted: the first three symbols."""


def _whole_bits(choices: int) -> int:
    return choices.bit_length() - 1


def _set_dyadic_bits(bits: np.ndarray, syndrome: int) -> None:
    """Give binary words their syndrome, through the positions 1, 2, 4 and so on, counted from 1."""
    length = bits.shape[1]
    dyadic = 1 << np.arange(length.bit_length())
    bits[:, dyadic - 1] = 0
    deficiency = (syndrome - bits @ np.arange(1, length + 1)) % (length + 1)
    bits[:, dyadic - 1] = deficiency[:, None] & dyadic > 0


@checked()
class SystematicEncoder:
    """Puts message bits at fixed places, and sets the others to reach the code's syndrome.

    Beyond two symbols, a message holds the free symbols, then the pairs around each dyadic position from 8 on,
    then symbol 5. Pairs are numbered in lexicographic order.

    Args:
        code: The VT code to write words of. Unless it is binary, its length is 6 or more.

    Examples:
        >>> from dnacodec.codes import VTCode
        >>> from dnacodec.codes.vt.systematic import SystematicEncoder
        >>> encoder = SystematicEncoder(VTCode(7))
        >>> encoder.encode([[1, 0, 1, 1]]).tolist()
        [[0, 0, 1, 0, 0, 1, 1]]
    """

    def __init__(self, code: VTCode) -> None:
        self.code = code
        length, q = code.length, code.alphabet
        if q == 2:
            self._free = np.array([at for at in range(length) if (at + 1) & at], int)
            self.message_bits = len(self._free)
            return
        if length < 6:
            raise InputError(
                f"the length is {length}; with {q} symbols use 6 or more, or the enumerative encoder"
            )
        self._dyadic = 1 << np.arange(2, (length - 1).bit_length())
        self._free = np.setdiff1d(np.arange(3, length), self._dyadic[:, None] + [-1, 0, 1])
        self._free_bits = _whole_bits(q ** len(self._free))
        pairs = np.array(
            [(before, after) for before in range(1, q) for after in range(q) if after != before - 1]
        )
        # Each field is some positions and the symbols that they may hold. At length 2^j + 1 the last
        # dyadic position has no symbol after it.
        self._fields = [
            ([at - 1, at + 1], pairs) if at + 1 < length else ([at - 1], np.arange(1, q)[:, None])
            for at in self._dyadic[1:]
        ]
        self._fields.append(([3, 5], pairs[pairs[:, 0] == q - 1] if q > 3 else np.array([[2, 2]])))
        self.message_bits = self._free_bits + sum(_whole_bits(len(table)) for _, table in self._fields)

    @checked(messages="int[count, message_bits]")
    def encode(self, messages: ArrayLike) -> np.ndarray:
        """The codewords, as uint8[count, length].

        Args:
            messages: int[count, message_bits], one bit each.
        """
        bits, q = as_words(messages, self.message_bits, 2), self.code.alphabet
        words = np.zeros((len(bits), self.code.length), np.uint8)
        if q == 2:
            words[:, self._free] = bits
            _set_dyadic_bits(words, self.code.syndrome)
            return words
        words[:, self._free] = self._free_symbols(np.ascontiguousarray(bits[:, : self._free_bits]))
        used = self._free_bits
        for positions, table in self._fields:
            width = _whole_bits(len(table))
            words[:, positions] = table[bits[:, used : used + width] @ (1 << np.arange(width))[::-1]]
            used += width
        self._complete(words)
        return words

    def _free_symbols(self, bits: np.ndarray) -> np.ndarray:
        q = self.code.alphabet
        return change_base(bits, 2, q, len(self._free)) if q & q - 1 else from_digits(bits, 2, _whole_bits(q))

    def _complete(self, words: np.ndarray) -> None:
        """Steps 3 to 6: set the dyadic positions and the first three, given all others."""
        q, dyadic = self.code.alphabet, self._dyadic
        ascent_syndrome, total = divmod(self.code.syndrome, q)
        words[:, :3], words[:, dyadic] = 0, words[:, dyadic - 1]
        ascents = (words[:, 1:] >= words[:, :-1]).astype(np.uint8)
        _set_dyadic_bits(ascents, ascent_syndrome)
        head = 2 * ascents[:, 0] + ascents[:, 1]
        if q == 3:
            # Three symbols cannot fall twice and reach every sum; ascents 110 weigh the same as 001.
            words[head == 0, 3], head[head == 0] = 1, 3
        words[:, dyadic] = words[:, dyadic - 1] + ascents[:, dyadic - 1] - 1
        wanted = (total - words.sum(axis=1, dtype=np.int64)) % q
        if q == 3:
            words[:, :3] = _TERNARY_HEADS[head - 1, wanted]
        else:
            rising = np.array(
                [[0, 1, q - 1], [0, 2, q - 1], [1, 2, q - 1], *([0, 1, z] for z in range(2, q - 1))]
            )
            words[:, :3] = rising[wanted[:, None], _HEAD_ORDERS[head]]

    @checked(words="int[count, length]")
    def extract(self, words: ArrayLike) -> Recovered:
        """The inverse of `encode`; it fails for words that `encode` never gives.

        Args:
            words: int[count, length], one word a row.
        """
        q = self.code.alphabet
        given = as_words(words, self.code.length, q)
        bits = np.ascontiguousarray(given[:, self._free])
        if q > 2:
            parts = [
                change_base(bits, q, 2, self._free_bits) if q & q - 1 else to_digits(bits, 2, _whole_bits(q))
            ]
            for positions, table in self._fields:
                values = q ** np.arange(len(positions))[::-1]
                numbers = np.searchsorted(table @ values, given[:, positions] @ values)
                parts.append(to_digits(numbers[:, None], 2, _whole_bits(len(table))))
            bits = np.hstack(parts)
        return Recovered.where(bits, (self.encode(bits) == given).all(axis=1))

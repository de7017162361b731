"""Watermark codes (Davey and MacKay, 2001): sparse words added to a sequence that the decoder knows."""

import functools

import numpy as np

from dnacodec.codes.sections import Section, SectionCode, random_offset
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError

_MOST_WORDS = 1 << 16


@functools.cache
def sparse_section(bases: int, bits: int, alphabet: int = 4) -> Section:
    """The 2^`bits` words with the fewest bases other than 0; of equally sparse ones, the lowest first."""
    if bases < 1 or bits < 0 or not 1 << bits <= alphabet**bases <= _MOST_WORDS:
        raise InputError(
            f"a watermark block of {bases} bases cannot carry {bits} bits; "
            f"use no more bits than the bases hold, and bases that hold up to {_MOST_WORDS.bit_length() - 1}"
        )
    words = np.indices((alphabet,) * bases, np.uint8).reshape(bases, -1).T
    sparsest = np.argsort(np.count_nonzero(words, axis=1), kind="stable")[: 1 << bits]
    return Section(np.zeros((1, 1 << bits), np.int64), words[sparsest][None])


@checked()
def watermark_code(bases: int, bits: int, symbols: int, alphabet: int = 4, seed: int = 0) -> SectionCode:
    """The [n, k] watermark code.

    Each symbol, from 0 to 2^k - 1, picks one of the words with the fewest letters other than 0. The word is
    added to the watermark, `offset`, modulo the alphabet of 2 or 4 letters (Davey and MacKay, 2001).

    Args:
        bases: n, the letters that spell one symbol.
        bits: k, the bits of one symbol.
        symbols: The length of a message.
        alphabet: The letters of a codeword, 2 or 4.
        seed: Picks the pseudo-random watermark.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import watermark_code
        >>> code = watermark_code(3, 3, 2)
        >>> (code.encode(np.array([[0, 7]])) - code.offset) % 4
        array([[0, 0, 0, 1, 0, 0]], dtype=uint8)
    """
    sections = [sparse_section(bases, bits, alphabet)] * symbols
    return SectionCode(sections, random_offset(seed, bases * len(sections), alphabet), alphabet)

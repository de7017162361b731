"""Sizes and bounds from chapters 2 and 3 of Abroshan's thesis (2019), whose equations are cited."""

import math
from fractions import Fraction

import numpy as np

from dnacodec.codes.vt.code import VTCode
from dnacodec.codes.vt.segment_books import SegmentBooks
from dnacodec.codes.vt.words import check_alphabet
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError


def _ramanujan_sum(order: int, value: int) -> int:
    """The sum of the `value`th powers of the primitive `order`th roots of unity."""
    primitive = [power for power in range(order) if math.gcd(power, order) == 1]
    return round(sum(math.cos(2 * math.pi * (power * value % order) / order) for power in primitive))


@checked()
def binary_class_size(length: int, syndrome: int) -> int:
    """The exact size of a binary VT class of any length, by equation 2.2.12.

    Args:
        length: The bits in a word.
        syndrome: The class, from 0 to `length`.

    Examples:
        >>> from dnacodec.codes.vt.bounds import binary_class_size
        >>> binary_class_size(8, 0)
        30
    """
    modulus = VTCode(length, 2, syndrome).length + 1
    odd_divisors = [divisor for divisor in range(1, modulus + 1, 2) if modulus % divisor == 0]
    return sum(_ramanujan_sum(order, syndrome) << modulus // order for order in odd_divisors) // (2 * modulus)


@checked()
def class_size_lower_bound(length: int, alphabet: int = 2) -> int:
    """Words that every VT class holds, from the systematic encoders: equation 2.2.8 and Proposition 2.2.

    Args:
        length: The symbols in a word; 6 or more unless they are bits.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> from dnacodec.codes.vt.bounds import class_size_lower_bound
        >>> class_size_lower_bound(8)
        16
    """
    q = VTCode(length, alphabet).alphabet
    if q == 2:
        return 2 ** (length - length.bit_length())
    if length < 6:
        raise InputError(f"the length is {length}; with {q} symbols the bound needs 6 or more")
    t = (length - 1).bit_length()
    # At length 2^j + 1, which the thesis leaves out, a pair lacks its second symbol.
    short = length == 2 ** (t - 1) + 1
    return (q - 1) ** (2 * t - 5 - (q == 3) - short) * q ** (length - 3 * t + 3 + short)


@checked()
def single_deletion_upper_bound(length: int, alphabet: int = 2) -> int:
    """No code that corrects one deletion is larger (Kulkarni and Kiyavash, 2013): equation 2.3.20.

    Args:
        length: The symbols in a word.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> from dnacodec.codes.vt.bounds import single_deletion_upper_bound
        >>> single_deletion_upper_bound(8)
        36
    """
    check_alphabet(alphabet)
    if length < 2:
        raise InputError(f"the length is {length}; the bound needs 2 or more")
    return (alphabet**length - alphabet) // ((alphabet - 1) * (length - 1))


@checked()
def levenshtein_lower_bound(length: int, deletions: int, alphabet: int = 2) -> Fraction:
    """Some code that corrects `deletions` deletions is at least this large: equation 2.3.17.

    Args:
        length: The symbols in a word.
        deletions: The deletions to correct.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> from dnacodec.codes.vt.bounds import binary_class_size, levenshtein_lower_bound
        >>> levenshtein_lower_bound(8, 1) < binary_class_size(8, 0)
        True
    """
    check_alphabet(alphabet)
    if not 0 <= deletions <= length:
        raise InputError(f"{deletions} deletions do not fit in {length} symbols; use 0 to {length}")
    ball = sum(math.comb(length, count) * (alphabet - 1) ** count for count in range(deletions + 1))
    return Fraction(alphabet ** (length + deletions), ball**2)


@checked()
def segmented_size_lower_bound(books: SegmentBooks) -> int:
    """The words per segment that the construction promises: the average class, rounded up.

    Args:
        books: The codebooks of one segment, which know its length, alphabet and kind of edit.

    Examples:
        >>> from dnacodec.codes.vt.bounds import segmented_size_lower_bound
        >>> from dnacodec.codes.vt.segment_books import SegmentBooks
        >>> segmented_size_lower_bound(SegmentBooks("deletion", 8, 2))
        8
    """
    length, q = books.length, books.alphabet
    framed = {
        "deletion": q ** (length - 2) * (q - 1) ** 2,
        "insertion": 3 * 2 ** (length - 4) - 1 if q == 2 else (q * q - 1) * q ** (length - 5),
        "both": q ** (length - 7),
    }
    return -(-framed[books.kind] // (length + 1 if q == 2 else length * q))


@checked()
def segmented_rate_upper_bound(segment_length: int, segments: int, alphabet: int = 2) -> float:
    """Bits per symbol that no zero-error segmented code exceeds: Theorem 1 in its exact form.

    This is equation 3.3.30 at the best of a grid of its free parameters, alpha and kappa. It says nothing about
    very short segments, where the result is log2(q).

    Args:
        segment_length: The symbols in a segment.
        segments: The segments in a word.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> from dnacodec.codes.vt.bounds import segmented_rate_upper_bound
        >>> 0.5 < segmented_rate_upper_bound(24, 100) <= 1
        True
    """
    check_alphabet(alphabet)
    if segment_length < 2 or segments < 1:
        raise InputError("the bound needs at least one segment, of 2 symbols or more")
    b, k, q = segment_length, segments, alphabet
    alpha = np.linspace(0, 1, 502)[1:-1, None]
    kappa = math.log(2 * q, b) + np.geomspace(1e-3, 100, 500)
    runs = b * (q - 1) * (1 - np.sqrt(2 * kappa * q * math.log(b) / ((q - 1) * b))) - q
    typical = 1 + k * b * math.log2(q) - alpha * k * np.log2(np.maximum(runs, 1))
    atypical = k + ((b + 1 - alpha) * k + 1) * math.log2(q) - kappa * (1 - alpha) * k * math.log2(b)
    return min(math.log2(q), float(1 + np.maximum(typical, atypical).min()) / (k * b))

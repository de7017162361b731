"""The inner code of DNA-Aeon: the bases are what an arithmetic decoder reads from the stream.

So reading a strand is arithmetic encoding. A state is the coder's interval with the times that it was doubled, and then
the context in the code book with the running CRCs. Those are kept for each half of the interval, since an interval can
straddle its middle for long, as in a run of zeros, and the CRCs must not wait for that to end.
"""

import functools
from typing import NamedTuple

import numpy as np

from dnacodec.core.jit import inlined, kernel
from dnacodec.formats.dna_aeon.code_book import Book, code_book
from dnacodec.formats.dna_aeon.parameters import DnaAeonParameters
from dnacodec.formats.dna_aeon.stream import (
    DATA,
    FINAL_CHECK,
    FINAL_POLYNOMIAL,
    PACKET_CHECK,
    SYNC_CHECK,
    SYNC_POLYNOMIAL,
    final_checks,
    roles,
)
from dnacodec.traces.automaton import ANY_BASE, Automaton

_TOP, _HALF, _QUARTER = 0xFFFF, 0x8000, 0x4000
_ENDED, _HISTORY_MASK = -1, 4**8 - 1
"""After the stream, a state is the last bases and this mark."""
_CRC_BITS = 25
_CRC_MASK = (1 << _CRC_BITS) - 1
_LEAST_BITS_PER_BASE = 1.0
"""No strand of any code book carries fewer, over a word."""


class Rules(NamedTuple):
    root: int
    coded: int
    length: int
    """The stream must end within so many bases."""
    book: Book
    roles: np.ndarray
    final_checks: np.ndarray


@functools.lru_cache(16)
def rules_of(codec: DnaAeonParameters, length: int) -> Rules:
    book, coded = code_book(codec.gc), min(length, codec.strand_length)
    return Rules(_TOP << 16, coded, length, book, roles(codec), final_checks(codec.packet_bytes))


@inlined
def _narrowed(sums: np.ndarray, base: int, low: int, high: int) -> tuple[int, int]:
    span = high - low + 1
    return low + sums[base] * span // sums[4], low + sums[base + 1] * span // sums[4] - 1


@inlined
def _offset(low: int, high: int) -> int:
    """What to take off the interval before doubling it; -1 if it is wide enough."""
    if (low ^ high) < _HALF:
        return low & _HALF
    return _QUARTER if low >= _QUARTER and high < _HALF + _QUARTER else -1


@inlined
def _fed(register: int, bit: int, polynomial: int) -> int:
    """A CRC that is fed its own value comes to 0, and so is ready for the next group."""
    return (register << 1 ^ polynomial * (register >> 7 ^ bit)) & 255


@inlined
def _checked(rules: Rules, place: int, bit: int, crcs: int) -> int:
    """The three CRCs after one more bit of the stream, or -1 if that bit or an earlier one is wrong."""
    if crcs < 0:
        return crcs
    if place >= 8 * len(rules.roles):
        return crcs if bit == (place == 8 * len(rules.roles)) else -1
    role, group, packet, final = rules.roles[place >> 3], crcs & 255, crcs >> 8 & 255, crcs >> 16
    if role == FINAL_CHECK:
        return crcs if bit == rules.final_checks[final] >> 7 - (place & 7) & 1 else -1
    if (role == SYNC_CHECK and bit != group >> 7) or (role == PACKET_CHECK and bit != packet >> 7):
        return -1
    if role != SYNC_CHECK:
        packet, final = _fed(packet, bit, SYNC_POLYNOMIAL), _fed(final, bit, FINAL_POLYNOMIAL)
    return final << 16 | packet << 8 | _fed(group, bit, SYNC_POLYNOMIAL)


@inlined
def choices(rules: Rules, position: int, coder: int, checks: int) -> tuple[int, int, int]:
    if checks == _ENDED:
        return ANY_BASE
    sums, allowed = rules.book.sums[checks >> 2 * _CRC_BITS], 0
    for base in range(4):
        allowed |= (sums[base + 1] > sums[base]) << base
    return allowed, ANY_BASE[1], ANY_BASE[2]


@inlined
def _open_share(low: int, high: int, lower: int, upper: int) -> int:
    """The part of the interval that no CRC has ruled out."""
    return (lower >= 0) * (_HALF - low) + (upper >= 0) * (high + 1 - _HALF)


@inlined
def follow(
    rules: Rules, position: int, coder: int, checks: int, value: int, base: int
) -> tuple[int, int, float]:
    """A path's prior is its share of all valid streams."""
    if checks == _ENDED:
        return (coder << 2 | base) & _HISTORY_MASK, _ENDED, 0.25
    low, high, doubled, context = coder & _TOP, coder >> 16 & _TOP, coder >> 32, checks >> 2 * _CRC_BITS
    lower, upper = (checks & _CRC_MASK) - 1, (checks >> _CRC_BITS & _CRC_MASK) - 1
    if not doubled:
        lower, upper = _checked(rules, 0, 0, 0), _checked(rules, 0, 1, 0)
    share, bits = float(_open_share(low, high, lower, upper)), 8 * len(rules.roles)
    low, high = _narrowed(rules.book.sums[context], base, low, high)
    if high < low:
        return 0, 0, 0.0
    while _offset(low, high) >= 0:
        offset = _offset(low, high)
        low, high, doubled = 2 * (low - offset), 2 * (high - offset) + 1, doubled + 1
        if offset == _QUARTER:
            lower, upper = _checked(rules, doubled, 1, lower), _checked(rules, doubled, 0, upper)
        else:
            settled = upper if offset else lower
            lower, upper = _checked(rules, doubled, 0, settled), _checked(rules, doubled, 1, settled)
        share *= 1 + (doubled < bits and rules.roles[doubled >> 3] == DATA)
    if doubled > bits:
        # The interval must hold the stream's continuation, which is a 1 and then zeros.
        return base, _ENDED, (upper >= 0 or (lower >= 0 and low == 0)) * _HALF / share
    checks = (rules.book.following[context, base] << _CRC_BITS | upper + 1) << _CRC_BITS | lower + 1
    prior = (position + 1 < rules.length) * _open_share(low, high, lower, upper) / share
    return doubled << 32 | high << 16 | low, checks, prior


CODE = Automaton(choices, follow)


@kernel(allocates=False)
def _spell(book: Book, bits: np.ndarray, size: int, strands: np.ndarray, lengths: np.ndarray) -> None:
    """`bits` are each stream's `size`, then a 1 and zeros."""
    for row in range(len(bits)):
        low, high, point, fetched, context = 0, _TOP, 0, 16, 0
        for place in range(fetched):
            point = point << 1 | bits[row, place]
        for position in range(strands.shape[1]):
            sums, base = book.sums[context], 0
            while sums[base + 1] * (high - low + 1) < (point - low + 1) * sums[4]:
                base += 1
            low, high = _narrowed(sums, base, low, high)
            strands[row, position], context = base, book.following[context, base]
            lengths[row] += fetched <= size + 16
            while _offset(low, high) >= 0:
                offset = _offset(low, high)
                low, high = 2 * (low - offset), 2 * (high - offset) + 1
                point = 2 * (point - offset) + (bits[row, fetched] if fetched <= size else 0)
                fetched += 1


def spell(gc: tuple[int, int], streams: np.ndarray, length: int | None = None) -> np.ndarray:
    """The strands, all continued to the longest of their own lengths, or else to `length`."""
    bits, size = np.unpackbits(np.pad(streams, ((0, 0), (0, 2))), axis=1), 8 * streams.shape[1]
    bits[:, size] = 1
    strands = np.empty((len(streams), length or int(size / _LEAST_BITS_PER_BASE) + 16), np.uint8)
    _spell(code_book(gc), bits, size, strands, lengths := np.zeros(len(streams), np.int64))
    return np.ascontiguousarray(strands[:, : length or lengths.max(initial=0)])


@kernel(allocates=False)
def _unspell(book: Book, strands: np.ndarray, bits: np.ndarray, lengths: np.ndarray) -> None:
    for row in range(len(strands)):
        low, high, pending, settled, context = 0, _TOP, 0, 0, 0
        for base in strands[row]:
            low, high = _narrowed(book.sums[context], np.int64(base), low, high)
            if high < low or settled + pending > bits.shape[1]:
                break
            context = book.following[context, base]
            lengths[row] += 1
            while _offset(low, high) >= 0:
                offset = _offset(low, high)
                low, high, pending = 2 * (low - offset), 2 * (high - offset) + 1, pending + 1
                if offset != _QUARTER:
                    for number in range(min(pending, bits.shape[1] - settled)):
                        bits[row, settled + number] = offset >> 15 ^ min(number, 1)
                    settled, pending = settled + pending, 0


def unspell(gc: tuple[int, int], strands: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The first `size` bytes of each strand's stream, and the bases that they take. Both stop at a base that the
    code book forbids."""
    bits, lengths = np.zeros((len(strands), 8 * size), np.uint8), np.zeros(len(strands), np.int64)
    _unspell(code_book(gc), np.ascontiguousarray(strands), bits, lengths)
    return np.packbits(bits, axis=1), lengths

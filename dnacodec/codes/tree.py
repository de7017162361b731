"""A convolutional code whose memory is the whole message so far, at any rate.

Each base carries up to two message bits, added to a hash of all earlier bits, so that a wrong
bit scrambles the rest of the strand. The last bases carry none, and act as the check. The idea
is that of HEDGES (Press et al., PNAS 2020). docs/reference/format.md defines the mapping.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import UNKNOWN
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.prng import draw, stream

HEAD_BITS = 6
"""Bits sent ahead of the even schedule. Any beam holds them all, so they need no redundancy."""
_WEAK, _STRONG, _ANY = 0b1001, 0b0110, 0b1111


class TreeRules(NamedTuple):
    """A code as kernels take it. The arrays are int64[length], for the strand up to and with each base."""

    root: np.uint64
    max_run: int
    bits_due: np.ndarray
    gc_low: np.ndarray
    gc_high: np.ndarray


@inlined
def branches(rules: TreeRules, position: int, state: np.uint64, tally: int) -> tuple[int, int, int]:
    """A node's allowed bases (a bit each), how many message bits it takes, and their bases (2 bits each).

    `state` is the hash, and `tally` packs the last base, its run, the GC count and the bits used.
    """
    last, run, gc, used = tally & 3, (tally >> 2) & 0x3FFF, (tally >> 16) & 0xFFFF, tally >> 32
    allowed = _ANY
    if gc >= rules.gc_high[position]:
        allowed = _WEAK
    elif gc < rules.gc_low[position]:
        allowed = _STRONG
    if run >= rules.max_run:
        allowed &= ~(1 << last)
    listed, count = 0b11100100, 4
    if allowed != _ANY:
        listed, count = 0, 0
        for base in range(4):
            if allowed >> base & 1:
                listed |= base << 2 * count
                count += 1
    turn = (int(np.int64(state >> np.uint64(32))) * count) >> 32
    bases = (listed | listed << 2 * count) >> 2 * turn
    return allowed, min(rules.bits_due[position] - used, count >> 1), bases


@inlined
def follow(state: np.uint64, tally: int, bits: int, value: int, base: int) -> tuple[np.uint64, int]:
    """The state and tally of the child reached by `bits` message bits of `value`, spelt `base`."""
    run = ((tally >> 2) & 0x3FFF) * (base == tally & 3) + 1
    counts = (tally >> 16) + ((base ^ (base >> 1)) & 1) + (bits << 16)
    return draw(state, value), counts << 16 | run << 2 | base


@kernel(allocates=False)
def _encode(rules: TreeRules, messages: np.ndarray, strands: np.ndarray, used: np.ndarray) -> None:
    for row in range(len(messages)):
        state, tally = rules.root, 0
        for position in range(strands.shape[1]):
            _, bits, bases = branches(rules, position, state, tally)
            value = 0
            for bit in range(bits):
                value = value << 1 | messages[row, (tally >> 32) + bit]
            base = bases >> 2 * value & 3
            strands[row, position] = base
            state, tally = follow(state, tally, bits, value, base)
        used[row] = tally >> 32


@kernel(allocates=False)
def _invert(rules: TreeRules, strands: np.ndarray, messages: np.ndarray, valid: np.ndarray) -> None:
    for row in range(len(strands)):
        state, tally, inside = rules.root, 0, True
        for position in range(strands.shape[1]):
            _, bits, bases = branches(rules, position, state, tally)
            base = np.int64(strands[row, position])
            value = (bases >> 2 & 3 == base) + 2 * (bases >> 4 & 3 == base) + 3 * (bases >> 6 & 3 == base)
            value = (value if bits == 2 else np.int64(bases >> 2 & 3 == base)) * (bits > 0)
            inside = bases >> 2 * value & 3 == base
            if not inside:
                break
            for bit in range(bits):
                messages[row, (tally >> 32) + bit] = value >> (bits - 1 - bit) & 1
            state, tally = follow(state, tally, bits, value, base)
        valid[row] = inside and tally >> 32 == messages.shape[1]


def _rules(bits_due: np.ndarray, constraints: Constraints, seed: int) -> TreeRules:
    length = len(bits_due)
    low, high = constraints.gc_counts(length)
    # The window travels at the middle rate, so that steering is spread over the strand.
    to_come = np.arange(length - 1, -1, -1) * (low + high) // (2 * length)
    return TreeRules(
        stream(seed, 1)[0], constraints.max_run or length, bits_due, low - to_come, high - to_come
    )


def _spell(rules: TreeRules, messages: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    strands = np.empty((len(messages), len(rules.bits_due)), np.uint8)
    used = np.empty(len(messages), np.int64)
    _encode(rules, np.ascontiguousarray(messages, np.uint8), strands, used)
    return strands, used


def room(length: int, constraints: Constraints) -> int:
    """The bits that nine in ten strands could carry under these constraints, with no redundancy."""
    messages = (stream(0, 200 * 2 * length) & np.uint64(1)).reshape(200, -1)
    _, used = _spell(_rules(2 * np.arange(1, length + 1), constraints, 0), messages)
    return int(np.sort(used)[20])


class TreeCode:
    """`message_bits` in `length` bases that meet `constraints`. Each `seed` gives an unrelated code."""

    def __init__(self, length: int, message_bits: int, constraints: Constraints, seed: int = 0) -> None:
        after_full_run = -(-3 * length // (4**constraints.max_run - 1)) if constraints.max_run else 0
        spare = 2 * length - after_full_run - message_bits
        if message_bits < 1 or spare < 0:
            raise InputError(f"{length} bases hold 1 to {spare + message_bits} bits, not {message_bits}")
        self.length, self.message_bits, self.constraints, self.seed = length, message_bits, constraints, seed
        self.tail = min(math.isqrt(4 * spare // 3), spare // 2, length - 1)
        head, done = min(HEAD_BITS, message_bits), np.arange(1, length + 1)
        even = head + (message_bits - head) * done // (length - self.tail)
        self.rules = _rules(np.minimum(np.minimum(even, 2 * done), message_bits), constraints, seed)

    def lengthened(self, length: int) -> "TreeCode":
        """The same code with a longer tail: without a GC window, its strands begin with this code's."""
        longer = copy.copy(self)
        longer.length, longer.tail = length, self.tail + length - self.length
        bits_due = np.pad(self.rules.bits_due, (0, length - self.length), mode="edge")
        longer.rules = _rules(bits_due, self.constraints, self.seed)
        return longer

    def encode(self, messages: np.ndarray) -> np.ndarray:
        """uint8[count, message_bits] to uint8[count, length]; all UNKNOWN where the bits did not fit."""
        strands, used = _spell(self.rules, messages)
        strands[used < self.message_bits] = UNKNOWN
        return strands

    def invert(self, strands: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The message of each error-free strand, and whether the strand is a codeword at all."""
        messages = np.zeros((len(strands), self.message_bits), np.uint8)
        valid = np.empty(len(strands), np.bool_)
        _invert(self.rules, np.ascontiguousarray(strands), messages, valid)
        return messages, valid

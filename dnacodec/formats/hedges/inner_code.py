"""The inner code of HEDGES: each base is a few message bits plus a hash of its place and of the bits before it.

A state is the last bases, and then the salt with the last 8 message bits. Two values may give the same base.
"""

import functools
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import to_bases
from dnacodec.core.jit import inlined, kernel
from dnacodec.formats.hedges.parameters import RUNOUT_BYTES, STRANDS, HedgesParameters
from dnacodec.traces.automaton import ANY_BASE, Automaton

FILLER = to_bases("AGCTATGCGATCTCGAGTCATGCACT")
_PATTERNS = {1: (2, 1), 2: (2, 1, 1, 1, 1), 3: (1,), 4: (1, 1, 0), 5: (1, 0), 6: (1, 0, 0)}
"""By rate: the message bits of successive bases."""
_SALTED_BITS = 16
_LEAST_HISTORY = 11
"""Prefixes that end in so many equal bases are aligned to the reads alike, so their nodes may merge."""
_WEAK, _STRONG = (0b1001, 2, 0b1100), (0b0110, 2, 0b1001)
_LOW_BITS = 0x1555555555555555


class Rules(NamedTuple):
    root: int
    """The bases before the strand, the last lowest."""
    coded: int
    primer: int
    """Its length."""
    salted_from: int
    history_mask: int
    window_mask: int
    """0 for no limits."""
    run_mask: int
    gc_high: int
    gc_low: int
    widths: np.ndarray
    """int64[coded]: the message bits of each base."""
    before: np.ndarray
    """int64[coded]: those of all earlier bases."""
    free_bits: int
    """The rest are 0."""


def history_of(bases: np.ndarray) -> int:
    """The last 31 bases as a state's first word, with ACGT repeated before them."""
    return functools.reduce(lambda word, base: word << 2 | base, ([0, 1, 2, 3] * 8 + bases.tolist())[-31:])


@functools.lru_cache(64)
def rules_of(codec: HedgesParameters, skipped: int = 0) -> Rules:
    """For the strand without its first `skipped` bases, which must be of its `shared_head`."""
    if skipped:
        whole, head = rules_of(codec), spell(codec, np.zeros((1, 1), np.uint8))[0, :skipped]
        return whole._replace(
            root=history_of(np.append(to_bases(codec.left_primer), head)) & whole.history_mask,
            coded=whole.coded - skipped,
            primer=whole.primer + skipped,
            salted_from=whole.salted_from - skipped,
            widths=whole.widths[skipped:],
            before=whole.before[skipped:],
        )
    primer, bits = len(codec.left_primer), 8 * codec.message_bytes
    pattern = np.array(_PATTERNS[codec.rate])
    widths = pattern[(primer + np.arange(3 * bits + 1)) % len(pattern)]
    done = np.cumsum(widths)
    coded, history_mask = (
        int(np.searchsorted(done, bits)) + 1,
        4 ** max(codec.window - 1, codec.run, _LEAST_HISTORY) - 1,
    )
    return Rules(
        history_of(to_bases(codec.left_primer)) & history_mask,
        coded,
        primer,
        primer + int(np.searchsorted(done, _SALTED_BITS)) + 1,  # The format counts the primer twice.
        history_mask,
        (4**codec.window - 1) >> 2 | int(codec.window > 0) << 62,
        4 ** (codec.run - 1) - 1,
        codec.gc_high,
        codec.gc_low,
        widths[:coded],
        (done - widths)[:coded],
        bits - 8 * RUNOUT_BYTES,
    )


def shared_head(codec: HedgesParameters) -> int:
    """The bases that hold only the packet's number. All strands of a small pool begin alike for up to so many."""
    rules = rules_of(codec)
    return int(np.count_nonzero(rules.before + rules.widths <= 8))


@inlined
def _hashed(word: np.uint64) -> np.uint64:
    word = word * np.uint64(3935559000370003845) + np.uint64(2691343689449507681)
    word ^= word >> np.uint64(21)
    word ^= word << np.uint64(37)
    word ^= word >> np.uint64(4)
    word *= np.uint64(4768777513237032717)
    word ^= word << np.uint64(20)
    word ^= word >> np.uint64(41)
    return word ^ word << np.uint64(5)


@inlined
def _allowed(rules: Rules, history: int) -> tuple[int, int, int]:
    """The bases that may come next: a bit for each, their number, and the list of them."""
    if not rules.window_mask:
        return ANY_BASE
    strong = (history ^ history >> 1) & _LOW_BITS & rules.window_mask
    strong = (strong + (strong >> 2)) & 0x3333333333333333
    count = ((strong + (strong >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56
    allowed, choices, listed = (
        _WEAK if count >= rules.gc_high else _STRONG if count <= rules.gc_low else ANY_BASE
    )
    if (history ^ history >> 2) & rules.run_mask == 0:
        allowed, choices, listed = allowed & ~(1 << (history & 3)), 0, 0
        for base in range(4):
            listed |= base * (allowed >> base & 1) << 2 * choices
            choices += allowed >> base & 1
    return allowed, choices, listed


@inlined
def choices(rules: Rules, position: int, history: int, memory: int) -> tuple[int, int, int]:
    if position >= rules.coded:
        return ANY_BASE
    salt = memory >> 8 if position >= rules.salted_from else 0
    word = _hashed(np.uint64(((rules.primer + position) & 1023) << 32 | (memory & 255) << 24 | salt))
    allowed, count, listed = _allowed(rules, history)
    turn = np.int64(word % np.uint64(3)) if count == 3 else np.int64(word & np.uint64(count - 1))
    listed |= listed << 2 * count
    return allowed, 1 << rules.widths[position], (listed | listed << 4 * count) >> 2 * turn


@inlined
def follow(
    rules: Rules, position: int, history: int, memory: int, value: int, base: int
) -> tuple[int, int, float]:
    history = (history << 2 | base) & rules.history_mask
    if position >= rules.coded:
        return history, 0, 0.25
    width, before = rules.widths[position], rules.before[position]
    recent, salt = (memory & 255) << width | value, memory >> 8
    if position < rules.salted_from:
        salt = (salt << 1 & 0xFFFFFF) ^ value
    zeros = min(width, max(0, before + width - rules.free_bits))
    prior = (1.0, 0.5, 0.25)[width - zeros] * (value & (1 << zeros) - 1 == 0)
    if before < 16 <= before + width:
        prior *= recent >> before + width - 16 & 255 < STRANDS
    return history, salt << 8 | recent & 255, prior


CODE = Automaton(choices, follow)


@kernel(allocates=False)
def _spell(rules: Rules, values: np.ndarray, strands: np.ndarray) -> None:
    for row in range(len(values)):
        history, memory = rules.root, 0
        for position in range(rules.coded):
            value = np.int64(values[row, position])
            base = choices(rules, position, history, memory)[2] >> 2 * value & 3
            history, memory, _ = follow(rules, position, history, memory, value, base)
            strands[row, position] = base


def bit_places(rules: Rules) -> tuple[np.ndarray, np.ndarray]:
    """For each message bit: the base that carries it, and its power of two in that base's value."""
    positions = np.repeat(np.arange(rules.coded), rules.widths)
    return positions, ((rules.before + rules.widths)[positions] - 1 - np.arange(len(positions))).astype(
        np.uint8
    )


def spell(codec: HedgesParameters, messages: np.ndarray) -> np.ndarray:
    """uint8[count, length], from each strand's address and payload."""
    rules, bits = rules_of(codec), np.unpackbits(messages, axis=1)
    values, strands = (np.zeros((len(messages), codec.length), np.uint8) for _ in range(2))
    for column, position, power in zip(bits.T, *bit_places(rules), strict=False):
        values[:, position] |= column << power
    _spell(rules, values, strands)
    strands[:, rules.coded :] = FILLER[: codec.length - rules.coded]
    return strands

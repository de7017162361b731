"""Solve droplets for their chunks: peel, set a chunk aside whenever that stalls, and eliminate among those.

This is inactivation decoding (Shokrollahi, IEEE Trans. Inf. Theory, 2006). It also finds the parity checks
that the spare droplets form, which locate wrong droplets and show which ones nothing confirms.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import offsets_of
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.prng import draw
from dnacodec.formats.dna_fountain.droplets import Droplets

CHECK_WORDS = 8
"""Spare droplets beyond 64 times this are mixed into the same checks, which bounds the memory."""
_MOST_SET_ASIDE = 8192
"""Each costs a bit for every chunk. Pools of 100,000 chunks set aside about a thousand."""


class Solution(NamedTuple):
    chunks: np.ndarray
    """uint8[chunks, size]. Unless `missing` is 0, some are arbitrary."""
    missing: int
    """How many more independent droplets it would take, at least."""
    spare: int
    checks: np.ndarray
    """uint64[droplets, CHECK_WORDS]: a bit for each check that the droplet takes part in."""


@kernel
def _peel(droplets: Droplets, holders: Droplets, by_use: np.ndarray, most: int) -> np.ndarray:
    """int64[solved, 2]: chunks in the order that they are settled, each with its droplet, or -1 if set aside."""
    count = len(droplets.offsets) - 1
    unknown, settled = droplets.offsets[1:] - droplets.offsets[:-1], np.zeros(len(by_use), np.bool_)
    stacks, heights = np.empty((3, count), np.int64), np.zeros(3, np.int64)  # Droplets by unknown chunks.
    for row in range(count):
        if unknown[row] <= 2:
            stacks[unknown[row], heights[unknown[row]]] = row
            heights[unknown[row]] += 1
    order, solved, fallback = np.empty((len(by_use), 2), np.int64), 0, 0
    while solved < len(by_use):
        left = 1 if heights[1] else 2 if heights[2] else 0
        row, chunk = -1, -1
        if left:
            heights[left] -= 1
            row = stacks[left, heights[left]]
            if unknown[row] != left:
                continue
            for member in droplets.members[droplets.offsets[row] : droplets.offsets[row + 1]]:
                chunk = chunk if settled[member] else member
        while chunk < 0:
            chunk, fallback = -1 if settled[by_use[fallback]] else by_use[fallback], fallback + 1
        most -= left != 1
        if most < 0:
            break
        order[solved, 0], order[solved, 1], settled[chunk] = chunk, row if left == 1 else -1, True
        solved += 1
        for holder in holders.members[holders.offsets[chunk] : holders.offsets[chunk + 1]]:
            unknown[holder] -= 1
            if 0 < unknown[holder] <= 2:
                stacks[unknown[holder], heights[unknown[holder]]] = holder
                heights[unknown[holder]] += 1
    return order[:solved]


@inlined
def _add(target: np.ndarray, source: np.ndarray) -> None:
    for word in range(len(source)):
        target[word] ^= source[word]


@inlined
def _has(row: np.ndarray, bit: int) -> bool:
    return row[bit >> 6] >> np.uint64(bit & 63) & np.uint64(1) != 0


@inlined
def _flip(row: np.ndarray, bit: int) -> None:
    row[bit >> 6] ^= np.uint64(1) << np.uint64(bit & 63)


@kernel
def _substitute(droplets: Droplets, payloads: np.ndarray, order: np.ndarray, values: np.ndarray) -> None:
    """Fill in the rows of `values` that were peeled, from those of the chunks set aside."""
    for step in range(len(order)):
        chunk, row = order[step, 0], order[step, 1]
        if row >= 0:
            _add(values[chunk], payloads[row])
            for member in droplets.members[droplets.offsets[row] : droplets.offsets[row + 1]]:
                if member != chunk:
                    _add(values[chunk], values[member])


@kernel
def _eliminate(
    droplets: Droplets,
    payloads: np.ndarray,
    rows: np.ndarray,
    values: np.ndarray,
    aside: int,
    checks: np.ndarray,
) -> tuple[np.ndarray, int]:
    """The values of the chunks set aside, and the rank. A row of `values` is a payload, then a bit for each
    of them; a pivot has as many bits again, for the pivots' droplets that it is the sum of."""
    size, width = payloads.shape[1], values.shape[1]
    pivots, owners = np.zeros((aside + 1, 2 * width - size), np.uint64), np.full(aside, -1)
    reduced, spare = pivots[aside], 0
    for row in rows:
        _add(reduced, reduced)
        _add(reduced, payloads[row])
        for member in droplets.members[droplets.offsets[row] : droplets.offsets[row + 1]]:
            _add(reduced, values[member])
        column = 0
        while column < aside and (owners[column] >= 0 or not _has(reduced, 64 * size + column)):
            if _has(reduced, 64 * size + column):
                _add(reduced, pivots[column])
            column += 1
        if column < aside:
            _flip(reduced, 64 * width + column)
            _add(pivots[column], reduced)
            owners[column] = row
            continue
        if spare < 64 * CHECK_WORDS:
            _flip(checks[row], spare)
        for word in range(CHECK_WORDS * (spare >= 64 * CHECK_WORDS)):
            checks[row, word] = draw(np.uint64(spare), word)
        for column in range(aside):
            if _has(reduced, 64 * width + column):
                _add(checks[owners[column]], checks[row])
        spare += 1
    for column in range(aside - 1, -1, -1):
        for later in range(column + 1, aside):
            if _has(pivots[column], 64 * size + later):
                _add(pivots[column], pivots[later, :size])
    return pivots[:aside, :size], len(rows) - spare


@kernel
def _spread_checks(droplets: Droplets, rows: np.ndarray, order: np.ndarray, checks: np.ndarray) -> None:
    """Each chunk must occur in a check an even number of times, which fixes the part of the peeled droplets."""
    loads = np.zeros((len(order), CHECK_WORDS), np.uint64)
    for step in range(len(rows) + len(order) - 1, -1, -1):
        row = rows[step - len(order)] if step >= len(order) else order[step, 1]
        if row >= 0:
            if step < len(order):
                _add(checks[row], loads[order[step, 0]])
            for member in droplets.members[droplets.offsets[row] : droplets.offsets[row + 1]]:
                _add(loads[member], checks[row])


def as_words(payloads: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.pad(payloads, ((0, 0), (0, -payloads.shape[1] % 8)))).view(np.uint64)


def solve(droplets: Droplets, payloads: np.ndarray, chunks: int) -> Solution:
    """Where the droplets contradict each other, the chunks fit some of them."""
    count, words, uses = len(payloads), as_words(payloads), np.bincount(droplets.members, minlength=chunks)
    owners = np.repeat(np.arange(count, dtype=np.int32), np.diff(droplets.offsets))
    holders = Droplets(owners[np.argsort(droplets.members, kind="stable")], offsets_of(uses))
    order = _peel(droplets, holders, np.argsort(-uses), _MOST_SET_ASIDE * (count >= chunks))
    checks, size = np.zeros((count, CHECK_WORDS), np.uint64), words.shape[1]
    values, missing = np.zeros((chunks, size), np.uint64), max(1, chunks - count)
    if len(order) == chunks:
        aside, rows = order[order[:, 1] < 0, 0], np.setdiff1d(np.arange(count), order[:, 1])
        symbolic, numbers = np.zeros((chunks, size + -(-len(aside) // 64)), np.uint64), np.arange(len(aside))
        symbolic[aside, size + numbers // 64] = np.uint64(1) << (numbers % 64).astype(np.uint64)
        _substitute(droplets, words, order, symbolic)
        values[aside], rank = _eliminate(droplets, words, rows, symbolic, len(aside), checks)
        _spread_checks(droplets, rows, order, checks)
        missing = len(aside) - rank
    _substitute(droplets, words, order, values)
    solved = np.ascontiguousarray(values.view(np.uint8)[:, : payloads.shape[1]])
    return Solution(solved, missing, (count - chunks + missing) * (len(order) == chunks), checks)

"""Align a read to an oligo with the fewest edits, where either may stick out at either end.

This is Ukkonen's furthest-reaching method, so a clean read costs little more than comparing it.
"""

import numpy as np

from dnacodec.core.batches import UNKNOWN
from dnacodec.core.jit import inlined

DELETED, INSERTED, UNREAD, KINDS = 4, 5, 9, 10
"""An edit is KINDS times a place in the oligo, plus: the base read there instead; or DELETED; or INSERTED plus the
base that was put before it; or UNREAD, for an N, which fits every base and costs nothing."""
MOST_EDITS, MOST_DIAGONALS = 400, 512
CUT_COST = 4
"""Edits charged for an end that should be flush and is not. A longer gap there is a cut, and no run of errors."""
_LEAST_DRIFT, _BASES_PER_DRIFT = 6, 6
"""The alignment may stray from its seed by the first, plus one diagonal for each so many bases."""
_UNREACHED = -(1 << 20)


def new_fronts() -> np.ndarray:
    """Scratch: by cost and diagonal, how far into the oligo an alignment gets."""
    return np.empty((MOST_EDITS + 1, MOST_DIAGONALS + 2), np.int32)


@inlined
def _end_cost(shift: int, read_is_open: bool, oligo_is_open: bool) -> int:
    """Where the read sticks out by `shift` bases, or falls short if that is negative."""
    return 0 if shift == 0 or read_is_open or (oligo_is_open and shift > 0) else CUT_COST


@inlined
def _band(height: int, width: int, seed: int, ends: tuple[bool, bool, bool]) -> tuple[int, int]:
    overlap = min(height, width - seed) - max(0, -seed)
    drift, low, high = _LEAST_DRIFT + overlap // _BASES_PER_DRIFT, seed, seed
    if not ends[0]:
        low, high = min(low, 0), max(high, 0)
    if not ends[1]:
        low, high = min(low, width - height), max(high, width - height)
    low = max(low - drift, seed - MOST_DIAGONALS // 2 + 1, 1 - height)
    return low, min(high + drift, seed + MOST_DIAGONALS // 2, width - 1)


@inlined
def reach(
    oligo: np.ndarray,
    read: np.ndarray,
    seed: int,
    ends: tuple[bool, bool, bool],
    most: int,
    fronts: np.ndarray,
) -> tuple[int, int, int]:
    """The least cost, or -1 above `most`; and the front and diagonal at which that alignment ends.

    `ends` says whether the read is open at its start and at its end, and whether the oligo has unknown flanks.
    """
    height, width = len(oligo), len(read)
    low, high = _band(height, width, seed, ends)
    best, best_front, best_diagonal, flush = most + 1, 0, 0, width - height
    for cost in range(min(most, MOST_EDITS) + 1):
        if cost >= best:
            break
        front, before = fronts[cost], fronts[max(cost - 1, 0)]
        front[0] = front[high - low + 2] = _UNREACHED
        for diagonal in range(low, high + 1):
            at, first, last = diagonal - low + 1, max(0, -diagonal), min(height, width - diagonal)
            place = first if _end_cost(diagonal, ends[0], ends[2]) <= cost else _UNREACHED
            if cost:
                place = max(place, min(last, max(before[at] + 1, before[at + 1] + 1, before[at - 1])))
            if place < first:
                front[at] = _UNREACHED
                continue
            while place < last:
                ours, theirs = oligo[np.uint64(place)], read[np.uint64(place + diagonal)]
                if ours != theirs and (ours | theirs) < UNKNOWN:
                    break
                place += 1
            front[at] = place
            if place == last:
                total = cost + _end_cost(flush - diagonal, ends[1], ends[2])
                if total < best or (total == best and abs(diagonal - seed) < abs(best_diagonal - seed)):
                    best, best_front, best_diagonal = total, cost, diagonal
    return best if best <= most else -1, best_front, best_diagonal


@inlined
def trace_back(
    oligo: np.ndarray,
    read: np.ndarray,
    seed: int,
    ends: tuple[bool, bool, bool],
    last: tuple[int, int],
    fronts: np.ndarray,
    edits: np.ndarray,
) -> tuple[int, int, int]:
    """After `reach`, write the edits, last first. Gives their number and the stretch of the oligo that is covered.

    An insertion or deletion lies at the end of its homopolymer, so reads with the same error get the same edit.
    """
    low, (cost, diagonal) = _band(len(oligo), len(read), seed, ends)[0], last
    count, place = 0, int(fronts[cost, diagonal - low + 1])
    stop = place
    while True:
        at, first, before = diagonal - low + 1, max(0, -diagonal), fronts[max(cost - 1, 0)]
        replaced, deleted, inserted = before[at] + 1, before[at + 1] + 1, before[at - 1]
        begins = cost == 0 or max(replaced, deleted, inserted) < first
        begins |= max(replaced, deleted, inserted) == first and _end_cost(diagonal, ends[0], ends[2]) <= cost
        origin = first if begins else min(place, max(replaced, deleted, inserted))
        for matched in range(place - 1, origin - 1, -1):
            if read[matched + diagonal] >= UNKNOWN:
                edits[count], count = matched * KINDS + UNREAD, count + 1
        if begins:
            return count, first, stop
        cost -= 1
        if replaced > place:  # A cheaper front got as far, up against an end.
            continue
        if replaced >= origin:
            place = origin - 1
            edits[count] = place * KINDS + read[place + diagonal]
        elif deleted >= origin:
            place, diagonal = origin - 1, diagonal + 1
            edits[count] = place * KINDS + DELETED
        else:
            place, diagonal = origin, diagonal - 1
            edits[count] = place * KINDS + INSERTED + read[place + diagonal] % UNKNOWN
        count += 1

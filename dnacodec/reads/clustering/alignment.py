"""The edits that turn a strand into a read, and the strand that most of a few reads vote for."""

import numpy as np

from dnacodec.core.batches import UNKNOWN
from dnacodec.core.jit import kernel

DELETED, INSERTED, EDITS_PER_BASE = 4, 5, 9
"""An edit is EDITS_PER_BASE times a place in the strand, plus: the base read there instead, or DELETED,
or INSERTED plus the base that was put before it."""
MOST_EDITS = 255
"""Alignment costs the square of the edits, so it gives up on a read with more."""
_POLISHING_ROUNDS = 3
"""Votes beside an error of the draft scatter, and gather once a round has mended its neighbour."""
_UNREACHED = -(1 << 20)


@kernel
def new_wavefronts() -> np.ndarray:
    """Scratch for `align`: by edits and diagonal, how far into the strand an alignment gets."""
    return np.empty((MOST_EDITS + 1, 2 * MOST_EDITS + 5), np.int32)


@kernel
def align(strand: np.ndarray, read: np.ndarray, fronts: np.ndarray, edits: np.ndarray) -> int:
    """Write the fewest edits to int64[MOST_EDITS], last first, and count them; -1 if they are too many.

    This is Ukkonen's furthest-reaching method. It puts an insertion or deletion at the end of a
    homopolymer, so reads with the same error get the same edit. An N counts as an A.
    """
    middle, goal = MOST_EDITS + 2, len(read) - len(strand)
    for count in range(MOST_EDITS + 1):
        front, before = fronts[count], fronts[max(count - 1, 0)]
        front[middle - count - 2 : middle - count] = _UNREACHED
        front[middle + count + 1 : middle + count + 3] = _UNREACHED
        for drift in range(-count, count + 1):
            at, end = middle + drift, min(len(strand), len(read) - drift)
            place = min(end, max(before[at] + 1, before[at + 1] + 1, before[at - 1])) if count else 0
            while max(0, -drift) <= place < end and strand[place] == read[place + drift]:
                place += 1
            front[at] = place if place >= max(0, -drift) else _UNREACHED
        if abs(goal) <= count and front[middle + goal] == len(strand):
            break
    else:
        return -1
    at = middle + goal
    for step in range(count):
        before = fronts[count - 1 - step]
        if before[at] + 1 >= max(before[at + 1] + 1, before[at - 1]):
            edits[step] = before[at] * EDITS_PER_BASE + read[before[at] + at - middle] % UNKNOWN
        elif before[at + 1] + 1 >= before[at - 1]:
            at += 1
            edits[step] = before[at] * EDITS_PER_BASE + DELETED
        else:
            at -= 1
            edits[step] = before[at] * EDITS_PER_BASE + INSERTED + read[before[at] + at - middle] % UNKNOWN
    return count


@kernel
def polish(
    draft: np.ndarray, bases: np.ndarray, offsets: np.ndarray, rows: np.ndarray, fronts: np.ndarray
) -> np.ndarray:
    """`draft` with each edit that more than half of the numbered reads have."""
    edits = np.empty(MOST_EDITS, np.int64)
    for _ in range(_POLISHING_ROUNDS):
        votes = np.zeros((len(draft) + 1) * EDITS_PER_BASE, np.int32)
        for row in rows:
            for step in range(align(draft, bases[offsets[row] : offsets[row + 1]], fronts, edits)):
                votes[edits[step]] += step == 0 or edits[step] != edits[step - 1]
        polished, size, changed = np.empty(2 * len(draft) + 1, np.uint8), 0, False
        for place in range(len(draft) + 1):
            base, inserted = np.int64(draft[place]) if place < len(draft) else -1, -1
            for event in range(EDITS_PER_BASE):
                if 2 * votes[place * EDITS_PER_BASE + event] > len(rows):
                    changed = True
                    if event >= INSERTED:
                        inserted = event - INSERTED
                    else:
                        base = -1 if event == DELETED else event
            for kept in (inserted, base):
                if kept >= 0:
                    polished[size], size = kept, size + 1
        draft = polished[:size]
        if not changed:
            break
    return draft

"""Count a run's reads against a design, a batch at a time. Memory depends on the design alone."""

from dataclasses import dataclass

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Reads, ranges, turned_flags
from dnacodec.core.jit import kernel
from dnacodec.decoding.account.assignment import Assigned, Design
from dnacodec.decoding.account.overlap import DELETED, INSERTED, KINDS, UNREAD


@kernel(allocates=False)
def _count(
    assigned: Assigned, bases: np.ndarray, offsets: np.ndarray, pools: np.ndarray, events: np.ndarray
) -> None:
    first = 0
    for row, number in enumerate(assigned.oligos):
        if number < 0:
            continue
        oligo, table = bases[offsets[number] : offsets[number + 1]], events[pools[row]]
        for place in range(assigned.starts[row], assigned.stops[row]):
            if oligo[place] < UNKNOWN:
                table[place, oligo[place], oligo[place]] += 1
        for edit in assigned.edits[first : first + assigned.counts[row]]:
            place, kind = min(edit // KINDS, len(oligo) - 1), edit % KINDS
            if oligo[place] < UNKNOWN:
                table[place, oligo[place], kind] += 1
                table[place, oligo[place], oligo[place]] -= kind < INSERTED or kind == UNREAD
        first += assigned.counts[row]


@dataclass(frozen=True)
class PoolCounts:
    """What the reads show of one pool."""

    depths: np.ndarray
    """int64[oligos]: the reads of each."""
    events: np.ndarray
    """int64[positions, 4, KINDS]: by position and designed base, how often reads had each base, or an edit of
    `overlap`. A position where the design has N is not counted."""

    @property
    def reads(self) -> int:
        return int(self.depths.sum())

    @property
    def reads_per_oligo(self) -> float:
        return self.reads / max(1, len(self.depths))

    @property
    def dropout(self) -> float:
        return np.count_nonzero(self.depths == 0) / max(1, len(self.depths))

    @property
    def substitution_matrix(self) -> np.ndarray:
        """int64[4, 4]: designed bases by the bases read. Those that agree are on the diagonal."""
        return self.events[..., :DELETED].sum(axis=0)

    def by_position(self) -> dict[str, np.ndarray]:
        """Counts. `covered` is the sum of agreement, substitution and deletion; an N is only `unread`."""
        agreement, events = np.einsum("pbb->p", self.events[..., :DELETED]), self.events.sum(axis=1)
        return {
            "covered": events[:, :INSERTED].sum(axis=1),
            "agreement": agreement,
            "substitution": events[:, :DELETED].sum(axis=1) - agreement,
            "insertion": events[:, INSERTED:UNREAD].sum(axis=1),
            "deletion": events[:, DELETED],
            "unread": events[:, UNREAD],
        }

    def rates(self) -> dict[str, float] | None:
        """Of each kind of error, per designed base that a read covers; None if none is covered."""
        totals = {name: int(counts.sum()) for name, counts in self.by_position().items()}
        kinds = ("substitution", "insertion", "deletion")
        return {kind: totals[kind] / totals["covered"] for kind in kinds} if totals["covered"] else None


class Account:
    """The running totals of the reads that were added."""

    def __init__(self, design: Design) -> None:
        self.design, self.unexplained, self.tied = design, 0, 0
        self.depths = np.zeros(len(design.oligos), np.int64)
        longest = int(design.oligos.lengths.max(initial=0))
        self._events = np.zeros((len(design.bounds) - 1, longest, UNKNOWN, KINDS), np.int64)

    def add(self, reads: Reads, threads: int = 1) -> Assigned:
        """Count `reads`. Those that the design does not explain have -1 in the result's `oligos`."""
        assigned, oligos = self.design.assign(reads, threads), self.design.oligos
        pools = np.searchsorted(self.design.bounds, assigned.oligos, side="right") - 1
        _count(assigned, oligos.bases, oligos.offsets, pools, self._events)
        np.add.at(self.depths, assigned.oligos[assigned.oligos >= 0], 1)
        self.unexplained += int(np.count_nonzero(assigned.oligos < 0))
        self.tied += int(np.count_nonzero(assigned.tied))
        return assigned

    def add_missing_ends(self, assigned: Assigned, flags: np.ndarray) -> None:
        """After `add`. What a read lacks beside a primer that it shows was deleted, and not cut off."""
        rows, oligos = np.flatnonzero(assigned.oligos >= 0), self.design.oligos
        numbers, flags = assigned.oligos[rows], turned_flags(flags, assigned.flipped)[rows]
        lengths = oligos.offsets[numbers + 1] - oligos.offsets[numbers]
        for end, starts, stops in (
            (OPEN_START, 0 * rows, assigned.starts[rows]),
            (OPEN_END, assigned.stops[rows], lengths),
        ):
            sizes = (stops - starts) * (flags & end == 0)
            places, owners = ranges(starts, sizes), np.repeat(numbers, sizes)
            pools = np.searchsorted(self.design.bounds, owners, side="right") - 1
            bases = oligos.bases[oligos.offsets[owners] + places]
            np.add.at(self._events[..., DELETED], (pools, places, bases % UNKNOWN), bases < UNKNOWN)

    def pool(self, number: int) -> PoolCounts:
        first, last = self.design.bounds[number : number + 2]
        longest = int(np.diff(self.design.oligos.offsets[first : last + 1]).max(initial=0))
        return PoolCounts(self.depths[first:last], self._events[number, :longest])

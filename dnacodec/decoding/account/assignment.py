"""Assign each read to the designed oligo that it is a copy of, or to none."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Reads, offsets_of
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.threads import map_ranges
from dnacodec.decoding.account.overlap import KINDS, MOST_EDITS, UNREAD, new_fronts, reach, trace_back
from dnacodec.decoding.account.seed_index import SeedIndex, ranked_candidates, seed_index

MOST_ERRORS = 0.33
"""Edits per base beyond which a read is no copy. Unrelated reads have about 0.5, and less if they are short."""
SHORTEST_OVERLAP = 20
"""Fewer bases, unless they are the whole oligo, fit one of a large design by chance."""
_UNRELATED, _UNRELATED_SPREAD = 0.52, 2.0
"""The best of many unrelated alignments hardly has fewer edits a base than the first, less the second over the
root of its length."""
_MOST_CANDIDATES, _VOTE_RATIO = 24, 2
"""Once a read fits an oligo, those with under half of its votes are not tried."""
_TASK_READS = 4096


class Assigned(NamedTuple):
    """One row for each read."""

    oligos: np.ndarray
    """int64: the row of the design, or -1."""
    flipped: np.ndarray
    """bool: whether the read is the oligo's reverse complement."""
    tied: np.ndarray
    """bool: whether another oligo fits as well. Such reads are dealt evenly among them."""
    starts: np.ndarray
    stops: np.ndarray
    """The stretch of the oligo that the read covers."""
    counts: np.ndarray
    """How many of `edits` are this read's."""
    edits: np.ndarray
    """int64[total], as `overlap` numbers them, in the oligo's direction."""

    @property
    def edit_rows(self) -> np.ndarray:
        """The read that each edit is of."""
        return np.repeat(np.arange(len(self.oligos)), self.counts)


@inlined
def _most_edits(bases: int, whole: int, most_errors: float) -> int:
    if bases < max(1, min(SHORTEST_OVERLAP, whole - 2)):
        return -1
    return max(0, int(bases * min(most_errors, _UNRELATED - _UNRELATED_SPREAD / np.sqrt(bases))))


@inlined
def _is_copy(edits: np.ndarray, covered: int, whole: int, most_errors: float) -> bool:
    unread = 0
    for edit in edits:
        unread += edit % KINDS == UNREAD
    return len(edits) - unread <= _most_edits(covered - unread, whole, most_errors)


@kernel
def _assign(
    reads: tuple[np.ndarray, np.ndarray, np.ndarray],
    design: tuple[np.ndarray, np.ndarray, bool, float],
    index: SeedIndex,
    first_number: int,
    fronts: np.ndarray,
    result: Assigned,
) -> int:
    """Gives the number of edits that it wrote."""
    (bases, offsets, flags), (designed, bounds, flanked, most_errors), written = reads, design, 0
    for row in range(len(flags)):
        read = bases[offsets[row] : offsets[row + 1]]
        both_ways, trial = np.empty((2, len(read)), np.uint8), np.empty(len(read) + MOST_EDITS, np.int64)
        for place, base in enumerate(read):
            both_ways[0, place], both_ways[1, -1 - place] = base, 3 - base if base < UNKNOWN else base
        best, ties, leading = 0, 0, 0
        for candidate in ranked_candidates(both_ways, index, _MOST_CANDIDATES):
            votes, number, turned, seed = candidate[0], candidate[1], candidate[2], candidate[3]
            if _VOTE_RATIO * votes < leading or (ties and not best and votes < leading):
                break
            oligo, open_ends = designed[bounds[number] : bounds[number + 1]], flags[row]
            opening, closing = open_ends & OPEN_START > 0, open_ends & OPEN_END > 0
            ends = (closing, opening, flanked) if turned else (opening, closing, flanked)
            most = best if ties else int(most_errors * min(len(oligo), len(read))) + 8
            cost, front, diagonal = reach(oligo, both_ways[turned], seed, ends, most, fronts)
            if cost < 0:
                continue
            count, start, stop = trace_back(
                oligo, both_ways[turned], seed, ends, (front, diagonal), fronts, trial
            )
            if not _is_copy(trial[:count], stop - start, len(oligo), most_errors):
                continue
            if ties and cost == best and number == result.oligos[row]:
                continue
            best, ties, leading = cost, 1 + ties * (cost == best), max(leading, votes)
            result.tied[row] = ties > 1
            if ((first_number + row + 1) * (2 * ties + 0x9E3779B1) >> 13) % ties == 0:
                result.oligos[row], result.flipped[row], result.counts[row] = number, turned, count
                result.starts[row], result.stops[row] = start, stop
                for step in range(count):
                    result.edits[written + step] = trial[count - 1 - step]
        written += result.counts[row]
    return written


@dataclass(frozen=True)
class Design:
    """The oligos of one or more pools, as their reads look after trimming. Lengths may differ."""

    oligos: Reads
    bounds: np.ndarray
    """Pool p is oligos `bounds[p]` to `bounds[p + 1]`."""
    flanked: bool = False
    """Whether bases that are not known, such as filler, may lie around each oligo."""
    most_errors: float = MOST_ERRORS

    @classmethod
    def of(cls, pools: Sequence[Reads], flanked: bool = False, most_errors: float = MOST_ERRORS) -> "Design":
        return cls(Reads.join(pools), offsets_of([len(pool) for pool in pools]), flanked, most_errors)

    @cached_property
    def _index(self) -> SeedIndex:
        return seed_index(self.oligos)

    def assign(self, reads: Reads, threads: int = 1) -> Assigned:
        """Reads may lie either way. One that covers only part of its oligo is counted for that part."""
        index = self._index
        design = self.oligos.bases, self.oligos.offsets, self.flanked, float(self.most_errors)

        def task(start: int, stop: int) -> Assigned:
            part, count = reads.part(start, stop), stop - start
            room = 2 * len(part.bases) + MOST_EDITS
            (flipped, tied), (starts, stops, counts) = (
                np.zeros((2, count), bool),
                np.zeros((3, count), np.int64),
            )
            result = Assigned(
                np.full(count, -1), flipped, tied, starts, stops, counts, np.empty(room, np.int64)
            )
            written = _assign(
                (part.bases, part.offsets, part.flags), design, index, start, new_fronts(), result
            )
            return result._replace(edits=result.edits[:written].copy())

        parts = map_ranges(task, len(reads), _TASK_READS, threads) or [task(0, 0)]
        return Assigned(*map(np.concatenate, zip(*parts, strict=True)))

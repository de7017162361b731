"""Cut the payloads out of one batch of reads. This keeps no state, so threads can share the batches."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, PAIR_SHIFT, PAIRS, REVERSED, Reads
from dnacodec.reads.tally import NO_PRIMER, OTHER_POOL, TOO_SHORT, USED
from dnacodec.reads.trimming.ends import trim_poly_g
from dnacodec.reads.trimming.flanks import Flanking, Spans, locate
from dnacodec.reads.trimming.fragments import OPEN, Library
from dnacodec.reads.trimming.joining import Halves
from dnacodec.reads.trimming.pairs import first_mates

NO_LAYOUT = -1
SHORTEST_PIECE = 16
"""A shorter piece cannot be told from a chance match to another strand."""
_OLIGO_LENGTHS = (50, 400)
"""What vendors synthesise."""
_BARE_SHARE = 0.1
"""With this share of reads that look like oligos but have no flank, a pool without primers may be present."""
_UNMERGED_SHARE = 0.005
"""Fewer unmerged mates than this are chimeras and bad reads, not a pool that is too long for the kit."""


def _to_the_end(mates: Spans, reads: Reads) -> Reads:
    """The payloads of unmerged mates, whatever their layout's length: they may be of a longer pool."""
    stops = np.where(mates.open_ends & OPEN_END, reads.lengths[mates.rows], mates.stops)
    payloads = replace(mates, stops=stops).payloads(reads)
    return replace(payloads, flags=payloads.flags & np.uint8(REVERSED | OPEN))


@dataclass(frozen=True)
class Cut:
    """What one batch gave."""

    payloads: Reads
    halves: dict[int, Halves]
    """By layout, the payloads of mates that may yet be joined. They are not among `payloads`."""
    fates: Counter[str]
    bare: np.ndarray
    """The rows of the reads that show no flank."""
    misfits: np.ndarray
    """The rows of those that show a primer, and are too short or too long for its layout."""
    flanked: tuple[int, int]
    """How many payloads were found beside a primer, and how many of those have an open end."""
    passed_over: np.ndarray
    """The rows of those that gave no payload, since they lack the primers."""


@dataclass(frozen=True)
class Plan:
    """What to look for in the reads."""

    layouts: list[Flanking] = field(default_factory=list)
    adapters: list[Flanking] = field(default_factory=list)
    """Layouts that only stand for a trailing adapter."""
    rivals: list[Flanking] = field(default_factory=list)
    """Pools that share a primer with the one that was asked for."""
    library: Library | None = None
    any_pool: bool = True
    """Whether reads without primers may be a pool of their own."""

    def _kept_bare(self, reads: Reads, bare: np.ndarray) -> np.ndarray:
        if not self.layouts or (self.library and self.library.fragmented):
            return bare
        plausible = bare & (reads.lengths >= _OLIGO_LENGTHS[0]) & (reads.lengths <= _OLIGO_LENGTHS[1])
        return plausible & (self.any_pool and plausible.mean() >= _BARE_SHARE)

    def marked(self, payloads: Reads, layouts: np.ndarray | int) -> Reads:
        """With the number of each one's primers, by which pools that are alike otherwise can be told apart."""
        pairs = list(dict.fromkeys(layout.primers for layout in self.layouts))
        numbers = np.array([*(pairs.index(layout.primers) % PAIRS for layout in self.layouts), 0], np.uint8)
        return replace(payloads, flags=payloads.flags | numbers[layouts] << PAIR_SHIFT)

    def cut(self, reads: Reads) -> Cut:
        inserts, owners = self.library.inserts(reads) if self.library else (reads, np.arange(len(reads)))
        spans, stubs = locate(inserts, self.layouts + self.adapters + self.rivals)
        bare = ~spans.covers(len(inserts)) & ~stubs
        rival = spans.layouts >= len(self.layouts) + len(self.adapters)
        ours, passed = spans.where(~rival), self._kept_bare(inserts, bare)
        whole = trim_poly_g(inserts if passed.all() else inserts.take(np.flatnonzero(passed)))
        payloads = Reads.join([batch for batch in (ours.payloads(inserts), whole) if len(batch)])
        payloads = replace(payloads, flags=payloads.flags & np.uint8(REVERSED | OPEN))
        rows = owners[np.concatenate([ours.rows, np.flatnonzero(passed)])]
        layouts = np.where(ours.layouts < len(self.layouts), ours.layouts, NO_LAYOUT)
        layouts = np.concatenate([layouts, np.full(len(whole), NO_LAYOUT)])
        if self.library:
            payloads = self.library.without_remnants(payloads, self.layouts)
        kept = payloads.lengths >= (SHORTEST_PIECE if self.library else 1)

        fate = np.zeros(len(reads), np.int64)  # Each line overrules the ones above it.
        fate[owners[bare & ~passed]] = 1
        fate[owners[spans.rows[rival]]] = 2
        fate[rows[kept]] = 3
        counts = np.bincount(fate, minlength=4).tolist()
        fates = +Counter(dict(zip((TOO_SHORT, NO_PRIMER, OTHER_POOL, USED), counts, strict=True)))
        flanked = kept & (layouts != NO_LAYOUT)
        ends = int(flanked.sum()), int(np.count_nonzero(payloads.flags[flanked] & OPEN))

        halves = {}
        for layout, lefts, rights in self._mates(reads, payloads, np.where(kept, rows, -1), layouts):
            if layout == NO_LAYOUT:
                halves[layout] = Halves(
                    payloads.take(lefts), payloads.take(rights, np.ones(len(rights), bool))
                )
            else:
                halves[layout] = Halves(*(_to_the_end(ours.where(side), reads) for side in (lefts, rights)))
            kept[lefts] = kept[rights] = False
        payloads = self.marked(payloads, layouts)
        rest = payloads if kept.all() else payloads.take(np.flatnonzero(kept))
        stubs[ours.rows[(ours.open_ends > 0) & ours.stop_within(inserts)]] = True
        passed_over = np.flatnonzero((fate == 1) | (fate == 2))
        return Cut(rest, halves, fates, np.unique(owners[bare]), np.unique(owners[stubs]), ends, passed_over)

    def _mates(
        self, reads: Reads, payloads: Reads, rows: np.ndarray, layouts: np.ndarray
    ) -> list[tuple[int, np.ndarray, np.ndarray]]:
        """For each layout, the payloads that are the left and the right end of one molecule."""
        firsts = first_mates(reads)
        if self.library or not len(firsts):
            return []
        payload_of = np.full(len(reads) + 1, -1)
        payload_of[rows] = np.arange(len(rows))
        lefts, rights = payload_of[firsts], payload_of[firsts + 1]
        both = (lefts >= 0) & (rights >= 0)
        lefts, rights = lefts[both], rights[both]
        swap = payloads.flags[lefts] & OPEN == OPEN_START
        lefts, rights = np.where(swap, rights, lefts), np.where(swap, lefts, rights)
        facing = (payloads.flags[lefts] & OPEN == OPEN_END) & (layouts[lefts] == layouts[rights])
        facing &= payloads.flags[rights] & OPEN == np.where(
            layouts[rights] == NO_LAYOUT, OPEN_END, OPEN_START
        )
        found = []
        for layout in range(len(self.layouts)) if self.layouts else (NO_LAYOUT,):
            ours = facing & (layouts[lefts] == layout)
            if 2 * ours.sum() > _UNMERGED_SHARE * np.count_nonzero(layouts == layout):
                found.append((layout, lefts[ours], rights[ours]))
        return found

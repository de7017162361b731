"""The second stage of reading: from raw reads to trimmed, oriented payloads."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.reads.in_order import map_in_order
from dnacodec.reads.primers import NO_PRIMERS, Primers
from dnacodec.reads.tally import MERGED, NO_PRIMER, OPEN_PAYLOADS, PAYLOADS, UNMERGED_PAIRS, USED
from dnacodec.reads.trimming.cutting import NO_LAYOUT, Cut, Plan
from dnacodec.reads.trimming.ends import mark_cycle_limit
from dnacodec.reads.trimming.flanks import Flanking
from dnacodec.reads.trimming.fragments import OPEN, discover_library
from dnacodec.reads.trimming.joining import Joiner, StrandLength
from dnacodec.reads.trimming.layouts import discover_layouts, match_layouts, with_counts
from dnacodec.reads.trimming.samples import SAMPLE_BASES, SAMPLE_READS, common_words, sample_of

_SURPRISE = 0.2
"""A rise this large in the share of reads with no flank means that a later file holds another pool."""
_NEW_WORDS = 6
"""So does a new constant sequence among such reads; the shortest primer has this many common words."""


def _regrouped(batches: Iterable[Reads]) -> Iterator[Reads]:
    """Batches large enough to sample."""
    held: list[Reads] = []
    for batch in filter(len, batches):
        held.append(batch)
        if sum(map(len, held)) >= SAMPLE_READS or sum(len(each.bases) for each in held) >= SAMPLE_BASES:
            yield mark_cycle_limit(Reads.join(held))
            held = []
    if held:
        yield mark_cycle_limit(Reads.join(held))


@dataclass
class Trimmer:
    """Learns a run's layout from its first reads, and again when later ones differ, and cuts out payloads.

    With `given` None, primers are discovered. With a pair, only its pool is kept, and finding none of it
    is an InputError. With NO_PRIMERS, only what the kit added is cut. `tally` and the other fields are
    complete once the stream of payloads is exhausted.
    """

    given: Primers | None
    tally: Counter[str]
    threads: int = 1
    strand_length: StrandLength | None = None
    """Without it, mates that leave a gap stay apart."""
    layouts: list[Flanking] = field(default_factory=list)
    """The commonest first. The list grows if a later batch brings a new pool."""
    _plan: Plan = field(default_factory=Plan)
    _joiners: dict[int, Joiner] = field(default_factory=dict)
    _flanked: np.ndarray = field(default_factory=lambda: np.zeros(2, np.int64))
    _usual_bare_share: float | None = None
    _known_words: set[int] = field(default_factory=set)

    @property
    def fragmented(self) -> bool:
        return bool(self._plan.library and self._plan.library.fragmented)

    @property
    def open_share(self) -> float:
        """The share of payloads with an open end. Where there are primers, foreign reads do not count."""
        if not self.layouts or self.fragmented:
            return self.tally[OPEN_PAYLOADS] / max(self.tally[PAYLOADS], 1)
        joined = sum(joiner.joined_pairs for layout, joiner in self._joiners.items() if layout != NO_LAYOUT)
        return float((self._flanked[1] - 2 * joined) / max(self._flanked[0] - joined, 1))

    def payloads(self, batches: Iterable[Reads]) -> Iterator[Reads]:
        """The first layouts are settled when this returns."""
        stream, skipped = _regrouped(batches), 0
        for first in stream:
            self._settle(first)
            if self.layouts or self.given in (None, NO_PRIMERS):
                return map(self._counted, filter(len, self._stream(itertools.chain([first], stream))))
            self.tally[NO_PRIMER] += len(first)
            skipped += len(first)
        if skipped:
            raise InputError(
                f"the primers {self.given} are not in these {skipped} reads; check them, "
                "leave them out to have them found, or give 'none' if the reads are trimmed already"
            )
        return iter(())

    def _settle(self, reads: Reads) -> None:
        """Add to the plan what `reads` show."""
        sample, plan = sample_of(reads), self._plan
        adapters: list[Flanking] = []
        rivals: list[Flanking] = []
        if self.given is None:
            layouts, adapters = discover_layouts(sample, lone=not plan.layouts)
        elif self.given == NO_PRIMERS:
            layouts, adapters = [], discover_layouts(sample)[1]
        else:
            layouts, rivals = match_layouts(sample, self.given)
            if not layouts and len(sample) < len(reads):  # The pool may be rare.
                layouts, rivals = match_layouts(reads, self.given)
            if not layouts:
                return
        library = plan.library
        if not plan.layouts:
            library = None
            if found := discover_library(sample, layouts, find_primers=self.given is None):
                (library, layouts), adapters, rivals = found, [], []
        layouts = [layout for layout in with_counts(sample, layouts) if not self._is_known(layout)]
        self.layouts += layouts
        self._plan = Plan(
            plan.layouts + layouts, plan.adapters + adapters, rivals, library, self.given is None
        )
        self._known_words.update(common_words(sample).tolist())

    def _is_known(self, layout: Flanking) -> bool:
        return any(
            each.primers == layout.primers and layout.length in (0, each.length) for each in self.layouts
        )

    def _surprises(self, reads: Reads, cut: Cut) -> bool:
        """Whether the reads without a flank may be of a pool that earlier batches did not show."""
        share = len(cut.bare) / len(reads)
        usual, self._usual_bare_share = self._usual_bare_share, share
        if self.given is not None or usual is None or share <= _SURPRISE:
            return False
        new_words = set(common_words(reads.take(cut.bare)).tolist()) - self._known_words
        self._known_words |= new_words
        return share > usual + _SURPRISE or len(new_words) >= _NEW_WORDS

    def _stream(self, batches: Iterator[Reads]) -> Iterator[Reads]:
        def attempt(reads: Reads) -> tuple[Reads, Plan, Cut]:
            plan = self._plan
            return reads, plan, plan.cut(reads)

        for reads, plan, cut in map_in_order(attempt, batches, self.threads):
            if plan is not self._plan:  # A thread ran ahead with a plan that has changed since.
                cut = self._plan.cut(reads)
            if self._surprises(reads, cut):
                self._settle(reads.take(cut.bare))
                cut = self._plan.cut(reads)
                self._usual_bare_share = len(cut.bare) / len(reads)
            self.tally.update(cut.fates)
            self._flanked += cut.flanked
            yield cut.payloads
            for layout, halves in cut.halves.items():
                length = 0 if layout == NO_LAYOUT else self.layouts[layout].length
                joiner = self._joiners.setdefault(
                    layout, Joiner(length, layout != NO_LAYOUT, self.strand_length)
                )
                yield from joiner.add(halves)
        for layout, joiner in self._joiners.items():
            yield from joiner.finish()
            if joined := joiner.joined_pairs:
                self.tally.update({MERGED: joined, USED: -joined, UNMERGED_PAIRS: -joined})
                if layout != NO_LAYOUT:
                    self.layouts[layout] = replace(self.layouts[layout], length=joiner.length)

    def _counted(self, payloads: Reads) -> Reads:
        opened = int(np.count_nonzero(payloads.flags & OPEN))
        self.tally.update(+Counter({PAYLOADS: len(payloads), OPEN_PAYLOADS: opened}))
        return payloads

"""The second stage of reading: from raw reads to trimmed, oriented payloads."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.reads.in_order import map_in_order
from dnacodec.reads.primers import NO_PRIMERS, Primers
from dnacodec.reads.tally import MERGED, NO_PRIMER, OPEN_PAYLOADS, PAYLOADS, UNMERGED_PAIRS, USED
from dnacodec.reads.thinned import Thinned
from dnacodec.reads.trimming.cutting import NO_LAYOUT, Cut, Plan
from dnacodec.reads.trimming.ends import mark_cycle_limit
from dnacodec.reads.trimming.flanks import Flanking
from dnacodec.reads.trimming.fragments import OPEN, discover_library
from dnacodec.reads.trimming.joining import Joiner, StrandLength
from dnacodec.reads.trimming.layouts import discover_layouts, further_lengths, match_pairs, with_counts
from dnacodec.reads.trimming.raggedness import starts_are_ragged
from dnacodec.reads.trimming.samples import SAMPLE_BASES, SAMPLE_READS, common_words, sample_of

_SURPRISE = 0.2
"""A rise this large in the share of reads with no flank means that a later file holds another pool."""
_NEW_WORDS = 6
"""So does a new constant sequence among such reads; the shortest primer has this many common words."""
_RARE_POOL, _FEWEST_STRAYS = 0.005, 100
"""Such reads are gathered from batches where they have this share, until there are enough to show their primers."""
_MISFIT_SHARE, _MISFIT_RISE = 0.005, 1.5
"""Reads that fit no layout's length are looked into from this share, and again when it has grown by this factor."""


class MissingPrimersError(InputError):
    """None of the reads so far has the primers that were given."""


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

    With `given` None, primers are discovered. With a pair, only its pool is kept. Reads of oligos that
    show no primers at all stand in for it, and finding neither is an InputError. With NO_PRIMERS, only what the
    kit added is cut. `tally` and the other fields are complete once the stream of payloads is exhausted.
    """

    given: Primers | None
    tally: Counter[str]
    threads: int = 1
    strand_length: StrandLength | None = None
    """Without it, mates that leave a gap stay apart."""
    also_given: tuple[Primers, ...] = ()
    """The pairs of further pools to keep."""
    layouts: list[Flanking] = field(default_factory=list)
    """The commonest first. The list grows if a later batch brings a new pool."""
    passed_over: Thinned = field(default_factory=Thinned)
    """Of the reads that lack the primers."""
    _plan: Plan = field(default_factory=Plan)
    _joiners: dict[int, Joiner] = field(default_factory=dict)
    _flanked: np.ndarray = field(default_factory=lambda: np.zeros(2, np.int64))
    _usual_bare_share: float | None = None
    _next_misfit_share: float = _MISFIT_SHARE
    _known_words: set[int] = field(default_factory=set)
    _strays: list[Reads] = field(default_factory=list)
    _settled: bool = False
    _counted_joins: Counter[int] = field(default_factory=Counter)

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
        """The first layouts are settled when this returns. It may be called again with further batches."""
        stream = _regrouped(batches)
        for first in stream:
            if not self._settled:
                self._settle(first)
                self._settled = (
                    bool(self.layouts) or self.given in (None, NO_PRIMERS) or self._take_as_clipped(first)
                )
            if self._settled:
                return map(self._counted, filter(len, self._stream(itertools.chain([first], stream))))
            self.tally[NO_PRIMER] += len(first)
            self.passed_over.add(first, np.arange(len(first)))
        if (skipped := self.tally[NO_PRIMER]) and not self._settled:
            sought = " or ".join(map(str, (self.given, *self.also_given)))
            raise MissingPrimersError(
                f"the primers {sought} are not in these {skipped} reads; check them, "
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
            layouts, rivals = match_pairs(sample, reads, [self.given, *self.also_given])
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

    def _take_as_clipped(self, reads: Reads) -> bool:
        """Whether reads that lack the given primers are oligos with no others, so that theirs may have been cut off."""
        sample = sample_of(reads)
        layouts, adapters = discover_layouts(sample)
        if layouts or starts_are_ragged(sample):
            return False
        LOG.warning(
            "the reads show neither the primers %s nor others, so they are taken as trimmed", self.given
        )
        self._plan = Plan(adapters=adapters)
        return True

    def _is_known(self, layout: Flanking) -> bool:
        return any(
            each.primers == layout.primers and layout.length in (0, each.length) for each in self.layouts
        )

    def _newcomers(self, reads: Reads, cut: Cut) -> Reads | None:
        """The reads without a flank, if they may be of a pool that earlier batches did not show."""
        share = len(cut.bare) / len(reads)
        usual, self._usual_bare_share = self._usual_bare_share, share
        if usual is None:
            return None
        if self.given not in (None, NO_PRIMERS) and not self.layouts:
            return reads.take(cut.bare) if len(cut.bare) else reads
        if (self.given is not None and not self.also_given) or share < _RARE_POOL:
            return None
        self._strays.append(reads.take(cut.bare))
        if sum(map(len, self._strays)) < _FEWEST_STRAYS and share <= usual + _SURPRISE:
            return None
        strays, self._strays = Reads.join(self._strays), []
        new_words = set(common_words(strays).tolist()) - self._known_words
        if len(strays) < _FEWEST_STRAYS:  # Too few to rule out a pool, so they are looked at again with more.
            self._strays = [strays]
        else:
            self._known_words |= new_words
        return strays if share > usual + _SURPRISE or len(new_words) >= _NEW_WORDS else None

    def _has_new_lengths(self, reads: Reads, cut: Cut) -> bool:
        """Adds the layouts of any pools that share their primers with a much longer or shorter one."""
        share, plan = len(cut.misfits) / len(reads), self._plan
        if share < self._next_misfit_share or plan.library:
            return False
        if found := further_lengths(reads, cut.misfits, plan.layouts):
            self.layouts += found
            self._plan = replace(plan, layouts=plan.layouts + found)
        else:
            self._next_misfit_share = _MISFIT_RISE * share
        return bool(found)

    def _joiner(self, layout: int) -> Joiner:
        if layout not in self._joiners:
            primers = None if layout == NO_LAYOUT else self._plan.layouts[layout].primers
            lengths = {each.length for each in self.layouts if each.primers == primers} - {0}
            self._joiners[layout] = Joiner(lengths, layout != NO_LAYOUT, self.strand_length)
        return self._joiners[layout]

    def _note_lengths(self, layout: Flanking, lengths: set[int]) -> None:
        """Those that joining has shown. One of them takes the place of a length that was not known."""
        for shown in (replace(layout, length=length) for length in sorted(lengths)):
            if layout in self.layouts and not layout.length:
                self.layouts[self.layouts.index(layout)] = shown
            elif not self._is_known(shown):
                self.layouts.append(replace(shown, reads=0))

    def _stream(self, batches: Iterator[Reads]) -> Iterator[Reads]:
        def attempt(reads: Reads) -> tuple[Reads, Plan, Cut]:
            plan = self._plan
            return reads, plan, plan.cut(reads)

        for reads, plan, cut in map_in_order(attempt, batches, self.threads):
            if plan is not self._plan:  # A thread ran ahead with a plan that has changed since.
                cut = self._plan.cut(reads)
            if newcomers := self._newcomers(reads, cut):
                self._settle(newcomers)
                cut = self._plan.cut(reads)
                self._usual_bare_share = len(cut.bare) / len(reads)
            if self._has_new_lengths(reads, cut):
                cut = self._plan.cut(reads)
            self.tally.update(cut.fates)
            self.passed_over.add(reads, cut.passed_over)
            self._flanked += cut.flanked
            yield cut.payloads
            for layout, halves in cut.halves.items():
                yield from (self._plan.marked(each, layout) for each in self._joiner(layout).add(halves))
        for layout, joiner in self._joiners.items():
            yield from (self._plan.marked(each, layout) for each in joiner.finish())
            if joined := joiner.joined_pairs - self._counted_joins[layout]:
                self._counted_joins[layout] += joined
                self.tally.update({MERGED: joined, USED: -joined, UNMERGED_PAIRS: -joined})
                if layout != NO_LAYOUT:
                    self._note_lengths(self._plan.layouts[layout], joiner.lengths)

    def _counted(self, payloads: Reads) -> Reads:
        opened = int(np.count_nonzero(payloads.flags & OPEN))
        self.tally.update(+Counter({PAYLOADS: len(payloads), OPEN_PAYLOADS: opened}))
        return payloads

"""Turn the records of one file, or of two files of mates, into reads and pairs. It can go on where it stopped."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.reads.files.delivery import BOTH_MATES, Source
from dnacodec.reads.files.heads import Head
from dnacodec.reads.files.joined_mates import EndToEnd, Padded, joined_form
from dnacodec.reads.files.mates import MatesByName
from dnacodec.reads.files.names import mate_mark
from dnacodec.reads.files.records import BAD_HEADER, BLANK, PARENT, READ, SALVAGE_ADVICE, Records
from dnacodec.reads.samples.labels import SampleKey
from dnacodec.reads.samples.sorter import Sorter
from dnacodec.reads.tally import DUPLEX_PARENT, EMPTY, INDEX_READ, MALFORMED, NO_SIGNAL, TOO_LONG

LONGEST_READ = 1_000_000
"""Longer records are genomes, and would only cost time."""
_READS_PER_PAIRED_SPOT = 1.5
"""Between the one long read of a single-end run and the two of a paired one."""
_MARKS_SAMPLED = 64
_ADVICE = f"give the R1 and R2 files of one run, unfiltered, {SALVAGE_ADVICE}"


class Unmerged(NamedTuple):
    sample: SampleKey | None
    reads: Reads
    mates: Reads | None
    dropped: Counter[str]
    """The fates of the sample's records that lay among these, and are not passed on."""


def _usable(records: Records, tally: Counter[str]) -> np.ndarray:
    """Which records are reads to keep. The others are counted."""
    lengths, kinds, ordinary = records.reads.lengths, records.kinds, records.kinds == READ
    empty, too_long = ordinary & (lengths == 0), ordinary & (lengths > LONGEST_READ)
    marked = (DUPLEX_PARENT, kinds == PARENT), (NO_SIGNAL, kinds == BLANK), (MALFORMED, kinds >= BAD_HEADER)
    for fate, dropped in ((EMPTY, empty), (TOO_LONG, too_long), *marked):
        if dropped.any():
            tally[fate] += int(dropped.sum())
    return ordinary & ~empty & ~too_long


def where(reads: Reads, kept: np.ndarray) -> Reads:
    return reads if kept.all() else reads.take(np.flatnonzero(kept))


def _shows_both_marks(records: Records) -> bool:
    """A sorted file may open with more first mates than its head holds."""
    rows = np.linspace(0, len(records) - 1, _MARKS_SAMPLED).astype(int).tolist()
    return {mate_mark(records.name(row)) for row in rows} == {"1", "2"}


class Pairing:
    def __init__(self, source: Source, sorter: Sorter, *, lenient: bool) -> None:
        """With `lenient`, reads whose mate is missing are used alone."""
        self._source, self._sorter, self._lenient = source, sorter, lenient
        self._paths = tuple(file.path for file in source.files)
        self._records_seen, self._by_name, self._index_lengths = 0, False, list[int]()
        self._joined: EndToEnd | Padded | None = None
        self._waiting: dict[SampleKey | None, MatesByName] = defaultdict(MatesByName)

    @property
    def sample_of_file(self) -> SampleKey | None:
        return self._sorter.of_file(self._paths)

    def add(self, first: Records | None, second: Records | None = None) -> Iterator[Unmerged]:
        """Equally many records of each file, or None for one that has ended."""
        if len(self._paths) == 2:
            self._check_in_step(first, second)
        elif first and not self._records_seen:
            self._learn_form(first)
        self._records_seen += len(first or second or ())
        if self._by_name:
            for records in filter(None, (first, second)):
                for sample, rows in self._sorter.groups(self._paths, records):
                    yield from self._matched(sample, records.take(rows))
        elif first:
            for sample, rows in self._sorter.groups(self._paths, first):
                part = first.take(rows)
                yield from (
                    self._paired(sample, part, second.take(rows)) if second else self._single(sample, part)
                )

    def finish(self) -> Iterator[Unmerged]:
        """The reads whose mate has not come."""
        yield from (
            Unmerged(sample, mates.waiting, None, Counter()) for sample, mates in self._waiting.items()
        )
        self._waiting.clear()

    def _learn_form(self, first: Records) -> None:
        file = self._source.files[0]
        head = file.head or Head.of([first])
        if head.holds_mates or (head.marks and _shows_both_marks(first)):
            file.read_length, self._index_lengths, self._by_name = max(head.lengths), head.index_lengths, True
            long_reads = len(head) - sum(head.lengths[size] for size in self._index_lengths)
            if not self._index_lengths or long_reads > len(set(head.keys)) * _READS_PER_PAIRED_SPOT:
                file.role = BOTH_MATES
        elif joined := joined_form(head):
            file.role, file.read_length = BOTH_MATES, int(np.median(joined.split(head.reads)[0].lengths))
            self._joined = joined

    def _check_in_step(self, first: Records | None, second: Records | None) -> None:
        if self._by_name or (first and second and np.array_equal(first.keys, second.keys)):
            return
        (path, mate), seen, self._by_name = self._paths, self._records_seen, True
        if not (first and second):
            ended, other = (mate, path) if first else (path, mate)
            fault = f"{ended}: ends after record {seen}, but its mate {other} goes on"
            if not self._lenient:
                raise InputError(f"{fault}; {_ADVICE}")
            LOG.warning("%s; the rest of those reads are used alone", fault)
            return
        row = int((first.keys == second.keys).argmin())
        fault = f"{mate}: record {seen + row + 1} is '{second.name(row)}', but in {path} it is '{first.name(row)}'"
        if self._source.declared and not self._lenient:
            raise InputError(f"{fault}; {_ADVICE}")
        LOG.warning("%s; from there on, mates are matched by their names", fault)

    def _single(self, sample: SampleKey | None, records: Records) -> Iterator[Unmerged]:
        reads = where(records.reads, _usable(records, dropped := Counter[str]()))
        if self._joined:
            firsts, seconds, reads = self._joined.split(reads)
            self._source.files[0].reads += len(firsts)
            yield Unmerged(sample, firsts, seconds, Counter())
        yield Unmerged(sample, reads, None, dropped)

    def _paired(self, sample: SampleKey | None, first: Records, second: Records) -> Iterator[Unmerged]:
        dropped = Counter[str]()
        usable = _usable(first, dropped), _usable(second, dropped)
        whole = usable[0] & usable[1]
        yield Unmerged(sample, where(first.reads, whole), where(second.reads, whole), dropped)
        if not whole.all():
            yield Unmerged(sample, where(first.reads, usable[0] & ~whole), None, Counter())
            yield Unmerged(sample, where(second.reads, usable[1] & ~whole), None, Counter())

    def _matched(self, sample: SampleKey | None, records: Records) -> Iterator[Unmerged]:
        usable = _usable(records, dropped := Counter[str]())
        if (indices := usable & np.isin(records.reads.lengths, self._index_lengths)).any():
            dropped[INDEX_READ] += int(indices.sum())
            usable &= ~indices
        firsts, seconds, alone = self._waiting[sample].add(where(records.reads, usable), records.keys[usable])
        yield from (Unmerged(sample, firsts, seconds, dropped), Unmerged(sample, alone, None, Counter()))

"""The first stage of reading: whatever the sequencing facility delivered, as batches of reads."""

import itertools
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.reads.files.blank_reads import are_blank
from dnacodec.reads.files.delivery import BOTH_MATES, REPEAT, DeliveredFile, Delivery, Source, survey
from dnacodec.reads.files.design_sheets import design_records
from dnacodec.reads.files.heads import Head
from dnacodec.reads.files.joined_mates import joined_form
from dnacodec.reads.files.mates import MatesByName
from dnacodec.reads.files.names import mate_mark
from dnacodec.reads.files.records import (
    BLANK,
    PARENT,
    READ,
    REPEATED,
    SALVAGE_ADVICE,
    SEPARATOR,
    Records,
    read_records,
)
from dnacodec.reads.files.repeats import SeenReads
from dnacodec.reads.in_order import map_in_order
from dnacodec.reads.tally import DUPLEX_PARENT, EMPTY, INDEX_READ, NO_SIGNAL, TOO_LONG
from dnacodec.reads.trimming.pairs import merge_pairs

LONGEST_READ = 1_000_000
"""Longer records are genomes, and would only cost time."""
_LEAST_BATCH_BASES = 1 << 20
"""The reads of small files are gathered, since each batch has a cost of its own."""
_READS_PER_PAIRED_SPOT = 1.5
"""Between the one long read of a single-end run and the two of a paired one."""
_MARKS_SAMPLED = 64

_SMALL_FILE_BYTES = 8 << 20
"""Several such files can be held parsed at once. A larger one is streamed, and shared between threads in chunks."""

_Parsed = tuple[list[Records], Counter[str]]
"""A whole file, and the damage that was passed over in it."""
_Unmerged = tuple[Reads, Reads | None]
"""Reads, and their mates if they have any."""


def _usable(records: Records, tally: Counter[str]) -> np.ndarray:
    """Which records are reads to keep. The others are counted."""
    lengths, ordinary = records.reads.lengths, records.kinds == READ
    empty, too_long = ordinary & (lengths == 0), ordinary & (lengths > LONGEST_READ)
    marked = (DUPLEX_PARENT, records.kinds == PARENT), (NO_SIGNAL, records.kinds == BLANK)
    for fate, dropped in ((EMPTY, empty), (TOO_LONG, too_long), *marked):
        if dropped.any():
            tally[fate] += int(dropped.sum())
    return ordinary & ~empty & ~too_long


def _where(reads: Reads, kept: np.ndarray) -> Reads:
    return reads if kept.all() else reads.take(np.flatnonzero(kept))


def _shows_both_marks(records: Records) -> bool:
    """A sorted file may open with more first mates than its head holds."""
    rows = np.linspace(0, len(records) - 1, _MARKS_SAMPLED).astype(int).tolist()
    return {mate_mark(records.name(row)) for row in rows} == {"1", "2"}


def _in_step(
    firsts: Iterator[Records], seconds: Iterator[Records]
) -> Iterator[tuple[Records | None, Records | None]]:
    """Equal numbers of records from both files; None for a file that has ended."""
    first, second = next(firsts, None), next(seconds, None)
    while first and second:
        count = min(len(first), len(second))
        yield first.part(0, count), second.part(0, count)
        first = first.part(count, len(first)) or next(firsts, None)
        second = second.part(count, len(second)) or next(seconds, None)
    yield from ((rest, None) for rest in itertools.chain([first], firsts) if rest)
    yield from ((None, rest) for rest in itertools.chain([second], seconds) if rest)


@dataclass
class _Reader:
    tally: Counter[str]
    salvage: bool
    threads: int
    seen: SeenReads | None
    parsed: dict[Path, _Parsed] = field(default_factory=dict)

    def parse_small(self, source: Source) -> tuple[Source, dict[Path, _Parsed]]:
        """Any thread may do this, so that a run of many files is not held up by the one that decompresses."""
        parsed = {}
        for path in (file.path for file in source.files):
            if self.threads > 1 and path.is_file() and path.stat().st_size <= _SMALL_FILE_BYTES:
                damage = Counter[str]()
                parsed[path] = list(read_records(path, damage if self.salvage else None)), damage
        return source, parsed

    def batches(self, source: Source, parsed: dict[Path, _Parsed]) -> Iterator[_Unmerged]:
        self.parsed = parsed
        earlier = None
        if self.seen:
            earlier = next(filter(None, (self.seen.source_of(file.head) for file in source.files)), None)
            if earlier:
                self.seen.recall()
        streams = [self._records(file, earlier) for file in source.files]
        return (
            self._single(source.files[0], *streams) if len(streams) == 1 else self._paired(source, *streams)
        )

    def _records(self, file: DeliveredFile, earlier: Path | None) -> Iterator[Records]:
        repeats = blanks = 0
        early, damage = self.parsed.pop(file.path, (None, Counter()))
        self.tally.update(damage)
        for records in early or read_records(file.path, self.tally if self.salvage else None, self.threads):
            if self.seen and earlier:
                self.seen.mark_repeats(records)
            if self.seen:
                self.seen.note(records, file.path)
            repeated = int(np.count_nonzero(records.kinds == REPEATED))
            file.reads += int(np.count_nonzero(records.kinds != SEPARATOR)) - repeated
            file.read_length = file.read_length or int(np.median(records.reads.lengths))
            blank = are_blank(records.reads) & (records.kinds == READ)
            records.kinds[blank] = BLANK
            repeats, blanks = repeats + repeated, blanks + int(blank.sum())
            yield records
        file.note_blank(blanks)
        if repeats:
            which = f"{repeats:,} of its reads" if file.reads else "all its reads"
            file.skip(file.role if file.reads else REPEAT, f"{which} were read already, as from {earlier}")

    def _single(self, file: DeliveredFile, batches: Iterator[Records]) -> Iterator[_Unmerged]:
        first = next(batches, None)
        if first is None:
            return
        head, batches = file.head or Head.of([first]), itertools.chain([first], batches)
        if head.holds_mates or (head.marks and _shows_both_marks(first)):
            file.read_length, index_lengths = max(head.lengths), head.index_lengths
            long_reads = len(head) - sum(head.lengths[size] for size in index_lengths)
            if not index_lengths or long_reads > len(set(head.keys)) * _READS_PER_PAIRED_SPOT:
                file.role = BOTH_MATES
            yield from self._by_name(batches, index_lengths)
        elif joined := joined_form(head):
            file.role, file.read_length = BOTH_MATES, int(np.median(joined.split(head.reads)[0].lengths))
            for records in batches:
                firsts, seconds, single = joined.split(_where(records.reads, _usable(records, self.tally)))
                file.reads += len(firsts)
                yield from ((firsts, seconds), (single, None))
        else:
            yield from ((_where(records.reads, _usable(records, self.tally)), None) for records in batches)

    def _by_name(self, batches: Iterable[Records], index_lengths: list[int]) -> Iterator[_Unmerged]:
        mates = MatesByName()
        for records in batches:
            usable = _usable(records, self.tally)
            if (indices := usable & np.isin(records.reads.lengths, index_lengths)).any():
                self.tally[INDEX_READ] += int(indices.sum())
                usable &= ~indices
            firsts, seconds, alone = mates.add(_where(records.reads, usable), records.keys[usable])
            yield from ((firsts, seconds), (alone, None))
        yield mates.waiting, None

    def _paired(self, source: Source, *streams: Iterator[Records]) -> Iterator[_Unmerged]:
        path, mate = (file.path for file in source.files)
        advice = f"give the R1 and R2 files of one run, unfiltered, {SALVAGE_ADVICE}"
        seen, steps = 0, _in_step(*streams)
        for first, second in steps:
            if first and second and np.array_equal(first.keys, second.keys):
                usable = _usable(first, self.tally), _usable(second, self.tally)
                whole = usable[0] & usable[1]
                yield _where(first.reads, whole), _where(second.reads, whole)
                if not whole.all():
                    yield _where(first.reads, usable[0] & ~whole), None
                    yield _where(second.reads, usable[1] & ~whole), None
                seen += len(first)
                continue
            if not (self.salvage or (first and second)):
                ended, other = (mate, path) if first else (path, mate)
                raise InputError(f"{ended}: ends after record {seen}, but its mate {other} goes on; {advice}")
            if not self.salvage and first and second:
                row = int((first.keys == second.keys).argmin())
                mismatch = (
                    f"{mate}: record {seen + row + 1} is '{second.name(row)}', "
                    f"but in {path} it is '{first.name(row)}'"
                )
                if source.declared:
                    raise InputError(f"{mismatch}; {advice}")
                LOG.warning("%s; from there on, mates are matched by their names", mismatch)
            rest = itertools.chain([first, second], itertools.chain.from_iterable(steps))
            yield from self._by_name(filter(None, rest), [])


def _merged(batch: _Unmerged) -> tuple[Reads, Counter[str]]:
    counts = Counter[str]()
    return batch[0] if batch[1] is None else merge_pairs(batch[0], batch[1], counts), counts


def read_delivery(
    delivery: Delivery, *, tally: Counter[str], salvage: bool = False, threads: int = 1
) -> Iterator[Reads]:
    """The reads of `delivery`, each once, a few megabytes at a time, with pairs merged.

    `tally` counts the reads that are not passed on; trimming counts the rest. With `salvage`,
    damaged records are skipped, a damaged archive is read up to the damage, and reads whose mate
    is missing are used alone.
    """
    held: list[Reads] = []
    held_bases = 0
    with tempfile.TemporaryFile() as scratch:
        later = [file.head for source in delivery.sources[1:] for file in source.files]
        reader = _Reader(tally, salvage, threads, SeenReads(later, scratch) if later else None)
        sources = map_in_order(reader.parse_small, iter(delivery.sources), threads)
        batches = (batch for source in sources for batch in reader.batches(*source) if len(batch[0]))
        for reads, counts in map_in_order(_merged, batches, threads):
            tally.update(counts)
            held.append(reads)
            held_bases += len(reads.bases)
            if held_bases >= _LEAST_BATCH_BASES:
                yield Reads.join(held)
                held, held_bases = [], 0
    if held:
        yield Reads.join(held)


def read_batches(
    paths: Iterable[str | Path],
    mates: Iterable[str | Path] = (),
    *,
    tally: Counter[str],
    salvage: bool = False,
    threads: int = 1,
) -> Iterator[Reads]:
    """`read_delivery` of files, folders and '-' (standard input)."""
    yield from read_delivery(survey(paths, mates), tally=tally, salvage=salvage, threads=threads)


def _designed(path: str | Path, threads: int = 1) -> Iterator[tuple[Records, np.ndarray]]:
    """Batches, with the rows that hold a sequence."""
    count = 0
    for records in design_records(Path(path), threads):
        count += int(np.count_nonzero(kept := records.reads.lengths > 0))
        yield records, kept
    if not count:
        raise InputError(
            f"{path}: holds no sequence; "
            "give FASTA, a CSV, TSV or xlsx sheet with a column 'Sequence', or one sequence a line"
        )


def read_oligos(path: str | Path, threads: int = 1) -> Reads:
    """The sequences of a design or a pool."""
    return Reads.join([_where(records.reads, kept) for records, kept in _designed(path, threads)])


def read_sequences(path: str | Path) -> tuple[list[str], Reads]:
    """`read_oligos` with their names. Sequences with no name are numbered from 1."""
    names: list[str] = []
    batches = []
    for records, kept in _designed(path):
        for row in np.flatnonzero(kept).tolist():
            names.append(records.name(row) or str(len(names) + 1))
        batches.append(_where(records.reads, kept))
    return names, Reads.join(batches)


def read_clusters(path: str | Path) -> Iterator[Clusters]:
    """Batches of the clusters in a CNR file, where a line of '=' opens each. Empty ones are kept."""
    unfinished, opened = Reads.of([]), False
    for records in read_records(Path(path)):
        separators = records.kinds == SEPARATOR
        if records.name(0):
            raise InputError(f"{path}: holds reads, not clusters; run 'dnacodec cluster' on it first")
        kept = records.reads.lengths > 0
        reads = Reads.join([unfinished, _where(records.reads, kept)])
        bounds = len(unfinished) + np.cumsum(kept)[separators]
        if opened or not separators[0]:
            bounds = np.concatenate([[0], bounds])
        if len(bounds) > 1:
            yield Clusters(reads.part(0, bounds[-1]), bounds)
        unfinished, opened = reads.part(bounds[-1], len(reads)), True
    if opened:
        yield Clusters(unfinished, np.array([0, len(unfinished)]))

"""The first stage of reading: whatever the sequencing facility delivered, as batches of reads."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, as_paths
from dnacodec.reads.files.cursors import Cursor, FileCursor
from dnacodec.reads.files.delivery import Delivery, Source, survey
from dnacodec.reads.files.pairing import Pairing, Unmerged
from dnacodec.reads.files.repeats import SeenReads
from dnacodec.reads.files.sizes import estimated_records
from dnacodec.reads.files.source_reader import SourceReader
from dnacodec.reads.in_order import map_in_order
from dnacodec.reads.samples.labels import SampleKey
from dnacodec.reads.samples.sorter import Sorter
from dnacodec.reads.tally import read_fates
from dnacodec.reads.trimming.pairs import merge_pairs

_LEAST_BATCH_BASES = 1 << 20
"""The reads of small files are gathered, since each batch has a cost of its own."""
_FIRST_PART_BASES = 1 << 26
"""A run's first part is gathered up to this size, so that the primers are sought in the reads of all files."""
_LEAST_PART = 32
"""Records of a file at a time. Opening it costs more than parsing these."""


class Batch(NamedTuple):
    """Reads of one sample from one file, or pair of files, with their mates merged."""

    reads: Reads
    source: Source
    sample: SampleKey | None
    tally: Counter[str]
    """Of the records that lay among them and are not passed on."""

    @property
    def records(self) -> int:
        return len(self.reads) + sum(read_fates(self.tally).values())


class ReadSource:
    """The reads of a run, each once. Every call goes on where the last one stopped."""

    def __init__(self, name: str, delivery: Delivery, tally: Counter[str] | None = None) -> None:
        self.name, self.delivery = name, delivery
        """For messages; and what became of each file so far."""
        self.tally = Counter[str]() if tally is None else tally
        """Counts the reads that are not passed on. Trimming counts the rest."""
        self._begun = False

    def _steps(self, count: float) -> Iterator[list[Batch]]:
        """Each list is of reads that lay together."""
        raise NotImplementedError

    @property
    def exhausted(self) -> bool:
        raise NotImplementedError

    @property
    def share_read(self) -> float | None:
        """An estimate; None where the run's size is not known."""
        return None

    @property
    def samples(self) -> dict[str, int]:
        """The reads so far of each sample, by its name. Unclassified reads belong to none."""
        return {}

    def _counted_steps(self, count: float) -> Iterator[list[Batch]]:
        for step in self._steps(count):
            for batch in step:
                self.tally.update(batch.tally)
            yield step

    def batches(self, count: float = math.inf) -> Iterator[Batch]:
        """About `count` further reads or pairs, equally many from each file that still has any."""
        return itertools.chain.from_iterable(self._counted_steps(count))

    def reads(self, count: float = math.inf) -> Iterator[Reads]:
        """`batches`, gathered to a few megabytes whatever their file and sample."""
        least = _LEAST_BATCH_BASES if self._begun or count == math.inf else _FIRST_PART_BASES
        held, bases, self._begun = list[Reads](), 0, True
        for step in self._counted_steps(count):
            held += [batch.reads for batch in step if len(batch.reads)]
            if (bases := bases + sum(len(batch.reads.bases) for batch in step)) >= least:
                yield Reads.join(held)
                held, bases = [], 0
        if held:
            yield Reads.join(held)


class GivenReads(ReadSource):
    """Reads that come from no file, such as simulated ones or a subsample."""

    def __init__(self, batches: Iterable[Reads], name: str) -> None:
        super().__init__(name, Delivery([], []))
        self._batches, self._ended = iter(batches), False

    @property
    def exhausted(self) -> bool:
        return self._ended

    def _steps(self, count: float) -> Iterator[list[Batch]]:
        for reads in self._batches:
            yield [Batch(reads, Source(()), None, Counter())]
            if (count := count - len(reads)) <= 0:
                return
        self._ended = True


def _merged(step: tuple[Source, list[Unmerged]]) -> list[Batch]:
    return [
        Batch(merge_pairs(reads, mates, tally) if mates else reads, step[0], sample, tally)
        for sample, reads, mates, tally in step[1]
        if len(reads) or tally
    ]


def _with_small_files_parsed(reader: SourceReader) -> SourceReader:
    for cursor in reader.cursors:
        cursor.read_ahead()
    return reader


class RunSource(ReadSource):
    """Reads that come from a sequencer's files, finished or not."""

    def __init__(
        self, name: str, delivery: Delivery, tally: Counter[str] | None, threads: int, sorter: Sorter | None
    ) -> None:
        super().__init__(name, delivery, tally)
        self.sorter, self._threads = sorter or Sorter(), threads
        self._readers: list[SourceReader] = []
        self._reads_of_samples = Counter[SampleKey | None]()

    @property
    def samples(self) -> dict[str, int]:
        return self.sorter.counted(self._reads_of_samples)

    def _add(
        self, source: Source, cursors: Sequence[Cursor], seen: SeenReads | None, *, lenient: bool
    ) -> None:
        self._readers.append(
            SourceReader(source, cursors, Pairing(source, self.sorter, lenient=lenient), seen)
        )

    def _part_of(self, reader: SourceReader, count: float) -> Iterable[list[Unmerged]]:
        return reader.steps(count)

    def _sorted(self, step: list[Unmerged]) -> list[Unmerged]:
        return [
            Unmerged(*part, Counter() if number else dropped)
            for sample, reads, mates, dropped in step
            for number, part in enumerate(self.sorter.by_bases(sample, reads, mates))
            if self.sorter.keeps(part[0])
        ]

    def _unmerged(self, count: float) -> Iterator[tuple[SourceReader, list[Unmerged]]]:
        unfinished = [reader for reader in self._readers if not reader.finished]
        readers: Iterator[SourceReader] = iter(unfinished)
        if count < math.inf:
            count = max(_LEAST_PART, math.ceil(count / max(len(unfinished), 1)))
        elif self._threads > 1:  # So that a run of many files is not held up by the thread that decompresses.
            readers = map_in_order(_with_small_files_parsed, readers, self._threads)
        return ((reader, step) for reader in readers for step in self._part_of(reader, count))

    def _steps(self, count: float) -> Iterator[list[Batch]]:
        steps = ((reader.source, self._sorted(step)) for reader, step in self._unmerged(count))
        for batches in map_in_order(_merged, steps, self._threads):
            for batch in batches:
                self._reads_of_samples[batch.sample] += batch.records
            yield batches


class FileSource(RunSource):
    """Files, folders and '-' (standard input). `mates` are second mates, file for file.

    A damaged file is an InputError. With `salvage`, damaged records are skipped, a damaged file is read up to the
    damage, and reads whose mate is missing are used alone. With `keep_going`, the error is put in `errors`, and the
    other files are read.
    """

    def __init__(
        self,
        paths: Paths,
        mates: Paths = (),
        *,
        salvage: bool = False,
        keep_going: bool = False,
        threads: int = 1,
        sorter: Sorter | None = None,
        tally: Counter[str] | None = None,
    ) -> None:
        if not (paths := as_paths(paths)):
            raise InputError("there is nothing to read; give at least one file of reads")
        name = str(paths[0]) + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
        super().__init__(name, survey(paths, as_paths(mates)), tally, threads, sorter)
        self.errors: dict[Path, str] = {}
        """By the first file of each source that failed."""
        self._keep_going, several = keep_going, len(self.delivery.sources) > 1
        seen = SeenReads() if several else None
        for source in self.delivery.sources:
            cursors = [
                FileCursor(file.path, salvage=salvage, threads=threads, pauses=several)
                for file in source.files
            ]
            self._add(source, cursors, seen, lenient=salvage)

    @property
    def exhausted(self) -> bool:
        return all(reader.finished for reader in self._readers)

    @cached_property
    def _estimated_records(self) -> float | None:
        return estimated_records([cursor.path for reader in self._readers for cursor in reader.cursors])

    @property
    def share_read(self) -> float | None:
        if self.exhausted:
            return 1.0
        taken = sum(cursor.taken for reader in self._readers for cursor in reader.cursors)
        return self._estimated_records and min(1.0, taken / self._estimated_records)

    def _part_of(self, reader: SourceReader, count: float) -> Iterator[list[Unmerged]]:
        try:
            yield from reader.steps(count)
        except InputError as error:
            if not self._keep_going:
                raise
            reader.finished, self.errors[reader.source.files[0].path] = True, str(error)

    def _steps(self, count: float) -> Iterator[list[Batch]]:
        yield from super()._steps(count)
        errors = [cursor.error for reader in self._readers for cursor in reader.cursors if cursor.error]
        if errors and self.exhausted and not self._reads_of_samples.total():
            raise InputError(errors[0])

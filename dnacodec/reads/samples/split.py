"""Split a run into its samples, in one pass, so that each can then be read as a run of its own."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.reads.files.delivery import REPEAT, Delivery, Source
from dnacodec.reads.files.read_source import Batch, FileSource, ReadSource
from dnacodec.reads.samples.labels import SampleKey


class _Stored(NamedTuple):
    place: int
    reads: int
    bases: int
    qualities: int
    tally: Counter[str]

    @classmethod
    def written(cls, batch: Batch, file: BinaryIO) -> "_Stored":
        reads, place = batch.reads, file.tell()
        for column in (reads.offsets.astype(np.int64), reads.bases, reads.qualities, reads.flags):
            file.write(np.ascontiguousarray(column).data)
        return cls(place, len(reads), len(reads.bases), len(reads.qualities), batch.tally)

    def read(self, file: BinaryIO) -> Reads:
        file.seek(self.place)
        offsets = np.fromfile(file, np.int64, self.reads + 1)
        bases, qualities, flags = (
            np.fromfile(file, np.uint8, n) for n in (self.bases, self.qualities, self.reads)
        )
        return Reads(bases, offsets, qualities, flags)


@dataclass
class Share:
    """What one file, or pair of files, holds of a sample."""

    source: Source
    records: int = 0
    stored: list[_Stored] = field(default_factory=list)

    def as_own_source(self) -> Source:
        files = self.source.files
        if self.records == sum(file.reads for file in files):
            return self.source
        counts = [(self.records + number) // len(files) for number in reversed(range(len(files)))]
        return Source(tuple(replace(file, reads=count) for file, count in zip(files, counts, strict=True)))


@dataclass(frozen=True)
class SampleReads:
    name: str
    key: SampleKey
    shares: list[Share]
    error: str | None
    """Why one of its files could not be read to its end."""
    store: Path | None

    @property
    def records(self) -> int:
        """Its reads; a pair counts as two."""
        return sum(share.records for share in self.shares)

    def source(self) -> ReadSource:
        """Its reads from their start; it may be called any number of times. Raises `error`."""
        if self.error:
            raise InputError(self.error)
        return _StoredSource(self)


class _StoredSource(ReadSource):
    def __init__(self, sample: SampleReads) -> None:
        sources = [share.as_own_source() for share in sample.shares]
        super().__init__(sample.name, Delivery([file for each in sources for file in each.files], sources))
        columns = ([(share.source, stored) for stored in share.stored] for share in sample.shares)
        self._stored = [each for row in itertools.zip_longest(*columns) for each in row if each]
        self._sample, self._taken = sample, 0

    @property
    def exhausted(self) -> bool:
        return self._taken == len(self._stored)

    @property
    def share_read(self) -> float:
        sizes = [stored.reads for _, stored in self._stored]
        return sum(sizes[: self._taken]) / sum(sizes) if any(sizes) else 1.0

    def _steps(self, count: float) -> Iterator[list[Batch]]:
        assert self._sample.store, "the run was split without a folder to keep its reads in"
        least = len(self._sample.shares) if count < math.inf else 0
        with self._sample.store.open("rb") as file:
            while (count > 0 or self._taken < least) and not self.exhausted:
                source, stored = self._stored[self._taken]
                self._taken, count = self._taken + 1, count - stored.reads
                yield [Batch(stored.read(file), source, self._sample.key, stored.tally)]


class SplitRun(NamedTuple):
    samples: list[SampleReads]
    """Those with no reads too, if a sheet or a file's name gives them."""
    unclassified: list[Share]


def _shares(run: FileSource, file: BinaryIO | None) -> dict[SampleKey | None, dict[Path, Share]]:
    shares: dict[SampleKey | None, dict[Path, Share]] = defaultdict(dict)
    count = 0
    for batch in run.batches():
        share = shares[batch.sample].setdefault(batch.source.files[0].path, Share(batch.source))
        share.records += batch.records
        if file and batch.sample:
            share.stored.append(_Stored.written(batch, file))
        progress("Sorting reads", count := count + batch.records)
    given = {path for each in shares.values() for path in each}
    for source in run.delivery.sources:
        paths = tuple(each.path for each in source.files)
        if paths[0] not in given and source.files[0].role != REPEAT:
            shares[run.sorter.of_file(paths)][paths[0]] = Share(source)
    return shares


def split_samples(run: FileSource, folder: Path | None) -> SplitRun:
    """Read all of `run`. The reads are kept in `folder`, at two bytes a base; with None they are only counted."""
    store = folder / "samples" if folder else None
    with store.open("wb") if store else nullcontext() as file:
        shares = _shares(run, file)
    samples = []
    for key, name in run.sorter.names(shares).items():
        own = shares.pop(key, {})
        error = next((run.errors[path] for path in own if path in run.errors), None)
        samples.append(SampleReads(name, key, list(own.values()), error, store))
    if not samples:
        raise InputError(
            next(iter(run.errors.values()), None)
            or f"{run.name}: holds only reads that the sequencer gave to no sample; give the whole run, "
            "or name the samples' barcodes in a sheet"
        )
    return SplitRun(samples, [share for rest in shares.values() for share in rest.values()])

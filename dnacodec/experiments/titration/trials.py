"""Decode random subsamples of one sample. Each trial has a driver of its own, which knows only the user's settings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from dnacodec.core.arrays import Column, save_arrays, stored_arrays
from dnacodec.core.batches import Reads
from dnacodec.core.scratch import scratch_folder
from dnacodec.decoding.account.measured_pools import measure_decode
from dnacodec.decoding.driver import scratch_driver
from dnacodec.decoding.explain.report import decode_report
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.run import feed
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.trim import Trimming
from dnacodec.reads.files.read_source import GivenReads, ReadSource
from dnacodec.reads.subsample import subsampled
from dnacodec.reads.trimming.pairs import first_mates


@dataclass(frozen=True)
class Stock:
    """A sample's reads as they were sequenced, parsed once and kept in a scratch file."""

    name: str
    columns: Sequence[Column]

    def batches(self) -> Iterator[Reads]:
        width = len(Reads.__dataclass_fields__)
        for first in range(0, len(self.columns), width):
            yield Reads(*(column.read() for column in self.columns[first : first + width]))

    @cached_property
    def molecules(self) -> int:
        """Its reads, with a pair counted once."""
        return sum(len(reads) - len(first_mates(reads)) for reads in self.batches())


@contextmanager
def stock_of(source: ReadSource) -> Iterator[Stock]:
    with scratch_folder() as folder:
        save_arrays(folder / "reads", (array for reads in source.reads() for array in vars(reads).values()))
        yield Stock(source.name, stored_arrays(folder / "reads"))


@dataclass(frozen=True)
class Bench:
    """All that the trials of a sample have in common."""

    stock: Stock
    settings: DecodeSettings
    primers: str | None
    early_stop: bool
    threads: int

    def _trimming(self, batches: Iterator[Reads]) -> Trimming:
        return Trimming(GivenReads(batches, self.stock.name), self.primers, self.threads, strict=False)

    def whole(self) -> dict[str, Any]:
        """The report of all reads, with their counts."""
        with scratch_driver(self.settings, self.threads) as driver:
            decoded = feed(driver, self._trimming(self.stock.batches()))[0]
            measures = measure_decode(driver, decoded, whole=True)
        return decode_report(*decoded) | {"metrics": measures.report(decoded.trimmed)}

    def at_effort(self, effort: int) -> "Bench":
        return replace(self, settings=replace(self.settings, effort=effort))

    def trial(self, fraction: float, seed: Sequence[int]) -> list[PoolProgress]:
        """The pools that came back."""
        reads = self._trimming(subsampled(self.stock.batches(), fraction, seed))
        with scratch_driver(self.settings, self.threads) as driver:
            return [pool for pool in feed(driver, reads, self.early_stop)[0].pools if pool.complete]

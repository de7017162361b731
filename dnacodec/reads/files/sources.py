"""Read a whole run, a design or a file of clusters in one call."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.reads.files.design_sheets import design_records
from dnacodec.reads.files.pairing import where
from dnacodec.reads.files.read_source import FileSource
from dnacodec.reads.files.records import SEPARATOR, Records, read_records


def read_batches(
    paths: Iterable[str | Path],
    mates: Iterable[str | Path] = (),
    *,
    tally: Counter[str],
    salvage: bool = False,
    threads: int = 1,
) -> Iterator[Reads]:
    """`FileSource.reads`, for a caller that needs nothing else of the source."""
    yield from FileSource(list(paths), list(mates), salvage=salvage, threads=threads, tally=tally).reads()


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
    return Reads.join([where(records.reads, kept) for records, kept in _designed(path, threads)])


def named_batches(path: str | Path) -> Iterator[tuple[list[str], Reads]]:
    """`read_oligos` with their names, a batch at a time. Sequences with no name are numbered from 1."""
    count = 0
    for records, kept in _designed(path):
        rows = np.flatnonzero(kept).tolist()
        yield (
            [records.name(row) or str(n) for n, row in enumerate(rows, count + 1)],
            where(records.reads, kept),
        )
        count += len(rows)


def read_sequences(path: str | Path) -> tuple[list[str], Reads]:
    """All of `named_batches`."""
    batches = list(named_batches(path))
    return [name for names, _ in batches for name in names], Reads.join([reads for _, reads in batches])


def read_clusters(path: str | Path) -> Iterator[Clusters]:
    """Batches of the clusters in a CNR file, where a line of '=' opens each. Empty ones are kept."""
    unfinished, opened = Reads.of([]), False
    for records in read_records(Path(path)):
        separators = records.kinds == SEPARATOR
        if records.name(0):
            raise InputError(f"{path}: holds reads, not clusters; run 'dnacodec cluster' on it first")
        kept = records.reads.lengths > 0
        reads = Reads.join([unfinished, where(records.reads, kept)])
        bounds = len(unfinished) + np.cumsum(kept)[separators]
        if opened or not separators[0]:
            bounds = np.concatenate([[0], bounds])
        if len(bounds) > 1:
            yield Clusters(reads.part(0, bounds[-1]), bounds)
        unfinished, opened = reads.part(bounds[-1], len(reads)), True
    if opened:
        yield Clusters(unfinished, np.array([0, len(unfinished)]))

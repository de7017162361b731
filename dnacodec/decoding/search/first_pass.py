"""The fourth decoding stage, which is scattered: decode a shard of clusters at the effort that calibration chose."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import ArrayFile, save_arrays, stored_arrays
from dnacodec.core.progress import progress
from dnacodec.decoding.model.calibrate import Calibration
from dnacodec.decoding.search.candidates import COLUMNS, Candidates
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.reads.in_order import map_in_order

_TASK_READS, _FEWEST_TASK_READS, _LEAST_TASKS = 30_000, 500, 32
"""A thread takes so many reads at a time, which stay in the processor's cache; fewer, if that leaves cores idle."""


def _decode_span(file: ClusterFile, calibration: Calibration, start: int, stop: int) -> list[Candidates]:
    """For each pool."""
    clusters, waiting, found = file.read(start, stop), np.ones(stop - start, bool), []
    for pool in calibration.pools:
        rows = np.flatnonzero(waiting & (clusters.sizes >= pool.fewest_reads))
        decoded = pool.decode_rows(clusters, rows, range(pool.effort + 1))
        waiting[decoded.verified().clusters] = False
        found.append(replace(decoded, clusters=decoded.clusters + start))
    return found


def _decode_part(
    clusters: ArrayFile, calibration: Calibration, target: Path, threads: int, job: tuple[int, int]
) -> None:
    file, found = ClusterFile(clusters), [[pool.no_candidates for pool in calibration.pools]]
    size = min(_TASK_READS, max(_FEWEST_TASK_READS, int(file.bounds[-1]) // _LEAST_TASKS))
    spans = list(file.spans(size, *job)) if calibration.pools else []
    decoded = map_in_order(lambda span: _decode_span(file, calibration, *span), iter(spans), threads)
    for (_, stop), by_pool in zip(spans, decoded, strict=True):
        found.append(by_pool)
        progress("Decoding strands", stop, len(file))
    save_candidates(target, map(Candidates.join, zip(*found, strict=True)))


def decode_shard(
    parts: Sequence[ArrayFile],
    calibration: Calibration,
    folder: Path,
    threads: int,
    job: tuple[int, int] = (0, 1),
) -> None:
    """Decode a share of each part's clusters, into a file of the part's name in `folder`."""
    for part in parts:
        _decode_part(part, calibration, folder / part.name, threads, job)


def save_candidates(path: Path, by_pool: Iterable[Candidates]) -> None:
    save_arrays(path, (column for found in by_pool for column in found.columns()))


def load_candidates(path: Path) -> Iterator[Candidates]:
    """One batch for each pool."""
    stored = stored_arrays(path)
    for first in range(0, len(stored), COLUMNS):
        yield Candidates.of([column.read() for column in stored[first : first + COLUMNS]])


def decoded_clusters(count: int, paths: Iterable[Path]) -> np.ndarray:
    """Which of a part's `count` clusters have a verified strand, of any pool, in these files of candidates."""
    done = np.zeros(count, bool)
    for found in (each for path in paths for each in load_candidates(path)):
        done[found.verified().clusters] = True
    return done

"""The fourth decoding stage, which is scattered: decode a shard of clusters at the effort that calibration chose."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import save_arrays, stored_arrays
from dnacodec.core.progress import progress
from dnacodec.pipeline.decode.calibrate import Calibration
from dnacodec.pipeline.decode.candidates import COLUMNS, Candidates
from dnacodec.pipeline.decode.scratch_files import ClusterFile


def _decode_part(
    clusters: Path, calibration: Calibration, target: Path, threads: int, job: tuple[int, int]
) -> None:
    file, found = ClusterFile(clusters), [[pool.no_candidates] for pool in calibration.pools]
    for first, slab in file.slabs(*job) if found else ():
        waiting = np.ones(len(slab), bool)
        for pool, parts in zip(calibration.pools, found, strict=True):
            rows = np.flatnonzero(waiting & (slab.sizes >= pool.fewest_reads))
            decoded = pool.decode(slab, rows, range(pool.effort + 1), threads)
            waiting[decoded.verified().clusters] = False
            parts.append(replace(decoded, clusters=decoded.clusters + first))
        progress("Decoding strands", first + len(slab), len(file))
    save_candidates(target, map(Candidates.join, found))


def decode_shard(
    parts: Sequence[Path], calibration: Calibration, folder: Path, threads: int, job: tuple[int, int] = (0, 1)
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

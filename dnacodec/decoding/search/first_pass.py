"""The first pass, which can be scattered: decode the clusters at the effort that calibration chose, and top it up."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import ArrayFile
from dnacodec.core.progress import progress
from dnacodec.decoding.budget import MOST_EFFORT, Budget, Tier
from dnacodec.decoding.model.calibrate import Calibration, PoolPlan
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.until_whole import search_until_whole
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.decoding.store.workspace import save_candidates
from dnacodec.reads.in_order import map_in_order

_TASK_READS, _FEWEST_TASK_READS, _LEAST_TASKS = 30_000, 500, 32
"""A thread takes so many reads at a time, which stay in the processor's cache; fewer, if that leaves cores idle."""


def _decode_span(file: ClusterFile, calibration: Calibration, start: int, stop: int) -> list[Candidates]:
    """For each pool. All pools get the quickest search before any gets a harder one, which a foreign cluster wastes."""
    clusters, waiting, pools = file.read(start, stop), np.ones(stop - start, bool), calibration.pools
    found = [[pool.decoder.no_candidates] for pool in pools]
    for first, last in ((0, 0), (1, MOST_EFFORT)) if len(pools) > 1 else ((0, MOST_EFFORT),):
        for pool, batches in zip(pools, found, strict=True):
            rows = np.flatnonzero(waiting & (clusters.sizes >= pool.fewest_reads))
            if efforts := range(first, min(last, pool.effort) + 1):
                batches.append(pool.decoder.decode_rows(clusters, rows, efforts))
                waiting[batches[-1].verified().clusters] = False
    best = (
        Candidates.join(batches).best_per_cluster(pool.decoder.format.address_reader is not None)
        for pool, batches in zip(pools, found, strict=True)
    )
    # A doubtful strand is of no use once another pool has verified its cluster.
    kept = (
        each.take(waiting[each.clusters] | np.isin(each.clusters, each.verified().clusters)) for each in best
    )
    return [replace(each, clusters=each.clusters + start) for each in kept]


def _decode_part(
    clusters: ArrayFile, calibration: Calibration, target: Path, threads: int, job: tuple[int, int]
) -> None:
    file, found = ClusterFile(clusters), [[pool.decoder.no_candidates for pool in calibration.pools]]
    size = min(_TASK_READS, max(_FEWEST_TASK_READS, int(file.bounds[-1]) // _LEAST_TASKS))
    spans = list(file.spans(size, *job)) if calibration.pools else []
    decoded = map_in_order(lambda span: _decode_span(file, calibration, *span), iter(spans), threads)
    for (_, stop), by_pool in zip(spans, decoded, strict=True):
        found.append(by_pool)
        progress("Decoding strands", stop, len(file))
    save_candidates(target, [Candidates.join(by_span) for by_span in zip(*found, strict=True)])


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


def top_up(
    pool: PoolProgress, plan: PoolPlan, part: ArrayFile, done: np.ndarray, tier: Tier, threads: int
) -> Candidates:
    """Try a tier of the clusters that are not `done`, until the files are whole.

    This costs far less than the retries, which look at every read again.
    """
    file = ClusterFile(part)
    sizes = np.diff(file.bounds)
    rows = np.flatnonzero(~done & (sizes >= tier.fewest) & (sizes <= tier.most))
    stint = Budget(tier.effort).stint(tier.effort, len(rows))
    return search_until_whole(pool, plan.decoder, file.take, rows, stint, threads).verified()

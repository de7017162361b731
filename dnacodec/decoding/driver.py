"""The one driver of every decode. A plain one, early stopping, watching, sweeps and the workflow differ only in
how they feed it.

`add` takes reads, `advance` tries cheaply whether those so far will do, and `result` does all that can be done.
That is four stages, which the workflow calls as jobs of their own: `cluster`, `calibrate`, `search` and `recover`.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dnacodec.core.arrays import ArrayFile, save_arrays, stored_arrays
from dnacodec.core.batches import Reads
from dnacodec.core.scratch import scratch_folder
from dnacodec.decoding.account.examples import Examples
from dnacodec.decoding.budget import QUICK_EFFORT, TIERS, Tier
from dnacodec.decoding.explain.piece_coverage import sampled_coverage
from dnacodec.decoding.model.calibrate import Calibration, calibrate
from dnacodec.decoding.pool_progress import PoolProgress, is_contaminant
from dnacodec.decoding.retry import Retry
from dnacodec.decoding.search.first_pass import decode_shard, top_up
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.store.cluster_parts import cluster_parts
from dnacodec.decoding.store.deal_pieces import deal_pieces
from dnacodec.decoding.store.scratch_files import (
    ClusterFile,
    part_count,
    stored_payloads,
    stored_size,
    write_payloads,
)
from dnacodec.decoding.store.workspace import Jobs, Workspace
from dnacodec.decoding.trim import Trimmed, Trimming


class Decoded(NamedTuple):
    """All that a report is made from."""

    trimmed: Trimmed
    calibration: Calibration
    pools: list[PoolProgress]


class Driver:
    """With `jobs`, each stage saves its work in `folder`, and a driver in another process can run the next."""

    def __init__(
        self, folder: Path, settings: DecodeSettings, threads: int, jobs: Jobs | None = None
    ) -> None:
        self.settings, self.threads, self.store = settings, threads, Workspace(folder, jobs)
        self.waiting = 0
        """How many of the reads that `advance` has tried gave no strand."""
        self._files: list[ArrayFile] = []
        self._tried = 0
        self._pools: dict[Hashable, PoolProgress] = {}

    @cached_property
    def trimmed(self) -> Trimmed:
        """Of all reads so far."""
        return Trimmed.load(self.store.trimmed) if self.store.jobs else Trimmed("", {}, [], [], 0, 1)

    @cached_property
    def calibration(self) -> Calibration:
        return Calibration.load(self.store.calibration)

    def add(self, reads: Trimming, up_to: float = math.inf) -> Trimmed:
        """Take more of `reads`, which is the same at every call: about `up_to` in all. Describes those so far."""
        file = self.store.folder / f"payloads-{len(self._files)}" if self._files else self.store.payloads
        self.trimmed = summary = reads.write(file, up_to)
        self._files.append(file)
        if self.store.jobs:
            self._deal()
            self.trimmed.save(self.store.trimmed)
        return summary

    def advance(self, harder: bool = False) -> Decoded:
        """A quick pass over the new reads and those that gave no strand, with the strands so far kept. With
        `harder`, short retries on all reads instead. No pool is dismissed, since its reads may be yet to come."""
        if harder:
            with self._pass_over(self._files, QUICK_EFFORT + 1) as step:
                return step._asked_for(step.result().pools, self.settings.pool)
        waiting = self.store.folder / "waiting"
        with self._pass_over(
            [waiting] * bool(self._tried) + self._files[self._tried :], QUICK_EFFORT
        ) as step:
            step.cluster(self.settings.thorough)
            step.calibrate()
            plans = [plan._replace(effort=0) for plan in step.calibration.pools]
            step.calibration = replace(step.calibration, pools=plans)
            step.search()
            pools = step._gathered(self._pools)
            step._top_up(pools, TIERS[:1])
            write_payloads(step._undecoded(), waiting, bool(self.trimmed.primers))
        self._tried, self.waiting = len(self._files), stored_size(waiting)[0]
        for pool in pools:
            if len(pool.strands()) >= pool.shape.data_strands:
                pool.assemble(self.threads)
        # Only all the reads can confirm a file that has no hash.
        if any(pool.assembly.rewritten for pool in self._pools.values()):
            return self.advance(harder=True)
        return step._asked_for(
            sorted(self._pools.values(), key=lambda pool: -pool.payloads()), self.settings.pool
        )

    def will_do(self, decoded: Decoded) -> bool:
        """Whether more reads could add nothing that was asked for to what `advance` gave."""
        pools, expect = decoded.pools, self.settings.expect or bool(self.settings.pool)
        whole, named = [pool for pool in pools if pool.complete], [pool for pool in pools if pool.given_name]
        if named or expect:
            return len(whole) >= expect and all(pool.complete for pool in named)
        if not whole or not all(pool.complete or pool.aside for pool in pools):
            return False
        from dnacodec.decoding.account.other_pools import may_hide_a_pool  # A plain decode need not load it.

        return whole[0].nameless or not may_hide_a_pool(whole, self.payloads(), self.trimmed, self.threads)

    def result(self, most_effort: int | None = None) -> Decoded:
        """The whole decode of all reads. Nothing that `advance` found is used, and it is the last call."""
        if most_effort is not None:
            self.settings = replace(self.settings, effort=min(self.settings.effort, most_effort))
        if len(self._files) != 1:
            self.store = Workspace(self.store.folder / "all")
            self._join(self._files, self.trimmed)
        self.cluster(self.settings.thorough)
        self.calibrate()
        self.search()
        return self.recover()

    def payloads(self) -> Iterator[Reads]:
        """All that were added, in any order and lying either way."""
        if parts := self.store.parts():
            return (slab.reads for part in parts for _, slab in ClusterFile(part).slabs())
        return (reads for file in self._files for reads in stored_payloads(file))

    def cluster(self, thorough: bool, job: int = 0) -> None:
        store, alone = self.store, self.store.jobs is None
        if alone:
            self._deal()
        share = job, store.shares.cluster
        parts = cluster_parts(
            store.payloads, self.trimmed, store.clusters(job), self.threads, thorough, share
        )
        if alone:
            store.held_parts = parts
            store.payloads.unlink()

    def calibrate(self) -> None:
        self.calibration = calibrate(self.store.parts(), self.settings, self.threads)
        if self.store.jobs:
            self.calibration.save(self.store.calibration)

    def search(self, job: int = 0) -> None:
        share = job, self.store.shares.search
        decode_shard(self.store.parts(), self.calibration, self.store.calls(job), self.threads, share)

    def recover(self) -> Decoded:
        """Outer decoding, the retries for each pool that needs them, and the account of files with no hash."""
        pools = self._gathered({})
        if not any(pool.nameless for pool in pools):
            return Decoded(self.trimmed, self.calibration, self._recovered(pools))
        from dnacodec.decoding.account.nameless_files import NamelessFiles  # It loads SciPy.

        files = NamelessFiles(self.store, self.settings, self.threads, self._decoded_apart)
        return Decoded(self.trimmed, self.calibration, files.recovered(pools, self._recovered))

    def _decoded_apart(self, reads: Iterable[Reads], settings: DecodeSettings) -> list[PoolProgress]:
        """The pools of some of the reads, as if they were all."""
        with scratch_folder() as folder:
            write_payloads(reads, folder / "share", bool(self.trimmed.primers))
            (apart := Driver(folder, settings, self.threads))._join([folder / "share"], self.trimmed)
            return apart.result().pools

    def _recovered(self, pools: list[PoolProgress]) -> list[PoolProgress]:
        expect, first = self.calibration.expect, self.store.parts()[0]
        for pool, found in zip(pools, self.store.candidates(first), strict=True):
            pool.pieces = sampled_coverage(pool.decoder, first, found)
            if pool.recovered >= pool.needed():
                pool.assemble(self.threads)
        self._top_up([None if is_contaminant(pool, pools, expect) else pool for pool in pools], TIERS)
        for number, pool in enumerate(pools):
            if not (
                pool.assemble(self.threads) or is_contaminant(pool, pools, expect) or pool.check_parameters()
            ):
                retry = Retry(pool, self.calibration.most_effort, self.threads)
                retry.run(retry.unexplained(*slab) for slab in self.store.slabs(number))
        listed = any(pool.given_name for pool in pools)
        for pool in pools:
            unlisted = listed and not (pool.given_name or pool.complete)
            pool.trace = unlisted or is_contaminant(pool, pools, expect)
        return pools

    def _deal(self) -> None:
        deal_pieces(self.store.payloads, self.trimmed.parts, self.threads, self.trimmed.fragmented)

    def _join(self, files: Sequence[ArrayFile], trimmed: Trimmed) -> None:
        save_arrays(self.store.payloads, (column.read() for file in files for column in stored_arrays(file)))
        self._files = [self.store.payloads]
        self.trimmed = replace(trimmed, parts=part_count(stored_size(self.store.payloads)[1]))

    @contextmanager
    def _pass_over(self, files: Sequence[ArrayFile], effort: int) -> Iterator["Driver"]:
        """A driver for these payloads alone. It looks for all pools, since a named one may not have appeared yet."""
        with scratch_folder(self.store.folder) as folder:
            settings = replace(self.settings, effort=min(self.settings.effort, effort), pool=None)
            step = Driver(folder, settings, self.threads)
            step._join(files, self.trimmed)
            yield step

    def _asked_for(self, pools: list[PoolProgress], name: str | None) -> Decoded:
        return Decoded(
            self.trimmed, self.calibration, [pool for pool in pools if name in (None, pool.shape.name)]
        )

    def _gathered(self, known: dict[Hashable, PoolProgress]) -> list[PoolProgress]:
        """The calibration's pools, with the strands of the first pass added to those that were `known`."""
        pools = []
        for plan in self.calibration.pools:
            pool = PoolProgress(plan.decoder, plan.name)
            pools.append(pool := known.setdefault(plan.identity, pool))
            pool.doubtful, pool.effort = [], max(pool.effort, plan.effort)
        for part in self.store.parts():
            for pool, found in zip(pools, self.store.candidates(part), strict=True):
                pool.add(found := found.within(pool.shape.indices))
                pool.doubtful.append(found.doubtful())
                pool.examples = pool.examples or Examples.of(part, found)
        return pools

    def _top_up(self, pools: Sequence[PoolProgress | None], tiers: Sequence[Tier]) -> None:
        plans = self.calibration.pools
        for tier in (tier for tier in tiers if tier.effort <= self.calibration.most_effort):
            for part in self.store.parts():
                for number, pool in enumerate(pools):
                    if pool and not pool.finished and plans[number].left_out(tier):
                        found = [plan.decoder.no_candidates for plan in plans]
                        found[number] = top_up(
                            pool, plans[number], part, self.store.decoded(part), tier, self.threads
                        )
                        self.store.topped_up.setdefault(part.name, []).append(found)

    def _undecoded(self) -> Iterator[Reads]:
        for part in self.store.parts():
            done = self.store.decoded(part)
            for first, slab in ClusterFile(part).slabs():
                yield slab.reads.take(np.flatnonzero(~done[slab.owners + first]))


@contextmanager
def scratch_driver(settings: DecodeSettings, threads: int) -> Iterator[Driver]:
    """For a command that runs every stage itself."""
    with scratch_folder() as folder:
        yield Driver(folder, settings, threads)

"""When the first pass is not enough: cluster the unexplained reads again, refit, and search harder, in rounds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.progress import progress
from dnacodec.pipeline.decode.calibrate import examples_of
from dnacodec.pipeline.decode.cluster_decoder import CONSENSUS, PLAIN, TASK_CLUSTERS, TEMPERED, Calls
from dnacodec.pipeline.decode.error_fitting import Examples, decoding_model
from dnacodec.pipeline.decode.inner import load_calls
from dnacodec.pipeline.decode.pool_progress import Harvest
from dnacodec.pipeline.decode.retry.unexplained_reads import cut_joined, explained, own_limit, split_mixed
from dnacodec.pipeline.decode.scratch_files import ClusterFile, part_count, read_payloads, write_payloads
from dnacodec.pool.strands import VERIFIED
from dnacodec.reads.clustering.linking import cluster_reads
from dnacodec.reads.clustering.neighbours import nearest

_TASKS_PER_BLOCK = 16
_FITTED_READS = 5000
_MOST_SEARCHED = 150_000
"""The sensitive searches cost 0.1 ms a read, so they run on no more reads, nor against more strands."""
_PATIENCE = (4096, 2048, 384, 96, 32)
"""By effort: the failures in a row after which a view is given up."""
_MOST_ROUNDS = 12


class Rescue:
    def __init__(self, harvest: Harvest, most_effort: int, scratch: Path, threads: int) -> None:
        self.harvest, self.threads, self.scratch = harvest, threads, scratch
        self.most_effort = min(most_effort, harvest.pool.code.efforts - 1)
        self.examples = Examples(np.empty((0, harvest.pool.label.length), np.uint8), Clusters.of([]))
        self.fitted_on = 0
        self.fresh: list[np.ndarray] = []
        """Verified strands whose stray reads have not been looked for yet."""
        self.failed_depths: list[np.ndarray] = []
        self.hopeless = False

    def _learn_from(self, clusters: Clusters, calls: Calls) -> None:
        """`calls` are verified."""
        pool = self.harvest.pool
        if len(self.examples) < 8 * _FITTED_READS:
            self.examples += examples_of(pool, clusters, calls)
        if pool.label.total_strands <= _MOST_SEARCHED:
            self.fresh.append(pool.spell(calls))

    def _refit(self) -> None:
        if len(self.examples) > 1.1 * self.fitted_on:
            pool, self.fitted_on = self.harvest.pool, len(self.examples)
            self.harvest.pool = replace(
                pool, model=decoding_model(self.examples, pool.model, _FITTED_READS, self.threads)
            )

    def _unexplained(self, clusters: Clusters, calls: Calls, taken: np.ndarray) -> Reads:
        """The reads outside the clusters `taken` that none of the verified `calls` explains."""
        left = ~np.isin(clusters.owners, taken)
        rows = explained(self.harvest.pool, clusters, calls, self.threads)
        left[rows] = False
        self.harvest.stray_payloads += len(rows) - int(calls.depths.sum())
        self._learn_from(clusters, calls)
        return cut_joined(clusters.reads.take(np.flatnonzero(left)), self.harvest.pool.label.length)

    def first_leftovers(self, parts: Sequence[Path], shards: Sequence[Path], number: int) -> Iterator[Reads]:
        """From the cluster files and the first pass's calls, among which this pool is the `number`th."""
        for path in parts:
            by_pool = zip(*(load_calls(shard / path.name) for shard in shards), strict=True)
            pools = [Calls.join([calls.verified() for calls in batches]) for batches in by_pool]
            ours = pools.pop(number)
            others = np.concatenate([np.empty(0, int), *(calls.clusters for calls in pools)])
            for first, slab in ClusterFile(path).slabs():
                inside = ours.take((ours.clusters >= first) & (ours.clusters < first + len(slab)))
                yield self._unexplained(
                    slab, replace(inside, clusters=inside.clusters - first), others - first
                )

    def _clustered(self, reads: Reads, strands: np.ndarray) -> Clusters:
        pool, few = self.harvest.pool, len(reads) <= _MOST_SEARCHED
        if few and len(strands):
            pairs, apart = nearest(reads, Reads.of(strands), self.threads)
            strays = pairs.first[apart <= own_limit(pool)]
            self.harvest.stray_payloads += len(strays)
            reads = reads.take(np.setdiff1d(np.arange(len(reads)), strays, assume_unique=True))
        limit = 0.08 + 2.4 * sum(pool.model.rates())
        return split_mixed(cluster_reads(reads, self.threads, thorough=few), limit, self.threads)

    def _run_view(self, clusters: Clusters, rows: np.ndarray, effort: int, view: str, parts: int) -> Calls:
        """Decode `rows` block by block, until the files are whole or more of the same is of no use."""
        harvest, block = self.harvest, TASK_CLUSTERS[effort] * _TASKS_PER_BLOCK
        pool, found, failures = harvest.pool, [harvest.pool.no_calls], 0
        start, needed = harvest.recovered, harvest.needed()
        block = min(block, _PATIENCE[effort] // 4) if view != PLAIN else block
        for first in range(0, len(rows), block):
            progress(f"Searching harder (effort {effort})", first, len(rows))
            calls = pool.decode(
                clusters, rows[first : first + block], range(effort, effort + 1), self.threads, view
            )
            found.append(calls)
            passed = np.count_nonzero(calls.strands.evidence >= VERIFIED)
            harvest.add(calls)
            recovered, failures = harvest.recovered, 0 if passed else failures + block
            if recovered > max(needed + 1, 1.005 * harvest.tried_with) and harvest.assemble(self.threads):
                break
            # Each higher effort is taken to gain at most twice what this one does.
            reach = (recovered - start + 3) / (first + block) * max(len(rows), first + block) * parts
            self.hopeless |= (
                view == PLAIN
                and effort > 1
                and not pool.soft
                and start + reach * (1 + 2 * (self.most_effort - effort)) < needed
            )
            if failures >= _PATIENCE[effort] // (1 if view == PLAIN else 4) or (
                self.hopeless and view == PLAIN
            ):
                break
        return Calls.join(found)

    def _round(self, batches: Iterable[Reads], effort: int, parts: int) -> Iterator[Reads]:
        harvest, strands = self.harvest, np.concatenate([self.examples.strands[:0], *self.fresh])
        self.fresh, self.failed_depths, earlier, harvest.doubtful = [], [], harvest.doubtful, []
        # A consensus is the joint decoder's work, and must not be credited to a published one.
        views = (PLAIN, TEMPERED, CONSENSUS) if effort and harvest.pool.decoder == "joint" else (PLAIN,)
        for reads in batches:
            clusters = self._clustered(reads, strands)
            # Large clusters tend to come first, but not all of them: they may be of another pool.
            order = np.argsort(np.random.default_rng(effort).exponential(size=len(clusters)) / clusters.sizes)
            order, calls = order[harvest.pool.fits(clusters)[order]], harvest.pool.no_calls
            for view in views:
                undecoded = ~np.isin(order, calls.verified().clusters)
                rows = order[undecoded & (clusters.sizes[order] > 2 * (view != PLAIN))]
                more = self._run_view(clusters, rows, effort, view, parts)
                calls = Calls.join([calls, more]).best_per_cluster()
                if harvest.complete:
                    return
            verified = calls.verified()
            harvest.doubtful.append(calls.strands.take(calls.strands.evidence < VERIFIED))
            self.failed_depths.append(clusters.sizes[np.setdiff1d(order, verified.clusters)])
            yield self._unexplained(clusters, verified, np.empty(0, int))
        harvest.doubtful = harvest.doubtful or earlier

    def run(self, leftovers: Iterable[Reads]) -> None:
        harvest, effort = self.harvest, 0
        oriented, usual = len(harvest.pool.flips) == 1, harvest.pool.flips[0]
        harvest.pool = replace(harvest.pool, flips=(usual, not usual))
        paths = [self.scratch / f"leftovers-{side}" for side in range(2)]
        count, bases = write_payloads(leftovers, paths[0], oriented, 4)
        for number in range(_MOST_ROUNDS if count else 0):
            self._refit()
            before, parts, source = harvest.recovered, part_count(2 * bases), paths[number % 2]
            harvest.effort, self.hopeless = max(harvest.effort, effort), False
            if oriented and effort > 1:
                harvest.pool = replace(harvest.pool, flips=(usual,))
            batches = self._round(
                (read_payloads(source, part, parts) for part in range(parts)), effort, parts
            )
            count, bases = write_payloads(batches, paths[1 - number % 2], oriented, 8 + number)
            if harvest.assemble(self.threads):
                return
            harvest.failed_depths = np.concatenate(self.failed_depths)
            gain, missing = harvest.recovered - before, harvest.needed() - harvest.recovered
            # A round that gains much has changed the model and the clusters, and is cheaper to repeat.
            if effort < 2 and gain > max(0.5 * before, 4):
                continue
            if (
                effort == self.most_effort
                or (effort and count < missing)
                or (self.hopeless and 4 * gain < missing)
            ):
                return
            effort += 1

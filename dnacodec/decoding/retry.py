"""The retries: cluster and search the reads that no verified strand explains, in rounds of rising effort.

The steps that they call change nothing. Only `Retry` and `search_until_whole` add to the pool's progress.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.scratch import scratch_folder
from dnacodec.decoding.account.unexplained_reads import sort_reads
from dnacodec.decoding.budget import MOST_ROUNDS, MOST_SEARCHED, QUICK_EFFORT, Budget, Round
from dnacodec.decoding.model.model_refit import Learner
from dnacodec.decoding.model.shared_errors import warier
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.regroup.setting import Setting
from dnacodec.decoding.regroup.steps import regrouped
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.decoding.search.column_search import decode_by_columns
from dnacodec.decoding.search.join_contigs import join_contigs
from dnacodec.decoding.search.until_whole import search_until_whole
from dnacodec.decoding.store.deal_pieces import deal_pieces
from dnacodec.decoding.store.scratch_files import (
    KEY_BASES,
    PayloadPart,
    part_count,
    stored_size,
    write_payloads,
)
from dnacodec.formats.strands import Strands
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.reads.clustering.pieces.placing import CLEAN

Searched = tuple[Clusters, Candidates]
"""Clusters, and the best candidate so far of each that has one."""
_CONTIG_EFFORTS = (1, 2)
"""For the search by columns. A contig has few errors, so a wider beam gains nothing."""
_SEVERAL_READS = 3
"""Fewer reads cannot outvote the code."""
_NO_CLUSTERS = np.empty(0, np.int64)


def _with(found: Candidates, more: Candidates) -> Candidates:
    return Candidates.join([found, more]).best_per_cluster()


def _without(waiting: np.ndarray, found: Candidates) -> np.ndarray:
    """Which of the `waiting` clusters have no verified strand."""
    return waiting & ~np.isin(np.arange(len(waiting)), found.verified().clusters)


class Retry:
    def __init__(self, pool: PoolProgress, most_effort: int, threads: int) -> None:
        self.pool, self.threads = pool, threads
        self.budget = Budget(min(most_effort, pool.decoder.efforts - 1))
        self.effort, self.parts, self.hopeless = 0, 1, False
        self.learner = Learner(pool.decoder.length)
        self.columns: list[np.ndarray] = []
        """The first words of every strand, as far as the outer code has decoded them."""

    def unexplained(
        self, clusters: Clusters, verified: Candidates, taken: np.ndarray = _NO_CLUSTERS
    ) -> Reads:
        """The reads that are left. The others become examples for the model and for the diagnosis."""
        own, left = sort_reads(self.pool.decoder, clusters, verified, taken, self.threads)
        self.pool.stray_payloads += len(own.reads) - int(verified.depths.sum())
        self.pool.own_reads.add(own)
        self.learner.add(self.pool.decoder, clusters, verified)
        return left

    def _undecoded(self, clusters: Clusters, found: Candidates) -> np.ndarray:
        """The clusters that could hold a strand and have none verified. Large ones tend to come first, but not
        all of them: they may be of another pool."""
        chances = np.random.default_rng(self.effort).exponential(size=len(clusters))
        order = np.argsort(chances / np.maximum(clusters.sizes, 1))
        return order[_without(self.pool.decoder.fits(clusters), found)[order]]

    def by_columns(self, clusters: Clusters, found: Candidates) -> Searched:
        """Whole reads wait for a higher effort, since clustering again and refitting the model gain more at first."""
        pool, broken, rows = self.pool, in_pieces(clusters), self._undecoded(clusters, found)
        whole = rows[~broken[rows] & (self.effort > QUICK_EFFORT)]
        contigs = np.flatnonzero(_without(broken, found) & (self.effort in _CONTIG_EFFORTS))
        missing = pool.needed() - pool.recovered
        if not len(whole) + len(contigs) or (len(whole) + len(contigs)) * self.parts <= missing:
            return clusters, found
        if (column := pool.format.column(Strands.join(pool.verified), self.columns)) is None:
            return clusters, found
        if self.parts > 1:
            pool.skipped.add("decoding by columns, which needs all unexplained reads in memory at once")
            return clusters, found
        columns, more = decode_by_columns(
            pool.decoder, column, clusters, whole, contigs, Budget(self.effort), missing, self.threads
        )
        self.columns += columns
        self._add(more)
        return clusters, _with(found, more)

    def harder(self, clusters: Clusters, found: Candidates) -> Searched:
        rows = self._undecoded(clusters, found)
        stint = self.budget.stint(self.effort, len(rows) * self.parts)
        more = search_until_whole(self.pool, self.pool.decoder, clusters.take, rows, stint, self.threads)
        self.hopeless |= stint.hopeless
        return clusters, _with(found, more)

    def end_to_end(self, clusters: Clusters, found: Candidates) -> Searched:
        """The contigs that join into a strand become one cluster."""
        if len(rows := np.flatnonzero(_without(in_pieces(clusters), found))) < 2:
            return clusters, found
        stint = self.budget.stint(self.effort, len(rows))
        joined, more, solved = join_contigs(self.pool.decoder, clusters.take(rows), stint, self.threads)
        self._add(more)
        left = np.setdiff1d(np.arange(len(clusters)), rows[solved])
        found = found.take(np.isin(found.clusters, left))
        found = replace(found, clusters=np.searchsorted(left, found.clusters))
        more = replace(more, clusters=len(left) + more.clusters)
        return Clusters.join([clusters.take(left), joined]), Candidates.join([found, more])

    def _deep_ones_again(self, decoder: ClusterDecoder, clusters: Clusters, found: Candidates) -> Searched:
        rows = self._undecoded(clusters, found)
        rows = rows[(clusters.sizes[rows] >= _SEVERAL_READS) & (self.effort > 0)]
        rows = rows[decoder.format.witnesses(clusters.take(rows)).sizes > 1]
        if decoder.error_rate <= CLEAN:  # Such pieces are searched as a few molecules, which outvote nothing.
            rows = rows[~in_pieces(clusters)[rows]]
        stint = self.budget.stint(self.effort, len(rows) * self.parts)
        more = search_until_whole(self.pool, decoder, clusters.take, rows, stint, self.threads)
        return clusters, _with(found, more)

    def doubting_the_majority(self, clusters: Clusters, found: Candidates) -> Searched:
        """Search again with less weight on each read, so that an error which they share cannot outvote the code."""
        decoder = self.pool.decoder
        return self._deep_ones_again(replace(decoder, model=warier(decoder.model)), clusters, found)

    def by_consensus(self, clusters: Clusters, found: Candidates) -> Searched:
        if (voting := self.pool.format.by_consensus()) is None:
            return clusters, found
        return self._deep_ones_again(replace(self.pool.decoder, format=voting), clusters, found)

    def _add(self, found: Candidates) -> None:
        self.pool.add(found)
        if len(found) and (self.columns or self.pool.recovered >= self.pool.needed()):
            self.pool.assemble(self.threads)

    def _regrouped(self, reads: Reads) -> Clusters:
        decoder, sensitive = self.pool.decoder, len(reads) <= MOST_SEARCHED
        if not sensitive:
            self.pool.skipped.add(
                f"the searches for very noisy reads, which take at most {MOST_SEARCHED:,} reads"
            )
        runs_on = self.pool.shape.runs_on
        return regrouped(
            reads, Setting(decoder.length, runs_on, decoder.model, self.effort, sensitive, self.threads)
        )

    def round(self, batches: Iterable[Reads]) -> Iterator[Reads]:
        """Gives the reads that are still unexplained."""
        pool, doubtful, self.hopeless = self.pool, [], False
        for reads in batches:
            pool.decoder = self.learner.refitted(pool.decoder, self.threads)
            clusters, found = self._regrouped(reads), pool.decoder.no_candidates
            for search in (
                self.by_columns,
                self.harder,
                self.end_to_end,
                self.doubting_the_majority,
                self.by_consensus,
            ):
                clusters, found = search(clusters, found)
                if pool.finished:
                    return
            doubtful.append(found.doubtful())
            yield self.unexplained(clusters, found.verified())
        earlier = Strands.join([pool.decoder.no_candidates.strands, *pool.doubtful])
        pool.doubtful = [pool.format.still_doubtful(earlier, Strands.join(doubtful))]

    def run(self, leftovers: Iterable[Reads]) -> None:
        pool, flips = self.pool, self.pool.decoder.flips
        with scratch_folder() as scratch:
            source, target = scratch / "one", scratch / "other"
            # Other bases choose a read's part in each round, so that one error does not always misplace it.
            write_payloads(leftovers, source, len(flips) == 1, KEY_BASES)
            count, bases = stored_size(source)
            for number in range(MOST_ROUNDS if count else 0):
                before, self.parts = pool.recovered, part_count(2 * bases)
                deal_pieces(source, self.parts, self.threads)
                pool.effort = max(pool.effort, self.effort)
                both = flips[0], not flips[0]
                pool.decoder = replace(pool.decoder, flips=both if self.effort <= QUICK_EFFORT else flips)
                rest = self.round(PayloadPart(source, part, self.parts).reads() for part in range(self.parts))
                write_payloads(rest, target, len(flips) == 1, 2 * KEY_BASES + number)
                count, bases = stored_size(target)
                if pool.assemble(self.threads):
                    return
                gained, missing = pool.recovered - before, pool.needed() - pool.recovered
                effort = self.budget.next_effort(
                    Round(self.effort, before, gained, missing, count, self.hopeless)
                )
                if effort is None:
                    return
                self.effort, source, target = effort, target, source

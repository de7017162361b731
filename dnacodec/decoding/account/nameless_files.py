"""Recover every file of a format whose strands do not say which file they belong to.

Such files are told apart by their primers or, failing that, by depth: the commonest is decoded first, and the reads
that it does not explain are the input for the next.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dnacodec.core.batches import PAIR_SHIFT, PAIRS, Clusters, Reads
from dnacodec.decoding.account.abundance import Contest
from dnacodec.decoding.account.assignment import Design
from dnacodec.decoding.account.confirmation import blame, confirm
from dnacodec.decoding.account.stories import MINOR_SHARE
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.decoding.store.workspace import Workspace

_FEWEST_STRANDS = 0.05
"""Of the best-read pair of primers. A pair with fewer verified strands has only strays of the others."""
_WORTH_DECODING = 0.25
"""The share of the needed strands that a second file must show. A format with a screen shows only some."""

Pools = list[PoolProgress]


def _like(pool: PoolProgress, found: Pools) -> Pools:
    """Where formats are recognised, those of the run's other pools turn up again."""
    kind = pool.shape.name, pool.shape.length
    return [
        each for each in found if not pool.shape.recognised or (each.shape.name, each.shape.length) == kind
    ]


@dataclass(frozen=True)
class NamelessFiles:
    store: Workspace
    settings: DecodeSettings
    threads: int
    decode: Callable[[Iterable[Reads], DecodeSettings], Pools]
    """Does a whole decode of some of the reads."""

    def recovered(self, pools: Pools, recover: Callable[[Pools], Pools]) -> Pools:
        """`pools` have the strands of the first pass, and `recover` does the rest for them as they are."""
        apart = self._by_primers(pools)
        for number in apart:  # Their reads together would only be searched in vain.
            pools[number].assembly = replace(pools[number].assembly, settled=True)
        result: Pools = []
        for number, pool in enumerate(recover(pools)):
            result += apart.get(number) or [pool]
            if pool.nameless and number not in apart:
                result += self._accounted(pool, number)
        replacements = {pool.given_name: pool for pool in result if pool.given_name and pool.complete}
        return [pool for pool in result if replacements.get(pool.given_name or "", pool) is pool]

    def _slabs(self) -> Iterator[Clusters]:
        return (slab for part in self.store.parts() for _, slab in ClusterFile(part).slabs())

    def _unclaimed(self, number: int) -> Iterator[Clusters]:
        """The clusters in which no other pool has verified a strand."""
        for slab, _, taken in self.store.slabs(number):
            yield slab.keep(~np.isin(slab.owners, taken)) if len(taken) else slab

    def _reads(self, chosen: Callable[[Reads], np.ndarray]) -> Iterator[Reads]:
        return (slab.reads.take(np.flatnonzero(chosen(slab.reads))) for slab in self._slabs())

    def _first_pass(self, number: int) -> Candidates:
        return Candidates.join([self.store.candidates(part)[number] for part in self.store.parts()])

    def _alone(self, name: str | None) -> DecodeSettings:
        """The settings for the pool of this name, or for those that have none."""
        named = tuple(pool for pool in self.settings.named if name and pool.expected.name == name)
        alone = replace(self.settings, named=named, expect=0)
        return replace(alone, codec=None, sha256=None, size=None, manifest=None) if named else alone

    def _colliding_pairs(self, number: int) -> list[int]:
        """The pairs of primers with strands of this pool's format, commonest first, if these are of several files."""
        found, counts = self._first_pass(number).verified(), np.zeros(PAIRS, np.int64)
        if not Contest.of(found.strands, found.depths).of_two_files:
            return []
        for slab, ours, _ in self.store.slabs(number):
            counts += np.bincount(slab.reads.flags[slab.bounds[ours.clusters]] >> PAIR_SHIFT, minlength=PAIRS)
        pairs = np.argsort(-counts, kind="stable")[
            : np.count_nonzero(counts > _FEWEST_STRANDS * counts.max())
        ]
        return pairs.tolist() if len(pairs) > 1 else []

    def _of_pair(self, pair: int, name: str | None) -> Pools:
        return self.decode(self._reads(lambda reads: reads.flags >> PAIR_SHIFT == pair), self._alone(name))

    def _by_primers(self, pools: Pools) -> dict[int, Pools]:
        """For each pool whose strands collide with those of other primers, the files that take its place."""
        nameless = [number for number, pool in enumerate(pools) if pool.nameless]
        pairs, apart = (
            list(dict.fromkeys(pair for each in nameless for pair in self._colliding_pairs(each))),
            {},
        )
        for number in sorted(nameless, key=lambda each: not pools[each].given_name) if pairs else []:
            if not (name := pools[number].given_name):
                found = [pool for pair in pairs for pool in _like(pools[number], self._of_pair(pair, None))]
                apart[number] = self._ranked(found)
                continue
            tries: Pools = []
            for pair in list(pairs):
                tries += (found := self._of_pair(pair, name)[:1])
                if any(pool.complete for pool in found):
                    pairs.remove(pair)
                    break
            apart[number] = sorted(
                tries, key=lambda pool: (pool.complete, not pool.finished, pool.recovered)
            )[-1:]
        return {number: found for number, found in apart.items() if found}

    def _ranked(self, files: Pools) -> Pools:
        """The files that were meant come first. The others fail no run."""
        one_meant = self.settings.sha256 is not None or self.settings.size is not None
        files = sorted(files, key=lambda pool: (not (one_meant and pool.complete), -pool.payloads()))
        for pool in files[1:]:
            rare = pool.payloads() < MINOR_SHARE * (pool.payloads() + files[0].payloads())
            pool.aside = rare or (one_meant and not pool.complete)
            pool.trace = pool.aside and not pool.complete
            if pool.trace:
                note = f"the reads also hold {pool.recovered:,} strands of another file, with other primers"
                pool.assembly = replace(pool.assembly, note=note)
        return files

    def _accounted(self, pool: PoolProgress, number: int) -> Pools:
        """Confirm the pool's file or explain its failure. Gives the files among the reads that it leaves."""
        if (rewritten := pool.assembly.rewritten) is None:
            if not pool.finished:
                blame(pool, self._first_pass(number), self._unclaimed(number), self.threads)
            return []
        others = [story for story in confirm(pool, self._unclaimed(number), self.threads) if story.unrelated]
        if not (pool.complete and others and others[0].strands >= _WORTH_DECODING * pool.shape.data_strands):
            return []
        design = Design.of([Reads.of(rewritten.strands)], flanked=True)
        rest = self._reads(lambda reads: design.assign(reads, self.threads).oligos < 0)
        if pool.given_name:
            named = tuple(
                each for each in self.settings.named if each.codec and each.expected.name != pool.given_name
            )
            return (
                [each for each in self.decode(rest, replace(self.settings, named=named)) if each.complete]
                if named
                else []
            )
        if self.settings.sha256 is not None:
            return []
        found = [each for each in _like(pool, self.decode(rest, self._alone(None))) if each.complete]
        return [each for each in self._ranked([pool, *found]) if each is not pool]

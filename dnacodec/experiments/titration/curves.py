"""Titrate the pools of one sample. A trial decodes them all, and counts for each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from dnacodec.core.progress import LOG
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.experiments.config import Titration
from dnacodec.experiments.titration import ladder
from dnacodec.experiments.titration.table import Row
from dnacodec.experiments.titration.trials import Bench
from dnacodec.formats.native.container import FOLDER

_SEED_SCALE = 1 << 48
"""A fraction times this is part of its trials' seeds, so that the subsamples of two depths are independent."""


@dataclass(frozen=True)
class Target:
    """A pool as the whole sample showed it. It judges the trials, and no decoder sees it."""

    name: str | None
    recovered: bool = False
    reads: float | None = None
    oligos: int | None = None
    label: str | None = None
    hashes: frozenset[str] = frozenset()

    @property
    def depth(self) -> float:
        """0 if it is not known."""
        return self.reads / self.oligos if self.reads and self.oligos else 0.0

    def may_be(self, pool: PoolProgress) -> bool:
        return pool.given_name in (None, self.name) and pool.shape.name == self.label

    def is_equal_to(self, pool: PoolProgress) -> bool:
        entries = (item.entry for item in pool.assembly.entries)
        return self.may_be(pool) and self.hashes == {
            each.sha256.hex() for each in entries if each.kind != FOLDER
        }

    def row(self, sample: str, fraction: float, recovered: Sequence[bool], effort: int) -> Row:
        reads = None if self.reads is None else round(self.reads * fraction)
        depth = self.depth * fraction if self.oligos else None
        return Row(sample, self.name, depth, reads, fraction, len(recovered), sum(recovered), effort)


def targets_of(report: dict[str, Any], molecules: int) -> list[Target]:
    """From the report of a sample with so many reads or pairs. One that shows no pool has a target with no name."""
    metrics = report["metrics"]
    counted = {pool["pool"]: pool for pool in metrics["pools"]}
    found = {pool["name"]: pool for pool in report["pools"] if not pool["trace"]}
    unread = max(1.0, molecules / max(1, metrics["reads"]))  # An early stop has counted only a part.
    targets = []
    for name in dict.fromkeys([*(name for name, pool in counted.items() if pool["expected"]), *found]):
        counts, pool = counted.get(name, {}), found.get(name, {})
        reads, oligos = counts["reads"] * unread if counts else None, counts.get("oligos")
        if (
            not counts and len(found) == 1 and pool["parameters_from"] != "codec"
        ):  # It failed, and has no design.
            reads, oligos = min(metrics["reads"], report["payloads"]["total"]) * unread, pool["total_strands"]
        if pool.get("recovered") and not oligos:
            oligos = pool["recovered_strands"]
            LOG.warning(
                "%s: the reads do not tell how many oligos were ordered, so its depths are per decoded oligo, of "
                "which there are %s; give the codec the keys that it was written with",
                *(name, f"{oligos:,}"),
            )
        hashes = frozenset(file["sha256"] for file in pool.get("files", ()) if not file["folder"])
        targets.append(Target(name, pool.get("recovered", False), reads, oligos, pool.get("label"), hashes))
    return targets or [Target(None)]


class _Curves:
    def __init__(self, sample: str, targets: Sequence[Target], bench: Bench, plan: Titration) -> None:
        self._sample, self._targets, self._bench, self._plan = sample, targets, bench, plan
        self.verdicts = defaultdict[float, list[set[Target]]](list)
        """By fraction, the targets that each trial recovered."""

    def _try(self, fraction: float) -> None:
        done = self.verdicts[fraction]
        back = self._bench.trial(fraction, [self._plan.seed, round(fraction * _SEED_SCALE), len(done)])
        done.append({target for target in self._targets if any(map(target.is_equal_to, back))})
        strange = [pool for pool in back if not any(target.is_equal_to(pool) for target in self._targets)]
        for target in self._targets:
            if target not in done[-1] and any(map(target.may_be, strange)):
                LOG.warning(
                    "%s: a subsample gave another file than all reads do for %s, which counts as a failure; "
                    "the sample may hold two",
                    *(self._sample, target.name),
                )
        if len(done) == self._plan.trials:
            counts = (
                f"{target.name} {sum(target in each for each in done)} of {len(done)} "
                f"at {target.depth * fraction:.3g} reads per oligo"
                for target in self._targets
            )
            LOG.info("%s: %s", self._sample, "; ".join(counts))

    def at_given_depths(self, target: Target) -> list[float]:
        """Run the trials, and give their fractions."""
        if beyond := [f"{depth:g}" for depth in self._plan.depths if depth > target.depth]:
            LOG.warning(
                "%s: %s has %.4g reads per oligo, so it cannot be tried at %s",
                *(self._sample, target.name, target.depth, ", ".join(beyond)),
            )
        fractions = [depth / target.depth for depth in set(self._plan.depths) if depth < target.depth]
        for fraction in sorted(fractions):
            while len(self.verdicts[fraction]) < self._plan.trials:
                self._try(fraction)
        return fractions

    def along_ladder(self) -> None:
        """A rung is a mean depth of all pools. A trial for one may widen the turn of another, so they take turns."""
        depth = sum(each.reads or 0 for each in self._targets) / sum(
            each.oligos or 0 for each in self._targets
        )
        whole, tried = ladder.rung_from(depth), dict[int, list[set[Target]]]()

        def wanted(target: Target) -> int | None:
            outcomes = {rung: [target in each for each in done] for rung, done in tried.items()}
            first = ladder.rung_from(ladder.FIRST_DEPTH * depth / target.depth)
            return ladder.next_rung(outcomes, first, whole, self._plan.trials)

        while (
            rung := next((each for each in map(wanted, self._targets) if each is not None), None)
        ) is not None:
            self._try(fraction := ladder.depth_at(rung) / depth)
            tried[rung] = self.verdicts[fraction]


def titrated(sample: str, targets: Sequence[Target], bench: Bench, plan: Titration) -> Iterator[Row]:
    """Each pool's rows, from the whole sample down. A pool that all reads do not recover has only that row."""
    ready = [target for target in targets if target.recovered and target.depth]
    curves = _Curves(sample, ready, trials := bench.at_effort(plan.effort), plan)
    if ready and not plan.depths:
        curves.along_ladder()
    for target in targets:
        yield target.row(sample, 1.0, [target.recovered], bench.settings.effort)
        if target in ready:
            fractions = curves.at_given_depths(target) if plan.depths else curves.verdicts
            for fraction in sorted(fractions, reverse=True):
                recovered = [target in each for each in curves.verdicts[fraction]]
                yield target.row(sample, fraction, recovered, trials.settings.effort)

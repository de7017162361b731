"""What became of each pool in each sample. Everything on a page belongs to one of these."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from dnacodec.experiments.titration.table import Row, lowest_depths
from dnacodec.experiments.verdict import Verdict, verdicts_of
from dnacodec.pipeline.sample_metrics import DESIGN_POOL
from dnacodec.report.documents import DecodedPool, PoolMetrics, SampleReport
from dnacodec.report.provenance import Provenance
from dnacodec.report.results import Results, unused_name

ERROR_KINDS = ("substitution", "insertion", "deletion")


@dataclass(frozen=True)
class Outcome:
    sample: str
    pool: str
    """Empty for a verdict that belongs to no pool."""
    report: SampleReport
    recovered: bool | None
    """None where only strands were wanted."""
    limit: str | None
    message: str
    decoded: DecodedPool | None = None
    counted: PoolMetrics | None = None
    lowest_depth: float | None = None
    excused: bool = False
    """Whether it failed, and the sheet allows that."""

    @property
    def subject(self) -> str:
        return f"{self.sample}, {self.pool}" if self.pool else self.sample

    @property
    def spare_strands(self) -> int | None:
        return self.decoded.spare_strands if self.decoded else None

    @property
    def fitted(self) -> PoolMetrics | None:
        """The decoder's own estimate of the errors, which stands in where nothing was counted."""
        if not (self.decoded and self.decoded.errors_measured):
            return None
        rates = {kind: self.decoded.errors.get(kind) for kind in ERROR_KINDS}
        return PoolMetrics.model_validate(
            {"pool": self.pool, "by_position": self.decoded.errors_by_position, **rates}
        )


def sample_outcomes(sample: str, report: SampleReport) -> list[Outcome]:
    """As far as the report alone tells. Contaminants have none."""
    whole = Outcome(sample, "", report, report.recovered, report.limit, report.message)
    pools, found = [pool for pool in report.pools if not pool.trace], dict[str, Outcome]()
    for pool in pools:
        name = unused_name(pool.name, found)
        found[name] = replace(whole, pool=name, decoded=pool)
        if len(pools) > 1 or pool.recovered != report.recovered:
            message = "" if pool.recovered else pool.message or report.message
            found[name] = replace(found[name], recovered=pool.recovered, limit=pool.limit, message=message)
    for counted in report.metrics.pools:
        if counted.pool in found:
            found[counted.pool] = replace(found[counted.pool], counted=counted)
        elif counted.expected:
            unseen = (
                replace(whole, recovered=False, limit="label")
                if pools and counted.pool != DESIGN_POOL
                else whole
            )
            found[counted.pool] = replace(unseen, pool=counted.pool, counted=counted)
    unexplained = report.recovered is False and all(outcome.recovered for outcome in found.values())
    return [*found.values(), *[whole] * (unexplained or not found)]


def _judged(outcomes: list[Outcome], verdicts: Iterable[Verdict]) -> Iterator[Outcome]:
    """The workflow knows which pools to expect and what they hold, so its verdicts stand above the decoder's."""
    by_pool = {outcome.pool: outcome for outcome in outcomes}
    for verdict in verdicts:
        unseen = Outcome(verdict.sample, verdict.pool or "", outcomes[0].report, None, None, "")
        outcome = by_pool.pop(unseen.pool, unseen)
        yield replace(
            outcome,
            recovered=verdict.recovered,
            limit=verdict.limit,
            message=verdict.message,
            excused=verdict.excused,
        )
    yield from (outcome for outcome in by_pool.values() if outcome.decoded)


def _lowest_depths(results: Results) -> dict[tuple[str, str], float]:
    rows = sorted(results.titration, key=lambda row: (row.sample, row.pool, -row.fraction))
    return lowest_depths(Row(**row.model_dump(include=set(Row._fields))) for row in rows)


def _with_users_name(outcome: Outcome, others: list[Outcome], results: Results) -> Outcome:
    """A pool that came back unasked has only its label's name, but it may be one that the experiment ordered."""
    pool = outcome.decoded
    if not (pool and outcome.pool == pool.label):
        return outcome
    names = {
        check.name for check, _ in results.orders if check.codec is None and check.pool.is_shaped_like(pool)
    }
    is_clear = len(names) == 1 and names.isdisjoint(other.pool for other in others)
    return replace(outcome, pool=names.pop()) if is_clear else outcome


def all_outcomes(results: Results, provenance: Provenance) -> dict[str, list[Outcome]]:
    """By sample."""
    found = {name: sample_outcomes(name, report) for name, (report, _) in results.samples.items()}
    judged = [name for name in found if provenance.originals.get(name)]
    verdicts = verdicts_of(
        [results.samples[name][1] / "report.json" for name in judged], provenance.originals
    )
    for name in judged:
        found[name] = list(_judged(found[name], (each for each in verdicts if each.sample == name)))
    lowest = _lowest_depths(results)
    for name, outcomes in found.items():
        found[name] = [replace(each, lowest_depth=lowest.get((name, each.pool))) for each in outcomes]
    if not provenance.config:  # Outside the workflow, an order's name is only that of its file.
        return found
    return {name: [_with_users_name(each, own, results) for each in own] for name, own in found.items()}

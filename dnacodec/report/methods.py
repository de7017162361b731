"""A methods paragraph that says only what the results and the config show of this run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from dnacodec.report.citations import FORMATS, INNER_CODES, SNAKEMAKE, Work
from dnacodec.report.documents import OrderCheck, PoolShape
from dnacodec.report.figures.comparison import Comparison

_MOST_LISTED = 12
_STATED_ELSEWHERE = ("inner", "outer", "length", "primers", "files", "codec")


@dataclass(frozen=True)
class Methods:
    paragraph: str
    references: list[str]

    def markdown(self) -> str:
        listed = "".join(f"- {reference}\n" for reference in self.references)
        return f"# Methods\n\n{self.paragraph}\n\n## References\n\n{listed}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: Iterable[str]) -> str:
    words = list(dict.fromkeys(names))
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _span(values: Iterable[float]) -> str:
    low, *_, high = sorted([*values] * 2)
    return " to ".join(dict.fromkeys(f"{end:,.10g}" for end in (low, high)))


def _settings(keys: Mapping[str, Any]) -> str:
    given = {key: value for key, value in keys.items() if value not in (None, [], {})}
    return ", ".join(
        f"{key} {value:.10g}" if isinstance(value, float) else f"{key} {value}"
        for key, value in given.items()
    )


class _Writer:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._results = comparison, comparison.results
        self._provenance, self._config = comparison.provenance, comparison.provenance.config
        self._decoded = [outcome.decoded for outcome in comparison.outcomes if outcome.decoded]
        self.cited: set[Work] = set()

    def _cite(self, work: Work | None, lead: str = "") -> str:
        self.cited |= {work} if work else set()
        return f" ({lead}{work.short})" if work else ""

    def _format(self, shape: PoolShape, label: str, foreign: bool) -> str:
        if foreign:
            return f"in the format {label}{self._cite(FORMATS.get(label))}, as implemented in dnacodec"
        inner = f"{shape.inner}{self._cite(INNER_CODES.get(shape.inner), 'after ')}"
        return f"in dnacodec's format, with the inner code {inner} and the outer code {shape.outer}"

    def software(self) -> Iterator[str]:
        libraries = dict(self._provenance.versions)
        own, snakemake = libraries.pop("dnacodec", None), libraries.pop("snakemake", None)
        if own:
            yield (
                f"The analysis used dnacodec {own}, run by Snakemake {snakemake}{self._cite(SNAKEMAKE)}, "
                f"with {_settings(libraries)}."
            )
        elif versions := self.versions():
            yield f"The analysis used dnacodec {listed(versions)}."

    def versions(self) -> list[str]:
        versions = {report.dnacodec for report, _ in self._results.samples.values()}
        versions |= {check.dnacodec for check, _ in self._results.orders}
        return sorted(versions | {check.dnacodec for check in self._results.tubes})

    def pools(self) -> Iterator[str]:
        alike: dict[tuple[str, str], list[OrderCheck]] = defaultdict(list)
        for check, _ in self._results.orders:
            keys = self._config.get("pools", {}).get(check.name, {})
            own = {key: value for key, value in keys.items() if key not in _STATED_ELSEWHERE}
            theirs = {key: value for key, value in (check.codec or {}).items() if key != "name"}
            described = self._format(check.pool, check.pool.name, check.codec is not None)
            alike[described, _settings(theirs if check.codec else own)].append(check)
        for (described, settings), checks in alike.items():
            size = sum(file.size for check in checks for file in check.files)
            yield (
                f"The pool{'s' * bool(checks[1:])} {listed(check.name for check in checks)} "
                f"({size:,} bytes in {sum(check.oligos for check in checks):,} oligos of "
                f"{_span(check.oligo_length for check in checks)} nt, "
                f"{'primers included' if any(check.primers for check in checks) else 'with no primers'}) "
                f"{'were' if checks[1:] else 'was'} encoded {described}"
                + f"; the settings were {settings}" * bool(settings)
                + "."
            )
        others, ordered = defaultdict(list), {check.name for check, _ in self._results.orders}
        for outcome in self._comparison.outcomes:
            if (pool := outcome.decoded) and outcome.pool not in ordered:
                foreign = pool.parameters_from == "codec"
                others[self._format(pool, pool.label or pool.name, foreign)].append(outcome.pool)
        yield from (f"The reads held {listed(names)}, {described}." for described, names in others.items())

    def _channels(self, names: Iterable[str]) -> str:
        """Settings that all of them share are stated once."""
        keys = {name: self._provenance.channels.get(name, {}) for name in names}
        first, *others = keys.values()
        shared = {key: value for key, value in first.items() if all(own.get(key) == value for own in others)}
        rest = {
            name: _settings({key: own[key] for key in own if key not in shared}) for name, own in keys.items()
        }
        described = listed(name + f" ({own})" * bool(own) for name, own in rest.items())
        common = (", all with {}" if others else " ({})").format(_settings(shared)) * bool(shared)
        return f"the channel{'s' * bool(others)} {described}{common}"

    def reads(self) -> Iterator[str]:
        alike = defaultdict(list)
        for name in self._results.samples:
            alike[self._provenance.kind_of_reads(name)].append(name)
        for kind, names in alike.items():
            total = _span(self._results.samples[name][0].reads.total for name in names)
            subject = f"The reads of {counted(len(names), 'sample')} ({total}{' each' * bool(names[1:])})"
            if kind is None:
                yield f"{subject} were taken from files."
                continue
            rows = [self._provenance.samples[name] for name in names]
            seeds = sorted({row["seed"] for row in rows})
            how = "simulated" if kind == "simulated" else "simulated by replaying the errors of other reads"
            yield (
                f"{subject} were {how}, at {_span(row['depth'] for row in rows)} reads per oligo, with the "
                f"seed{'s' * (len(seeds) > 1)} {listed(map(str, seeds))}, "
                f"through {self._channels(row['channel'] for row in rows)}."
            )

    def decoding(self) -> Iterator[str]:
        outcomes, decode = self._comparison.outcomes, self._config.get("decode", {})
        if self._decoded:
            decoders = listed(pool.decoder for pool in self._decoded if pool.decoder)
            yield (
                f"Each sample's reads were clustered and decoded without the designed sequences"
                f"{f', by {decoders}' * bool(decoders)}, "
                f"at search effort {_span(pool.effort for pool in self._decoded)}."
            )
            if told := sum(pool.parameters_from == "manifest" for pool in self._decoded):
                yield f"In {counted(told, 'case')} no label was read, and the decoder was given the pool's parameters."
            if decode.get("early_stop"):
                yield "Reading stopped once a sample's files were confirmed, so figures may rest on a part of it."
            if skipped := listed(step for pool in self._decoded for step in pool.skipped_steps):
                yield f"The size of some samples ruled out {skipped}."
            yield from self._criteria()
        if uncoded := {outcome.sample for outcome in outcomes if outcome.recovered is None}:
            yield f"For {counted(len(uncoded), 'sample')}, strands were reconstructed from the reads with no code."
        if self._comparison.any_counted:
            yield (
                "Reads were then assigned to the designed oligos and aligned with them, to count reads per oligo, "
                "dropout (the share of oligos with no read), and errors per designed base between the primers, "
                "with an allowance for errors that hide each other in an alignment."
            )
        if reservation := self._comparison.reservation():
            yield reservation.strip()

    def _criteria(self) -> Iterator[str]:
        foreign = {pool.parameters_from == "codec" for pool in self._decoded}
        if False in foreign:
            yield "A pool in dnacodec's format counted as recovered if every file matched its stored SHA-256."
        if True in foreign:
            yield "A file in another program's format counted as recovered if a hash or its redundancy confirmed it."
        if any(pool.get("paths") for pools in self._provenance.originals.values() for pool in pools.values()):
            yield "Recovered files were also compared with the originals, where the experiment held these."

    def experiments(self) -> Iterator[str]:
        if rows := [row for row in self._results.titration if row.fraction < 1]:
            seed = f" (seed {plan['seed']})" if (plan := self._config.get("titrate")) else ""
            efforts = [row.effort for row in rows if row.effort is not None]
            effort = f", with search effort {_span(efforts)} at most" if efforts else ""
            yield (
                f"For titration, up to {counted(max(row.trials for row in rows), 'random subsample')} of a sample's "
                f"reads were decoded independently at each depth{seed}{effort}; the intervals are Wilson's, at 95%."
            )
        for name, table in self._results.sweeps.items():
            trials = table["trials"].dropna()
            each = (
                f", with {_span(trials)} trial{'s' * bool(trials.max() != 1)} for each point"
                if len(trials)
                else ""
            )
            yield f"The sweep {name} has the series {listed(table['series'])}{each}."
        if (groups := self._comparison.groups).columns:
            yield f"Samples were grouped by {listed(groups.columns)}, and no figure was averaged over pools."


def write_methods(comparison: Comparison) -> Methods:
    writer = _Writer(comparison)
    parts = writer.software, writer.pools, writer.reads, writer.decoding, writer.experiments
    paragraph = " ".join(sentence for part in parts for sentence in part())
    own = [f"The dnacodec authors. dnacodec, version {version}. Software." for version in writer.versions()]
    return Methods(paragraph, [*map(str, sorted(writer.cited)), *own])

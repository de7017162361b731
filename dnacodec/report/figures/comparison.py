"""What all figures share: the results in order, and the colours and panels that stand for groups and pools."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.report.documents import PoolMetrics
from dnacodec.report.graphics.chart import Key
from dnacodec.report.graphics.colours import BAD, DISTINCT, GOOD, NEUTRAL, ORDERED, blend
from dnacodec.report.graphics.shapes import Drawing, Trace
from dnacodec.report.groups import Groups, amounts
from dnacodec.report.outcomes import Outcome
from dnacodec.report.provenance import Provenance
from dnacodec.report.results import Results

MOST_PANELLED_POOLS = 6
"""With more, a figure with panels for each would fill several screens."""
_DASHES: tuple[tuple[float, ...], ...] = ((), (7, 4), (2, 3), (9, 3, 2, 3))
_MOST_BOLD_LINES = 24


@dataclass(frozen=True)
class Figure:
    name: str
    """Of its files."""
    title: str
    caption: str
    drawing: Drawing
    rows: Sequence[Sequence[object]]
    """All that it draws, under a header."""


def columns_for(panels: int) -> int:
    return {1: 1, 2: 2, 4: 2}.get(panels, 3)


class Comparison:
    def __init__(
        self, results: Results, provenance: Provenance, outcomes: Mapping[str, list[Outcome]]
    ) -> None:
        self.results, self.provenance, self.by_sample = results, provenance, outcomes
        tabled = (row.sample for row in (*results.titration, *results.cross_talk))
        self.groups = Groups(dict.fromkeys([*provenance.samples, *outcomes, *tabled]), provenance)
        self.outcomes = [outcome for name in self.groups.samples for outcome in outcomes.get(name, ())]
        self.pools = self.in_order(outcome.pool for outcome in self.outcomes if outcome.pool)
        self.any_counted = any(outcome.counted for outcome in self.outcomes)
        levels = self.groups.levels
        if self.groups.columns and len(levels) > 2 and amounts(levels):
            self._colours = {level: blend(ORDERED, n / (len(levels) - 1)) for n, level in enumerate(levels)}
        else:
            self._colours = dict(zip(levels, DISTINCT, strict=False)) if len(levels) <= len(DISTINCT) else {}
        splits = self.groups.splits
        self._dashes = dict(zip(splits, _DASHES, strict=False)) if 1 < len(splits) <= len(_DASHES) else {}

    def in_order(self, pools: Iterable[str]) -> list[str]:
        """Each once, and as the config lists them."""
        found = dict.fromkeys(pools)
        return [
            pool
            for pool in dict.fromkeys([*self.provenance.config.get("pools", ()), *found])
            if pool in found
        ]

    def facets(self, pools: Iterable[str]) -> dict[str, list[str]]:
        """The pools of each panel, by its title."""
        ordered = self.in_order(pools)
        if len(ordered) > MOST_PANELLED_POOLS:
            return {f"all {len(ordered)} pools": ordered}
        return {pool: [pool] for pool in ordered}

    def metrics(self, outcome: Outcome) -> PoolMetrics:
        """Counted and fitted figures never share a plot."""
        return (outcome.counted if self.any_counted else outcome.fitted) or PoolMetrics(pool=outcome.pool)

    def _failed(self, sample: str) -> bool:
        return any(outcome.recovered is False for outcome in self.by_sample.get(sample, ()))

    def colour(self, sample: str) -> str:
        return self._colours.get(self.groups.level(sample)) or (BAD if self._failed(sample) else GOOD)

    def line(self, sample: str, pool: str, x: ArrayLike, y: ArrayLike) -> Trace:
        crowded = len(self.groups.samples) > _MOST_BOLD_LINES
        return Trace(
            np.asarray(x, float),
            np.asarray(y, float),
            self.colour(sample),
            0.9 if crowded else 1.5,
            self._dashes.get(self.groups.split(sample), ()),
            opacity=0.6 if crowded else 0.85,
            tip=", ".join(filter(None, (sample, pool))),
        )

    def line_keys(self, samples: Iterable[str]) -> list[Key]:
        groups, samples = self.groups, list(samples)
        levels = [level for level in self._colours if level in set(map(groups.level, samples))]
        if len(levels) > len(DISTINCT):  # A scale of colours needs only some of its steps.
            levels = [levels[round(place)] for place in np.linspace(0, len(levels) - 1, len(DISTINCT) // 2)]
        keys = [Key(f"{groups.heading}:", look="words")] * bool(groups.heading and levels)
        keys += [Key(level, self._colours[level]) for level in levels]
        if not levels:
            verdicts = {False: Key("no pool of the sample failed", GOOD), True: Key("a pool failed", BAD)}
            keys += [verdicts[failed] for failed in sorted(set(map(self._failed, samples)))]
        keys += [Key(f"{groups.split_heading}:", look="words")] * bool(self._dashes)
        keys += [Key(split, NEUTRAL, dash=dash) for split, dash in self._dashes.items()]
        return keys + self.origin_keys(samples)

    def origin(self, samples: Iterable[str]) -> str:
        """Says so if any of their reads are not real."""
        kinds = [self.provenance.kind_of_reads(sample) for sample in dict.fromkeys(samples)]
        made = sorted(filter(None, set(kinds)))
        if len(set(kinds)) == 1:
            return f"{made[0]} reads" if made else ""
        return "; ".join(f"{kind} reads in {kinds.count(kind)} of {len(kinds)} samples" for kind in made)

    def origin_keys(self, samples: Iterable[str]) -> list[Key]:
        """A figure carries this itself, since it may be shown without its caption."""
        return [Key(f"({origin})", look="words")] if (origin := self.origin(samples)) else []

    def left_out(self, shown: Iterable[Outcome]) -> str:
        """A sentence for a caption."""
        drawn = {(outcome.sample, outcome.pool) for outcome in shown}
        missing = [
            outcome.subject for outcome in self.outcomes if (outcome.sample, outcome.pool) not in drawn
        ]
        if not missing:
            return ""
        named = "; ".join(missing[:3]) + f"; and {len(missing) - 3} more" * (len(missing) > 3)
        return f" Left out, for want of a value: {named}."

    def reservation(self) -> str:
        """A sentence for a caption, if some counts are not of all reads against the ordered oligos."""
        noted = [
            (each.subject, each.counted.note) for each in self.outcomes if each.counted and each.counted.note
        ]
        if not noted:
            return ""
        others = f" Notes of this kind apply to {len(noted) - 1} more; see the samples in the report." * bool(
            noted[1:]
        )
        return f" For {noted[0][0]}, {noted[0][1]}.{others}"

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[Sequence[object]]:
        """Each row begins with its sample, whose cells in the compared columns are added."""

        def lines() -> Iterator[Sequence[object]]:
            taken = {"sample", *headings}
            yield [
                "sample",
                *headings,
                *(f"my_{name}" if name in taken else name for name in self.groups.columns),
            ]
            for row in rows:
                yield [*row, *self.groups.cells[row[0]]]

        return list(lines())

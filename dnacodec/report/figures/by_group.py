"""Figures with one point for each sample and pool, set out by group."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dnacodec.report.figures.comparison import Comparison, Figure, columns_for
from dnacodec.report.graphics.axis import Axis, linear_axis, named_axis
from dnacodec.report.graphics.chart import FULL_WIDTH, LONE_WIDTH, Key, Panel, chart
from dnacodec.report.graphics.colours import DISTINCT, GOOD, NEUTRAL
from dnacodec.report.graphics.shapes import Dot, Shape, Trace, strokes
from dnacodec.report.groups import Groups, amounts
from dnacodec.report.outcomes import ERROR_KINDS, Outcome

_MOST_NARROW_LEVELS = 12
"""More levels get panels as wide as the figure."""
_CLOSEST_AMOUNTS = 1 / 16
"""Of their range. Closer ones, as in a dilution series, are spaced evenly."""
_CROWD = 48
_ROOM, _ROOM_AT_AMOUNTS = 0.7, 0.4
"""The share of the gap between two levels that their points may fill. They must not suggest another amount."""


@dataclass(frozen=True)
class _Measure:
    column: str
    label: str
    of: Callable[[Outcome], float | None]
    percent: bool = False


@dataclass(frozen=True)
class _Levels:
    axis: Axis
    places: dict[str, float]
    gap: float
    ordered: bool


def _levels(groups: Groups) -> _Levels:
    numbers = amounts(groups.levels) if groups.columns and len(groups.levels) > 1 else None
    if numbers and (gap := float(np.diff(numbers).min())) > _CLOSEST_AMOUNTS * np.ptp(numbers):
        ticks = list(zip(numbers, groups.levels, strict=True))
        axis = Axis(groups.heading, numbers[0] - gap / 2, numbers[-1] + gap / 2, ticks, named=True)
        return _Levels(axis, {level: place for place, level in ticks}, gap, True)
    places = {level: float(place) for place, level in enumerate(groups.levels)}
    return _Levels(named_axis(groups.heading, groups.levels), places, 1, bool(numbers))


def _marks(
    points: Sequence[tuple[Outcome, float]], groups: Groups, levels: _Levels, colours: dict[str, str]
) -> Iterator[Shape]:
    """The series stand side by side within a level, and their replicates side by side within them."""
    replicates: dict[tuple[str, str], dict[str, list[tuple[Outcome, float]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for point in points:
        replicates[point[0].pool, groups.split(point[0].sample)][groups.level(point[0].sample)].append(point)
    series = list(colours) or [""]
    room = (
        (_ROOM_AT_AMOUNTS if levels.ordered else _ROOM)
        * levels.gap
        * min(1, len(levels.places) / 3)
        / len(series)
    )
    dots = []
    if any(value < 0 for _, value in points):
        yield Trace(*strokes([[(levels.axis.low, 0), (levels.axis.high, 0)]]), NEUTRAL, dash=(5, 3))
    for (pool, split), by_level in replicates.items():
        name = (split or pool) if colours else ""
        colour, shift = colours.get(name, GOOD), room * (series.index(name) - (len(series) - 1) / 2)
        means = []
        for level, own in by_level.items():
            centre = levels.places[level] + shift
            means.append((centre, float(np.mean([value for _, value in own]))))
            for number, (outcome, value) in enumerate(own):
                x = centre + 0.7 * room * ((number + 0.5) / len(own) - 0.5)
                radius = 2.4 if len(points) > _CROWD else 3.4
                dots.append(
                    Dot(
                        x,
                        value,
                        colour,
                        outcome.recovered is False,
                        radius,
                        f"{outcome.subject}: {value:.3g}",
                    )
                )
        if levels.ordered:
            yield Trace(*strokes([means]), colour, 1.3, opacity=0.7)
        elif any(len(own) > 1 for own in by_level.values()):
            yield Trace(*strokes([(x - room / 2, y), (x + room / 2, y)] for x, y in means), colour, 1.6)
    yield from dots


def _figure(
    comparison: Comparison, name: str, title: str, caption: str, wanted: Sequence[_Measure], one_scale: bool
) -> Iterator[Figure]:
    groups, levels = comparison.groups, _levels(comparison.groups)
    points = {
        measure: found
        for measure in wanted
        if (
            found := [
                (each, value) for each in comparison.outcomes if (value := measure.of(each)) is not None
            ]
        )
    }
    shown = [each for each in comparison.outcomes if any(measure.of(each) is not None for measure in points)]
    if not shown:
        return
    pools = comparison.in_order(each.pool for each in shown)
    series = groups.splits if groups.split_heading else pools
    colours = dict(zip(series, DISTINCT, strict=False)) if len(series) <= len(DISTINCT) else {}
    values = {measure: [value for _, value in found] for measure, found in points.items()}
    facets = comparison.facets(pools) if groups.split_heading else {"": pools}
    panels = [
        Panel(
            levels.axis,
            linear_axis(
                measure.label,
                values.values() if one_scale else [values[measure]],
                measure.percent,
                margin=0.03,
            ),
            list(_marks([point for point in found if point[0].pool in own], groups, levels, colours)),
            facet,
        )
        for facet, own in facets.items()
        for measure, found in points.items()
    ]
    keys = [Key(f"{groups.split_heading or 'pool'}:", look="words")] * bool(colours)
    keys += [Key(label, colour, "dot") for label, colour in colours.items()]
    keys += [Key("not recovered", NEUTRAL, "ring")] * any(each.recovered is False for each in shown)
    keys += comparison.origin_keys(each.sample for each in shown)
    wide = len(groups.levels) > _MOST_NARROW_LEVELS
    columns = 1 if wide else len(points) if min(len(facets), len(points)) > 1 else columns_for(len(panels))
    width = FULL_WIDTH if wide or len(panels) > 1 else LONE_WIDTH
    means = " Lines mark the means of replicates." * groups.has_replicates
    rows = (
        [each.sample, each.pool, each.recovered, *(measure.of(each) for measure in points)] for each in shown
    )
    yield Figure(
        name,
        title,
        f"{caption} Each point is one pool in one sample.{means}{comparison.left_out(shown)}",
        chart(panels, keys, columns, width, 130 if wide else 165),
        comparison.table(["pool", "recovered", *(measure.column for measure in points)], rows),
    )


def _metric(comparison: Comparison, column: str, label: str, percent: bool = False) -> _Measure:
    return _Measure(column, label, lambda outcome: getattr(comparison.metrics(outcome), column), percent)


def _spare_share(outcome: Outcome) -> float | None:
    pool = outcome.decoded
    return round(pool.spare_strands / pool.needed_strands, 5) if pool else None


def recovery(comparison: Comparison) -> Iterator[Figure]:
    measures = [
        _Measure("spare_share", "spare strands", _spare_share, percent=True),
        _metric(comparison, "dropout", "dropout", percent=True),
        _metric(comparison, "reads_per_oligo", "reads per oligo"),
        _metric(comparison, "skew", "skew"),
    ]
    caption = "Spare strands are those verified beyond the number needed, as a share of that number."
    caption += comparison.any_counted * (
        " Dropout is the share of the ordered oligos with no read. Skew is the unevenness of the others beyond "
        "sampling, as the sigma of a log-normal abundance."
    )
    caption += comparison.reservation()
    title = "Margin, dropout and depth" if comparison.any_counted else "Margin"
    return _figure(comparison, "recovery", title, caption, measures, one_scale=False)


def error_source(comparison: Comparison) -> str:
    return "counted against the design" if comparison.any_counted else "as the decoder estimated them"


def error_rates(comparison: Comparison) -> Iterator[Figure]:
    measures = [_metric(comparison, kind, f"{kind}s per base", percent=True) for kind in ERROR_KINDS]
    caption = f"Errors in the reads between the primers, {error_source(comparison)}."
    return _figure(comparison, "error-rates", "Error rates", caption, measures, one_scale=True)


def lowest_depth(comparison: Comparison) -> Iterator[Figure]:
    measures = [_Measure("lowest_depth", "reads per oligo", lambda outcome: outcome.lowest_depth)]
    caption = (
        "The lowest depth of the titration at which, and above which, every subsample gave the files. "
        "A pool that failed has none."
    )
    return _figure(
        comparison, "lowest-depth", "Lowest depth that decodes", caption, measures, one_scale=False
    )

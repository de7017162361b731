"""Figures with one line for each sample and pool, on shared axes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from dnacodec.report.figures.by_group import error_source
from dnacodec.report.figures.comparison import Comparison, Figure, columns_for
from dnacodec.report.graphics.axis import linear_axis, log_axis
from dnacodec.report.graphics.chart import FULL_WIDTH, LONE_WIDTH, Panel, chart
from dnacodec.report.graphics.histograms import SHOWN_SHARE, binned_shares, middles, shared_edges
from dnacodec.report.graphics.shapes import Dot, Drawing, Shape, Trace, strokes
from dnacodec.report.outcomes import ERROR_KINDS
from dnacodec.report.tables import Titrated

_MOST_WITH_INTERVALS, _MOST_WITH_POINTS = 6, 24
"""Of the curves in one panel. With more, these marks would hide the curves."""
_TALL = 210


def _overlay(comparison: Comparison, panels: Sequence[Panel], samples: Sequence[str]) -> Drawing:
    width = FULL_WIDTH if len(panels) > 1 else LONE_WIDTH
    return chart(panels, comparison.line_keys(samples), columns_for(len(panels)), width, _TALL)


def _titration_marks(comparison: Comparison, rows: Sequence[Titrated], curves: int) -> Iterator[Shape]:
    depths = [row.reads_per_oligo or 0 for row in rows]
    line = comparison.line(rows[0].sample, rows[0].pool, depths, [row.share for row in rows])
    colour = comparison.colour(rows[0].sample)
    if curves <= _MOST_WITH_INTERVALS:
        spans = ([(x, row.low), (x, row.high)] for x, row in zip(depths, rows, strict=True) if row.trials > 1)
        yield Trace(*strokes(spans), colour, opacity=0.4)
    yield line
    for x, row in zip(depths, rows, strict=True):
        if row.trials == 1 or curves <= _MOST_WITH_POINTS:
            yield Dot(
                x,
                row.share,
                colour,
                row.trials == 1,
                3,
                f"{line.tip}: {row.recovered} of {row.trials} at {x:g}",
            )


def titration(comparison: Comparison) -> Iterator[Figure]:
    rows = [row for row in comparison.results.titration if row.reads_per_oligo]
    if not rows:
        return
    curves: dict[tuple[str, str], list[Titrated]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.reads_per_oligo or 0):
        curves[row.sample, row.pool].append(row)
    keys = sorted(curves, key=lambda key: comparison.groups.samples.index(key[0]))
    x = log_axis("reads per oligo", [[row.reads_per_oligo or 0 for row in rows]])
    y = linear_axis("subsamples that decode", [1], percent=True, margin=0.03)
    facets = {
        title: [key for key in keys if key[1] in pools]
        for title, pools in comparison.facets(pool for _, pool in keys).items()
    }
    most = max(map(len, facets.values()))
    panels = [
        Panel(
            x,
            y,
            [mark for key in own for mark in _titration_marks(comparison, curves[key], most)],
            title,
        )
        for title, own in facets.items()
    ]
    caption = "The share of random subsamples of a sample's reads from which the pool came back, each decoded afresh. "
    caption += (
        "Bars are 95% intervals. "
        if most <= _MOST_WITH_INTERVALS
        else "The figure's data has the 95% intervals. "
    )
    caption += "A ring is a single trial: the whole sample, or a probe for where the curve turns."
    unplaced = {(row.sample, row.pool) for row in comparison.results.titration} - set(curves)
    caption += f" Left out, because their depth is not known or is 0: {len(unplaced)}." * bool(unplaced)
    columns = list(Titrated.model_fields)
    data = ([getattr(row, column) for column in columns] for key in keys for row in curves[key])
    drawing = _overlay(comparison, panels, [sample for sample, _ in keys])
    yield Figure("titration", "Titration", caption, drawing, comparison.table(columns[1:], data))


def depth_distribution(comparison: Comparison) -> Iterator[Figure]:
    curves = [
        (each, np.round(np.cumsum(counts) / sum(counts), 5))
        for each in comparison.outcomes
        if (counts := comparison.metrics(each).oligos_by_reads)
        and sum(counts)
        and comparison.metrics(each).dropout is not None
    ]
    if not curves:
        return
    last = max(int(np.searchsorted(shares, SHOWN_SHARE)) for _, shares in curves)
    curves = [(each, shares[: last + 1]) for each, shares in curves]
    x = linear_axis("reads per oligo", [last], whole=True, tight=True)
    y = linear_axis("oligos with so many or fewer", [1], percent=True)
    lines = [
        (each.pool, comparison.line(each.sample, each.pool, range(len(shares)), shares))
        for each, shares in curves
    ]
    panels = [
        Panel(x, y, [line for pool, line in lines if pool in pools], title)
        for title, pools in comparison.facets(each.pool for each, _ in curves).items()
    ]
    caption = (
        "The cumulative distribution of reads over the ordered oligos, with a line for each sample. A line starts at "
        "the dropout, and is steeper the more even the pool is. Oligos with over 200 reads count as 200."
    )
    rows = (
        [each.sample, each.pool, *point] for each, shares in curves for point in enumerate(shares.tolist())
    )
    yield Figure(
        "depth-distribution",
        "Depth distribution",
        caption + comparison.left_out(each for each, _ in curves),
        _overlay(comparison, panels, [each.sample for each, _ in curves]),
        comparison.table(["pool", "reads", "share_with_at_most"], rows),
    )


def errors_by_position(comparison: Comparison) -> Iterator[Figure]:
    profiles = [
        (each, [rates[kind] for kind in ERROR_KINDS])
        for each in comparison.outcomes
        if (rates := comparison.metrics(each).by_position)
        and any(any(rates.get(kind, ())) for kind in ERROR_KINDS)
    ]
    if not profiles:
        return
    lines = {
        kind: [
            (
                each.pool,
                comparison.line(
                    each.sample, each.pool, range(1, len(rates[row]) + 1), np.array(rates[row], float)
                ),
            )
            for each, rates in profiles
        ]
        for row, kind in enumerate(ERROR_KINDS)
    }
    x = linear_axis(
        "position between the primers", (line.x for _, line in lines[ERROR_KINDS[0]]), whole=True, tight=True
    )
    axes = {
        kind: linear_axis(f"{kind}s", (line.y for _, line in own), percent=True)
        for kind, own in lines.items()
    }
    panels = [
        Panel(x, axes[kind], [line for pool, line in lines[kind] if pool in pools], title)
        for title, pools in comparison.facets(each.pool for each, _ in profiles).items()
        for kind in ERROR_KINDS
    ]
    caption = (
        f"Errors per base along the strand, {error_source(comparison)}, with a line for each sample. The first and "
        "last bases include slips in trimming the primers."
    )
    rows = (
        [each.sample, each.pool, position, *at]
        for each, rates in profiles
        for position, at in enumerate(zip(*rates, strict=False), 1)
    )
    yield Figure(
        "errors-by-position",
        "Errors by position",
        caption + comparison.left_out(each for each, _ in profiles),
        chart(
            panels, comparison.line_keys(each.sample for each, _ in profiles), len(ERROR_KINDS), height=125
        ),
        comparison.table(["pool", "position", *ERROR_KINDS], rows),
    )


def lengths_and_qualities(comparison: Comparison) -> Iterator[Figure]:
    reports, panels, rows = comparison.results.samples, [], list[list[object]]()
    for key, label in (
        ("read_lengths", "read length, bases"),
        ("qualities", "mean quality of a read, Phred"),
    ):
        counts = {
            name: pairs
            for name in comparison.groups.samples
            if name in reports and (pairs := getattr(reports[name][0].metrics, key))
        }
        if not counts:
            continue
        edges = shared_edges(counts.values())
        values = middles(edges)
        shares = {name: binned_shares(pairs, edges) for name, pairs in counts.items()}
        x = linear_axis(label, [values], whole=True, from_zero=False, tight=True)
        y = linear_axis("share of the reads", shares.values(), percent=True)
        panels.append(Panel(x, y, [comparison.line(name, "", values, own) for name, own in shares.items()]))
        rows += [
            [name, key, int(low), int(high) - 1, share]
            for name, own in shares.items()
            for low, high, share in zip(edges, edges[1:], own.tolist(), strict=False)
        ]
    if panels:
        caption = (
            "Whole reads before trimming, with mates merged where they overlap, and a line for each sample. "
            "The axes may leave out the rarest "
            f"{1 - SHOWN_SHARE:.1%} of a sample's reads at either end."
        )
        drawing = _overlay(comparison, panels, list(dict.fromkeys(str(row[0]) for row in rows)))
        data = comparison.table(["measure", "from", "to", "share"], rows)
        yield Figure("reads", "Read lengths and qualities", caption, drawing, data)

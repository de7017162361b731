"""The map of each pool's share of each sample's reads."""

import math
from collections.abc import Iterator

from dnacodec.report.figures.comparison import Comparison, Figure
from dnacodec.report.graphics.axis import named_axis
from dnacodec.report.graphics.chart import FULL_WIDTH, LONE_WIDTH, Key, Panel, chart
from dnacodec.report.graphics.colours import BLUES, REDS, blend
from dnacodec.report.graphics.shapes import INK, Shape, Text, Trace, boxes
from dnacodec.report.tables import CrossTalk

_DECADES = 4
"""The colours run from 0.01% to all reads."""
_MOST_NARROW_SAMPLES, _MOST_LABELLED_SAMPLES = 6, 16
_ROW, _LOW_ROW, _MOST_TALL_ROWS = 30, 14, 16


def _darkness(share: float) -> float:
    return min(1, max(0, 1 + math.log10(share) / _DECADES))


def _percent(share: float) -> str:
    return "<0.01%" if 0 < share < 10**-_DECADES else f"{float(f'{100 * share:.2g}'):g}%"


def _cell(row: CrossTalk, x: int, y: int, labelled: bool) -> Iterator[Shape]:
    darkness = _darkness(row.share) if row.share else 0
    if row.share or row.expected:
        tip = f"{row.sample}, {row.pool}: {_percent(row.share or 0)}"
        fill = blend(BLUES if row.expected else REDS, darkness)
        yield Trace(*boxes(x - 0.47, x + 0.47, y - 0.47, y + 0.47), None, fill=fill, tip=tip)
    if labelled:
        yield Text(
            x, y, _percent(row.share or 0), "middle", size=12, colour="#ffffff" if darkness > 0.55 else INK
        )


def cross_talk(comparison: Comparison) -> Iterator[Figure]:
    rows = [row for row in comparison.results.cross_talk if row.share is not None]
    pools, present = comparison.in_order(row.pool for row in rows), {row.sample for row in rows}
    if len(pools) < 2:
        return
    samples = [name for name in comparison.groups.samples if name in present]
    across, down = ({name: place for place, name in enumerate(names)} for names in (samples, pools))
    labelled = len(samples) <= _MOST_LABELLED_SAMPLES
    marks = [mark for row in rows for mark in _cell(row, across[row.sample], down[row.pool], labelled)]
    keys = []
    for expected, words, colours in ((True, "expected:", BLUES), (False, "cross-talk:", REDS)):
        keys += [Key(words, look="words")]
        shares = (0.01, 0.1, 1) if expected else (0.0001, 0.001, 0.01, 0.1)
        keys += [Key(_percent(share), blend(colours, _darkness(share)), "box") for share in shares]
    strays = sum(row.reads or 0 for row in rows if not row.expected)
    caption = "Each pool's share of all the reads of each sample."
    caption += " Reads of a pool that the sample does not expect are cross-talk."
    caption += " None were found." * (not strays and not all(row.expected for row in rows))
    caption += " Here every sample expects every pool." * all(row.expected for row in rows)
    panel = Panel(named_axis("", samples), named_axis("", pools, downwards=True), marks)
    height = len(pools) * (_ROW if len(pools) <= _MOST_TALL_ROWS else _LOW_ROW)
    width = FULL_WIDTH if len(samples) > _MOST_NARROW_SAMPLES else LONE_WIDTH
    data = ([row.sample, row.pool, row.expected, row.reads, row.share] for row in rows)
    yield Figure(
        "cross-talk",
        "Pools in each sample, and cross-talk",
        caption,
        chart([panel], keys + comparison.origin_keys(samples), 1, width, height),
        comparison.table(["pool", "expected", "reads", "share"], data),
    )

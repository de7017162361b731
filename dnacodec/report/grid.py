"""Lay out the grid of samples by pools that opens a page, so that a plate of 96 fits a screen or two."""

import math
from dataclasses import dataclass
from typing import Literal

from dnacodec.report.figures.comparison import Comparison
from dnacodec.report.graphics.shapes import shortened
from dnacodec.report.outcomes import Outcome

_MOST_ROWS, _MOST_FULL_POOLS, _MOST_BRIEF_POOLS = 24, 3, 8
_PAGE_LETTERS = 156
"""How many letters of the grid's size fit across the page."""
_CELL_LETTERS = {"full": 34, "brief": 9, "mark": 3}


@dataclass(frozen=True)
class Grid:
    pools: list[str]
    """An empty name stands for verdicts that belong to no pool."""
    cells: dict[tuple[str, str], Outcome]
    blocks: list[list[str]]
    """The samples of each table. The tables stand side by side."""
    detail: Literal["full", "brief", "mark"]


def lay_out_grid(comparison: Comparison) -> Grid:
    groups = comparison.groups
    samples = [
        name
        for name in groups.samples
        if name in comparison.by_sample or name in comparison.provenance.samples
    ]
    pools = [*comparison.pools, *{outcome.pool for outcome in comparison.outcomes if not outcome.pool}]
    small = len(samples) <= _MOST_ROWS and len(pools) <= _MOST_FULL_POOLS
    detail: Literal["full", "brief", "mark"] = (
        "full" if small else "brief" if len(pools) <= _MOST_BRIEF_POOLS else "mark"
    )
    rows = [["Sample", *groups.columns], *([name, *groups.cells[name]] for name in samples)]
    letters = sum(max(len(shortened(cell)) for cell in column) + 2 for column in zip(*rows, strict=True))
    for pool in pools:
        words = [shortened(pool), *(each.limit or "" for each in comparison.outcomes if each.pool == pool)]
        letters += max(_CELL_LETTERS[detail], (max(map(len, words)) + 4) * (detail != "mark"))
    count = max(1, min(math.ceil(len(samples) / _MOST_ROWS), _PAGE_LETTERS // (letters + 2)))
    size = max(1, math.ceil(len(samples) / count))
    cells = {(outcome.sample, outcome.pool): outcome for outcome in comparison.outcomes}
    return Grid(
        pools, cells, [samples[start : start + size] for start in range(0, len(samples), size)], detail
    )

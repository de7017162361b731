"""The table of a titration, and the lowest depths that it shows."""

import csv
import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from dnacodec.core.tsv import write_tsv

_DIGITS = 4


class Row(NamedTuple):
    """One pool of one sample, at one depth."""

    sample: str
    pool: str | None
    reads_per_oligo: float | None
    reads: int | None
    fraction: float
    trials: int
    recovered: int
    effort: int | None = None


COLUMNS = (*Row._fields, "share", "low", "high")


def _cells(row: Row) -> list[object]:
    from dnacodec.experiments.estimates import Rate  # It loads SciPy, which a reader of the table can spare.

    rate = Rate(row.recovered, row.trials)
    cells = (*row, rate.value, *rate.interval)
    return [f"{cell:.{_DIGITS}g}" if isinstance(cell, float) else cell for cell in cells]


def write_table(rows: Iterable[Row], path: str | Path) -> None:
    write_tsv(path, [COLUMNS, *map(_cells, rows)])


def _row(cells: Mapping[str, str]) -> Row:
    return Row(
        cells["sample"],
        cells["pool"] or None,
        float(cells["reads_per_oligo"]) if cells["reads_per_oligo"] else None,
        int(cells["reads"]) if cells["reads"] else None,
        float(cells["fraction"]),
        int(cells["trials"]),
        int(cells["recovered"]),
        int(cells["effort"]) if cells.get("effort") else None,
    )


def read_table(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(map(_row, csv.DictReader(file, delimiter="\t")))


def lowest_depths(rows: Iterable[Row]) -> dict[tuple[str, str], float]:
    """By sample and pool: the lowest depth tried at which, and above which, every trial recovered the pool.

    Each pool's rows come together, and the deepest first.
    """
    return {
        (sample, pool): row.reads_per_oligo
        for (sample, pool), own in itertools.groupby(rows, lambda row: (row.sample, row.pool))
        for row in itertools.takewhile(lambda row: row.recovered == row.trials, own)
        if pool and row.reads_per_oligo
    }

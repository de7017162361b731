"""Group samples by columns of their sheet. Samples that agree in all of these are replicates."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dnacodec.report.provenance import Provenance

BLANK = "(blank)"
_REPLICATE = re.compile(r"(?i)(^|[\W_]|bio|tech)(reps?|replicates?|repeats?)($|[\W_\d])")
_AMOUNT = re.compile(r"([-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?)\s*([^\d\s]*)")


def amounts(levels: Sequence[str]) -> list[float] | None:
    """The numbers in cells such as 4 or 60°C, if all are numbers with one unit."""
    found = [match for level in levels if (match := _AMOUNT.fullmatch(level))]
    if len(found) < len(levels) or len({match[2] for match in found}) != 1:
        return None
    numbers = [float(match[1].replace(",", ".")) for match in found]
    return numbers if all(map(math.isfinite, numbers)) else None


def _levels(cells: Iterable[str]) -> list[str]:
    """In the sheet's order; numbers by size, before any words such as 'control'."""
    levels = list(dict.fromkeys(cells))
    numeric = [level for level in levels if amounts([level])]
    ordered = [level for _, level in sorted(zip(amounts(numeric) or [], numeric, strict=False))]
    return [*ordered, *(level for level in levels if level not in ordered)]


def _cell(value: Any) -> str:
    return BLANK if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _varied(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> dict[str, int]:
    """With their numbers of levels. A replicate's number is no condition."""
    counts = {column: len({_cell(row.get(column)) for row in rows}) for column in columns}
    return {column: count for column, count in counts.items() if count > 1 and not _REPLICATE.search(column)}


def _telling(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """A column that differs for each sample, such as a barcode, would leave no replicates."""
    varied = _varied(columns, rows)
    shared = [column for column, count in varied.items() if count < len(rows)]
    return shared or [column for column in varied if amounts([_cell(row.get(column)) for row in rows])][:1]


class Groups:
    """The first column is the one along an axis, and the others split its levels. Without columns, each sample
    is a level of its own."""

    def __init__(self, samples: Iterable[str], provenance: Provenance) -> None:
        rows = {name: provenance.samples.get(name, {}) for name in samples}
        chosen = provenance.config.get("compare")
        self.columns: list[str] = (
            _telling(provenance.own_columns, list(rows.values())) if chosen is None else chosen
        )
        passed_over = _varied(provenance.own_columns, list(rows.values())) if chosen is None else {}
        self.unused = [column for column in passed_over if column not in self.columns]
        self.cells = {name: [_cell(row.get(column)) for column in self.columns] for name, row in rows.items()}
        self.heading, self.split_heading = next(iter(self.columns), ""), ", ".join(self.columns[1:])
        by_column = [_levels(column) for column in zip(*self.cells.values(), strict=True)]
        self.samples = sorted(rows, key=lambda name: list(map(list.index, by_column, self.cells[name])))
        self.levels = by_column[0] if by_column else self.samples
        by_split = sorted(rows, key=lambda name: list(map(list.index, by_column[1:], self.cells[name][1:])))
        self.splits = list(dict.fromkeys(map(self.split, by_split)))
        self.has_replicates = bool(self.columns) and len(set(map(tuple, self.cells.values()))) < len(rows)

    def level(self, sample: str) -> str:
        return self.cells[sample][0] if self.columns else sample

    def split(self, sample: str) -> str:
        return ", ".join(self.cells[sample][1:])

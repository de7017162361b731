"""The workflow's summary, with one row for each sample and pool: as a file, and as a run's last words."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from dnacodec.core.tsv import write_tsv
from dnacodec.experiments.verdict import Originals, Verdict, verdicts_of

COLUMNS = (
    "sample",
    "recovered",
    "reads",
    "strands",
    "needed",
    "limit",
    "message",
    "pool",
    "pool_reads",
    "reads_per_oligo",
)
_MOST_SHOWN = 40


def write_summary(
    reports: Sequence[Path],
    table: Path,
    originals: Originals | None = None,
    own: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Each report lies in a folder named after its sample. `own` has each sample's cells in the user's columns."""
    cells = own or {}
    headings = list(dict.fromkeys(heading for row in cells.values() for heading in row))
    rows: list[Sequence[object]] = [
        [*COLUMNS, *(f"my_{heading}" if heading.lower() in COLUMNS else heading for heading in headings)]
    ]
    for verdict in verdicts_of(reports, originals or {}):
        row = cells.get(verdict.sample, {})
        rows.append([*(getattr(verdict, column) for column in COLUMNS), *map(row.get, headings)])
    write_tsv(table, rows)


def _cells(verdict: Verdict) -> list[str]:
    word = {True: "verified", False: f"FAILED: {verdict.limit}", None: "strands"}[verdict.recovered]
    counts = ("" if count is None else f"{count:,}" for count in (verdict.strands, verdict.needed))
    return [verdict.sample, verdict.pool or "", word, *counts, "" if verdict.recovered else verdict.message]


def verdict_table(verdicts: Sequence[Verdict]) -> list[str]:
    """Lines for a terminal. Where there are too many, failures come first."""
    if not verdicts:
        return []
    failed = [verdict for verdict in verdicts if verdict.recovered is False]
    shown = verdicts if len(verdicts) <= _MOST_SHOWN else (failed or verdicts)[:_MOST_SHOWN]
    remarks = "cause and remedy" if failed else ""
    rows = [["sample", "pool", "verdict", "strands", "needed", remarks], *map(_cells, shown)]
    widths = [max(len(row[column]) for row in rows) for column in range(5)]
    layout = "{:%d}  {:%d}  {:%d}  {:>%d}  {:>%d}  {}" % tuple(widths)  # noqa: UP031 (it makes a format)
    lines = [layout.format(*row).rstrip() for row in rows]
    if hidden := len(verdicts) - len(shown):
        lines.append(f"... and {hidden} more, of which {max(0, len(failed) - len(shown))} failed")
    return lines

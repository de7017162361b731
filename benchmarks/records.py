"""The tables in benchmarks/results: benchmarks write them, and the docs show them.

`python -m benchmarks.records` draws the docs' tables again. A page asks for one with two comments:

    <!-- record NAME | column=Heading | other_column=Other heading -->
    <!-- end -->

`NAME:PREFIX` keeps the scenarios that start with PREFIX, and the column `outcome` is "successes of trials".
A single figure is a link to its record: [20%](benchmarks/results/NAME.tsv "scenario: column").
"""

import csv
import io
import os
import platform
import re
from pathlib import Path

import dnacodec
from dnacodec.core.files import write_text

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "benchmarks/results"
FIRST_COLUMNS, LAST_COLUMNS = ("scenario", "trials", "successes", "seeds"), ("version", "hardware")
TABLE = re.compile(r"(?ms)^(<!-- record (\S+) \| ([^\n]*?) -->\n).*?^(<!-- end -->)")
FIGURE = re.compile(r'\[([^\]]*)\](\([./]*benchmarks/results/([\w-]+)\.tsv "([^"]*): (\w+)"\))')


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"


def load(name: str) -> dict[str, dict[str, str]]:
    """A record's rows by scenario."""
    with (RESULTS / f"{name}.tsv").open(newline="") as file:
        return {row["scenario"]: row for row in csv.DictReader(file, delimiter="\t")}


def record(name: str, scenario: str, trials: int, successes: int, seeds: str, **measured: object) -> None:
    """Put one row in a record, in place of that scenario's earlier row. Round figures as the docs show them."""
    rows = load(name) if (RESULTS / f"{name}.tsv").exists() else {}
    values = scenario, trials, successes, seeds, dnacodec.__version__, hardware()
    row = dict(zip(FIRST_COLUMNS + LAST_COLUMNS, values, strict=True)) | measured
    rows[scenario] = {column: str(value) for column, value in row.items()}
    others = [key for each in rows.values() for key in each if key not in FIRST_COLUMNS + LAST_COLUMNS]
    text, columns = io.StringIO(), [*FIRST_COLUMNS, *dict.fromkeys(others), *LAST_COLUMNS]
    writer = csv.DictWriter(text, columns, delimiter="\t", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows.values())
    write_text(RESULTS / f"{name}.tsv", text.getvalue())
    print(
        name,
        *(f"{column}={value}" for column, value in row.items() if column not in LAST_COLUMNS),
        flush=True,
    )


def _cell(row: dict[str, str], column: str) -> str:
    return f"{int(row['successes']):,} of {int(row['trials']):,}" if column == "outcome" else row[column]


def _table(found: re.Match[str]) -> str:
    name, _, prefix = found[2].partition(":")
    columns = dict(each.split("=", 1) for each in found[3].split(" | "))
    rows = [row for scenario, row in load(name).items() if scenario.startswith(prefix)]
    lines = [list(columns.values()), *([_cell(row, column) for column in columns] for row in rows)]
    drawn = [f"| {' | '.join(cells)} |\n" for cells in lines]
    return "".join([found[1], drawn[0], "|---" * len(columns) + "|\n", *drawn[1:], found[4]])


def redrawn(page: str) -> str:
    """`page` with each table and figure as its record has it."""
    page = FIGURE.sub(lambda found: f"[{_cell(load(found[3])[found[4]], found[5])}]{found[2]}", page)
    return TABLE.sub(_table, page)


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


if __name__ == "__main__":
    for path in pages():
        write_text(path, redrawn(path.read_text()))

"""The tables in benchmarks/results: benchmarks write them, and the docs show them.

`python -m benchmarks.records` draws the docs' tables again. A page asks for one with two comments:

    <!-- record NAME | column=Heading | other_column=Other heading -->
    <!-- end -->

`NAME:PREFIX` keeps the scenarios that start with PREFIX, and the column `outcome` is "successes of trials".
A line under the table names the record and its script. It also names the version, if an earlier release measured
the rows, and a column does so if their versions differ.
A single figure is a link to its record: [20%](benchmarks/results/NAME.tsv "scenario: column").
"""

import csv
import functools
import io
import os
import platform
import re
import sys
from pathlib import Path

import dnacodec
from benchmarks.measured_code import digest
from dnacodec.core.files import write_text

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "benchmarks/results"
FIRST_COLUMNS = ("scenario", "trials", "successes", "seeds")
LAST_COLUMNS = ("benchmark", "code", "version", "hardware")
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


def _running_benchmark() -> str:
    """Such as `codes.vt_speed`."""
    script = Path(sys.argv[0]).resolve()
    return f"{script.parent.name}.{script.stem}"


@functools.cache
def _todays_code(benchmark: str) -> str:
    """Taken once, since a process does not see the edits that are made while it runs."""
    return digest(benchmark, ROOT)


def is_outdated(row: dict[str, str]) -> bool:
    """Whether the code that a row measured has changed since. A row with no digest is older than any."""
    return not row.get("code") or row["code"] != _todays_code(row["benchmark"])


def record(name: str, scenario: str, trials: int, successes: int, seeds: str, **measured: object) -> None:
    """Put one row in a record, in place of that scenario's earlier row. Round figures as the docs show them."""
    rows = load(name) if (RESULTS / f"{name}.tsv").exists() else {}
    script = _running_benchmark()
    values = (
        scenario,
        trials,
        successes,
        seeds,
        script,
        _todays_code(script),
        dnacodec.__version__,
        hardware(),
    )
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


def _source_line(name: str, rows: list[dict[str, str]], folder: Path) -> str:
    link = Path(os.path.relpath(RESULTS / f"{name}.tsv", folder)).as_posix()
    scripts = dict.fromkeys(f"`{row['benchmark']}`" for row in rows if row.get("benchmark"))
    line = f"Record [{name}]({link}), from the benchmark {' and '.join(scripts)}."
    version, *others = {row["version"] for row in rows}
    if not others and version != dnacodec.__version__:
        line += f" Measured with an earlier version, {version}."
    return f"*{line}*"


def _table(found: re.Match[str], folder: Path) -> str:
    name, _, prefix = found[2].partition(":")
    columns = dict(each.split("=", 1) for each in found[3].split(" | "))
    rows = [row for scenario, row in load(name).items() if scenario.startswith(prefix)]
    if len({row["version"] for row in rows}) > 1:
        columns["version"] = "Measured with version"
    lines = [list(columns.values()), *([_cell(row, column) for column in columns] for row in rows)]
    head, *body = (f"| {' | '.join(cells)} |" for cells in lines)
    # The site's Markdown takes a table only between blank lines.
    table = [head, "|---" * len(columns) + "|", *body, "", _source_line(name, rows, folder)]
    return "\n".join([found[1], *table, "", found[4]])


def redrawn(page: str, folder: Path) -> str:
    """The text of a page in `folder`, with each table and figure as its record has it."""
    page = FIGURE.sub(lambda found: f"[{_cell(load(found[3])[found[4]], found[5])}]{found[2]}", page)
    return TABLE.sub(lambda found: _table(found, folder), page)


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def redraw_pages() -> None:
    for path in pages():
        if (text := redrawn(path.read_text(), path.parent)) != path.read_text():
            write_text(path, text)


if __name__ == "__main__":
    redraw_pages()

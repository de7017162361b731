"""The workflow's summary: one row for each sample."""

import json
from collections.abc import Sequence
from pathlib import Path

from dnacodec.core.files import write_text

COLUMNS = ("sample", "recovered", "reads", "strands", "needed", "limit", "message")


def write_summary(reports: Sequence[Path], table: Path) -> None:
    """Each report lies in a folder named after its sample."""
    rows: list[tuple[object, ...]] = [COLUMNS]
    for path in reports:
        report = json.loads(path.read_text())
        pool = (report.get("pools") or [{}])[0]
        counts = (
            report["reads"]["total"],
            pool.get("recovered_strands", report.get("strands")),
            pool.get("needed_strands"),
        )
        rows.append(
            (path.parent.name, report.get("recovered"), *counts, report.get("limit"), report["message"])
        )
    write_text(
        table,
        "".join(
            "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row) + "\n"
            for row in rows
        ),
    )

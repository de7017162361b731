"""The workflow's summary: one row for each sample."""

import json
from collections.abc import Sequence
from pathlib import Path

from dnacodec.core.tsv import write_tsv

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
    write_tsv(table, rows)

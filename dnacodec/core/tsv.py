"""Write tables that a spreadsheet can open without running any cell."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from dnacodec.core.files import write_text

_FORMULA = re.compile(r"\s*[=+\-@]")
_HARMLESS = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?%?|[+-]")


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe. Numbers stay."""
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not _HARMLESS.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def write_tsv(path: str | Path, rows: Iterable[Sequence[object]]) -> None:
    """One line for each row, with None as a blank."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [inert(" ".join(cell.split())) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    # A file's name may hold bytes that are not text.
    write_text(path, text.getvalue().encode(errors="replace").decode())

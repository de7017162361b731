"""Read a table as people keep it: CSV, TSV or xlsx, perhaps with a title, comments and blank rows."""

import csv
import io
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.files import MOST_TEXT_BYTES, read_text
from dnacodec.core.progress import LOG
from dnacodec.core.workbooks import Row, is_workbook, visible_sheets

_DELIMITERS = "\t,;"


@dataclass(frozen=True)
class Table:
    header: list[str]
    """As written; empty if the file holds nothing."""
    rows: list[Row]
    """Those below the header that hold anything."""
    delimiter: str | None
    """None for a workbook."""

    def place(self, number: int) -> str:
        """How to name a row in a message."""
        return f"{'line' if self.delimiter else 'row'} {number}"


def _filled(rows: Iterable[Row]) -> list[Row]:
    trimmed = ((number, [cell.strip().strip("\ufeff\u200b") for cell in cells]) for number, cells in rows)
    return [(number, cells) for number, cells in trimmed if any(cells) and not cells[0].startswith("#")]


def _table(rows: list[Row], delimiter: str | None) -> Table:
    return Table(rows[0][1] if rows else [], rows[1:], delimiter)


def _text_table(path: Path, key_columns: Collection[str]) -> Table:
    text = re.sub(r"(?im)\A\"?sep=.\"?$|^[ \t]*#.*$", "", read_text(path))
    names = "|".join(map(re.escape, key_columns))
    if found := re.search(rf'(?im)^(?:.*[\t,;])?[ "]*(?:{names})[ "]*(?:[\t,;].*)?$', text):
        text = "\n" * text.count("\n", 0, found.start()) + text[found.start() :]
    header = next((line for line in io.StringIO(text) if line.strip(f' "\n{_DELIMITERS}')), "")
    delimiter = max(_DELIMITERS, key=re.sub(r'"[^"]*"', "", header).count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return _table(_filled((reader.line_num, cells) for cells in reader), delimiter)
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}; check its quotation marks") from error


def _visible_sheets(path: Path) -> dict[str, list[Row]]:
    sheets = {}
    for sheet in visible_sheets(path, MOST_TEXT_BYTES):
        if cell := sheet.unsaved_formula:
            raise InputError(
                f"{path}: cell {cell} is a formula with no saved result; open and save the workbook"
            )
        sheets[sheet.title] = _filled(sheet.rows)
    return sheets


def _workbook_table(path: Path, key_columns: Collection[str]) -> Table:
    sheets, headed = _visible_sheets(path), {}
    for name, rows in sheets.items():
        for place, (_, cells) in enumerate(rows):
            if any(cell.lower() in key_columns for cell in cells):
                headed[name] = rows[place:]
                break
    if len(headed) > 1:
        first, *others = headed
        LOG.warning(
            "%s: only the sheet '%s' is read, and not '%s'; put the one that you mean first, and hide the rest",
            path,
            first,
            "', '".join(others),
        )
    return _table(next(filter(None, (headed or sheets).values()), []), None)


def read_table(path: str | Path, key_columns: Collection[str]) -> Table:
    """The header is the first row that names one of `key_columns` (given in lower case), or else the first row.

    The format is told by the file's content. Rows that begin with # are comments.
    """
    path = Path(path)
    return _workbook_table(path, key_columns) if is_workbook(path) else _text_table(path, key_columns)

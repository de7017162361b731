"""Read a table as people keep it: CSV, TSV or xlsx, perhaps with a title, comments and blank rows."""

import csv
import datetime
import io
import re
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.core.files import read_text
from dnacodec.core.progress import LOG

_DELIMITERS = "\t,;"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_HAND_KEPT_BYTES = 500_000
"""A larger workbook came from a program. It is streamed, which shows neither merged cells nor formulas."""
_SAVE_AS = "save it as xlsx, or as CSV UTF-8"
Row = tuple[int, list[str]]
"""Its number in the file, from 1, and its cells."""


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


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _sheet_rows(sheet: Any, formulas: Any) -> list[Row]:
    """`formulas` is the same sheet with its formulas in place of their results, unless it is streamed."""
    if formulas is None:
        sheet.reset_dimensions()  # Some programs state a wrong size, and streaming would stop there.
    rows = [list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True)]
    if formulas is not None:
        for cell in (cell for row in formulas.iter_rows() for cell in row if cell.data_type == "f"):
            if (result := sheet[cell.coordinate]).value is None and result.data_type == "n":
                raise InputError(
                    f"cell {cell.coordinate} is a formula with no saved result; open and save the workbook"
                )
        for merged in sheet.merged_cells.ranges:
            for row in rows[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return _filled(enumerate(rows, 1))


def _visible_sheets(path: Path) -> dict[str, list[Row]]:
    import openpyxl  # It takes a fifth of a second, which text need not pay.

    streamed = path.stat().st_size > _MOST_HAND_KEPT_BYTES
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which hold no values.
        try:
            book = openpyxl.load_workbook(file, read_only=streamed, data_only=True)
            formulas = None if streamed else openpyxl.load_workbook(file)
            return {
                sheet.title: _sheet_rows(sheet, formulas and formulas[sheet.title])
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            }
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
            raise InputError(f"{path}: is damaged, or is not an xlsx workbook; {_SAVE_AS}") from error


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
    path, start = Path(path), b""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(len(_ZIP))
    if start == _OLD_EXCEL:
        raise InputError(f"{path}: is an xls workbook, or has a password; {_SAVE_AS}")
    return _workbook_table(path, key_columns) if start == _ZIP else _text_table(path, key_columns)

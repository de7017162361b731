"""Stream the values of an xlsx workbook, at a cost that follows its content and not its formatting.

openpyxl fills in every cell up to the last formatted one, and its streaming mode shows neither merged cells nor
formulas. So a quick survey of each sheet's XML comes first, and tells openpyxl where to stop.
"""

import datetime
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from dnacodec.core.errors import InputError

MOST_SWELLING, ALWAYS_ALLOWED_BYTES = 100, 10_000_000
"""A workbook may unpack to this many times its size, or to so many bytes. Sheets of oligos swell less than tenfold."""
SAVE_AS = "save it as xlsx, or as CSV UTF-8"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LAST_ROW = 1 << 20
Row = tuple[int, list[str]]
"""Its number in the file, from 1, and its cells."""


def is_workbook(path: Path) -> bool:
    """Told by content. A pipe cannot be looked into first, so it is taken for text."""
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            start = file.read(len(_ZIP))
    except OSError:
        return False  # The reader of text says why.
    if start == _OLD_EXCEL:
        raise InputError(f"{path}: is an xls workbook, or has a password; {SAVE_AS}")
    return start == _ZIP


class _Allowance:
    """What a workbook may come to. A text that many cells share counts for each of them."""

    def __init__(self, path: Path, most_bytes: int | None) -> None:
        self.path = path
        self.most = max(ALWAYS_ALLOWED_BYTES, MOST_SWELLING * path.stat().st_size)
        self.most_text = min(self.most, most_bytes or self.most)
        self.text = 0

    def _refusal(self, most: int) -> InputError:
        return InputError(
            f"{self.path}: unpacks to more than {most / 1e6:,.0f} MB, the limit for this workbook; "
            "check that it is the right file, or save the sheet as CSV"
        )

    def check_archive(self, archive: zipfile.ZipFile) -> None:
        """zipfile stops at the size that a member states, so these sizes can be trusted."""
        if sum(member.file_size for member in archive.infolist()) > self.most:
            raise self._refusal(self.most)

    def spend(self, cells: list[str]) -> None:
        self.text += len(cells) + sum(map(len, cells))
        if self.text > self.most_text:
            raise self._refusal(self.most_text)


class _Survey:
    """Which rows and columns of a sheet hold values, and what streaming does not show."""

    def __init__(self, xml: IO[bytes]) -> None:
        from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

        self._column_of, self._letters_of = column_index_from_string, get_column_letter
        self._bounds_of = range_boundaries
        self.filled, self.columns = bytearray(_LAST_ROW + 1), 0
        self.merged: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """By first row: the first column and the last row."""
        self.unsaved_formula: str | None = None
        self._row = self._column = 0
        self._cell: dict[str, str] = {}
        self._awaits_result = False
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(xml)
        self._end_cell()

    def _end_cell(self) -> None:
        if self._awaits_result and self.unsaved_formula is None:
            self.unsaved_formula = f"{self._letters_of(self._column)}{self._row}"
        self._awaits_result, self._parser.CharacterDataHandler = False, None

    def _value(self, _: str) -> None:
        self.filled[self._row], self.columns = True, max(self.columns, self._column)
        self._awaits_result, self._parser.CharacterDataHandler = False, None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if tag == "c":
            self._end_cell()
            letters = attributes.get("r", "").rstrip("0123456789")
            self._cell, self._column = attributes, self._column_of(letters) if letters else self._column + 1
        elif tag in ("v", "t"):
            self._parser.CharacterDataHandler = self._value
        elif tag == "row":
            self._end_cell()
            self._row, self._column = int(float(attributes.get("r", self._row + 1))), 0
        elif name == tag == "f":  # With a prefix, it belongs to a rule of validation or formatting.
            self._awaits_result = self._cell.get("t", "n") == "n"
        elif tag == "mergeCell":
            column, first, _, last = self._bounds_of(attributes["ref"])
            self.merged[first].append((column, last))


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Sheet:
    title: str
    rows: Iterator[Row]
    """Those that hold a value, all of one width. A merged cell holds for each of its rows."""
    unsaved_formula: str | None
    """The first cell with a formula and no result, which reads as blank."""


def _rows(sheet: Any, survey: _Survey, allowance: _Allowance) -> Iterator[Row]:
    if not survey.columns:
        return
    merged: dict[int, tuple[int, str]] = {}
    streamed = sheet.iter_rows(max_row=survey.filled.rfind(True), max_col=survey.columns, values_only=True)
    for number, values in enumerate(streamed, 1):
        if survey.filled[number]:
            cells = list(map(_cell_text, values))
            for column, last in survey.merged.get(number, ()):
                if column <= len(cells):
                    merged[column - 1] = last, cells[column - 1]
            for place, (last, text) in merged.items():
                if number <= last:
                    cells[place] = text
            allowance.spend(cells)
            yield number, cells


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError(f"{path}: is damaged, or is not an xlsx workbook; {SAVE_AS}") from error


def visible_sheets(path: Path, most_bytes: int | None = None) -> Iterator[Sheet]:
    """Each sheet's rows must be read before the next sheet. `most_bytes` bounds the text of all their cells."""
    from openpyxl.reader.excel import ExcelReader  # It takes a fifth of a second, which text need not pay.

    def guarded(rows: Iterator[Row]) -> Iterator[Row]:
        with _reading(path):
            yield from rows

    warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which hold no values.
    allowance = _Allowance(path, most_bytes)
    with path.open("rb") as file, _reading(path):
        reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        allowance.check_archive(reader.archive)
        reader.read()
        members = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        for sheet in (sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"):
            with reader.archive.open(members[sheet.title]) as xml:
                survey = _Survey(xml)
            yield Sheet(sheet.title, guarded(_rows(sheet, survey, allowance)), survey.unsaved_formula)

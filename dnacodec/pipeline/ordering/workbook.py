"""Stream rows of text into an xlsx workbook whose bytes depend on the rows alone.

openpyxl stamps its files with the time, and is many times slower: benchmarks/experiments/ordering.py measures both.
"""

import re
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from string import ascii_uppercase
from typing import IO
from xml.sax.saxutils import escape

MOST_ROWS = 1 << 20
"""Of one worksheet, its header included."""
_ROWS_AT_ONCE = 4096
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Style 1 is number format 49, "Text": such a cell stays text even when it is edited.
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/>'
    '</fill></fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="2"><xf numFmtId="0" xfId="0"/><xf numFmtId="49" xfId="0" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def cell_text(text: str) -> str:
    """Printable `text` as a cell holds it. Excel would read _x0041_ as the letter A."""
    return escape(re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text))


def _relationships(targets: Sequence[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATION}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _index(sheets: int, tab: str | None) -> dict[str, str]:
    """Every part of the workbook but its worksheets."""
    numbers = range(1, sheets + 1)
    parts = [
        *(("worksheet", f"worksheets/sheet{number}.xml") for number in numbers),
        ("styles", "styles.xml"),
    ]
    types = "".join(
        f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, part in [("sheet.main", "workbook.xml"), *parts]
    )
    titles = [tab if tab and number == 1 else f"Sheet{number}" for number in numbers]
    tabs = "".join(
        f'<sheet name="{titles[number - 1]}" sheetId="{number}" r:id="rId{number}"/>' for number in numbers
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}"><sheets>{tabs}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/styles.xml": _STYLES,
    }


def _row_form(columns: int, numbers: Collection[int]) -> str:
    """To be filled with the row's number and its cells."""
    cells = (
        f'<c r="{letter}{{0}}"><v>{{{column + 1}}}</v></c>'
        if column in numbers
        else f'<c r="{letter}{{0}}" s="1" t="inlineStr"><is><t>{{{column + 1}}}</t></is></c>'
        for column, letter in enumerate(ascii_uppercase[:columns])
    )
    return '<row r="{0}">' + "".join(cells) + "</row>"


def _write_worksheet(
    part: IO[bytes],
    header: Sequence[str],
    rows: Iterator[Sequence[str]],
    count: int,
    numbers: Collection[int],
) -> None:
    """`count` includes the header."""
    corner, filled = f"{ascii_uppercase[len(header) - 1]}{count}", _row_form(len(header), numbers).format
    part.write(f'{_HEAD}<worksheet {_MAIN}><dimension ref="A1:{corner}"/><sheetData>'.encode())
    part.write(_row_form(len(header), ()).format(1, *header).encode())
    for first in range(2, count + 1, _ROWS_AT_ONCE):
        places = map(str, range(first, min(first + _ROWS_AT_ONCE, count + 1)))
        part.write("".join([filled(place, *row) for place, row in zip(places, rows, strict=False)]).encode())
    part.write(b"</sheetData></worksheet>")


def worksheet_count(rows: int) -> int:
    return -(-rows // (MOST_ROWS - 1))


def write_workbook(
    path: Path,
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    count: int,
    *,
    tab: str | None = None,
    numbers: Collection[int] = (),
) -> None:
    """`count` rows of `cell_text`s, on as many worksheets as they need, each under `header`.

    `tab` names the first worksheet, and the columns at the places `numbers` hold numbers.
    """
    waiting, sheets = iter(rows), worksheet_count(count)
    # Unlike `writestr`, `open` gives every part the same fixed date.
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in _index(sheets, tab).items():
            with archive.open(name, "w") as part:
                part.write((_HEAD + content).encode())
        for sheet in range(sheets):
            size = min(MOST_ROWS, count - sheet * (MOST_ROWS - 1) + 1)
            with archive.open(f"xl/worksheets/sheet{sheet + 1}.xml", "w") as part:
                _write_worksheet(part, header, waiting, size, numbers)

"""Read a design that is kept as a sheet: CSV, TSV or xlsx, as `dnacodec order` writes it or a spreadsheet saves it.

A pool may fill millions of rows and several worksheets, so rows are streamed, where `core.tables` holds them all.
"""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads, offsets_of, to_bases
from dnacodec.core.encodings import decode_legacy
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.core.workbooks import is_workbook, visible_sheets
from dnacodec.reads.files.records import READ, Records, read_records
from dnacodec.reads.files.streams import DamagedStreamError, text_chunks

_SEQUENCE_HEADING = re.compile(r"(oligo|dna|full)?(seq|sequences?)(5(to)?3)?")
_NAME_HEADING = re.compile(r"(oligo|seq|sequence)?(name|id)")
_DELIMITERS = ",\t;"
_TITLE_ROWS = 50
"""The header is looked for this far down."""
_BATCH_ROWS, _CHUNK_BYTES = 1 << 15, 1 << 17
_MOST_LINE_BYTES = 1_000_000
"""A row holds one oligo and a few notes."""
_NOT_A_BASE = re.compile("[^ACGTUNRYSWKMBDHV]", re.IGNORECASE)
_Row = tuple[str, list[str]]
"""How to name it in a message, and its cells."""


def _columns(cells: list[str], heading: re.Pattern[str]) -> list[int]:
    return [
        place for place, cell in enumerate(cells) if heading.fullmatch(re.sub(r"[\W_]", "", cell.lower()))
    ]


def _lines(path: Path) -> Iterator[str]:
    rest, warned = b"", False
    for chunk in itertools.chain(text_chunks(path, _CHUNK_BYTES), [b"\n"]):
        whole, newline, rest = (rest + chunk).rpartition(b"\n")
        if len(rest) > _MOST_LINE_BYTES:
            raise InputError(
                f"{path}: has a line of over {_MOST_LINE_BYTES:,} bytes; check that it is a sheet of oligos"
            )
        try:
            text = whole.decode()
        except UnicodeDecodeError:
            text, code_page = decode_legacy(whole)
            if not warned:
                LOG.warning(
                    "%s: is not UTF-8, so its names are read as %s; save it as UTF-8", path, code_page
                )
            warned = True
        yield from io.StringIO(text + newline.decode())


def _delimiter(path: Path) -> str | None:
    """That of a text sheet. None for FASTA, FASTQ and bare sequences."""
    try:
        head = next(text_chunks(path, _CHUNK_BYTES)).decode(errors="replace").splitlines()
    except DamagedStreamError:
        return None  # The reader of records says where.
    lines = [line for line in head if line.strip()[:1] not in ("", "#")][:_TITLE_ROWS]
    uncommented = [line for line in lines if not line.startswith(";")]
    if not uncommented or uncommented[0].lstrip()[0] in ">@":
        return None
    for line in lines:
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            if _columns(line.split(delimiter), _SEQUENCE_HEADING):
                return delimiter
    if re.search(f"[{_DELIMITERS}]", uncommented[0].strip()) and _NOT_A_BASE.search(
        re.sub(r"\s", "", uncommented[0])
    ):
        raise InputError(f"{path}: no column is headed 'Sequence'; add that heading above the oligos")
    return None


def _text_rows(path: Path, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(_lines(path), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        yield from ((f"line {reader.line_num}", cells) for cells in reader)
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num}: {error}; check its quotation marks") from error
    except DamagedStreamError as error:
        raise InputError(f"{path}: line {reader.line_num + 1}: {error}; {error.remedy}") from error


def _oligos(path: Path, rows: Iterator[_Row]) -> Iterator[tuple[str, str]]:
    """The name and the letters in each row below the header. Nothing, if there is no header."""
    titles = (cells for _, cells in itertools.islice(filter(lambda row: any(row[1]), rows), _TITLE_ROWS))
    header = next((cells for cells in titles if _columns(cells, _SEQUENCE_HEADING)), None)
    if header is None:
        return
    (column, *others), named = _columns(header, _SEQUENCE_HEADING), _columns(header, _NAME_HEADING)
    if others:
        raise InputError(
            f"{path}: both '{header[column]}' and '{header[others[0]]}' could hold the oligos; rename one column"
        )
    for place, cells in rows:
        cells += [""] * (len(header) - len(cells))
        letters, name = "".join(cells[column].split()), cells[named[0]].strip() if named else ""
        stray = _NOT_A_BASE.search(letters)
        if letters and not stray:
            yield name.removeprefix("'"), letters  # The mark that keeps a name from being taken for a number.
        elif "".join(cells).strip()[:1] in ("", "#") or _columns([letters], _SEQUENCE_HEADING):
            continue  # A blank row, a comment, or the header of another sheet that was pasted below.
        else:
            fault = f"its sequence holds '{stray[0]}', which is not a base" if stray else "it has no sequence"
            raise InputError(f"{path}: {place}: {fault}; correct or delete that row")


def _workbook_oligos(path: Path) -> Iterator[tuple[str, str]]:
    for sheet in visible_sheets(path):
        oligos = _oligos(path, ((f"sheet '{sheet.title}', row {row}", cells) for row, cells in sheet.rows))
        if first := next(oligos, None):
            yield from itertools.chain([first], oligos)
        else:
            LOG.warning("%s: sheet '%s' has no oligos under 'Sequence', and is not read", path, sheet.title)


def _batches(path: Path, oligos: Iterable[tuple[str, str]]) -> Iterator[Records]:
    waiting, empty = iter(oligos), True
    while batch := list(itertools.islice(waiting, _BATCH_ROWS)):
        names, sequences = [name.encode() for name, _ in batch], [letters for _, letters in batch]
        reads = Reads.plain(to_bases("".join(sequences)), offsets_of(list(map(len, sequences))))
        bounds, text = offsets_of(list(map(len, names))), np.frombuffer(b"".join(names), np.uint8)
        yield Records(
            reads, np.full(len(batch), READ, np.uint8), text, np.column_stack([bounds[:-1], bounds[1:]])
        )
        empty = False
    if empty:
        raise InputError(f"{path}: holds no oligo; put them in a column headed 'Sequence'")


def design_records(path: Path, threads: int = 1) -> Iterator[Records]:
    """Like `read_records`, for a design: a sheet is read too, and known by its content."""
    if not path.is_file():
        return read_records(path)  # A pipe cannot be looked into first.
    if is_workbook(path):
        return _batches(path, _workbook_oligos(path))
    delimiter = _delimiter(path)
    return (
        _batches(path, _oligos(path, _text_rows(path, delimiter)))
        if delimiter
        else read_records(path, threads=threads)
    )

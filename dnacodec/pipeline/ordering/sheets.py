"""Write a pool in the two forms that vendors take. No name can become a formula, a number or a date."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from dnacodec.core.files import atomic_path
from dnacodec.core.progress import progress
from dnacodec.pipeline.ordering.pool_file import OligoFile
from dnacodec.pipeline.ordering.workbook import cell_text, write_workbook

_PLAIN = re.compile(r"(?:strand|label|oligo)_\d+")
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_INTERPRETED = re.compile(rf"[\W\d]|(?:true|false)$|(?:{_MONTH})[a-z]*\W*\d[\W\d]*$", re.IGNORECASE)
"""Matches what a spreadsheet may take for a formula, a number, a truth value or a date."""


@dataclass(frozen=True)
class Part:
    """Consecutive oligos that the vendor makes as one pool."""

    name: str
    oligos: int
    csv: str
    xlsx: str
    """The file names of its sheets."""


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name).strip()


def _csv_cell(name: str) -> str:
    if _PLAIN.fullmatch(name):
        return name
    # Where the list separator is a semicolon, a spreadsheet starts a new cell there, quoted or not.
    name = _printable(name).replace(";", " ")
    name = "'" * bool(_INTERPRETED.match(name)) + name
    return '"' + name.replace('"', '""') + '"' if re.search('[,"]', name) else name


def _rows(pool: OligoFile, stage: str, count: int, named: bool) -> Iterator[tuple[str, str]]:
    """Each oligo's CSV cell for its name, if asked for, and its letters."""
    for oligos in pool.batches():
        names = map(_csv_cell, oligos.names()) if named else itertools.repeat("", len(oligos))
        yield from zip(names, oligos.records.reads.letters(), strict=True)
        progress(stage, oligos.first + len(oligos), count)


def _write_csv(path: Path, rows: Iterable[tuple[str, str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as table:
        table.write("Name,Sequence\r\n")
        table.writelines(f"{name},{letters}\r\n" for name, letters in rows)


def _write_xlsx(path: Path, rows: Iterator[tuple[str, str]], parts: Sequence[Part]) -> None:
    cells = (
        (cell, letters)
        for part in parts
        for cell in [cell_text(_printable(part.name))]
        for _, letters in itertools.islice(rows, part.oligos)
    )
    write_workbook(path, ("Pool name", "Sequence"), cells, sum(part.oligos for part in parts))


def split(name: str, sizes: Sequence[int], csv: Path, xlsx: Path) -> list[Part]:
    """The pools to order, for a whole whose sheets are `csv` and `xlsx`."""
    if len(sizes) == 1:
        return [Part(name, sizes[0], csv.name, xlsx.name)]
    stems = (f"{csv.stem}.part-{number}-of-{len(sizes)}" for number in range(1, len(sizes) + 1))
    return [
        Part(f"{name}_{number}", size, f"{stem}.csv", f"{stem}.xlsx")
        for number, (size, stem) in enumerate(zip(sizes, stems, strict=True), 1)
    ]


def write_sheets(pool: OligoFile, parts: Sequence[Part], csv: Path, xlsx: Path) -> None:
    """The sheets of the whole pool and, beside them, those of its parts: all of them or none."""
    count, folder = sum(part.oligos for part in parts), csv.parent
    with ExitStack() as stack:
        _write_csv(stack.enter_context(atomic_path(csv)), _rows(pool, "Writing the CSV sheet", count, True))
        rows = _rows(pool, "Writing the xlsx sheet", count, False)
        _write_xlsx(stack.enter_context(atomic_path(xlsx)), rows, parts)
        named, unnamed = (_rows(pool, "Writing the parts", count, each) for each in (True, False))
        for part in parts if len(parts) > 1 else ():
            _write_csv(
                stack.enter_context(atomic_path(folder / part.csv)), itertools.islice(named, part.oligos)
            )
            _write_xlsx(stack.enter_context(atomic_path(folder / part.xlsx)), unnamed, [part])
    # A part of an earlier order could be sent with this one.
    any_part = re.compile(rf"{re.escape(csv.stem)}\.part-\d+-of-\d+\.(csv|xlsx)")
    current = {name for part in parts for name in (part.csv, part.xlsx)}
    for path in folder.iterdir():
        if any_part.fullmatch(path.name) and path.name not in current:
            path.unlink()

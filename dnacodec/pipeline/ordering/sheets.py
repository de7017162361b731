"""Write an order in the forms that vendors take. No name can become a formula, a number or a date."""

import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from dnacodec.core.files import atomic_path
from dnacodec.pipeline.ordering.listing import Listing, Row
from dnacodec.pipeline.ordering.uploads import UPLOADS, Upload
from dnacodec.pipeline.ordering.workbook import cell_text, write_workbook

_PLAIN = re.compile(r"(?:[A-Za-z][\w.+-]*_)?(?:strand|label|oligo)_\d+")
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
    upload: str | None
    """The file names of its sheets, and of the vendor's own form if it has one."""


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name).strip()


def _csv_cell(name: str) -> str:
    if _PLAIN.fullmatch(name):
        return name
    # Where the list separator is a semicolon, a spreadsheet starts a new cell there, quoted or not.
    name = _printable(name).replace(";", " ")
    name = "'" * bool(_INTERPRETED.match(name)) + name
    return '"' + name.replace('"', '""') + '"' if re.search('[,"]', name) else name


def _write_csv(path: Path, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as table:
        table.write("Name,Sequence\r\n")
        table.writelines(f"{_csv_cell(name)},{letters}\r\n" for name, letters in rows)


def _write_xlsx(path: Path, sequences: Iterator[str], parts: Sequence[Part]) -> None:
    cells = (
        (cell, letters)
        for part in parts
        for cell in [cell_text(_printable(part.name))]
        for letters in itertools.islice(sequences, part.oligos)
    )
    write_workbook(path, ("Pool name", "Sequence"), cells, sum(part.oligos for part in parts))


@dataclass(frozen=True)
class Sheets:
    """The files of one order."""

    folder: Path
    stem: str
    upload: Upload | None

    def path(self, suffix: str) -> Path:
        return self.folder / f"{self.stem}.order.{suffix}"

    def _part(self, name: str, oligos: int, infix: str = "") -> Part:
        csv, xlsx = (self.path(infix + suffix).name for suffix in ("csv", "xlsx"))
        return Part(
            name, oligos, csv, xlsx, self.path(infix + self.upload.suffix).name if self.upload else None
        )

    def parts(self, name: str, sizes: Sequence[int]) -> list[Part]:
        """What the vendor makes as one pool each."""
        if len(sizes) == 1:
            return [self._part(name, sizes[0])]
        return [
            self._part(f"{name}_{number}", size, f"part-{number}-of-{len(sizes)}.")
            for number, size in enumerate(sizes, 1)
        ]

    def write(self, listing: Listing, parts: Sequence[Part]) -> None:
        """The sheets of the whole order and, beside them, those of its parts: all of them or none."""
        with ExitStack() as stack:

            def scratch(name: str) -> Path:
                return stack.enter_context(atomic_path(self.folder / name))

            _write_csv(scratch(self.path("csv").name), listing.rows("Writing the CSV sheet"))
            _write_xlsx(scratch(self.path("xlsx").name), listing.sequences("Writing the xlsx sheet"), parts)
            _write_csv(scratch(self.path("primers.csv").name), listing.primer_rows())
            stage = "Writing the parts"
            rows, sequences, unique = (
                listing.rows(stage),
                listing.sequences(stage),
                listing.unique_rows(stage),
            )
            for part in parts:
                if len(parts) > 1:
                    _write_csv(scratch(part.csv), itertools.islice(rows, part.oligos))
                    _write_xlsx(scratch(part.xlsx), sequences, [part])
                if self.upload and part.upload:
                    self.upload.write(
                        scratch(part.upload), itertools.islice(unique, part.oligos), part.oligos
                    )
        self.remove_others({name for part in parts for name in (part.csv, part.xlsx, part.upload) if name})

    def remove_others(self, current: Collection[str] = ()) -> None:
        """The parts and uploads of an earlier order, which could be sent with this one."""
        part, uploads = r"part-\d+-of-\d+\.", "|".join(re.escape(each.suffix) for each in UPLOADS.values())
        any_other = re.compile(rf"{re.escape(self.stem)}\.order\.({part}(csv|xlsx)|({part})?({uploads}))")
        for path in self.folder.iterdir():
            if any_other.fullmatch(path.name) and path.name not in current:
                path.unlink()

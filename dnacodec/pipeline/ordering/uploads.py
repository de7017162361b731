"""The files of vendors whose upload forms take neither of the usual sheets (docs/guides/ordering.md)."""

import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from dnacodec.pipeline.ordering.listing import Row
from dnacodec.pipeline.ordering.workbook import write_workbook


def _write_agilent(path: Path, rows: Iterable[Row], _: int) -> None:
    # Unlike `writestr`, `open` gives the member a fixed date.
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("oligos.txt", "w") as table,
    ):
        table.write(b"SequenceName\tSequence\tReplication\r\n")
        table.writelines(f"{name}\t{letters}\t1\r\n".encode() for name, letters in rows)


def _write_linkzill(path: Path, rows: Iterable[Row], count: int) -> None:
    cells = ((str(index), name, letters, "1") for index, (name, letters) in enumerate(rows, 1))
    header = "Index", "Oligo_ID", "Sequence", "Redundancy"
    write_workbook(path, header, cells, count, tab="Oligo_ID_and_Seq", numbers=(0, 3))


@dataclass(frozen=True)
class Upload:
    suffix: str
    write: Callable[[Path, Iterable[Row], int], None]
    """Takes so many rows with plain names."""
    caution: str | None = None


UPLOADS = {
    "agilent": Upload("agilent.zip", _write_agilent),
    "linkzill": Upload(
        "linkzill.xlsx",
        _write_linkzill,
        "LinkZill takes only its own template, whose exact headings are not known here; "
        "paste the columns Oligo_ID and Sequence of the .linkzill.xlsx into it, from index 1",
    ),
}
"""By the vendor's name."""

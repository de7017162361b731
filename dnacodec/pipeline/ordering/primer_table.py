"""The table that says which primer pair each pool has. A pair that stands in it is never chosen again."""

from collections.abc import Mapping
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.files import write_text
from dnacodec.core.tables import read_table
from dnacodec.reads.primers import Primers

COLUMNS = "pool", "forward", "reverse"
_COMPRESSED = ".gz", ".bz2", ".xz", ".zst"


def bare_name(fasta: Path) -> str:
    """'tube' for tube.fasta.gz."""
    return Path(fasta.stem).stem if fasta.suffix.lower() in _COMPRESSED else fasta.stem


def table_beside(fasta: Path) -> Path:
    return fasta.with_name(f"{bare_name(fasta)}.primers.tsv")


def read_primer_table(path: Path) -> dict[str, Primers]:
    """By pool. Empty if there is no such file."""
    if not path.exists():
        return {}
    table, pairs = read_table(path, COLUMNS), dict[str, Primers]()
    header = [cell.lower() for cell in table.header]
    if any(header.count(column) != 1 for column in COLUMNS):
        raise InputError(
            f"{path}: is not a table of primers; it needs the columns {', '.join(COLUMNS)}, once each"
        )
    for number, cells in table.rows:
        pool, forward, reverse = ((cells + [""] * len(header))[header.index(column)] for column in COLUMNS)
        try:
            if not pool or pool in pairs:
                raise InputError(f"the pool '{pool}' is named twice, or not at all; give each pool one row")
            if len(cells) < len(header) and not reverse:
                raise InputError("the row is cut short; restore it from a copy of the file")
            pairs[pool] = Primers.parse(f"{forward},{reverse}")
        except InputError as error:
            raise InputError(f"{path}: {table.place(number)}: {error}") from error
    return pairs


def write_primer_table(path: Path, pairs: Mapping[str, Primers], comment: str = "") -> None:
    rows = [COLUMNS, *((pool, pair.forward, pair.reverse) for pool, pair in pairs.items())]
    write_text(path, f"# {comment}\n" * bool(comment) + "".join("\t".join(row) + "\n" for row in rows))

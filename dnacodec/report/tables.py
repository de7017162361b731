"""The rows of the tables that a page draws beside the samples' JSON."""

import csv
import io
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, PositiveInt, ValidationError

from dnacodec.core.errors import InputError

_BLANKS = ("", "NA")
"""R writes NA in an empty cell."""


class _Row(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    sample: str
    pool: str = ""


class Titrated(_Row):
    """Of `titration.tsv`."""

    reads_per_oligo: float | None = Field(default=None, ge=0)
    reads: NonNegativeInt | None = None
    fraction: float = Field(ge=0, le=1)
    trials: PositiveInt
    recovered: NonNegativeInt
    effort: NonNegativeInt | None = None
    share: float = Field(ge=0, le=1)
    low: float = Field(ge=0, le=1)
    high: float = Field(ge=0, le=1)


class CrossTalk(_Row):
    """Of `metrics/cross_talk.tsv`."""

    expected: bool
    reads: NonNegativeInt | None = None
    share: float | None = Field(default=None, ge=0)


Row = TypeVar("Row", bound=_Row)


def _reader(text: str) -> csv.DictReader:
    lines = (line for line in io.StringIO(text) if line.strip())
    header = [heading.strip().strip('"').lower() for heading in next(lines, "").split("\t")]
    return csv.DictReader(lines, header, delimiter="\t")


def has_columns(text: str, kind: type[_Row]) -> bool:
    return set(kind.model_fields) <= set(_reader(text).fieldnames or ())


def read_rows(path: Path, text: str, kind: type[Row]) -> list[Row]:
    rows = []
    try:
        for cells in _reader(text):
            given = {
                key: cell
                for key in kind.model_fields
                if (cell := (cells.get(key) or "").strip()) not in _BLANKS
            }
            rows.append(kind.model_validate(given))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"{path}: row {len(rows) + 1}: {first['loc'][0]}: {first['msg']}; write the table again"
        ) from error
    except csv.Error as error:
        raise InputError(f"{path}: row {len(rows) + 1}: {error}; write the table again") from error
    return rows

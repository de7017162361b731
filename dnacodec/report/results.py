"""Sort the files given for a page into samples, pools, sweeps and other tables."""

import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from dnacodec.core.errors import InputError
from dnacodec.core.files import MOST_RESULT_BYTES, read_text
from dnacodec.experiments.study import RESULT_COLUMNS
from dnacodec.report.documents import REMEDY, OrderCheck, SampleReport, TubeCheck, load_document
from dnacodec.report.tables import CrossTalk, Titrated, has_columns, read_rows

_NAMED_BY_FOLDER = ("report.json", "strands.json")
_CROSS_TALK = "cross_talk.tsv"
"""All that a page needs of a folder of metrics; the samples' JSON has the rest."""


@dataclass
class Results:
    """Each by a name that is safe in a path. A document comes with the folder that it was found in."""

    samples: dict[str, tuple[SampleReport, Path]] = field(default_factory=dict)
    orders: list[tuple[OrderCheck, Path]] = field(default_factory=list)
    tubes: list[TubeCheck] = field(default_factory=list)
    sweeps: dict[str, pd.DataFrame] = field(default_factory=dict)
    titration: list[Titrated] = field(default_factory=list)
    cross_talk: list[CrossTalk] = field(default_factory=list)


def _load_sweep(path: Path, text: str) -> pd.DataFrame:
    try:
        # pandas would take a parameter such as "None" or "NA" for a gap.
        table = pd.read_csv(io.StringIO(text), sep="\t", keep_default_na=False, na_values=["", "nan"])
        table = table.rename(columns=str.strip).dropna(how="all")
        if tuple(table.columns[-len(RESULT_COLUMNS) :]) != RESULT_COLUMNS:
            raise ValueError(f"its last columns are not {', '.join(RESULT_COLUMNS)}")
        return table.astype({"series": str, "metric": str} | dict.fromkeys(RESULT_COLUMNS[2:], float))
    except ValueError as error:
        raise InputError(f"{path}: is not a sweep's table ({str(error).strip()}); {REMEDY}") from error


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}-{number}" for number in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)


def _add_table(results: Results, path: Path) -> None:
    text = read_text(path, MOST_RESULT_BYTES)
    if has_columns(text, Titrated):
        results.titration += read_rows(path, text, Titrated)
    elif has_columns(text, CrossTalk):
        results.cross_talk += read_rows(path, text, CrossTalk)
    else:
        results.sweeps[unused_name(path.stem, results.sweeps)] = _load_sweep(path, text)


def load_results(paths: Sequence[Path]) -> Results:
    results = Results()
    for path in paths:
        if (path / _CROSS_TALK).is_file():
            _add_table(results, path / _CROSS_TALK)
        elif path.suffix.lower() == ".tsv":
            _add_table(results, path)
        elif isinstance(document := load_document(path), OrderCheck):
            results.orders.append((document, path.parent))
        elif isinstance(document, TubeCheck):
            results.tubes.append(document)
        else:
            name = path.name in _NAMED_BY_FOLDER and path.resolve().parent.name
            results.samples[unused_name(name or path.stem, results.samples)] = document, path.parent
    return results

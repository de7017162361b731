"""Sort the files given for a page into samples, pools and sweeps."""

import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from dnacodec.core.errors import InputError
from dnacodec.core.files import MOST_RESULT_BYTES, read_text
from dnacodec.experiments.study import RESULT_COLUMNS
from dnacodec.report.documents import REMEDY, OrderCheck, SampleReport, TubeCheck, load_document

_NAMED_BY_FOLDER = ("report.json", "strands.json")


@dataclass
class Results:
    """Each by a name that is safe in a path. A document comes with the folder that it was found in."""

    samples: dict[str, tuple[SampleReport, Path]] = field(default_factory=dict)
    orders: list[tuple[OrderCheck, Path]] = field(default_factory=list)
    tubes: list[TubeCheck] = field(default_factory=list)
    sweeps: dict[str, pd.DataFrame] = field(default_factory=dict)


def _load_sweep(path: Path) -> pd.DataFrame:
    text = read_text(path, MOST_RESULT_BYTES)
    try:
        # pandas would take a parameter such as "None" or "NA" for a gap.
        table = pd.read_csv(io.StringIO(text), sep="\t", keep_default_na=False, na_values=["", "nan"])
        table = table.rename(columns=str.strip).dropna(how="all")
        if tuple(table.columns[-len(RESULT_COLUMNS) :]) != RESULT_COLUMNS:
            raise ValueError(f"its last columns are not {', '.join(RESULT_COLUMNS)}")
        return table.astype({"series": str, "metric": str} | dict.fromkeys(RESULT_COLUMNS[2:], float))
    except ValueError as error:
        raise InputError(f"{path}: is not a sweep's table ({str(error).strip()}); {REMEDY}") from error


def _unused(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}-{number}" for number in range(2, len(taken) + 2))
    return next(each for each in (name, *numbered) if each not in taken)


def load_results(paths: Sequence[Path]) -> Results:
    results = Results()
    for path in paths:
        if path.suffix.lower() == ".tsv":
            results.sweeps[_unused(path.stem, results.sweeps)] = _load_sweep(path)
        elif isinstance(document := load_document(path), OrderCheck):
            results.orders.append((document, path.parent))
        elif isinstance(document, TubeCheck):
            results.tubes.append(document)
        else:
            name = path.name in _NAMED_BY_FOLDER and path.resolve().parent.name
            results.samples[_unused(name or path.stem, results.samples)] = document, path.parent
    return results

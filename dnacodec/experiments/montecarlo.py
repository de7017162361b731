"""Run a study's points in seeded shards, and tabulate the estimates.

A shard's seed depends on the study's seed, the point's parameters and the shard's number. Shards
are counted in order, and any that ran past the stop are dropped, so the core count changes nothing.
"""

import hashlib
import io
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.files import MOST_RESULT_BYTES, read_text, write_text
from dnacodec.core.plugin_table import load_files, loaded_files
from dnacodec.core.tsv import inert
from dnacodec.experiments.estimates import Exact, Measurements, Rate
from dnacodec.experiments.study import RESULT_COLUMNS, Settings, Stop, Study, study_module


@dataclass
class _Tally:
    point: Settings
    shards: int = 0
    finished: bool = False
    totals: Measurements = field(default_factory=dict)

    def add(self, measured: Measurements, study: Study) -> None:
        for key, estimate in measured.items():
            so_far: Any = self.totals.get(key)
            self.totals[key] = estimate if so_far is None else so_far + estimate
        self.shards += 1
        self.finished = (
            all(isinstance(estimate, Exact) for estimate in self.totals.values())
            or _enough_errors(self.totals, study.stop)
            or self.shards * study.shard >= study.stop.trials
        )


def _enough_errors(totals: Measurements, stop: Stop) -> bool:
    if stop.errors is None:
        return False
    watched = [
        estimate.errors
        for (series, metric), estimate in totals.items()
        if isinstance(estimate, Rate) and stop.series in (None, series) and stop.metric in (None, metric)
    ]
    if not watched:
        raise InputError(f"stop.errors watches no rate; the series and metrics are {sorted(totals)}")
    return min(watched) >= stop.errors


def _check_plotted_metrics(study: Study, tallies: list[_Tally]) -> None:
    """Metrics are known once each point has a shard: a misspelt one must not cost the whole run."""
    known = {metric for tally in tallies for _, metric in tally.totals}
    known.update(published.metric for published in study.published)
    for metric in set(study.plot.metrics) - known:
        raise unknown_name("plot metric", metric, known)


def _run_shard(job: tuple[Study, Settings, int]) -> Measurements:
    study, point, shard = job
    identity = hashlib.sha256(point.model_dump_json(exclude_defaults=True).encode()).digest()
    rng = np.random.default_rng([study.seed, int.from_bytes(identity[:8]), shard])
    trials = min(study.shard, study.stop.trials - shard * study.shard)
    return study_module(study.study).run(point, rng, trials)


@contextmanager
def _mapper(workers: int) -> Iterator[Callable[..., Any]]:
    if workers <= 1:
        yield map
        return
    # Processes, because a study may spend its time in Python between kernels.
    executor = ProcessPoolExecutor(
        workers, multiprocessing.get_context("spawn"), load_files, (loaded_files(),)
    )
    try:
        yield executor.map
    finally:
        executor.shutdown(cancel_futures=True)


def _cell(value: Any) -> Any:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else value


def _rows(study: Study, number: int, tally: _Tally) -> Iterator[list[Any]]:
    settings = tally.point.model_dump(mode="json")
    where = [_cell(settings[name]) for name in study.varied]
    for key, estimate in tally.totals.items():
        counts = [getattr(estimate, name, None) for name in ("trials", "errors")]
        yield [*where, *key, estimate.value, *estimate.interval, *counts]
    for published in study.published:
        if (value := published.values[number]) is not None:
            yield [*where, published.series, published.metric, value, None, None, None, None]


def run_study(study: Study, workers: int = 1, progress: Callable[[str], Any] | None = None) -> pd.DataFrame:
    """One row per point, series and metric. `progress` gets a line as each point finishes."""
    tallies = [_Tally(point) for point in study.points()]
    most_shards = -(-study.stop.trials // study.shard)
    with _mapper(workers) as run_all:
        while pending := [tally for tally in tallies if not tally.finished]:
            ahead = -(-workers // len(pending))
            wave = [
                (tally, shard)
                for tally in pending
                for shard in range(tally.shards, min(tally.shards + ahead, most_shards))
            ]
            results = run_all(_run_shard, [(study, tally.point, shard) for tally, shard in wave])
            for (tally, _), measured in zip(wave, results, strict=True):
                if not tally.finished:
                    tally.add(measured, study)
                    if tally.finished and progress:
                        where = " ".join(f"{name}={getattr(tally.point, name)}" for name in study.varied)
                        progress(f"finished in {tally.shards} shards: {where}")
            _check_plotted_metrics(study, tallies)
    rows = [row for number, tally in enumerate(tallies) for row in _rows(study, number, tally)]
    table = pd.DataFrame(rows, columns=[*study.varied, *RESULT_COLUMNS])
    return table.astype({"value": float, "low": float, "high": float, "trials": "Int64", "errors": "Int64"})


def _inert_column(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column
    return pd.Series(list(map(inert, column)), column.index, dtype=object)


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    write_text(path, table.apply(_inert_column).to_csv(sep="\t", index=False, float_format="%.6g"))


def read_table(path: str | Path, study: Study) -> pd.DataFrame:
    """The table that `write_table` wrote for this study."""
    remedy = "write it with `dnacodec study run` from the same config"
    try:
        table = pd.read_csv(
            io.StringIO(read_text(path, MOST_RESULT_BYTES)), sep="\t", dtype={"series": str, "metric": str}
        )
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: cannot be read as a table; {remedy}") from error
    if list(table.columns) != [*study.varied, *RESULT_COLUMNS] or table.empty:
        raise InputError(f"{path}: is not this study's table; {remedy}")
    return table

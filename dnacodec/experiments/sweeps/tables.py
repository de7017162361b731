"""Gather a sweep's outcomes: estimates with 95% intervals for each point, and a row for each trial."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dnacodec.experiments.estimates import Estimate, Exact, Mean, Rate
from dnacodec.experiments.study import RESULT_COLUMNS
from dnacodec.experiments.sweeps.tasks import FRAME_RATES, LOWEST
from dnacodec.experiments.sweeps.trials import IMPOSSIBLE, Outcome

_STRANDS = "strands recovered"
_TRIAL_COLUMNS = ("recovered", "limit", "reads", "strands", "seconds", "message")
_FRAME_COLUMNS = ("frames", "frame_errors", "undetected_errors")
_AS_SETTINGS = {"reads": "read_files", "frames": "frames_asked"}
"""In the table of trials, where these names are taken by counts."""


def _of_frames(trials: list[Outcome]) -> dict[str, Estimate]:
    frames = sum(trial.frames for trial in trials)
    counts = sum(trial.frame_errors for trial in trials), sum(trial.undetected_errors for trial in trials)
    return {metric: Rate(count, frames) for metric, count in zip(FRAME_RATES, counts, strict=True)}


def _at_point(trials: list[Outcome]) -> dict[str, Estimate]:
    if trials[0].frames:
        return _of_frames(trials)
    return {
        "failure": Rate.of([not trial.recovered for trial in trials]),
        _STRANDS: Mean.of([trial.strands for trial in trials]),
        "reads": Mean.of([trial.reads for trial in trials]),
    }


def _thresholds(searches: list[list[Outcome]], searched: str) -> dict[str, Estimate]:
    """Each success of a bisection is at a harder value than the one before, so the last is the threshold."""
    successes = [[trial for trial in tried if trial.recovered] for tried in searches]
    found = [passed[-1] for passed in successes if passed]
    end = "lowest" if searched in LOWEST else "highest"
    return {
        f"{end} {searched}": Mean.of([trial.searched or 0.0 for trial in found]),
        "reads": Mean.of([trial.reads for trial in found]),
        "failure": Rate.of([not passed for passed in successes]),
        "beyond range": Rate.of([all(trial.recovered for trial in tried) for tried in searches]),
    }


def _estimates(tasks: list[list[Outcome]], searched: list[str]) -> dict[str, Estimate]:
    first = tasks[0][0]
    if first.limit == IMPOSSIBLE:
        return {"failure": Rate(0, 0)}
    estimates = _thresholds(tasks, searched[-1]) if searched else _at_point([tried[0] for tried in tasks])
    return estimates | ({} if first.density is None else {"density": Exact(first.density)})


def _rows(outline: dict[str, Any], outcomes: dict[str, list[Outcome]]) -> Iterator[list[Any]]:
    for cells, seeds in outline["points"]:
        tasks = [outcomes[name] for name in seeds]
        for metric, estimate in _estimates(tasks, outline["searched"]).items():
            interval = np.clip(estimate.interval, 0, 1 if metric == _STRANDS else np.inf)
            counts = [getattr(estimate, name, None) for name in ("trials", "errors")]
            yield [*cells, tasks[0][0].series, metric, estimate.value, *interval, *counts]


def estimate_table(outline: dict[str, Any], outcomes: dict[str, list[Outcome]]) -> pd.DataFrame:
    """`outline` is from `Sweep.outline_text`."""
    table = pd.DataFrame(_rows(outline, outcomes), columns=[*outline["columns"], *RESULT_COLUMNS])
    return table.astype({"trials": "Int64", "errors": "Int64"})


def trial_table(outline: dict[str, Any], outcomes: dict[str, list[Outcome]]) -> pd.DataFrame:
    searched = outline["searched"][-1:]
    of_frames = any(tried[0].frames for tried in outcomes.values())
    measured = _TRIAL_COLUMNS + _FRAME_COLUMNS * of_frames
    rows = [
        [*cells, *[trial.searched] * len(searched), seed, *(getattr(trial, name) for name in measured)]
        for cells, seeds in outline["points"]
        for name, seed in seeds.items()
        for trial in outcomes[name]
    ]
    settings = [_AS_SETTINGS.get(name, name) for name in outline["columns"]]
    return pd.DataFrame(rows, columns=[*settings, *searched, "seed", *measured])

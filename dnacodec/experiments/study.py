"""Read a study's config, and find the module that it names."""

import importlib
import itertools
from pathlib import Path
from typing import Any

from pydantic import Field, NonNegativeInt, PositiveInt

from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.validation import Strict, load_mapping, validated
from dnacodec.experiments import studies
from dnacodec.experiments.study_names import study_plugin

RESULT_COLUMNS = ("series", "metric", "value", "low", "high", "trials", "errors")
_MANUAL = "docs/guides/studies.md"


class Settings(Strict):
    """The base of every study's `Parameters`."""

    def idle(self) -> dict[str, str]:
        """The parameters that have no effect at this point, each with what it needs to have one."""
        return {}


class Stop(Settings):
    trials: PositiveInt = Field(default=1, description="The most trials at one point.")
    errors: PositiveInt | None = Field(
        default=None, description="Stop early once every watched rate has this many."
    )
    series: str | None = Field(default=None, description="Watch only this series.")
    metric: str | None = Field(default=None, description="Watch only this metric.")


class Plot(Settings):
    x: str | None = Field(
        default=None, description="The parameter along the x axis; the last that varies if unset."
    )
    metrics: list[str] = Field(default=[], description="One panel each; all metrics if empty.")
    log_x: bool = False
    log_y: bool | list[str] = Field(default=False, description="For all panels, or for the metrics listed.")


class Published(Settings):
    series: str = "paper"
    metric: str
    values: list[float | None] = Field(description="One per point, in order; null where there is none.")


class Study(Settings):
    """The points are each of `cases` with each combination of `grid`, on top of `parameters`."""

    study: str = Field(description="A module of dnacodec.experiments.studies, or a plug-in.")
    title: str
    seed: NonNegativeInt = 0
    parameters: dict[str, Any] = Field(default_factory=dict)
    cases: list[dict[str, Any]] = Field(default_factory=list)
    grid: dict[str, list[Any]] = Field(default_factory=dict)
    shard: PositiveInt = Field(default=1000, description="Trials per shard.")
    stop: Stop = Stop()
    plot: Plot = Plot()
    published: list[Published] = Field(default_factory=list)

    @property
    def varied(self) -> list[str]:
        """The parameters that tell points apart: the first columns of the table."""
        return list(dict.fromkeys([*itertools.chain(*self.cases), *self.grid]))

    def points(self) -> list[Settings]:
        model = study_module(self.study).Parameters
        combinations = [
            dict(zip(self.grid, row, strict=True)) for row in itertools.product(*self.grid.values())
        ]
        return [
            validated(model, self.parameters | case | combination, _MANUAL)
            for case in self.cases or [{}]
            for combination in combinations
        ]


def study_module(name: str) -> Any:
    """A module with `Parameters` and `run`, or a plug-in that has the same."""
    plugin = study_plugin(name)
    return plugin.used if plugin else importlib.import_module(f"{studies.__name__}.{name}")


def _check_points(study: Study) -> None:
    points = study.points()
    if not (count := len(points)):
        raise InputError("a list under grid is empty; give it a value")
    for point in points:
        for name, need in point.idle().items():
            if name in point.model_fields_set and all(name in other.idle() for other in points):
                raise InputError(f"'{name}' has no effect without {need}; add that, or leave '{name}' out")
    for name in set(study.varied) & set(RESULT_COLUMNS):
        raise InputError(f"'{name}' is a column of the results and cannot vary; rename the parameter")
    if study.plot.x is not None and study.plot.x not in study.varied:
        raise unknown_name("plot.x", study.plot.x, study.varied)
    for published in study.published:
        if len(published.values) != count:
            raise InputError(f"published '{published.metric}' needs {count} values, one for each point")


def load_study(path: str | Path) -> Study:
    """The config in a YAML file, with every point checked against the study's `Parameters`."""
    content = load_mapping(path)
    try:
        study = validated(Study, content, _MANUAL)
        _check_points(study)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return study

"""Draw a sweep's curves from its table alone: one plot for each metric."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from dnacodec.core.scratch import scratch_folder
from dnacodec.experiments.study import RESULT_COLUMNS, Plot, Study
from dnacodec.experiments.sweeps.tasks import FRAME_RATES
from dnacodec.report.plots import literal, undated
from dnacodec.report.study_plot import plot_study

_LOG_RANGE = 100
"""The ratio of the highest x to the lowest from which the axis is logarithmic."""


def _curves(rows: pd.DataFrame, varied: list[str], pdf: Path | None) -> str:
    numeric = [name for name in varied if pd.api.types.is_numeric_dtype(rows[name])]
    x = max(reversed(numeric or varied), key=lambda name: rows[name].nunique())
    rows = rows.sort_values(x, kind="stable") if numeric else rows.fillna({x: ""}).astype({x: str})
    log_x = bool(numeric and 0 < _LOG_RANGE * rows[x].min() <= rows[x].max())
    plot = Plot(x=x, log_x=log_x, log_y=list(FRAME_RATES))
    study = Study(study="", title="", grid={name: [] for name in varied}, plot=plot)
    if pdf:
        plot_study(rows, study, pdf)
    with scratch_folder() as scratch:
        plot_study(rows, study, path := Path(scratch, "plot.svg"))
        return undated(path.read_text(encoding="utf-8"))


def sweep_plots(
    table: pd.DataFrame, pdf_of: Callable[[str], Path] | None = None
) -> Iterator[tuple[str, str]]:
    """Each metric that is more than one number, and its SVG. On x is the number with the most values."""
    for metric, rows in table.dropna(subset="value").groupby("metric", sort=False):
        rows = rows.map(lambda cell: literal(cell) if isinstance(cell, str) else cell).rename(columns=literal)
        varied = [
            name for name in rows.columns[: -len(RESULT_COLUMNS)] if rows[name].nunique(dropna=False) > 1
        ]
        if not varied and rows["series"].nunique() > 1:
            rows, varied = rows.assign(**{" ": rows["series"]}), [" "]
        if varied and len({*rows["value"], *rows["low"], *rows["high"]}) > 1:
            yield str(metric), _curves(rows, varied, pdf_of(str(metric)) if pdf_of else None)

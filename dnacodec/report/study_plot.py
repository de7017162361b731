"""Draw a study's table: a panel per metric, a line per series, with confidence intervals."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.files import atomic_path
from dnacodec.experiments.study import Study

_MARKERS = "osD^P*Xh"
_DASHES = ("-", "--", "-.", ":")
_MOST_LINES_INSIDE = 6
"""A longer legend would hide points, and goes below its panel."""


def _line_parameters(table: pd.DataFrame, study: Study, x: str) -> list[str]:
    """The fewest further parameters that leave one row per line and x."""
    chosen: list[str] = []
    for name in study.varied:
        keys = ["series", "metric", x, *chosen]
        if table.duplicated([*keys, name]).sum() < table.duplicated(keys).sum():
            chosen.append(name)
    return chosen


def _draw_line(axes: Axes, rows: pd.DataFrame, x: str, log_y: bool, label: str, style: dict) -> None:
    unseen = (rows["value"] <= 0) & log_y
    values = rows["value"].mask(unseen)
    spread = np.nan_to_num([values - rows["low"], rows["high"] - values]).clip(0)
    if rows["low"].isna().all():
        style = style | {"linestyle": "none", "markerfacecolor": "none", "markersize": 9}
    axes.errorbar(rows[x], values, spread, label=label, capsize=2, linewidth=1.2, **style)
    # Zero has no place on a log axis: show how high the rate could still be.
    limits = rows[unseen & (rows["high"] > 0)]
    size = 5 + 3 * (rows["_series"].iloc[0] % 4)  # Series often share a limit, so the marks nest.
    axes.plot(limits[x], limits["high"], "v", color=style["color"], markerfacecolor="none", markersize=size)


def _draw_panel(axes: Axes, table: pd.DataFrame, study: Study, x: str, metric: str) -> None:
    log_y = study.plot.log_y if isinstance(study.plot.log_y, bool) else metric in study.plot.log_y
    further = _line_parameters(table, study, x)
    variants = table.groupby(further, sort=False, dropna=False).ngroup() if further else 0
    table = table.assign(_series=table["series"].factorize()[0], _variant=variants)
    for _, rows in table[table["metric"] == metric].groupby(["_series", "_variant"]):
        first = rows.iloc[0]
        series, variant = first["_series"], first["_variant"]
        style = {
            "color": colormaps["tab10"]((variant if further else series) % 10),
            "marker": _MARKERS[series % len(_MARKERS)],
            "markersize": 4,
            "linestyle": _DASHES[series % len(_DASHES)] if further else "-",
        }
        label = ", ".join([first["series"], *(f"{name} {first[name]}" for name in further)])
        _draw_line(axes, rows, x, log_y, label, style)
    if study.plot.log_x:
        axes.set_xscale("log")
    elif pd.api.types.is_integer_dtype(table[x]):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if log_y:
        axes.set_yscale("log")
    axes.set(xlabel=x.replace("_", " "), ylabel=metric.replace("_", " "))
    axes.grid(alpha=0.3)
    if len(axes.containers) > _MOST_LINES_INSIDE:
        axes.legend(fontsize="x-small", loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)
    else:
        axes.legend(fontsize="x-small")


def plot_study(table: pd.DataFrame, study: Study, path: str | Path) -> None:
    """Write the plot in the format that the suffix of `path` names: .png, .svg or .pdf."""
    if Path(path).suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: unknown image format; end the name with .png, .svg or .pdf")
    measured = list(table["metric"].unique())
    metrics = study.plot.metrics or measured
    for metric in set(metrics) - set(measured):
        raise unknown_name("metric", metric, measured)
    x = study.plot.x or (study.varied[-1] if study.varied else "study")
    table = table if study.varied else table.assign(study=study.study)
    columns = len(metrics) if len(metrics) <= 3 else 2 + (len(metrics) > 4)
    rows = -(-len(metrics) // columns)
    figure = Figure(figsize=(2.5 + 4 * columns, 0.8 + 3.8 * rows), layout="constrained")
    for number, metric in enumerate(metrics):
        _draw_panel(figure.add_subplot(rows, columns, number + 1), table, study, x, metric)
    figure.suptitle(study.title, fontsize="medium", wrap=True)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=80, metadata={"CreationDate": None} if scratch.suffix == ".pdf" else None)

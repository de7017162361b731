"""Draw a sample's plots, as SVG whose bytes depend on the figures alone."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dnacodec.experiments.estimates import Rate
from dnacodec.reads.tally import MERGED, USED
from dnacodec.report.documents import DecodedPool, Pieces, SampleReport

_GOOD, _BAD, _NEUTRAL, _THIRD = "#2a7ab0", "#d1603d", "#8a949e", "#3a9a6e"
_SHOWN_DEPTHS = 0.995
"""The share of strands whose depths get bars of their own."""


@contextmanager
def plot_style() -> Iterator[None]:
    """Whatever the user's matplotlibrc says. Without a salt, the names inside an SVG are random."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({"svg.hashsalt": "dnacodec", "svg.fonttype": "none"})
        matplotlib.rcParams.update({"axes.spines.top": False, "axes.spines.right": False})
        yield


def undated(svg: str) -> str:
    return re.sub(r"(?s)\s*<metadata>.*?</metadata>", "", svg, count=1)


def literal(text: str) -> str:
    """matplotlib would typeset what lies between two dollar signs."""
    return "".join(filter(str.isprintable, text)).replace("$", r"\$")


def _axes(**labels: str) -> Axes:
    axes = Figure(figsize=(5.4, 2.7), layout="constrained").add_subplot()
    axes.set(**labels)
    return axes


def _svg(axes: Axes) -> str:
    text, figure = io.StringIO(), axes.figure
    assert isinstance(figure, Figure)
    figure.savefig(text, format="svg")
    return undated(text.getvalue())


def reads_plot(report: SampleReport) -> str:
    """Each read's fate. Those that gave payloads are shown by what became of these."""
    fates = dict(report.reads.fates)
    good = USED
    if report.payloads is not None and report.payloads.fates:
        fates.pop(USED, None)
        payloads = {f"payload {fate}": count for fate, count in report.payloads.fates.items()}
        fates, good = payloads | fates, "payload in a verified strand"
    axes, total = _axes(xlabel="reads, or payloads cut from them"), max(1, sum(fates.values()))
    colours = [{good: _GOOD, MERGED: _NEUTRAL}.get(fate, _BAD) for fate in fates]
    bars = axes.barh(list(map(literal, fates)), list(fates.values()), 0.6, color=colours)
    axes.bar_label(bars, [f"{count:,} ({count / total:.1%})" for count in fates.values()], padding=3, size=9)
    axes.set(xlim=(0, 1.6 * max([1, *fates.values()])), ylim=(max(len(fates), 3) - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    return _svg(axes)


def depths_plot(pool: DecodedPool) -> str:
    lost, *counts = pool.strands_by_depth
    last = int(np.searchsorted(np.cumsum(counts), _SHOWN_DEPTHS * sum(counts))) + 1
    shown = [*counts[: last - 1], sum(counts[last - 1 :])]
    axes = _axes(xlabel="reads per strand (the last bar holds all deeper ones)", ylabel="strands")
    axes.bar(range(1, last + 1), shown, 0.85, color=_GOOD, label="recovered")
    axes.bar([0], [lost], 0.85, color=_BAD, label="not recovered")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(frameon=False)
    return _svg(axes)


def errors_plot(pool: DecodedPool) -> str:
    axes = _axes(xlabel="position in the strand, without primers", ylabel="errors per base")
    axes.set_prop_cycle(color=[_GOOD, _THIRD, _BAD])
    for kind, rates in pool.errors_by_position.items():
        label = f"{literal(kind)} {pool.errors.get(kind, 0):.2%}"
        axes.step(range(1, len(rates) + 1), rates, where="mid", label=label)
    axes.set_ylim(0, 1.25 * axes.get_ylim()[1])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(frameon=False, ncols=3, loc="upper center", fontsize=8, columnspacing=1, handlelength=1)
    return _svg(axes)


def piece_lengths_plot(pieces: Pieces) -> str:
    axes = _axes(xlabel="bases of the strand that a piece covers", ylabel="pieces in the sample")
    axes.stairs(pieces.lengths, np.arange(len(pieces.lengths) + 1) - 0.5, fill=True, color=_GOOD)
    axes.axvline(pieces.median_length, color=_NEUTRAL, linestyle="--", label=f"median {pieces.median_length}")
    axes.legend(frameon=False)
    return _svg(axes)


def coverage_plot(pieces: Pieces) -> str:
    axes = _axes(xlabel="position in the strand, without primers", ylabel="pieces that cover it")
    axes.stairs(pieces.coverage, np.arange(len(pieces.coverage) + 1) + 0.5, fill=True, color=_GOOD)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return _svg(axes)


def gc_plot(loss: dict[float, Rate]) -> str:
    axes = _axes(xlabel="GC content of the strand, %", ylabel="strands not recovered")
    values = np.array([rate.value for rate in loss.values()])
    spread = abs(np.array([rate.interval for rate in loss.values()]).T - values)
    axes.axhline(sum(loss.values(), Rate(0, 0)).value, color=_NEUTRAL, linestyle="--", label="whole pool")
    axes.errorbar(
        list(loss), values, spread, fmt="o", color=_BAD, markersize=4, capsize=2, label="95% interval"
    )
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 0.98), fontsize=8)
    return _svg(axes)

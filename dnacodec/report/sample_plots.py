"""The small plots of one sample, and of each of its pools."""

import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dnacodec.experiments.estimates import Rate
from dnacodec.reads.tally import MERGED, USED
from dnacodec.report.documents import DecodedPool, Pieces, PoolMetrics, SampleReport
from dnacodec.report.gc_loss import DEPTHS, loss_by_gc, strand_gc
from dnacodec.report.graphics.axis import Axis, linear_axis
from dnacodec.report.graphics.chart import Key, Panel, chart
from dnacodec.report.graphics.colours import BAD, DISTINCT, GOOD, NEUTRAL
from dnacodec.report.graphics.histograms import SHOWN_SHARE, Counts, binned_shares, shared_edges
from dnacodec.report.graphics.shapes import Dot, Drawing, Shape, Text, Trace, boxes, strokes
from dnacodec.report.graphics.svg import as_svg
from dnacodec.report.outcomes import ERROR_KINDS, Outcome
from dnacodec.report.provenance import Provenance
from dnacodec.report.results import Results

_WIDTH, _HEIGHT = 360, 140
_POSITION = "position between the primers"


@dataclass(frozen=True)
class Plot:
    title: str
    file: str
    """KIND/NAME.svg, within the folder of plots."""
    svg: str


def _small(x: Axis, y: Axis, marks: Sequence[Shape], keys: Sequence[Key] = ()) -> Drawing:
    return chart([Panel(x, y, marks)], keys, width=_WIDTH, height=_HEIGHT + 20 * (not keys))


def _steps(edges: np.ndarray, heights: Sequence[float] | np.ndarray) -> Trace:
    return Trace(np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]]), None, fill=GOOD)


def read_fates(report: SampleReport) -> dict[str, int]:
    """Reads that gave payloads are counted by what became of these."""
    fates = dict(report.reads.fates)
    if report.payloads is None or not report.payloads.fates:
        return fates
    fates.pop(USED, None)
    return {f"payload {fate}": count for fate, count in report.payloads.fates.items()} | fates


def fates_plot(report: SampleReport) -> Drawing:
    fates = read_fates(report)
    total, marks = max(1, sum(fates.values())), list[Shape]()
    for row, (fate, count) in enumerate(fates.items()):
        colour = {USED: GOOD, "payload in a verified strand": GOOD, MERGED: NEUTRAL}.get(fate, BAD)
        marks += [
            Trace(*boxes(0, count / total, row + 0.08, row + 0.4), None, fill=colour),
            Text(0.015, row - 0.2, f"{fate}: {count:,} ({count / total:.1%})", size=12),
        ]
    rows = max(3, len(fates))
    y = Axis("", rows - 0.5, -0.5, [], named=True)
    x = linear_axis("reads, or payloads cut from them", [1], percent=True, margin=0.001)
    return chart([Panel(x, y, marks)], width=_WIDTH, height=max(_HEIGHT + 20, 32 * rows))


def histogram_plot(label: str, counts: Counts) -> Drawing:
    shares = binned_shares(counts, edges := shared_edges([counts]))
    x = linear_axis(label, [edges - 0.5], whole=True, from_zero=False, tight=True)
    return _small(x, linear_axis("share of the reads", [shares], percent=True), [_steps(edges - 0.5, shares)])


def depths_plot(counts: Sequence[int], unit: str, keys: tuple[str, str]) -> Drawing:
    """`counts[n]` have n reads."""
    lost, *read = counts
    last = int(np.searchsorted(np.cumsum(read), SHOWN_SHARE * sum(read))) + 1
    shown = [*read[: last - 1], sum(read[last - 1 :])]
    edges = np.arange(last + 1) + 0.5
    x = linear_axis(f"reads per {unit} (last bar: or more)", [-0.5, edges], whole=True, tight=True)
    marks = [_steps(edges, shown), Trace(*boxes(-0.5, 0.5, 0, lost), None, fill=BAD)]
    legend = [Key(keys[0], BAD, "box"), Key(keys[1], GOOD, "box")]
    return _small(x, linear_axis(f"{unit}s", [lost, shown], whole=True), marks, legend)


def errors_plot(metrics: PoolMetrics) -> Drawing:
    rates = {kind: np.array((metrics.by_position or {}).get(kind, []), float) for kind in ERROR_KINDS}
    lines = [
        Trace(np.arange(len(own)) + 1.0, own, colour, 1.2)
        for own, colour in zip(rates.values(), DISTINCT, strict=False)
    ]
    x = linear_axis(_POSITION, (line.x for line in lines), whole=True, tight=True)
    keys = [Key(kind, colour) for kind, colour in zip(ERROR_KINDS, DISTINCT, strict=False)]
    return _small(x, linear_axis("errors per base", rates.values(), percent=True), lines, keys)


def piece_lengths_plot(pieces: Pieces) -> Drawing:
    edges = np.arange(len(pieces.lengths) + 1) - 0.5
    x = linear_axis("bases of the strand that a piece covers", [edges], whole=True, tight=True)
    y = linear_axis("pieces in the sample", [pieces.lengths], whole=True)
    median = Trace(*strokes([[(pieces.median_length, 0), (pieces.median_length, y.high)]]), BAD, 1.5, (5, 3))
    key = Key(f"median {pieces.median_length}", BAD, dash=median.dash)
    return _small(x, y, [_steps(edges, pieces.lengths), median], [key])


def coverage_plot(pieces: Pieces) -> Drawing:
    edges = np.arange(len(pieces.coverage) + 1) + 0.5
    y = linear_axis("pieces that cover it", [pieces.coverage], percent=True)
    return _small(
        linear_axis(_POSITION, [edges], whole=True, tight=True), y, [_steps(edges, pieces.coverage)]
    )


def gc_plot(loss: dict[float, Rate]) -> Drawing:
    x = linear_axis("GC content of the strand, %", [list(loss)], from_zero=False, tight=True, margin=0.05)
    y = linear_axis("strands not recovered", (rate.interval for rate in loss.values()), percent=True)
    whole = sum(loss.values(), Rate(0, 0)).value
    marks: list[Shape] = [
        Trace(*strokes([[(x.low, whole), (x.high, whole)]]), NEUTRAL, 1.5, (5, 3)),
        Trace(*strokes([(percent, end) for end in rate.interval] for percent, rate in loss.items()), BAD),
        *(Dot(percent, rate.value, BAD, radius=2.5) for percent, rate in loss.items()),
    ]
    return _small(
        x, y, marks, [Key("with 95% interval", BAD, "dot"), Key("whole pool", NEUTRAL, dash=(5, 3))]
    )


def _plot(title: str, kind: str, name: str, drawing: Drawing) -> Plot:
    return Plot(title, f"{kind}/{name}.svg", as_svg(drawing, title))


class SamplePlots:
    def __init__(self, results: Results, provenance: Provenance) -> None:
        self._results, self._provenance, self._gc_of = results, provenance, functools.cache(strand_gc)

    def of_sample(self, name: str) -> Iterator[Plot]:
        report, _ = self._results.samples[name]
        yield _plot("Where the reads went", "reads", name, fates_plot(report))
        if lengths := report.metrics.read_lengths:
            yield _plot("Read lengths", "lengths", name, histogram_plot("bases", lengths))
        if qualities := report.metrics.qualities:
            yield _plot("Read qualities", "qualities", name, histogram_plot("mean Phred score", qualities))

    def of_pool(self, outcome: Outcome, alone: bool) -> Iterator[Plot]:
        name = outcome.sample if alone else outcome.sample + "@" + re.sub(r"[^\w.+-]", "_", outcome.pool)
        pool, counted = outcome.decoded, outcome.counted
        if counted and counted.oligos_by_reads and counted.dropout is not None:
            drawing = depths_plot(counted.oligos_by_reads, "oligo", ("never read", "read"))
            yield _plot("Depth distribution", "depths", name, drawing)
        elif pool:
            drawing = depths_plot(pool.strands_by_depth, "strand", ("not recovered", "recovered"))
            yield _plot("Depth distribution, as decoded", "depths", name, drawing)
        if counted and counted.substitution is not None:
            yield _plot("Errors by position", "errors", name, errors_plot(counted))
        elif fitted := outcome.fitted:
            yield _plot("Errors by position, as the decoder estimated", "errors", name, errors_plot(fitted))
        if pool and pool.pieces:
            yield _plot("Piece lengths", "pieces", name, piece_lengths_plot(pool.pieces))
            yield _plot("Coverage along the strand", "coverage", name, coverage_plot(pool.pieces))
        depths = self._results.samples[outcome.sample][1] / DEPTHS
        fasta = pool and depths.is_file() and self._fasta_of(pool, outcome.sample)
        if pool and fasta and (loss := loss_by_gc(self._gc_of(fasta), depths, pool.name)):
            yield _plot("Strand loss against GC", "gc", name, gc_plot(loss))

    def _fasta_of(self, pool: DecodedPool, sample: str) -> Path | None:
        """Pools of the same files can differ only in their primers or constraints, so the sample sheet decides."""
        shape = pool.model_copy(update={"name": pool.label or pool.name})
        found = {
            check.name: folder / Path(check.fasta).name
            for check, folder in self._results.orders
            if check.codec is None and check.pool.is_shaped_like(shape)
        }
        named = found.get(pool.name) or found.get(self._provenance.samples.get(sample, {}).get("pool", ""))
        fasta = next(iter(found.values())) if len(found) == 1 else named
        return fasta if fasta and fasta.is_file() else None

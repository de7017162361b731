"""Put results on one HTML page that needs no network and runs no script, and write what goes with it."""

import base64
import functools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import jinja2
import yaml

from dnacodec.core.errors import InputError
from dnacodec.core.files import check_writable, write_text
from dnacodec.core.tsv import write_tsv
from dnacodec.report.advice import advise
from dnacodec.report.figures.comparison import Comparison, Figure
from dnacodec.report.figures.folder import draw_figures, write_figures
from dnacodec.report.graphics.shapes import shortened
from dnacodec.report.graphics.svg import as_svg
from dnacodec.report.grid import lay_out_grid
from dnacodec.report.methods import counted, listed, write_methods
from dnacodec.report.multiqc import write_multiqc
from dnacodec.report.outcomes import all_outcomes
from dnacodec.report.provenance import Provenance
from dnacodec.report.results import Results, load_results
from dnacodec.report.sample_plots import Plot, SamplePlots

MOST_PLOTTED_POOLS = 400
"""Over all samples. Each adds some 10 kB of plots to the page, as measured on 96 samples of 3 pools."""
_MOST_FIGURE_BYTES = 2_000_000
_WITH_ONE_SAMPLE = ("titration", "cross-talk")
"""The other figures would repeat that sample's own plots."""


def _sweep_plots(name: str, results: Results, figures: Path | None) -> Iterator[Plot]:
    """With `figures`, each is written there too, as a figure with its data."""
    from dnacodec.report import plots, sweep_plot  # They load matplotlib, which most pages can spare.

    def stem(metric: str) -> str:
        return f"{name}@{re.sub(r'[^A-Za-z0-9]+', '-', metric)}"

    table = results.sweeps[name]
    pdf_of = (lambda metric: figures / f"sweep-{stem(metric)}.pdf") if figures else None
    with plots.plot_style():
        for metric, svg in sweep_plot.sweep_plots(table, pdf_of):
            if figures:
                rows = table[table["metric"] == metric].astype(object).where(table.notna(), None)
                write_text(figures / f"sweep-{stem(metric)}.svg", svg)
                write_tsv(figures / f"sweep-{stem(metric)}.tsv", [list(table), *rows.itertuples(index=False)])
            yield Plot(metric.capitalize(), f"sweep/{stem(metric)}.svg", svg)


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dnacodec.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "number": "{:,}".format,
        "signed": lambda number: f"{number:+,}".replace("-", "\N{MINUS SIGN}"),
        "percent": lambda share, digits=1: f"{share:.{digits}%}",
        "yaml": functools.partial(yaml.safe_dump, sort_keys=False, allow_unicode=True),
        "advice": advise,
        "counted": counted,
        "listed": listed,
        "shortened": shortened,
        "tally": lambda words: Counter(words).most_common(),
        "uri": lambda svg: "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode(),
    }
    return environment.get_template("page.html")


def _shown(figures: Sequence[Figure], comparison: Comparison) -> Iterator[tuple[Figure, str | None]]:
    """Each with its SVG, unless that would make the page slow."""
    for figure in figures:
        if len(comparison.by_sample) > 1 or figure.name in _WITH_ONE_SAMPLE:
            svg = as_svg(figure.drawing, figure.title)
            yield figure, svg if len(svg) <= _MOST_FIGURE_BYTES else None


def _write_lossy(path: Path, text: str) -> None:
    """A file's name may hold bytes that are not text."""
    write_text(path, text.encode(errors="replace").decode())


def write_page(
    sources: Sequence[Path],
    page: Path,
    plots: Path | None = None,
    provenance: Provenance | None = None,
    figures: Path | None = None,
    multiqc: Path | None = None,
    methods: Path | None = None,
) -> None:
    """`sources` are JSON documents and tables. `plots`, `figures` and `multiqc` are folders to fill too."""
    for output in filter(None, (page, methods)):
        if output.resolve() in {path.resolve() for path in sources}:
            raise InputError(f"{output}: is one of the files to show; write to another name")
        check_writable(output)
    for folder in filter(None, (plots, figures, multiqc)):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file, not a folder; choose another name")
    results, provenance = load_results(sources), provenance or Provenance()
    comparison = Comparison(results, provenance, all_outcomes(results, provenance))
    drawn, paragraph, plotter = (
        draw_figures(comparison),
        write_methods(comparison),
        SamplePlots(results, provenance),
    )
    failures_first = sorted(comparison.outcomes, key=lambda outcome: outcome.recovered is not False)
    of_samples = {name: list(plotter.of_sample(name)) for name in results.samples}
    of_pools = {
        (each.sample, each.pool): list(plotter.of_pool(each, len(comparison.by_sample[each.sample]) == 1))
        for each in failures_first[: None if plots else MOST_PLOTTED_POOLS]
    }
    of_sweeps = {name: list(_sweep_plots(name, results, figures)) for name in results.sweeps}
    if plots:
        plots.mkdir(parents=True, exist_ok=True)
        for plot in (
            plot for part in (of_samples, of_pools, of_sweeps) for own in part.values() for plot in own
        ):
            write_text(plots / plot.file, plot.svg)
    if figures:
        write_figures(drawn, figures)
    if multiqc:
        write_multiqc(comparison, multiqc)
    if methods:
        _write_lossy(methods, paragraph.markdown())
    html = _template().render(
        comparison=comparison,
        grid=lay_out_grid(comparison),
        figures=list(_shown(drawn, comparison)),
        figures_folder=figures and figures.name,
        orders=[check for check, _ in results.orders],
        sample_plots=of_samples,
        pool_plots=dict(list(of_pools.items())[:MOST_PLOTTED_POOLS]),
        sweep_plots=of_sweeps,
        methods=paragraph,
    )
    _write_lossy(page, html)

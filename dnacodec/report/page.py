"""Put results on one HTML page that needs no network and runs no script."""

import base64
import functools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
import numpy as np
import yaml

from dnacodec.core.errors import InputError
from dnacodec.core.files import check_writable, write_text
from dnacodec.report import plots
from dnacodec.report.advice import advise
from dnacodec.report.documents import DecodedPool
from dnacodec.report.gc_loss import DEPTHS, loss_by_gc, strand_gc
from dnacodec.report.provenance import Provenance
from dnacodec.report.results import Results, load_results
from dnacodec.report.sweep_plot import sweep_plots


@dataclass(frozen=True)
class Plot:
    title: str
    file: str
    """KIND/NAME.svg, within the folder of plots."""
    svg: str

    @property
    def uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()


def _fasta_of(pool: DecodedPool, results: Results, ordered_as: str | None) -> Path | None:
    """Pools of the same files can differ only in their primers or constraints, so the sample sheet decides."""
    shape = pool.model_copy(update={"name": pool.label or pool.name})
    found = {
        check.name: folder / Path(check.fasta).name
        for check, folder in results.orders
        if check.codec is None and check.pool.is_shaped_like(shape)
    }
    fasta = (
        next(iter(found.values())) if len(found) == 1 else found.get(pool.name) or found.get(ordered_as or "")
    )
    return fasta if fasta and fasta.is_file() else None


def _sample_plots(
    name: str, results: Results, ordered_as: str | None, gc_of: Callable[[Path], np.ndarray]
) -> Iterator[Plot]:
    report, folder = results.samples[name]
    yield Plot("Where the reads went", f"reads/{name}.svg", plots.reads_plot(report))
    pools = [pool for pool in report.pools if not pool.trace]
    for number, pool in enumerate(pools, 1):
        of, file = (f" of {pool.name}", f"{name}@{number}.svg") if len(pools) > 1 else ("", f"{name}.svg")
        yield Plot(f"Depth distribution{of}", f"depths/{file}", plots.depths_plot(pool))
        if pool.errors_measured:
            yield Plot(f"Errors by position and kind{of}", f"errors/{file}", plots.errors_plot(pool))
        if pool.pieces:
            yield Plot(f"Piece lengths{of}", f"pieces/{file}", plots.piece_lengths_plot(pool.pieces))
            yield Plot(f"Coverage along the strand{of}", f"coverage/{file}", plots.coverage_plot(pool.pieces))
        fasta = _fasta_of(pool, results, ordered_as)
        if (
            fasta
            and (folder / DEPTHS).is_file()
            and (loss := loss_by_gc(gc_of(fasta), folder / DEPTHS, pool.name))
        ):
            yield Plot(f"Strand loss against GC{of}", f"gc/{file}", plots.gc_plot(loss))


def _sweep_plots(name: str, results: Results) -> Iterator[Plot]:
    for metric, svg in sweep_plots(results.sweeps[name]):
        yield Plot(metric.capitalize(), f"sweep/{name}@{re.sub(r'[^A-Za-z0-9]+', '-', metric)}.svg", svg)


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
        "percent": "{:.1%}".format,
        "yaml": functools.partial(yaml.safe_dump, sort_keys=False, allow_unicode=True),
        "advice": advise,
    }
    return environment.get_template("page.html")


def write_page(
    sources: Sequence[Path], page: Path, folder: Path | None = None, provenance: Provenance | None = None
) -> None:
    """`sources` are JSON documents and sweep tables. With `folder`, the plots are written there too."""
    if page.resolve() in {path.resolve() for path in sources}:
        raise InputError(f"{page}: is one of the files to show; write the page to another name")
    check_writable(page)
    results, provenance = load_results(sources), provenance or Provenance()
    gc_of = functools.cache(strand_gc)
    with plots.plot_style():
        of_samples = {
            name: list(_sample_plots(name, results, provenance.samples.get(name, {}).get("pool"), gc_of))
            for name in results.samples
        }
        of_sweeps = {name: list(_sweep_plots(name, results)) for name in results.sweeps}
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        for plot in (plot for drawn in (*of_samples.values(), *of_sweeps.values()) for plot in drawn):
            write_text(folder / plot.file, plot.svg)
    html = _template().render(
        samples={name: report for name, (report, _) in results.samples.items()},
        orders=[check for check, _ in results.orders],
        tubes=results.tubes,
        sweeps=results.sweeps,
        sample_plots=of_samples,
        sweep_plots=of_sweeps,
        provenance=provenance,
    )
    # A file's name may hold bytes that are not text.
    write_text(page, html.encode(errors="replace").decode())

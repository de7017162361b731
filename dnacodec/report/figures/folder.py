"""Draw all figures, and write each as SVG and PDF with its data."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dnacodec.core.files import write_text
from dnacodec.core.tsv import write_tsv
from dnacodec.report.figures import by_group, overlays
from dnacodec.report.figures.comparison import Comparison, Figure
from dnacodec.report.figures.cross_talk import cross_talk
from dnacodec.report.graphics.svg import as_svg

_IN_ORDER = (
    by_group.recovery,
    overlays.titration,
    by_group.lowest_depth,
    by_group.error_rates,
    cross_talk,
    overlays.depth_distribution,
    overlays.errors_by_position,
    overlays.lengths_and_qualities,
)


def draw_figures(comparison: Comparison) -> list[Figure]:
    """Those that the results hold data for."""
    figures = []
    for figure in (figure for draw in _IN_ORDER for figure in draw(comparison)):
        origin = comparison.origin(str(row[0]) for row in figure.rows[1:])
        figures.append(
            replace(figure, caption=figure.caption + f" The figure rests on {origin}." * bool(origin))
        )
    return figures


def write_figures(figures: Sequence[Figure], folder: Path) -> None:
    from dnacodec.report.graphics.pdf import write_pdf  # It loads matplotlib, which a page alone can spare.

    for figure in figures:
        write_text(folder / f"{figure.name}.svg", as_svg(figure.drawing, figure.title))
        write_pdf(figure.drawing, figure.title, folder / f"{figure.name}.pdf")
        write_tsv(folder / f"{figure.name}.tsv", figure.rows)
    captions = (f"**{figure.title}** (`{figure.name}`). {figure.caption}\n" for figure in figures)
    write_text(
        folder / "captions.md", "\n".join(["# Captions\n", *captions]).encode(errors="replace").decode()
    )

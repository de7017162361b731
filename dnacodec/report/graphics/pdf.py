"""A drawing as PDF with its font embedded. matplotlib writes the file, but lays nothing out."""

import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.backends.backend_pdf import PdfFile, RendererPdf
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from dnacodec.core.files import atomic_path
from dnacodec.report.graphics.shapes import POINTS_PER_UNIT, Dot, Drawing, Text, Trace, printable

_POINTS_PER_INCH = 72
_TRUETYPE = 42
"""Journals refuse matplotlib's usual fonts of type 3."""
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}


def _paint(renderer: RendererPdf, outline: Outline, to_page: Affine2D, style: Trace) -> None:
    pen = renderer.new_gc()
    pen.set_foreground(style.colour or "white")
    pen.set_linewidth(POINTS_PER_UNIT * style.width if style.colour else 0)
    pen.set_dashes(0, [POINTS_PER_UNIT * length for length in style.dash] or None)
    pen.set_alpha(style.opacity)
    renderer.draw_path(pen, outline, to_page, to_rgb(style.fill) if style.fill else None)


def _write(renderer: RendererPdf, text: Text, to_page: Affine2D) -> None:
    words, pen = printable(text.text), renderer.new_gc()
    if not words:
        return
    font = FontProperties(
        fname=Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), size=POINTS_PER_UNIT * text.size
    )
    back = (
        _ANCHORS[text.anchor]
        and _ANCHORS[text.anchor] * (renderer.get_text_width_height_descent(words, font, False)[0])
    )
    (x, y), angle = to_page.transform(text.baseline), np.radians(text.turn)
    pen.set_foreground(text.colour)
    renderer.draw_text(pen, x - back * np.cos(angle), y - back * np.sin(angle), words, font, text.turn)


def _draw(renderer: RendererPdf, drawing: Drawing) -> None:
    to_page = Affine2D().translate(0, -drawing.height).scale(POINTS_PER_UNIT, -POINTS_PER_UNIT)
    for shape in drawing.shapes:
        if isinstance(shape, Text):
            _write(renderer, shape, to_page)
        elif isinstance(shape, Dot):
            style = Trace(
                np.empty(0), np.empty(0), shape.colour, fill="white" if shape.hollow else shape.colour
            )
            place = Affine2D().scale(shape.radius).translate(shape.x, shape.y)
            _paint(renderer, Outline.unit_circle(), Affine2D((place + to_page).get_matrix()), style)
        else:
            points, starts = shape.starts()
            if len(points):
                outline = Outline(points, np.where(starts, Outline.MOVETO, Outline.LINETO))
                _paint(renderer, outline, to_page, shape)


def write_pdf(drawing: Drawing, title: str, path: Path) -> None:
    width, height = (POINTS_PER_UNIT * side / _POINTS_PER_INCH for side in (drawing.width, drawing.height))
    with matplotlib.rc_context(), warnings.catch_warnings(), atomic_path(path) as scratch:
        matplotlib.rcdefaults()
        matplotlib.rcParams["pdf.fonttype"] = _TRUETYPE
        warnings.filterwarnings("ignore", "Glyph .* missing")
        file = PdfFile(scratch, {"Title": printable(title), "Creator": "dnacodec", "CreationDate": None})
        try:
            file.newPage(width, height)
            renderer = RendererPdf(file, _POINTS_PER_INCH, height, width)
            _draw(renderer, drawing)
            renderer.finalize()
            file.finalize()
        finally:
            file.close()

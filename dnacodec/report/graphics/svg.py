"""A drawing as SVG whose bytes depend on its shapes alone. Its text stays text, for editing."""

from html import escape

import numpy as np

from dnacodec.report.graphics.shapes import (
    INK,
    POINTS_PER_UNIT,
    TEXT_SIZE,
    Dot,
    Drawing,
    Shape,
    Text,
    Trace,
    printable,
)


def _escaped(text: str) -> str:
    return escape(printable(text), quote=False)


def _closed(tag: str, attributes: str, tip: str) -> str:
    return f"<{tag} {attributes}><title>{_escaped(tip)}</title></{tag}>" if tip else f"<{tag} {attributes}/>"


def _trace(trace: Trace) -> str:
    points, starts = trace.starts()
    # Steps are shorter to write than places. They are taken after rounding, so that no error adds up.
    steps = np.diff(np.rint(10 * points).astype(int), axis=0, prepend=0) / 10
    moves = "".join(
        f"{'m' if start else ' '}{x:g} {y:g}"
        for (x, y), start in zip(steps.tolist(), starts.tolist(), strict=True)
    )
    attributes = f'd="{moves}" fill="{trace.fill or "none"}"'
    attributes += f' stroke="{trace.colour}"' * bool(trace.colour)
    attributes += f' stroke-width="{trace.width:g}"' * (trace.width != 1)
    attributes += f' stroke-dasharray="{" ".join(map(str, trace.dash))}"' * bool(trace.dash)
    attributes += f' opacity="{trace.opacity:g}"' * (trace.opacity != 1)
    return _closed("path", attributes, trace.tip) if moves else ""


def _dot(dot: Dot) -> str:
    paint = f'fill="{"#fff" if dot.hollow else dot.colour}" stroke="{dot.colour}"'
    return _closed("circle", f'cx="{dot.x:.1f}" cy="{dot.y:.1f}" r="{dot.radius:g}" {paint}', dot.tip)


def _text(text: Text) -> str:
    x, y = (f"{coordinate:.0f}" for coordinate in text.baseline)
    attributes = f' text-anchor="{text.anchor}"' * (text.anchor != "start")
    attributes += f' transform="rotate({-text.turn} {x} {y})"' * bool(text.turn)
    attributes += f' font-size="{text.size:g}"' * (text.size != TEXT_SIZE)
    attributes += f' fill="{text.colour}"' * (text.colour != INK)
    return f'<text x="{x}" y="{y}"{attributes}>{_escaped(text.text)}</text>'


def _element(shape: Shape) -> str:
    if isinstance(shape, Trace):
        return _trace(shape)
    return _dot(shape) if isinstance(shape, Dot) else _text(shape)


def as_svg(drawing: Drawing, title: str) -> str:
    """It serves as a file, and inside HTML."""
    width, height = drawing.width, drawing.height
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'width="{POINTS_PER_UNIT * width:.0f}pt" height="{POINTS_PER_UNIT * height:.0f}pt" role="img" '
        f'aria-label="{escape(printable(title))}" font-family="Arial,Helvetica,sans-serif" font-size="{TEXT_SIZE}" '
        f'fill="{INK}" stroke-linejoin="round"><rect width="100%" height="100%" fill="#fff"/>'
        f"{''.join(map(_element, drawing.shapes))}</svg>\n"
    )

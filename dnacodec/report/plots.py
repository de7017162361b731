"""Make matplotlib's SVG depend on the figures alone."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib


@contextmanager
def plot_style() -> Iterator[None]:
    """Whatever the user's matplotlibrc says. Without a salt, the names inside an SVG are random."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({"svg.hashsalt": "dnacodec", "svg.fonttype": "none", "pdf.fonttype": 42})
        matplotlib.rcParams.update({"axes.spines.top": False, "axes.spines.right": False})
        yield


def undated(svg: str) -> str:
    return re.sub(r"(?s)\s*<metadata>.*?</metadata>", "", svg, count=1)


def literal(text: str) -> str:
    """matplotlib would typeset what lies between two dollar signs."""
    return "".join(filter(str.isprintable, text)).replace("$", r"\$")

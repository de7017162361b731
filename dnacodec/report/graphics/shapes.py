"""What a chart is made of. In a panel the coordinates are data; in a drawing they run right and down."""

import functools
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

INK = "#222222"
TEXT_SIZE = 13
POINTS_PER_UNIT = 0.51
"""A drawing 1,000 wide prints at 180 mm, a journal's two columns, with text of 6.6 points."""
_LETTER_WIDTHS = dict.fromkeys("fijlrtI .,:;()-/", 0.38) | dict.fromkeys("mwMW%…", 0.98) | {"_": 0.56}
_USUAL_WIDTH, _CAPITAL_WIDTH = 0.63, 0.74
"""In text sizes; those of the widest font that may be used."""
_MOST_LETTERS = 28

Scale = Callable[[ArrayLike], np.ndarray]


@dataclass(frozen=True)
class Trace:
    """A line through points, lifted at each NaN; or, with `fill`, the areas that it encloses."""

    x: np.ndarray
    y: np.ndarray
    colour: str | None = INK
    width: float = 1
    dash: tuple[float, ...] = ()
    fill: str | None = None
    opacity: float = 1
    tip: str = ""

    def placed(self, across: Scale, down: Scale) -> "Trace":
        return replace(self, x=across(self.x), y=down(self.y))

    def starts(self) -> tuple[np.ndarray, np.ndarray]:
        """Its points, and for each whether a stroke begins there."""
        points = np.column_stack([self.x, self.y])
        drawn = np.isfinite(points).all(axis=1)
        return points[drawn], np.append(True, ~drawn)[:-1][drawn]


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    colour: str
    hollow: bool = False
    radius: float = 3.6
    tip: str = ""

    def placed(self, across: Scale, down: Scale) -> "Dot":
        return replace(self, x=float(across(self.x)), y=float(down(self.y)))


@dataclass(frozen=True)
class Text:
    """`y` is the middle of its letters. `turn` is in degrees, against the clock."""

    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "start"
    turn: int = 0
    size: float = TEXT_SIZE
    colour: str = INK

    def placed(self, across: Scale, down: Scale) -> "Text":
        return replace(self, x=float(across(self.x)), y=float(down(self.y)))

    @property
    def baseline(self) -> tuple[float, float]:
        drop, angle = 0.35 * self.size, np.radians(self.turn)
        return self.x + drop * np.sin(angle), self.y + drop * np.cos(angle)


Shape = Trace | Dot | Text


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    shapes: Sequence[Shape]


def strokes(lines: Iterable[Sequence[tuple[float, float]]]) -> tuple[np.ndarray, np.ndarray]:
    """The x and y of a trace of several separate lines."""
    points = np.array([point for line in lines for point in (*line, (np.nan, np.nan))]).reshape(-1, 2)
    return points[:, 0], points[:, 1]


def boxes(
    left: ArrayLike, right: ArrayLike, bottom: ArrayLike, top: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """The x and y of a trace of rectangles."""
    left, right, bottom, top, gap = np.broadcast_arrays(np.atleast_1d(left), right, bottom, top, np.nan)
    return (
        np.column_stack([left, left, right, right, left, gap]).ravel(),
        np.column_stack([bottom, top, top, bottom, bottom, gap]).ravel(),
    )


@functools.cache
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) == "W":
        return 1
    return _LETTER_WIDTHS.get(letter, _CAPITAL_WIDTH if letter.isupper() else _USUAL_WIDTH)


def text_width(text: str, size: float = TEXT_SIZE) -> float:
    return size * sum(map(_letter_width, text))


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(filter(str.isprintable, text))


def shortened(name: str, most: int = _MOST_LETTERS) -> str:
    """Names of samples tend to differ at either end."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"

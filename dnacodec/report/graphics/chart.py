"""Lay out panels, their axes and a legend as one drawing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from dnacodec.report.graphics.axis import Axis
from dnacodec.report.graphics.shapes import (
    TEXT_SIZE,
    Dot,
    Drawing,
    Shape,
    Text,
    Trace,
    boxes,
    shortened,
    strokes,
    text_width,
)

FULL_WIDTH, LONE_WIDTH = 1000, 660
"""In print, 180 and 120 mm."""
_GRID = "#e6e9ec"
_LINE, _TICK, _GAP, _RIGHT = 20, 4, 7, 20
_SMALLEST_TEXT = 9
_SLANT = 45


@dataclass(frozen=True)
class Panel:
    x: Axis
    y: Axis
    marks: Sequence[Shape]
    title: str = ""


@dataclass(frozen=True)
class Key:
    """An entry of the legend."""

    label: str
    colour: str = ""
    look: Literal["line", "dot", "ring", "box", "words"] = "line"
    dash: tuple[float, ...] = ()


@dataclass(frozen=True)
class _Labels:
    """How the ticks under a panel are written so that none touches the next."""

    every: int = 1
    turn: int = 0
    size: float = TEXT_SIZE
    height: float = TEXT_SIZE


def _fitted_labels(axis: Axis, width: float) -> _Labels:
    places = axis.scale(0, width)([place for place, _ in axis.ticks])
    room = min(abs(places[1:] - places[:-1]), default=width)
    widest = max((text_width(label) for _, label in axis.ticks), default=0)
    if widest + 2 <= room:
        return _Labels()
    if not axis.named:
        return _Labels(every=math.ceil((widest + 2) / room))
    if room >= 1.6 * TEXT_SIZE and widest <= 90:
        return _Labels(turn=_SLANT, height=0.71 * widest + _GAP)
    size = min(TEXT_SIZE, max(_SMALLEST_TEXT, math.floor(room)))
    return _Labels(math.ceil(size / room), 90, size, widest * size / TEXT_SIZE)


def _left_margin(axis: Axis) -> float:
    return (
        max((text_width(label) for _, label in axis.ticks), default=0) + 2 * _GAP + _LINE * bool(axis.label)
    )


def _panel_shapes(panel: Panel, left: float, top: float, width: float, height: float) -> Iterator[Shape]:
    right, bottom, labels = left + width, top + height, _fitted_labels(panel.x, width)
    across, down = panel.x.scale(left, right), panel.y.scale(bottom, top)
    columns = [(float(across(place)), label) for place, label in panel.x.ticks[:: labels.every]]
    rows = [(float(down(place)), label) for place, label in panel.y.ticks]
    if not panel.y.named:
        yield Trace(*strokes([(left, y), (right, y)] for y, _ in rows), _GRID)
    yield from (mark.placed(across, down) for mark in panel.marks)
    ticks = [[(x, bottom), (x, bottom + _TICK)] for x, _ in columns]
    ticks += [[(left - _TICK, y), (left, y)] for y, _ in rows]
    yield Trace(*strokes([[(left, top), (left, bottom), (right, bottom)], *ticks]))
    for x, label in columns:
        if labels.turn:
            yield Text(x, bottom + _GAP + 2, label, "end", labels.turn, labels.size)
        else:
            yield Text(x, bottom + _GAP + TEXT_SIZE / 2, label, "middle")
    yield from (Text(left - _GAP, y, label, "end") for y, label in rows)
    if panel.x.label:
        yield Text(left + width / 2, bottom + _GAP + labels.height + 0.6 * _LINE, panel.x.label, "middle")
    if panel.y.label:
        yield Text(left - _left_margin(panel.y) + _LINE / 2, top + height / 2, panel.y.label, "middle", 90)
    if panel.title:
        title = shortened(panel.title, int((width + _RIGHT) / text_width("n", TEXT_SIZE + 1)))
        yield Text(left, top - 0.7 * _LINE, title, size=TEXT_SIZE + 1)


def _symbol(key: Key, x: float, y: float) -> Shape:
    if key.look == "line":
        return Trace(*strokes([[(x, y), (x + _LINE, y)]]), key.colour, 2.5, key.dash)
    if key.look == "box":
        return Trace(*boxes(x + 8, x + _LINE, y - 6, y + 6), None, fill=key.colour)
    return Dot(x + _LINE - 6, y, key.colour, key.look == "ring")


def _legend(keys: Sequence[Key], width: float) -> tuple[list[Shape], float]:
    """Its shapes, in as many lines as they need, and its height."""
    shapes: list[Shape] = []
    x, y = float(_GAP), _LINE / 2
    for key in keys:
        label = shortened(key.label, int(width / 2 / text_width("n")))
        lead = 0 if key.look == "words" else _LINE + 5
        x += _LINE * (bool(shapes) and not lead)
        if x + lead + text_width(label) > width:
            x, y = _GAP, y + _LINE
        shapes += [*([_symbol(key, x, y)] if lead else []), Text(x + lead, y, label)]
        x += lead + text_width(label) + _GAP
    return shapes, y + _LINE / 2 if keys else 0


def chart(
    panels: Sequence[Panel],
    keys: Sequence[Key] = (),
    columns: int = 1,
    width: float = FULL_WIDTH,
    height: float = 165,
) -> Drawing:
    """`height` is that of each panel's frame. All frames are of one size, so that slopes compare."""
    shapes, top = _legend(keys, width)
    margin = max(_left_margin(panel.y) for panel in panels)
    frame = width / columns - margin - _RIGHT
    above = _GAP + _LINE if any(panel.title for panel in panels) else 1.5 * _GAP
    below = max(
        2 * _GAP + _fitted_labels(panel.x, frame).height + _LINE * bool(panel.x.label) for panel in panels
    )
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        corner = column * width / columns + margin, top + row * (above + height + below) + above
        shapes += _panel_shapes(panel, *corner, frame, height)
    return Drawing(width, top + math.ceil(len(panels) / columns) * (above + height + below), shapes)

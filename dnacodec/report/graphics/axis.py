"""An axis: its range, and ticks at round numbers. Panels that share one can be compared by eye."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.report.graphics.shapes import Scale, shortened

_MOST_STEPS = 6
_MOST_DECADES_WITH_STEPS = 2.4


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    log: bool = False
    named: bool = False
    """Its ticks are names, which are turned where numbers would be left out."""

    def scale(self, start: float, end: float) -> Scale:
        warp = np.log10 if self.log else np.asarray
        low, span = warp(self.low), warp(self.high) - warp(self.low)
        return lambda values: start + (end - start) * (warp(np.asarray(values, float)) - low) / span


def _extremes(values: Iterable[ArrayLike], *also: float) -> tuple[float, float]:
    known = np.concatenate([also, *(np.ravel(np.asarray(each, float)) for each in values)])
    known = known[np.isfinite(known)]
    return (float(known.min()), float(known.max())) if len(known) else (0, 1)


def _number(value: float) -> str:
    for unit, letter in ((1e6, "M"), (1e4, "k")):
        if abs(value) >= unit:
            return f"{value / (1e3 if letter == 'k' else unit):g}{letter}".replace("-", "\N{MINUS SIGN}")
    return f"{value:,.6g}".replace("-", "\N{MINUS SIGN}")


def linear_axis(
    label: str,
    values: Iterable[ArrayLike],
    percent: bool = False,
    whole: bool = False,
    from_zero: bool = True,
    tight: bool = False,
    margin: float = 0,
) -> Axis:
    """It ends at ticks, unless `tight`. `margin` is a share of its length, added at either end."""
    low, high = _extremes(values, *[0.0] * from_zero)
    if high == low:
        room = max(1, abs(low) / 10)
        low, high = (0, 0.01 if percent else 1) if low == 0 else (low - room, high + room)
    power = 10 ** math.floor(math.log10((high - low) / _MOST_STEPS))
    step = next(power * factor for factor in (1, 2, 5, 10) if high - low <= _MOST_STEPS * power * factor)
    step = max(step, 1) if whole else step
    if not tight:
        low, high = step * math.floor(round(low / step, 9)), step * math.ceil(round(high / step, 9))
    places = step * np.arange(math.ceil(round(low / step, 9)), math.floor(round(high / step, 9)) + 1)
    ticks = [(place, _number(100 * place) + "%" if percent else _number(place)) for place in places.tolist()]
    return Axis(label, low - margin * (high - low), high + margin * (high - low), ticks)


def log_axis(label: str, values: Iterable[ArrayLike]) -> Axis:
    """For positive values. It ends at 1, 2 or 5 times a power of ten."""
    low, high = _extremes(values)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    steps = [(factor, factor * 10.0**power) for power in powers for factor in (1, 2, 5)]
    low = max(place for _, place in steps if place < low)
    high = min(place for _, place in steps if place > high)
    fine = math.log10(high / low) <= _MOST_DECADES_WITH_STEPS
    shown = [place for factor, place in steps if low <= place <= high and (fine or factor == 1)]
    return Axis(label, low, high, [(place, _number(place)) for place in shown], log=True)


def named_axis(label: str, names: Sequence[str], downwards: bool = False) -> Axis:
    """The names stand at 0, 1, 2 and so on."""
    ends = (-0.5, max(1, len(names)) - 0.5)[:: -1 if downwards else 1]
    return Axis(label, ends[0], ends[1], list(enumerate(map(shortened, names))), named=True)

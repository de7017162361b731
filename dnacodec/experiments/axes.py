"""Lists and ranges written in place of a setting: find them in a config, and spell out their values."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from pydantic import Field

from dnacodec.core.errors import InputError
from dnacodec.core.validation import Strict, validated

MANUAL = "docs/guides/sweeps.md"
MOST_TRIALS = 100_000
Key = tuple[str, ...]
"""The path of a setting, such as ("channel", "error_rate")."""
_LIST_KEYS = {
    "files",
    "forbidden_motifs",
    "reads",
    "mates",
    "quality_shares",
    "events",
    "by_quality",
    "by_position",
}
"""One value of these is a list, so it takes a list of lists to vary them."""
_CODEC_LIST_KEYS = {("dna-aeon", "gc")}
"""The same, in one codec only: DNA Fountain's gc is a number."""
_NUMBER = r"(\d+(?:\.\d+)?)"
_INFORMAL_RANGE = re.compile(rf"{_NUMBER}\s*(?:\.\.\.?|-|\u2013|:|to)\s*{_NUMBER}")


class Range(Strict):
    """From `from` in steps, up to and including `to`."""

    first: float = Field(alias="from")
    to: float
    step: float | None = Field(default=None, gt=0, description="1 if unset, between whole numbers.")

    def values(self) -> list[int | float]:
        # Decimal steps give 0.3 and not 0.30000000000000004, so a range and a list name the same points.
        first, last, step = (Decimal(str(number)) for number in (self.first, self.to, self.step or 1))
        whole = self.first.is_integer() and float(step).is_integer()
        if self.step is None and not (whole and self.to.is_integer()):
            raise InputError(f"the range needs a step; add one, such as step: {abs(last - first) / 10:f}")
        count = int(abs(last - first) / step) + 1
        if count > MOST_TRIALS:
            raise InputError(f"the range has {count:,} values; use a larger step")
        return [
            (int if whole else float)(first + place * step.copy_sign(last - first)) for place in range(count)
        ]


def _is_range(value: Any) -> bool:
    return isinstance(value, dict) and not {"from", "to", "step"}.isdisjoint(value)


def informal_range(value: Any) -> str | None:
    """How to write the range that text such as '2..10' or '2-10' stands for."""
    ends = _INFORMAL_RANGE.fullmatch(value) if isinstance(value, str) else None
    if ends is None:
        return None
    step = f", step: {abs(Decimal(ends[2]) - Decimal(ends[1])) / 10:f}" if "." in ends[1] + ends[2] else ""
    return f"{{from: {ends[1]}, to: {ends[2]}{step}}}"


def varied(settings: dict[str, Any], parents: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Each list or range in `settings`, as it was written, in order."""
    for name, value in settings.items():
        key = (*parents, str(name))
        if isinstance(value, list):
            takes_list = name in _LIST_KEYS or (str(settings.get("name")), name) in _CODEC_LIST_KEYS
            if not takes_list or any(isinstance(item, list) for item in value):
                yield key, value
        elif _is_range(value):
            yield key, value
        elif isinstance(value, dict):
            yield from varied(value, key)


def axis_values(written: Any) -> list[Any]:
    """The distinct values of a range, or of a list that may hold ranges."""
    values: dict[str, Any] = {}
    for item in written if isinstance(written, list) else [written]:
        if _is_range(item) and (strays := set(item) - {"from", "to", "step"}):
            raise InputError(f"a range has no key '{strays.pop()}'; write {{from: 2, to: 10, step: 2}}")
        for value in validated(Range, item, MANUAL).values() if _is_range(item) else [item]:
            values.setdefault(repr(float(value) if type(value) is int else value), value)
    if not values:
        raise InputError("the list is empty; give it a value")
    return list(values.values())


def with_value(settings: dict[str, Any], key: Key, value: Any) -> dict[str, Any]:
    """A copy of `settings` with one of them replaced."""
    return settings | {key[0]: with_value(settings.get(key[0], {}), key[1:], value) if key[1:] else value}


def flow_text(value: Any) -> str:
    """A value on one line, as it would be written in the config."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(flow_text, value)) + "]"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def needs_sweep(sweep: dict[str, Any]) -> InputError:
    """The error for several values in a place that takes one. It shows the sweep that tries them."""
    return InputError(
        f"takes one value; to try several, add to the config 'sweeps: {flow_text({'trial': sweep})}' ({MANUAL})"
    )

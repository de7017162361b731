"""A vendor's prices by steps of pool size, in which the oligos up to a step's limit cost nothing more."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from dnacodec.core.errors import InputError

_STEP = re.compile(r"([1-9]\d{0,11})(k?)\s*[:=]\s*(\d{1,12}(?:\.\d*)?)")


class PriceStep(NamedTuple):
    oligos: int
    """The most that it holds."""
    price: float


def parse_steps(texts: Sequence[str]) -> tuple[PriceStep, ...]:
    """From the smallest up. Each text has one step, or several between commas: '2000:900, 6k:1500'."""
    steps = []
    for text in texts:
        for part in re.split(r"\s*[,;]\s*", text.strip().lower()):
            if not (found := _STEP.fullmatch(part)) or not float(found[3]):
                raise InputError(
                    f"price steps '{text}': '{part}' is not a step; write OLIGOS:PRICE with no thousands "
                    "separator or currency, like 2000:900,6000:1500.50"
                )
            steps.append(PriceStep(int(found[1]) * (1000 if found[2] else 1), float(found[3])))
    steps.sort()
    for small, large in itertools.pairwise(steps):
        if large.oligos == small.oligos or large.price < small.price:
            raise InputError(
                f"price steps: {large.oligos:,} oligos cost {large.price:g}, but {small.oligos:,} cost "
                f"{small.price:g}; give each size once, with the price of the whole pool"
            )
    return tuple(steps)


def step_for(steps: Sequence[PriceStep], oligos: int) -> PriceStep | None:
    return next((step for step in steps if oligos <= step.oligos), None)

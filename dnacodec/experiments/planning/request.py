"""What the user asks of a plan, and the plan that answers."""

import math
import re
from dataclasses import dataclass

from dnacodec.core.errors import InputError
from dnacodec.experiments.planning.price_steps import PriceStep, step_for
from dnacodec.formats.native.layout import Layout
from dnacodec.formats.native.motifs import Motifs
from dnacodec.formats.native.settings import PoolSettings

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "ki": 2**10, "mi": 2**20, "gi": 2**30}


def parse_size(text: str) -> int:
    """Bytes, from '5000', '1.5 MB' or '2GiB'."""
    parts = re.fullmatch(r"(\d+(?:\.\d*)?(?:e\d\d?)?) *([kmg]i?|)(?:b|bytes?)?", text.strip().lower())
    if parts is None or float(parts[1]) * _UNITS[parts[2]] < 1:
        raise InputError(f"size '{text}' is not a number of bytes; write it like 5000, 200kB, 1.5MB or 1GiB")
    return round(float(parts[1]) * _UNITS[parts[2]])


@dataclass(frozen=True, kw_only=True)
class Request:
    sizes: dict[str, int]
    """Bytes, by file name."""
    length: int = PoolSettings.length
    primers: str = PoolSettings.primers
    inner: str | None = None
    forbidden_motifs: tuple[str, ...] = ()
    failure: float = 0.001
    depth: float | None = None
    budget: float | None = None
    base_price: float | None = None
    """Of a synthesised base, primers included."""
    read_price: float | None = None
    """Of a million reads."""
    price_steps: tuple[PriceStep, ...] = ()
    """In place of `base_price`."""

    def __post_init__(self) -> None:
        PoolSettings(length=self.length, primers=self.primers, inner=self.inner or PoolSettings.inner)
        Motifs.parse(self.forbidden_motifs)
        if not 0 < self.failure <= 0.5:
            raise InputError(
                f"failure {self.failure:g} cannot be a target; give a probability, such as 0.001"
            )
        for name in ("depth", "budget", "base_price", "read_price"):
            value = getattr(self, name)
            if value is not None and not (0 < value < 1e15 or (value == 0 and "price" in name)):
                raise InputError(f"{name.replace('_', ' ')} {value:g} cannot be used; give a number above 0")
        if self.price_steps:
            if self.base_price is not None:
                raise InputError("synthesis has two prices; give --price-steps or --base-price, not both")
            if self.budget is not None and self.read_price is None:
                raise InputError("a budget covers sequencing too; give --read-price (it may be 0)")
            return
        priced = [price is not None for price in (self.base_price, self.read_price)]
        if not all(priced) and (any(priced) or self.budget is not None):
            raise InputError("a cost takes both prices; give --base-price and --read-price (either may be 0)")


@dataclass(frozen=True, kw_only=True)
class Plan:
    settings: PoolSettings
    layout: Layout
    depth: float
    """Reads per oligo to order."""
    minimum_depth: float
    """At which recovery is as likely as not."""
    failure: float
    """At `depth`, on cautious assumptions."""
    request: Request

    @property
    def oligo_length(self) -> int:
        primers = self.settings.primer_pair
        return len(primers.forward) + self.settings.length + len(primers.reverse)

    @property
    def reads(self) -> int:
        return round(self.depth * self.layout.oligos)

    @property
    def step(self) -> PriceStep | None:
        return step_for(self.request.price_steps, self.layout.oligos)

    @property
    def synthesis_cost(self) -> float:
        if self.request.price_steps:
            return self.step.price if self.step else math.inf
        return self.layout.oligos * self.oligo_length * (self.request.base_price or 0)

    @property
    def sequencing_cost(self) -> float:
        return self.reads / 1e6 * (self.request.read_price or 0)

    @property
    def cost(self) -> float:
        return self.synthesis_cost + self.sequencing_cost

"""Choose a pool's payload size and strand counts from its settings and the size of its files."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.label import (
    MAX_PAYLOAD_BYTES,
    MAX_STRANDS,
    Label,
    record_count,
    span_for,
    storable,
)
from dnacodec.formats.native.presets import PRESETS
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.formats.native.spelling import FEWEST_LABELS, salt_bits_for

LOWEST_DENSITY = 0.05
MOST_LABELS = 256
LABEL_RISK = 1e-4
"""The chance of losing every label, at the greatest random loss that the data survives."""
FEWEST_PARITY = 12
"""Unless a density is demanded: the loss in a small pool varies more than its share of parity covers."""


@dataclass(frozen=True)
class Layout:
    label: Label
    label_copies: int
    content_bytes: int

    @property
    def oligos(self) -> int:
        return self.label.total_strands + self.label_copies

    @property
    def density(self) -> float:
        """Bits of the files per synthesised base, label strands counted and primers not."""
        return 8 * self.content_bytes / (self.oligos * self.label.length)

    @property
    def outer_rate(self) -> float:
        return self.label.data_strands / self.label.total_strands


def _label_copies(data_strands: int, total_strands: int, payload_bytes: int, length: int) -> int:
    share = min(data_strands / total_strands, 0.99)
    # Labels are searched for before the errors are known, so they must be well protected to do as well as data.
    handicap = min(1.0, (8 * payload_bytes + 16) / length / (1.5 * 104 / span_for(length))) ** 3
    copies = math.ceil(math.log(LABEL_RISK) / math.log1p(-share * handicap))
    return min(MOST_LABELS, max(FEWEST_LABELS, min(copies, total_strands), total_strands // 1000))


def usual_label_copies(label: Label) -> int:
    """As planned, but for the rounding of the counts that the label stores."""
    counts = label.data_strands, label.total_strands
    return label.record_count * _label_copies(*counts, label.payload_bytes, label.length)


class _Planner:
    def __init__(self, settings: PoolSettings, content_bytes: int, strands_for: Callable[[int], int]) -> None:
        self.settings, self.content_bytes, self.strands_for = settings, content_bytes, strands_for
        self.preset = PRESETS[settings.preset]
        self.capacity = INNER_CODES.load(settings.inner).capacity(settings.length, settings.constraints)
        self.salt_bits, self.records = 0, record_count(settings.inner, settings.outer)

    def _layout(self, payload_bytes: int, density: float | None, outer_rate: float) -> Layout | None:
        """The layout with this payload that has `density` or, without one, `outer_rate`."""
        settings, length = self.settings, self.settings.length
        data = storable(self.strands_for(payload_bytes), up=True)
        if density is None:
            spare = 1 if settings.outer_rate else FEWEST_PARITY
            total = storable(max(math.ceil(data / outer_rate), data + spare), up=True)
            copies = self.records * _label_copies(data, total, payload_bytes, length)
        else:
            oligos = int(8 * self.content_bytes / (density * length))
            copies = self.records * _label_copies(data, max(oligos, 1), payload_bytes, length)
            total = storable(max(oligos - copies, 0), up=False)
        sizes = length, payload_bytes, self.salt_bits, data, total
        label = Label(settings.inner, settings.outer, *sizes, settings.constraints, 0)
        fits = data < total <= MAX_STRANDS and label.message_bits <= self.capacity
        return Layout(label, copies, self.content_bytes) if fits else None

    def _options(self, density: float | None, outer_rate: float = 0.9) -> list[Layout]:
        """All layouts that work, from the smallest payload up."""
        sizes = range(2, min(MAX_PAYLOAD_BYTES, self.capacity // 8) + 1, 2)
        return [layout for size in sizes if (layout := self._layout(size, density, outer_rate))]

    def _roomy(self, options: list[Layout]) -> list[Layout]:
        limit = self.capacity - self.preset.spare_bits
        return [layout for layout in options if layout.label.message_bits <= limit]

    def _nearest_payload(self, options: list[Layout], rate: float) -> Layout:
        return min(
            options, key=lambda layout: abs(8 * layout.label.payload_bytes - rate * self.settings.length)
        )

    def _at_density(self, density: float) -> Layout | None:
        settings, options = self.settings, self._options(density)
        if not options:
            return None
        if settings.inner_rate:
            return self._nearest_payload(options, settings.inner_rate)
        if not settings.outer_rate:
            options = [layout for layout in options if layout.outer_rate <= 0.98] or options[-1:]
            options = self._roomy(options) or options[:1]
            least = self.preset.least_payload * settings.length
            options = [layout for layout in options if 8 * layout.label.payload_bytes >= least] or options[
                -1:
            ]
        goal = settings.outer_rate or self.preset.outer_rate
        return min(options, key=lambda layout: abs(layout.outer_rate - goal))

    def _refusal(self) -> InputError:
        settings, low, high = self.settings, 0, 200
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._options(middle / 100) else (low, middle)
        what = (
            f"{self.content_bytes:,} bytes in {settings.length} nt oligos with inner code '{settings.inner}'"
        )
        if settings.density is None:
            return InputError(
                f"no pool can hold {what}; use longer oligos, or split the files over several pools"
            )
        if low / 100 < LOWEST_DENSITY:
            return InputError(f"density {settings.density:g} is impossible for {what}; leave the density out")
        nearest = min(max(settings.density, LOWEST_DENSITY), low / 100)
        return InputError(
            f"density {settings.density:g} is impossible for {what}; the nearest valid is {nearest:g}"
        )

    def choose(self) -> Layout:
        settings, preset = self.settings, self.preset
        if settings.density is not None:
            layout = self._at_density(settings.density) if settings.density >= LOWEST_DENSITY else None
            if layout is None:
                raise self._refusal()
            return layout
        if not settings.inner_rate and not settings.outer_rate:
            layout = self._at_density(preset.density)
            parity = layout.label.total_strands - layout.label.data_strands if layout else 0
            if layout and self._roomy([layout]) and layout.outer_rate <= 0.93 and parity >= FEWEST_PARITY:
                return layout
        # The files are too small, or the strands too short, for the preset's density.
        usual = preset.outer_rate or 0.88
        options = self._options(None, settings.outer_rate or usual)
        if not options:
            raise self._refusal()
        if settings.inner_rate:
            return self._nearest_payload(options, settings.inner_rate)
        return self._nearest_payload(self._roomy(options) or options[:1], preset.density / usual)


def plan_layout(settings: PoolSettings, content_bytes: int, strands_for: Callable[[int], int]) -> Layout:
    """`strands_for` gives the number of data strands that the files take, for a payload size in bytes."""
    planner = _Planner(settings, content_bytes, strands_for)
    while True:
        layout = planner.choose()
        needed = salt_bits_for(layout.label, settings.primer_pair, settings.motifs)
        if needed <= planner.salt_bits:
            return layout
        planner.salt_bits = needed

"""How each preset splits redundancy between the inner and the outer code."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    density: float
    """The density, in bit/nt, when none is given."""
    outer_rate: float
    """The share of data strands to aim for; the inner code gets what redundancy remains."""
    least_payload: float
    """In bit/nt. Below it the inner code gains less than the same bases do as parity strands."""
    spare_bits: int
    """The inner code's redundancy per strand is kept at this or more, while the density allows."""


PRESETS = {
    "illumina": Preset(density=1.5, outer_rate=0.0, least_payload=0.0, spare_bits=6),
    "nanopore": Preset(density=1.3, outer_rate=0.88, least_payload=1.15, spare_bits=16),
    "degraded": Preset(density=0.5, outer_rate=0.75, least_payload=0.0, spare_bits=24),
}
DEFAULT_PRESET = "nanopore"

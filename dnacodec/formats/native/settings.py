"""What the user chooses about a pool."""

from collections.abc import Sequence
from dataclasses import dataclass

from dnacodec.codes.constraints import Constraints
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.label import MAX_LENGTH, MIN_LENGTH
from dnacodec.formats.native.motifs import Motifs
from dnacodec.formats.native.outer.registry import OUTER_CODES
from dnacodec.formats.native.presets import DEFAULT_PRESET, PRESETS
from dnacodec.reads.primers import Primers

AUTO_PRIMERS = "auto"
POOL_KEYS = {
    "preset": "The channel to expect: illumina, nanopore or degraded.",
    "density": "Bits of the files per base, with label strands and without primers; the preset's if unset.",
    "length": "Bases per oligo, without primers: 80 to 1000.",
    "primers": "FORWARD,REVERSE, both 5' to 3' as ordered; a shipped pair's name; auto for a pair of its own; or none.",
    "inner": "The code within a strand: tree, vt, segmented, convolutional, watermark, rs-soft or a plug-in.",
    "outer": "The code across strands: reed-solomon, ldpc or a plug-in.",
    "inner_rate": "Fixes the payload bits per base.",
    "outer_rate": "Fixes the share of strands that carry data.",
    "max_run": "The longest run of one base, 1 to 7; 0 for no limit. Runs into the primers count.",
    "gc_min": "The lowest GC content of a strand, in percent.",
    "gc_max": "The highest GC content of a strand, in percent.",
    "compress": "Compress each file with xz first. Density then counts the compressed bytes.",
    "forbidden_motifs": "IUPAC motifs or restriction enzymes that no oligo may hold, on either strand.",
}
"""What the config's schema says of each field of `PoolSettings`."""


@dataclass(frozen=True, kw_only=True)
class PoolSettings:
    """The keys of a pool in the config, other than its files; config/README.md explains each."""

    preset: str = DEFAULT_PRESET
    density: float | None = None
    length: int = 152
    primers: str = "default"
    inner: str = "tree"
    outer: str = "reed-solomon"
    inner_rate: float | None = None
    outer_rate: float | None = None
    max_run: int = 4
    gc_min: int = 40
    gc_max: int = 60
    compress: bool = False
    forbidden_motifs: str | Sequence[str] = ()

    def __post_init__(self) -> None:
        # However they were written, equal motifs make equal settings.
        object.__setattr__(self, "forbidden_motifs", self.motifs.sites)
        if self.preset not in PRESETS:
            raise unknown_name("preset", self.preset, PRESETS)
        INNER_CODES.number(self.inner), OUTER_CODES.number(self.outer), self.constraints
        if self.primers.strip().lower() == AUTO_PRIMERS:
            object.__setattr__(self, "primers", AUTO_PRIMERS)
        else:
            Primers.parse(self.primers)
        if not MIN_LENGTH <= self.length <= MAX_LENGTH:
            nearest = min(max(self.length, MIN_LENGTH), MAX_LENGTH)
            raise InputError(
                f"length {self.length} is outside {MIN_LENGTH} to {MAX_LENGTH} nt; the nearest is {nearest}"
            )
        if self.density is not None and self.density != self.density:
            raise InputError("density is not a number; give bits per base, such as 1.3")
        if self.inner_rate is not None and not 0 < self.inner_rate < 2:
            raise InputError(
                f"inner_rate {self.inner_rate:g} is not payload bits per base; use a value below 2"
            )
        if self.outer_rate is not None and not 0.01 <= self.outer_rate < 1:
            raise InputError(
                f"outer_rate {self.outer_rate:g} is not a share of data strands; use 0.01 to 0.99"
            )
        if None not in (self.density, self.inner_rate, self.outer_rate):
            raise InputError(
                "density, inner_rate and outer_rate are all set, but any two fix the third; remove one"
            )

    @property
    def constraints(self) -> Constraints:
        return Constraints(self.max_run, self.gc_min, self.gc_max)

    @property
    def motifs(self) -> Motifs:
        return Motifs.parse(self.forbidden_motifs)

    @property
    def primer_pair(self) -> Primers:
        return Primers.parse(self.primers)


PoolSettings.__doc__ = f"{PoolSettings.__doc__}\n\nArgs:" + "".join(
    f"\n    {key}: {text}" for key, text in POOL_KEYS.items()
)

"""The units of a sweep's work, as plain values that name themselves by their content."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from dnacodec.experiments.axes import Key, with_value

LOWEST = ("depth", "fraction", "molecules")
HIGHEST = ("error_rate", "substitution", "insertion", "deletion", "loss", "skew")
"""What a search can look for: the lowest or the highest value at which the files still come back."""
FRAME_RATES = ("frame error rate", "undetected error rate")
"""The metrics of a sweep of `frames`."""


def content_name(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One decode: of `depth` simulated reads per oligo of `pool`, or of a `fraction` of real `reads` or of a
    `sample`."""

    pool: str | None = None
    """The `content_name` of its files and settings."""
    channel: dict[str, Any] = field(default_factory=dict)
    depth: float = 0.0
    frames: int = 0
    """If not 0, so many single strands are decoded, each from `depth` reads."""
    sample: dict[str, Any] | None = None
    """Its `SampleWork`."""
    origin: str | None = None
    """Of a sample whose reads are not real: simulated or replayed."""
    judged: str | None = None
    """The one pool of the sample that counts, if not all do."""
    reads: list[str] = field(default_factory=list)
    mates: list[str] = field(default_factory=list)
    fraction: float = 1.0
    primers: str | None = None
    codec: str | None = None
    """With `sha256` and `size`, what the decoder is told of real reads in another program's format."""
    sha256: str | None = None
    size: int | None = None
    seed: int = 0
    effort: int
    decoder: str

    @property
    def sample_name(self) -> str | None:
        return self.sample["name"] if self.sample else None

    @property
    def reads_name(self) -> str:
        """The same for trials that differ only in how they decode."""
        return content_name(vars(self) | {"effort": None, "decoder": None})


@dataclass(frozen=True)
class Task:
    """One trial; or a search, which tries it with some of `values` for the setting `searched`."""

    trial: Trial
    searched: Key = ()
    values: tuple[float, ...] = ()
    """The hardest first."""

    def plain(self) -> dict[str, Any]:
        return vars(self) | {"trial": vars(self.trial)}

    @classmethod
    def of(cls, plain: dict[str, Any]) -> "Task":
        return cls(Trial(**plain["trial"]), tuple(plain["searched"]), tuple(plain["values"]))

    @property
    def name(self) -> str:
        return content_name(self.plain())

    def trial_at(self, value: float) -> Trial:
        return Trial(**with_value(vars(self.trial), self.searched, value))

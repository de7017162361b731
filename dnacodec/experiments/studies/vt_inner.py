"""Inner codes on one strand's simulated reads. Decoders are given the true clusters and error rates."""

from functools import cache

import numpy as np
from pydantic import Field, PositiveInt

from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import Clusters, Reads
from dnacodec.experiments.estimates import Measurements, Rate
from dnacodec.experiments.study import Settings
from dnacodec.formats.native.inner.protocol import Attempt, InnerCode, StrandShape
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.inner.tree import TreeInner

_SERIES = (
    ("vt", "published"),
    ("vt", "joint"),
    ("segmented", "published"),
    ("segmented", "joint"),
    ("tree", "joint"),
)


class Parameters(Settings):
    reads: PositiveInt
    length: PositiveInt = 152
    bits: PositiveInt = 240
    """Address and payload. Each code carries its own check besides."""
    error_rate: float = Field(0.03, gt=0, le=0.5)
    """Substitutions, insertions and deletions in equal shares."""
    effort: int = Field(1, ge=0, lt=TreeInner.efforts)
    """For the joint decoders. A code that has fewer efforts uses its highest."""


@cache
def _code(name: str, length: int, bits: int) -> tuple[InnerCode, int]:
    kind = INNER_CODES.load(name)
    shape = StrandShape(length, bits + kind.check_bits, Constraints(), 0)
    return kind(shape), shape.message_bits


def run(parameters: Parameters, rng: np.random.Generator, trials: int) -> Measurements:
    model, measured = ErrorModel.uniform(*[parameters.error_rate / 3] * 3), Measurements()
    for name, decoder in _SERIES:
        code, bits = _code(name, parameters.length, parameters.bits)
        messages = rng.integers(2, size=(trials, bits), dtype=np.uint8)
        reads, _ = corrupt(Reads.of(np.repeat(code.encode(messages), parameters.reads, axis=0)), model, rng)
        clusters = Clusters(reads, np.arange(trials + 1) * parameters.reads)
        found = code.decode(clusters, model, Attempt(min(parameters.effort, code.efforts - 1), decoder))
        right = np.isfinite(found.evidence) & (found.messages == messages).all(axis=1)
        measured[f"{name}, {decoder}", "strands lost"] = Rate.of(~right)
    return measured

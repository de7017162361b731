"""Draw reads from an error model."""

import numpy as np

from dnacodec.channels.model import (
    CONTEXTS,
    DELETE,
    DELETION,
    INSERT,
    INSERTION,
    MATCH,
    SUBSTITUTION,
    ErrorModel,
    position_bins,
)
from dnacodec.core.arguments import checked
from dnacodec.core.batches import REVERSED, UNKNOWN, Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.prng import draw

AFTER_DELETION = 4
"""Added to the event of a base that follows a deletion."""


@inlined
def chance_of(key: np.uint64, counter: int) -> float:
    """A word of the stream of `key`, as a number from 0 to 1."""
    return np.int64(draw(key, counter) >> np.uint64(11)) * 2.0**-53


@kernel
def _corrupt(
    strands: tuple[np.ndarray, np.ndarray, np.ndarray],
    events: np.ndarray,
    factors: np.ndarray,
    bursts: tuple[float, float],
    keys: np.ndarray,
    bases: np.ndarray,
    marks: np.ndarray,
    ends: np.ndarray,
) -> bool:
    """Fill `bases`, their `marks` (events) and each read's end. False if `bases` is too small."""
    sources, offsets, flags = strands
    filled = 0
    for row in range(len(flags)):
        key, counter = keys[row], 0
        direction, length = flags[row] & REVERSED, offsets[row + 1] - offsets[row]
        context, bursting, after = 0, False, 0
        for position in range(length):
            if filled + 64 > len(bases):
                return False
            base = sources[offsets[row] + position]
            context = (context << 2 | base & 3) & CONTEXTS - 1
            place = position * factors.shape[1] // length
            chance, counter = chance_of(key, counter), counter + 3
            chance -= events[direction, context, DELETE] * factors[direction, place, DELETION]
            if bursting or chance < 0:
                bursting, after = chance_of(key, counter - 2) < bursts[1], AFTER_DELETION
                if bursting:
                    continue
            else:
                bases[filled], marks[filled] = base, MATCH + after
                for other in range(4):
                    if other != base and base != UNKNOWN:
                        chance -= events[direction, context, other] * factors[direction, place, SUBSTITUTION]
                        if chance < 0:
                            bases[filled], marks[filled] = other, SUBSTITUTION + after
                            break
                filled, after = filled + 1, 0
            chance = chance_of(key, counter - 1)
            for first in range(4):
                chance -= events[direction, context, INSERT + first] * factors[direction, place, INSERTION]
                if chance < 0:
                    bases[filled] = first
                    for _ in range(60):
                        marks[filled], filled, counter = INSERTION, filled + 1, counter + 2
                        if chance_of(key, counter - 2) >= bursts[0]:
                            break
                        bases[filled] = np.uint8(4 * chance_of(key, counter - 1))
                    break
        ends[row] = filled
    return True


@checked()
def corrupt(strands: Reads, model: ErrorModel, rng: np.random.Generator) -> tuple[Reads, np.ndarray]:
    """One read of each strand, and for each base read its event (MATCH, ... plus AFTER_DELETION).

    A strand's REVERSED flag chooses the error rates of that direction; the read is not turned.

    Args:
        strands: The strands to read, as `Reads`, strings of letters or the rows of a matrix.
        model: The errors to make. A `DaveyMacKay` stands for the uniform model with its mean rates.
        rng: The generator to draw from.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import ErrorModel, corrupt
        >>> from dnacodec.traces import Reads
        >>> strands = Reads.of(np.zeros((20, 100), np.uint8))
        >>> model = ErrorModel.uniform(substitution=0, insertion=0, deletion=0.1)
        >>> reads, events = corrupt(strands, model, np.random.default_rng(0))
        >>> len(reads), round(len(reads.bases) / len(strands.bases), 1), events.shape == reads.bases.shape
        (20, 0.9, True)
    """
    return corrupt_by_key(strands, model, rng.integers(2**64, size=len(strands), dtype=np.uint64))


def corrupt_by_key(strands: Reads, model: ErrorModel, keys: np.ndarray) -> tuple[Reads, np.ndarray]:
    """Like `corrupt`, with a uint64 per strand as its seed: equal strands with equal keys get equal errors."""
    factors = model.by_position[:, position_bins(int(strands.lengths.max(initial=1)))]
    factors = np.ascontiguousarray(factors, np.float32)
    offsets = np.zeros(len(strands) + 1, np.int64)
    source = strands.bases, strands.offsets, strands.flags
    bursts = float(model.insertion_burst), float(model.deletion_burst)
    size = len(strands.bases) * 5 // 4 + 256
    while True:
        bases, marks = np.empty((2, size), np.uint8)
        if _corrupt(source, model.events, factors, bursts, keys, bases, marks, offsets[1:]):
            break
        size *= 2
    return Reads(bases[: offsets[-1]], offsets, np.empty(0, np.uint8), strands.flags), marks[: offsets[-1]]

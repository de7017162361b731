"""Choose the depths of a titration, so that its trials are spent where the curve turns.

The depths are the rungs of one ladder of round numbers, so that the curves of different samples share their points.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import count

_DECADE = (1, 1.12, 1.25, 1.4, 1.6, 1.8, 2, 2.24, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9)
"""The preferred numbers R20. Their steps of 12% are as wide as the turn of a pool of some hundred oligos."""
_DOUBLING = 6
"""The rungs from one depth to its double."""
FIRST_DEPTH = 4
"""The search starts low, since a trial costs more the more reads it has, and most pools turn near here."""


def depth_at(rung: int) -> float:
    decades, step = divmod(rung, len(_DECADE))
    return _DECADE[step] * 10.0**decades


def rung_from(depth: float) -> int:
    """The lowest at or above `depth`."""
    below = math.floor(len(_DECADE) * math.log10(depth)) - 1
    return next(rung for rung in count(below) if depth_at(rung) >= depth)


def next_rung(outcomes: Mapping[int, Sequence[bool]], first: int, whole: int, trials: int) -> int | None:
    """Where a pool's next trial goes, given whether those so far recovered it; None once its curve is known.

    The rung `whole` stands for all reads, which recover the pool. Single trials find the turn. Then the rungs get
    `trials` each, from below the lowest success to above the highest failure.
    """
    lowest = min([whole, *(rung for rung, each in outcomes.items() if any(each))])
    if not (failures := [rung for rung, each in outcomes.items() if not all(each)]):
        return min(first, lowest - _DOUBLING)
    highest = max(failures)
    if lowest - highest > 1:
        return min(highest + _DOUBLING, (highest + lowest) // 2)
    turn = range(min(highest + 1, whole - 1), lowest - 2, -1)
    return next((rung for rung in turn if len(outcomes.get(rung, ())) < trials), None)

"""Where a Goldman pool ends: its last strand states the file's length, which must fit that strand's own index."""

from typing import NamedTuple

import numpy as np

from dnacodec.formats.goldman.long_string import BLOCK, LENGTH_DIGITS, ending, spelt, steps_of, value_of
from dnacodec.formats.goldman.overlaps import STEPS_PER_BIT, Segments
from dnacodec.formats.goldman.parameters import FOLD

_STATED_BITS = 20
"""How much likelier a block that states a fitting length is the last than one of the file's own: at least this."""
_LONGEST_GAP = 64
"""Strands. Those beyond a longer run of missing ones are taken for misread indices."""


def possible_counts(segments: Segments) -> list[int]:
    """The numbers of strands that the pool may have, the likeliest first."""
    digits = steps_of(segments.bases[:, -LENGTH_DIGITS - 1 :])
    most = BLOCK * (segments.indices + FOLD) - LENGTH_DIGITS
    exact = (digits < 3).all(axis=1) & ((most - value_of(digits)) // BLOCK == 0)
    stating = np.flatnonzero(exact)
    stating = stating[np.argsort(-segments.weights[stating].sum(axis=1, dtype=np.int64), kind="stable")]
    # Misread indices are scattered, so the pool's own strands end where they thin out.
    present = np.unique(segments.indices)
    present = present[: 1 + np.argmax(np.diff(present, append=np.inf) > _LONGEST_GAP)]
    last = present[np.diff(present, prepend=-FOLD) < FOLD].max(initial=present[0])
    return list(dict.fromkeys([*(segments.indices[stating[:2]] + 1).tolist(), int(last) + 1]))


class Ending(NamedTuple):
    words: int
    """Of the file."""
    digits: int
    odds: float
    """That the file ends elsewhere."""


def likeliest_ending(votes: np.ndarray, string: np.ndarray, ends: np.ndarray) -> Ending | None:
    """`ends` are those of the words in `string`. The file must end with one, and padding and length follow."""
    start, most = len(string) - LENGTH_DIGITS - BLOCK, len(string) - LENGTH_DIGITS
    words = np.flatnonzero((start < ends) & (ends <= most))
    if not len(words):
        return None
    places, scores = np.arange(start, len(string)), np.zeros(len(words))
    for row, end in enumerate(ends[words].tolist()):
        tail = np.concatenate([string[start:end], spelt(ending(end), int(string[end - 1]))])
        scores[row] = votes[places, tail].sum() / STEPS_PER_BIT
    best, free = int(scores.argmax()), votes[start:].max(axis=1).sum() / STEPS_PER_BIT
    rivals = np.append(np.delete(scores, best), free - _STATED_BITS)
    odds = float(np.exp2(np.minimum(rivals - scores[best], 0)).sum())
    return Ending(int(words[best]) + 1, int(ends[words[best]]), odds)

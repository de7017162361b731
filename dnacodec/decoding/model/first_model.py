"""The error model that decodes the first strands, from which a better one is then fitted."""

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Reads
from dnacodec.formats.protocol import Shape

_LEAST_ERRORS, _MOST_ERRORS, _UNSEEN_ERRORS = 0.006, 0.4, 1.2
"""An edit distance is below the errors made, since some of them cancel."""
_NOISY = 0.15
"""From this rate on, a model with the wrong balance of insertions and deletions decodes next to nothing."""
_MOST_DRIFT = 0.6
"""The share of all errors that the reads' lengths may explain. Reads farther off are of something else."""
_BALANCED_SHARE = 1 / 3
"""Of the errors that the lengths do not explain, this share is insertions, and as many deletions, where there is
no drift. A strong drift shows a channel with little of the other kind."""


def first_model(edits: float, reads: Reads, shape: Shape) -> ErrorModel:
    """`edits` is the share of bases by which reads differ from their strands. `reads` are a sample of the run."""
    total = min(_MOST_ERRORS, _LEAST_ERRORS + _UNSEEN_ERRORS * edits)
    lost = 1 - reads.lengths[reads.flags & (OPEN_START | OPEN_END) == 0] / shape.length
    lost = lost[abs(lost) < total]
    if total < _NOISY or shape.runs_on or not len(lost):
        return ErrorModel.uniform(*[total / 3] * 3)
    drift = float(np.clip(lost.mean(), -_MOST_DRIFT * total, _MOST_DRIFT * total))
    rest = total - abs(drift)
    balanced = _BALANCED_SHARE * rest * (rest / total) ** 2
    return ErrorModel.uniform(rest - 2 * balanced, balanced + max(-drift, 0), balanced + max(drift, 0))

"""The run-length code for synchronization symbols (Brakensiek, Li and Spang, Lemma 2.14)."""

from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import binom

from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError

MAX_PAIRS = 8
_THRESHOLD = 4.0
"""The natural log of the odds, against random bits, from which runs count as a delimiter."""


def _log_odds(sent: int, deletion: float, longest: int, merging: float) -> np.ndarray:
    """By length seen, up to `longest`: ln of a run's probability, against that in random bits."""
    seen = np.arange(longest + 1)
    kept = binom.pmf(seen, sent, 1 - deletion)
    probability = (1 - merging) * kept + merging * np.convolve(kept, (seen > 0) * 0.5**seen)[: longest + 1]
    return np.log(probability + 1e-300) + seen * np.log(2)


@checked()
class RunLengthCode:
    """Words of 2 * `pairs` runs, 0s first, half of them `unit` long and half twice that.

    A delimiter is such a word with a buffer of 1s before it and a buffer of 0s after it.

    Args:
        pairs: The runs of 0s in a word, each followed by a run of 1s.
        unit: The length of a short run.

    Examples:
        >>> from dnacodec.codes.run_length import RunLengthCode
        >>> RunLengthCode(pairs=2, unit=1).words[0]
        array([0, 0, 1, 1, 0, 1], dtype=uint8)
    """

    def __init__(self, pairs: int, unit: int) -> None:
        if not 1 <= pairs <= MAX_PAIRS or unit < 1:
            raise InputError(
                f"{pairs} pairs of runs of unit {unit}; use 1 to {MAX_PAIRS} pairs, and 1 or more"
            )
        self.pairs, self.unit = pairs, unit
        long_runs = np.array(list(combinations(range(2 * pairs), pairs)))
        masks = (1 << long_runs).sum(axis=1)
        self._symbol_of = np.zeros(4**pairs, np.int64)
        self._symbol_of[masks] = np.arange(len(masks))
        runs = np.arange(2 * pairs)
        self.words = np.array([np.repeat(runs % 2, unit << (mask >> runs & 1)) for mask in masks], np.uint8)
        """uint8[symbols, 3 * pairs * unit]."""

    @checked(trace="int[bits]")
    def find(
        self, trace: np.ndarray, buffer: int, deletion: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The delimiters in a trace: their symbols, and where each one's word starts and stops.

        The paper compares each run with a threshold. Here the runs of a delimiter are judged together, by
        likelihood, which lets buffers be barely longer than the runs of the content.

        Args:
            trace: int[bits], one read with deletions.
            buffer: The length of a buffer as it was sent.
            deletion: The probability that a bit is deleted.
        """
        edges = np.r_[0, np.flatnonzero(np.diff(trace)) + 1, len(trace)]
        span, longest = 2 * self.pairs + 2, 2 * max(buffer, 2 * self.unit) + 8
        if len(edges) <= span or not trace[edges[:-span]].any():
            return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64)
        first = np.flatnonzero(trace[edges[:-span]] == 1)
        runs = sliding_window_view(np.minimum(np.diff(edges), longest), span)
        # A buffer grows when the content's outermost run is deleted.
        scores = _log_odds(buffer, deletion, longest, deletion)[runs[first][:, [0, -1]]].sum(axis=1)
        short, long = (_log_odds(sent, deletion, longest, 0.0) for sent in (self.unit, 2 * self.unit))
        inner = runs[first, 1:-1]
        order = np.argsort(inner, axis=1, kind="stable")
        ranked = np.take_along_axis(inner, order, axis=1)
        scores += short[ranked[:, : self.pairs]].sum(axis=1) + long[ranked[:, self.pairs :]].sum(axis=1)
        scores -= np.log(len(self.words))
        rivals = sliding_window_view(np.pad(scores, self.pairs, constant_values=-np.inf), span - 1)
        chosen = (scores > _THRESHOLD) & (rivals.argmax(axis=1) == self.pairs)
        symbols = self._symbol_of[(1 << order[chosen, self.pairs :]).sum(axis=1)]
        return symbols, edges[first[chosen] + 1], edges[first[chosen] + span - 1]

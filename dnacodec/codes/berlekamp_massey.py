"""Locate the errors of a Reed-Solomon word over any binary field, making only the syndromes that it takes."""

import numpy as np

from dnacodec.core.jit import kernel

_QUIET_STEPS = 4
"""The search ends once this many syndromes in a row bring no change."""


@kernel
def _locator(
    exp: np.ndarray, log: np.ndarray, terms: np.ndarray, log_points: np.ndarray, checks: int
) -> np.ndarray:
    """Highest power first; empty if none is certain."""
    period, syndromes = len(log) - 1, np.zeros(checks, np.uint16)
    locator, backup = np.zeros(checks + 2, np.uint16), np.zeros(checks + 2, np.uint16)
    locator[0] = backup[0] = 1
    degree, gap, backup_log = 0, 1, 0
    for step in range(checks):
        if step >= 2 * degree + _QUIET_STEPS:
            break
        syndrome = 0
        for row in range(len(terms)):
            syndrome ^= terms[row]
            terms[row] = exp[np.uint64(log[terms[row]] + log_points[row])]
        syndromes[step] = syndrome
        for power in range(1, degree + 1):
            syndrome ^= exp[log[locator[power]] + log[syndromes[step - power]]]
        if syndrome:
            previous, factor = locator[: step + 2].copy(), (log[syndrome] + period - backup_log) % period
            for power in range(step + 2 - gap):
                locator[power + gap] ^= exp[log[backup[power]] + factor]
            if 2 * degree <= step:
                for power in range(step + 2):
                    backup[power] = previous[power]
                degree, gap, backup_log = step + 1 - degree, 0, int(np.int64(log[syndrome]))
        gap += 1
    return locator[: (degree + 1) * (2 * degree <= checks)]


def wrong_points(
    exp: np.ndarray, log: np.ndarray, terms: np.ndarray, log_points: np.ndarray, checks: int
) -> np.ndarray | None:
    """Which terms keep the first `checks` syndromes sum(terms * points^j) from being 0; None if too many do.

    `exp` and `log` are a `Field`'s tables.
    """
    exp, log_points = exp.astype(np.uint16, copy=False), log_points.astype(np.int32, copy=False)
    locator, values = (
        _locator(exp, log, terms.astype(np.uint16), log_points, checks),
        np.zeros(len(terms), int),
    )
    for coefficient in locator:
        values = exp[log[values] + log_points] ^ coefficient
    return values == 0 if np.count_nonzero(values == 0) == len(locator) - 1 else None

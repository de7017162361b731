"""Estimate how much deeper a failed sample must be sequenced, from the sizes of its clusters."""

import math

import numpy as np

MOST_FACTOR = 1e7
_LARGEST = 400
_SAFETY = 1.01


def _success_by_size(passed: np.ndarray, failed: np.ndarray) -> np.ndarray:
    """The share of clusters that decode; where few have been seen, each further read halves the failures."""
    failure = np.ones(_LARGEST + 1)
    for size in range(1, _LARGEST + 1):
        expected = failure[size - 1] * (
            0.5 if passed[:size].any() or size > 1 + np.flatnonzero(passed + failed).max() else 0.9
        )
        failure[size] = min(
            failure[size - 1], (failed[size] + 4 * expected) / (passed[size] + failed[size] + 4)
        )
    return 1 - failure


def _size_shares(mean: float, dispersion: float) -> np.ndarray:
    """The negative binomial with variance mean + dispersion * mean ** 2; the last entry holds the tail."""
    sizes = np.arange(_LARGEST)
    steps = np.log((1 + dispersion * sizes) / (sizes + 1) * mean / (1 + dispersion * mean))
    shares = np.exp(np.concatenate([[0], np.cumsum(steps)]) - math.log1p(dispersion * mean) / dispersion)
    shares[-1] = max(0.0, 1 - shares[:-1].sum())
    return shares


def depth_factor(
    passed_depths: np.ndarray, failed_depths: np.ndarray, total: int, needed: int
) -> float | None:
    """How many times the reads would recover `needed` of `total` strands; None if no number would."""
    passed, failed = (
        np.bincount(np.minimum(depths, _LARGEST), minlength=_LARGEST + 1).astype(float)
        for depths in (passed_depths, failed_depths)
    )
    failed *= min(1.0, max(0, total - passed.sum()) / max(failed.sum(), 1))  # The rest are not of this pool.
    seen, sizes = passed + failed, np.arange(_LARGEST + 1)
    if not seen.any():
        return None
    # Chao's estimate of the unseen is a lower bound, and far too low where depth is skewed.
    present = min(total, seen.sum() + 3 * (seen[1] + 1) ** 2 / (2 * seen[2] + 2))
    if seen[1] > 0.9 * seen.sum():  # Too shallow to show what is missing.
        present = total
    mean = float(seen @ sizes) / present
    dispersion = max(1e-4, (float(seen @ sizes**2) / present - mean) / mean**2 - 1)
    success, factor = _success_by_size(passed, failed), 1.1
    while factor < MOST_FACTOR:
        if present * float(_size_shares(factor * mean, dispersion) @ success) >= min(
            _SAFETY * needed + math.sqrt(max(0, total - needed)), (needed + total) / 2
        ):
            return float(f"{factor:.2g}")
        factor *= 1.03
    return None

"""How unevenly a pool's oligos are read, apart from sampling and from the oligos that are lost altogether."""

import numpy as np

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(31)
_ROUNDS = 60


def skew_of(depths: np.ndarray) -> float | None:
    """The sigma of a log-normal abundance, as a channel's `skew`; None unless some oligo has two reads.

    It is taken from two moments and the share with no read, since the fit in `channels.depths` is too slow
    for every pool of every sample.
    """
    mean, pairs = float(depths.mean()), float(np.mean(depths * (depths - 1.0)))
    if not pairs:
        return None
    seen, present = float(np.mean(depths > 0)), 1.0
    for _ in range(_ROUNDS):
        variance = max(0.0, float(np.log(present * pairs / mean**2)))
        rates = mean / present * np.exp(variance**0.5 * _NODES - variance / 2)
        present = min(1.0, seen / float(1 - np.exp(-rates) @ _WEIGHTS / _WEIGHTS.sum()))
    return round(float(np.sqrt(variance)), 3)

"""How much deeper a failed sample must be sequenced, judged by its verified strands alone.

Some share of a pool's strands is present and decodable. Their abundances are log-normal or gamma, their reads
Poisson, and each needs a log-normal number of reads. A grid of such samples is weighed by how well each
explains the depths of the verified strands and the `Trials`; the heavier ones then predict a deeper run.
Clusters that did not decode are left out, because nothing tells them from foreign ones.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy  # Its parts load when they are first used, so a decode that succeeds does not wait for them.

from dnacodec.decoding.explain.own_reads import Trials

_STEP = 0.06
"""Of the grids of depths and factors, in natural logarithms."""
_RATES = np.exp(np.arange(-12, 16, _STEP))
"""The reads that one strand may expect."""
_MEANS = np.flatnonzero((_RATES > 0.003) & (_RATES < 200_000))
"""The entries of `_RATES` that a pool's mean depth may be."""
_BIN_TOPS = np.unique(np.round(1.22 ** np.arange(60)))
"""Depths are counted one by one up to 6, and then in bins of a fifth. The last bin is open."""
_SKEWS = np.array([0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.87, 1.0, 1.15, 1.3, 1.5, 1.75, 2.0, 2.4])
"""Standard deviations of the logarithm of abundance."""
_USUAL_SKEW, _SKEW_RANGE = 0.6, 0.45
"""The prior's centre and width. The shipped channels that are fitted to real reads have 0.5 to 1."""
_NEEDS = np.exp(np.arange(-1.5, 4.6, 0.15))
"""The reads that the median strand needs."""
_NEED_SPREADS = (0.2, 0.35, 0.55, 0.8)
"""Standard deviations of the logarithm of that number, between strands."""
_ODD_TRIALS = 0.003
"""The share of trials that fit no curve, such as a strand whose first read is a chimera."""
_CURVES = 24
"""The curves of success against reads that are drawn from the trials' posterior."""
_LOSSES = np.concatenate([np.arange(0, 0.04, 0.005), np.arange(0.04, 0.2, 0.01), np.arange(0.2, 1, 0.025)])
_SOUND_PRIOR, _SOUND_LOSS, _UNSOUND_LOSS = 0.7, 0.015, 0.3
"""Before the reads are seen: so many samples have the first mean loss, and the others the second."""
_MOST_MADE = 2
"""Where the total is not known, it is taken to be at most this many times the strands needed."""
_TRUSTED_STRANDS = 1000
"""A larger pool weighs as much as this one: no real pool follows the model more closely."""
_DRAWS = 2000
_DEEPEST, _LEAST_HORIZON = 1000, 10
"""More reads 'will not help' if neither this many per strand would, nor this many times the present ones."""
_OVERSHOOT = 2.0
"""Advice is right if it is enough, and at most this many times what would have been."""
_LEAST_FACTOR = 1.3
"""A smaller top-up is within the error with which a sequencer is loaded."""
_NEAR_BEST = 0.02
"""The smallest factor is taken whose chance of being right is within this of the best."""


class Census(NamedTuple):
    """All that the estimate sees of a failed pool."""

    depths: np.ndarray
    """The reads of each verified strand."""
    trials: Trials
    total: int
    """The strands that were made, or an upper bound."""
    missing: int
    """How many more must be verified."""
    total_is_bound: bool = False
    hinted: int = 0
    """Strands that are not verified, and yet may stand in for missing ones."""


class Outlook(NamedTuple):
    futile: float
    """The chance that no number of reads would do."""
    factor: float
    """How many times the present reads to advise, supposing that some number would do."""
    unread: float
    """The share of the decodable strands, of those not verified, that have no read at all."""


def _draws(log_weights: np.ndarray, count: int) -> np.ndarray:
    """Flat indices at evenly spaced quantiles of the weights, so that no chance is involved."""
    running = np.cumsum(np.exp(log_weights.ravel() - log_weights.max()), dtype=float)
    return np.searchsorted(running, (np.arange(count) + 0.5) / count * running[-1])


def _success(reads: np.ndarray, need: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """float[curves, reads]: the share of strands that decode from so many reads."""
    return scipy.special.ndtr(np.log((reads + 0.5) / need[:, None]) / spread[:, None]) * (reads > 0)


def _curves(trials: Trials) -> tuple[np.ndarray, np.ndarray]:
    """Success for each bin of depth, and each curve's log weight. A strand that needs more reads than it had
    was never verified, so each trial is conditional on that (Woodroofe 1985)."""
    need, spread = (each.ravel() for each in np.meshgrid(_NEEDS, _NEED_SPREADS))
    too_few, enough, available = (_success(reads, need, spread) for reads in trials)
    fit = np.log(_ODD_TRIALS + (enough - too_few) / np.maximum(available, 1e-300)).sum(axis=1)
    # Halved, as the retries search harder than the trials: the depths may then overrule them.
    rows, counts = np.unique(_draws(fit / 2 - np.log(np.maximum(need, 1)), _CURVES), return_counts=True)
    middles = (_BIN_TOPS + np.append(0, _BIN_TOPS[:-1]) + 1) / 2
    return _success(middles, need[rows], spread[rows]), np.log(counts)


@functools.cache
def _depth_shares() -> tuple[np.ndarray, np.ndarray]:
    """float[shapes, means, bins]: the share of strands in each bin of depth; and each shape's log prior."""
    below = scipy.special.pdtr(np.append(0, _BIN_TOPS), _RATES[:, None])
    below[:, -1] = 1
    poisson, offsets = np.diff(below), _STEP * (np.arange(len(_RATES)) - _MEANS[:, None])
    # Gamma abundances with the same spread: their long low tail is what PCR gives.
    orders = np.geomspace(1e4, 0.05, 500)
    orders = np.interp(_SKEWS**2, scipy.special.polygamma(1, orders), orders)
    densities = [-((offsets / skew + skew / 2) ** 2) / 2 for skew in _SKEWS]
    densities += [order * (offsets - np.expm1(offsets)) for order in orders]
    weights = np.exp(np.maximum(densities, -100))
    prior = -(((_SKEWS - _USUAL_SKEW) / _SKEW_RANGE) ** 2) / 2
    return weights / weights.sum(axis=2, keepdims=True) @ poisson, np.tile(prior, 2)


def _loss_prior(census: Census) -> np.ndarray:
    """With only a bound on the total, the strands that were never made count as lost."""
    spare = 1 - (len(census.depths) + census.missing) / census.total
    unmade = np.linspace(0, max(spare, 0) * census.total_is_bound, 16, endpoint=False)[:, None]
    edges = np.maximum(np.append(_LOSSES, 1) - unmade, 0) / (1 - unmade)
    above = _SOUND_PRIOR * np.exp(-edges / _SOUND_LOSS) + (1 - _SOUND_PRIOR) * np.exp(-edges / _UNSOUND_LOSS)
    return np.log(-np.diff(above).mean(axis=0))


def _best_factor(enough: np.ndarray) -> float:
    """`enough` is the chance of recovery at each step of the grid of factors, and rises to 1."""
    lag = int(np.log(_OVERSHOOT) / _STEP)
    right = enough - np.append(np.zeros(lag), enough)[: len(enough)]
    step = np.flatnonzero(right >= right.max() - _NEAR_BEST)[0]
    return float(f"{max(_LEAST_FACTOR, np.exp(_STEP * step)):.2g}")


def outlook(census: Census) -> Outlook:
    verified = len(census.depths)
    needed = verified + census.missing
    most = min(census.total, _MOST_MADE * needed) if census.total_is_bound else census.total
    census = census._replace(total=max(most, needed))
    others, trust = census.total - verified, min(1, _TRUSTED_STRANDS / census.total)
    (shares, shape_prior), (curves, curve_prior) = _depth_shares(), _curves(census.trials)
    counts = np.bincount(np.searchsorted(_BIN_TOPS[:-1], census.depths), minlength=len(_BIN_TOPS))

    decoded = np.clip(shares @ curves.T, 1e-300, 1 - 1e-12)  # By shape, mean and curve.
    fit = (np.log(shares + 1e-300) @ counts)[..., None] + np.log(curves + 1e-300) @ counts
    fit = trust * fit + shape_prior[:, None, None] + curve_prior
    best_present = np.minimum(1, max(verified, 0.5) / census.total / decoded)
    best = fit + trust * (verified * np.log(best_present) + others * np.log1p(-best_present * decoded))
    cells = np.flatnonzero(best > best.max() - 20)  # The rest weigh nothing at any loss.
    present = 1 - _LOSSES
    by_loss = verified * np.log(present) + others * np.log1p(-present * decoded.ravel()[cells, None])
    drawn = _draws(fit.ravel()[cells, None] + trust * by_loss + _loss_prior(census), _DRAWS)
    shape, mean, curve = np.unravel_index(cells[drawn // len(present)], fit.shape)
    present = present[drawn % len(present), None]

    horizon = np.maximum(_LEAST_HORIZON, _DEEPEST / _RATES[_MEANS[mean]])
    steps = np.ceil(np.log(horizon) / _STEP).astype(int)
    deeper = np.minimum(
        mean[:, None] + np.minimum(np.arange(steps.max() + 1), steps[:, None]), len(_MEANS) - 1
    )
    found = present * decoded[shape[:, None], deeper, curve[:, None]]
    gained = np.clip((found - found[:, :1]) / (1 - found[:, :1]), 0, 1)
    enough = scipy.special.bdtrc(census.missing - 1, others, gained).mean(axis=0)
    unread = np.sum(present[:, 0] * (1 - shares[shape, mean].sum(axis=1))) / np.sum(present - found[:, :1])
    factor = _best_factor(enough / enough[-1]) if enough[-1] > 1 / _DRAWS else _OVERSHOOT
    possible = scipy.special.bdtrc(max(census.missing - census.hinted, 1) - 1, others, gained[:, -1]).mean()
    return Outlook(1 - float(possible), factor, float(unread))

"""The odds that another file explains the droplets, when every droplet that agrees with ours lies in some check.

A rival file differs from ours in a cut: a set of agreeing droplets whose checks add up to nothing. It needs them all to
be wrong in the same way, and it gains for each rejected droplet that it would make right. Cuts of two and three carry
nearly all the weight.
"""

import numpy as np

from dnacodec.core.batches import ranges
from dnacodec.core.prng import stream
from dnacodec.formats.dna_fountain.droplets import Droplets, payloads_of, take
from dnacodec.formats.dna_fountain.elimination import solve

_DOUBTFUL = 192
"""A cut of three that matters has two of this many least sure droplets."""
_WEIGHED_CUTS = 512
"""The likeliest cuts, which are followed to the rejected droplets. The others are assumed to reach them all."""
_LARGEST_LOG = 600.0
_ERRORS_PER_BYTE = 12
"""Single substitutions. They are the errors that are most often alike."""


def _light_cuts(checks: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """int64[cuts, 3] of droplets, with -1 as the first of a cut of two."""
    bits, keys = np.unpackbits(checks.view(np.uint8).T, axis=0), np.zeros(len(checks), np.uint64)
    for row, mask in zip(bits, stream(0, len(bits)), strict=True):  # A hash that keeps sums.
        keys ^= row * mask
    doubtful = np.argsort(-odds, kind="stable")[:_DOUBTFUL]
    one, other = (doubtful[places] for places in np.triu_indices(len(doubtful), 1))
    first, second = (
        np.concatenate([np.full(len(keys), -1), one]),
        np.concatenate([np.arange(len(keys)), other]),
    )
    wanted, order = np.concatenate([keys, keys[one] ^ keys[other]]), np.argsort(keys)
    starts, stops = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    counts = stops - starts
    cuts = np.column_stack([first.repeat(counts), second.repeat(counts), order[ranges(starts, counts)]])
    return np.unique(np.sort(cuts[cuts[:, 1] != cuts[:, 2]], axis=1), axis=0)


def rival_odds(
    droplets: Droplets, residuals: np.ndarray, checks: np.ndarray, wrong_chances: np.ndarray, chunks: int
) -> float:
    """`residuals` is what each payload differs by from our file, and `checks` are among those that agree."""
    alike, odds = 1 / (_ERRORS_PER_BYTE * residuals.shape[1]), wrong_chances / (1 - wrong_chances)
    kept, rejected = np.flatnonzero(~residuals.any(axis=1)), np.flatnonzero(residuals.any(axis=1))
    if not len(cuts := _light_cuts(checks, odds[kept])):
        return 0.0
    weights = np.append(alike * odds[kept], 1)[cuts].prod(axis=1)
    order, reached = np.argsort(-weights, kind="stable"), np.ones((len(rejected), _WEIGHED_CUTS + 1))
    members = np.zeros((len(kept) + 1, _WEIGHED_CUTS), np.uint8)
    members[cuts[order[:_WEIGHED_CUTS]].T, np.arange(min(len(cuts), _WEIGHED_CUTS))] = 1
    changes = solve(take(droplets, kept), np.packbits(members[:-1], axis=1), chunks).chunks
    reached[:, :-1] = np.unpackbits(payloads_of(take(droplets, rejected), changes), axis=1)
    errors, which = np.unique(residuals[rejected], axis=0, return_inverse=True)
    # An error in several bytes takes two events, in the rejected droplet and in those of the cut alike.
    rarity = np.where(np.count_nonzero(errors, axis=1) > 1, alike, 1.0)
    gains = np.zeros((len(errors), _WEIGHED_CUTS + 1))
    np.add.at(
        gains, which.ravel(), -np.log(alike * rarity[which.ravel()] * odds[rejected])[:, None] * reached
    )
    factors = 1 / alike + rarity**2 @ (np.exp(np.minimum(gains, _LARGEST_LOG)) * (gains != 0))
    return float(weights[order] @ factors[np.minimum(np.arange(len(cuts)), _WEIGHED_CUTS)])

"""The probability that a reconstructed strand is right, when reads may be copies of few molecules."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from dnacodec.core.batches import Clusters
from dnacodec.pipeline.uncoded.copying import (
    COPIED,
    INDEPENDENT,
    MISPLACED,
    Copying,
    total_log_likelihood,
    weigh_rivals,
)
from dnacodec.pipeline.uncoded.variants import SUBSTITUTION, variants_of
from dnacodec.traces.joint import MAX_READS, Found

_PRIOR_CONFUSIONS = 5
"""Substitutions of each of the twelve kinds that are assumed before any is seen."""
_EARLY_ERROR_COST = 4.0
"""Nats per error of a molecule. Identical reads fit one faulty molecule as well as many perfect ones, so
molecules count as faulty only as far as the reads show it."""
_RATE_RANGE, _NOVELTY_RANGE, _DROPOUT_RANGE = (1e-5, 100.0), (1e-3, 1e3), (0.02, 1.0)
_GROWTH_RANGE = (0.0, 3.0)
"""Bounds that keep the fit finite where the reads say nothing."""
_TYPICAL_SIZE = 16
"""Novelty is fitted at this cluster size, where it hardly trades off against its growth."""
_UNCOUNTED_DOUBT = 1.3
"""The search counts only the rivals in its beam, and trusts its error model too far. Real reads bear out
its probability raised to this power."""
_OVERRULING_ODDS, _COPIED_ODDS = 2.0, 100.0
"""The search knows contexts and qualities, so its base gives way only to one that is clearly likelier, and
that it rejected for counting copies as witnesses: by about one read's worth of odds."""
_MOST_INDEL_DOUBT = 10.0
"""Synthesis makes up to about this many errors in all for each substitution."""
_FITTED_READS = 6000
"""Enough for nine rates; the fit takes about half a second."""
_FIT_TOLERANCE = 1e-6
"""The fit stops at this relative gain in likelihood, which no longer moves a confidence."""


def _confusions(clusters: Clusters, strands: np.ndarray) -> np.ndarray:
    variants = variants_of(clusters, strands, np.ones((4, 4)))
    swapped = variants.kinds == SUBSTITUTION
    pairs = 4 * strands[variants.owners[swapped], variants.places[swapped]] + variants.bases[swapped]
    counts = np.bincount(pairs, minlength=16).reshape(4, 4) + _PRIOR_CONFUSIONS
    return counts / counts[~np.eye(4, dtype=bool)].mean()


def _copying(point: np.ndarray) -> Copying:
    values, growth = np.exp(point[:-1]), float(point[-1])
    return Copying(values[:3], values[3:6], values[6] / _TYPICAL_SIZE**growth, growth, values[7])


@dataclass(frozen=True)
class Calibration:
    """What a run's reads show of their molecules."""

    copying: Copying
    confusions: np.ndarray
    length: int
    """Of the strands that `copying` was fitted to."""

    @classmethod
    def fit(cls, clusters: Clusters, strands: np.ndarray) -> "Calibration":
        """By maximum likelihood, from a sample of the run's clusters and their reconstructed strands."""
        rows = np.random.default_rng(0).permutation(len(clusters))
        rows = rows[np.cumsum(np.minimum(clusters.sizes[rows], MAX_READS)) <= _FITTED_READS]
        clusters, strands = clusters.take(rows), strands[rows]
        confusions = _confusions(clusters, strands)
        variants = variants_of(clusters, strands, confusions)

        def cost(point: np.ndarray) -> float:
            model = _copying(point)
            return _EARLY_ERROR_COST * model.early.sum() - total_log_likelihood(variants, model)

        rates = (np.bincount(variants.kinds, minlength=3) + 1) / (variants.witnesses.sum() + 1)
        start = np.r_[np.log([*rates / 2, *rates / 2, _TYPICAL_SIZE / 2, 0.5]), 1.0]
        bounds = [*np.log([_RATE_RANGE] * 6 + [_NOVELTY_RANGE, _DROPOUT_RANGE]), _GROWTH_RANGE]
        best = minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"ftol": _FIT_TOLERANCE})
        return cls(_copying(best.x), confusions, strands.shape[1])

    def judge(
        self, clusters: Clusters, found: Found, free_length: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The strands, less the bases that only a much-copied molecule voted for; and their probabilities.

        With `free_length`, a strand may also be a base longer or shorter.
        """
        scale = found.strands.shape[1] / self.length
        copying = self.copying._replace(early=scale * self.copying.early, late=scale * self.copying.late)
        variants = variants_of(clusters, found.strands, self.confusions)
        doubts, reversals = weigh_rivals(variants, copying)
        # The search has weighed the rivals as if reads were independent, so only the further doubt counts.
        searched = -_UNCOUNTED_DOUBT * np.logaddexp(0, -found.evidence.astype(float) * np.log(2))
        further = np.maximum(doubts[:, COPIED] - doubts[:, INDEPENDENT], 0)
        odds, strands = reversals[:, COPIED], found.strands.copy()
        overruled = (odds > np.log(_OVERRULING_ODDS)) & (
            odds - reversals[:, INDEPENDENT] > np.log(_COPIED_ODDS)
        )
        owners = variants.owners[overruled]
        strands[owners, variants.places[overruled]] = variants.bases[overruled]
        regained = np.bincount(owners, odds[overruled], len(strands))
        further[owners] = (doubts[:, COPIED] - regained)[owners]
        if free_length:  # A molecule's insertion or deletion then passes as easily as its substitution does.
            further *= min(copying.early.sum() / copying.early[SUBSTITUTION], _MOST_INDEL_DOUBT)
        # The search's beam is too narrow to count the hundreds of places at which a length can be mended.
        return strands, np.exp(np.minimum(searched, -doubts[:, MISPLACED]) - further)

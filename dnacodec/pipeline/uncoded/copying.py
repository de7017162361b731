"""How far a cluster's reads are copies of the same molecules, and so no independent witnesses.

Each read in turn is either of a new molecule or a PCR copy of an earlier read's molecule, whose errors it
then inherits. This is the product of approximate conditionals of Li and Stephens (Genetics, 2003), without
recombination. Its rates are fitted to the run's own reads; no true strand is needed.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.core.jit import kernel
from dnacodec.pipeline.uncoded.variants import DELETION, INSERTION, SUBSTITUTION, Variants
from dnacodec.traces.joint import MAX_READS

COPIED, INDEPENDENT, MISPLACED = range(3)
"""The columns of `Rivals.doubts`."""
_FEW_READS = 8
"""In a larger cluster, a variant is no rival of the strand if a single read has it; and an insertion or
deletion is none if fewer than one read in this many do."""
_OPPOSITE = (SUBSTITUTION, DELETION, INSERTION)


class Copying(NamedTuple):
    early: np.ndarray
    """float64[3]: substitutions, insertions and deletions per molecule, which its reads share."""
    late: np.ndarray
    """float64[3]: the same per read, from PCR and sequencing."""
    novelty: float
    growth: float
    """A cluster of n reads has a new molecule after i reads at odds of `novelty * n ** growth / i`."""
    dropout: float
    """Each further read with a variant multiplies the chance that a copy lacks it by this."""


class Rivals(NamedTuple):
    """Odds of other strands against the reconstructed one."""

    doubts: np.ndarray
    """float64[clusters, 3]: minus the log of the strand's probability, if reads may be copies, and if they
    are independent; and against the strands that mend its length at another place."""
    reversals: np.ndarray
    """float64[variants, 2]: for a substitution, the log odds that it is the strand's true base, likewise."""


class _Cluster(NamedTuple):
    carriers: np.ndarray
    kinds: np.ndarray
    chances: np.ndarray
    reads: int
    novelty: float


@kernel
def _count(carriers: int) -> int:
    count = 0
    while carriers:
        carriers, count = carriers & carriers - 1, count + 1
    return count


@kernel
def _cluster(variants: Variants, number: int, model: Copying) -> _Cluster:
    span = slice(variants.bounds[number], variants.bounds[number + 1])
    novelty = model.novelty * variants.sizes[number] ** model.growth
    return _Cluster(
        variants.carriers[span],
        variants.kinds[span],
        variants.chances[span],
        variants.witnesses[number],
        novelty,
    )


@kernel
def _log_likelihood(cluster: _Cluster, model: Copying) -> tuple[float, float]:
    """Of one cluster's variants, and the odds that its reads all inherit an error, which none then shows."""
    carriers, kinds, chances, reads, novelty = cluster
    rates, copies = model.early + model.late, np.empty(MAX_READS)
    lacking = (model.late / rates)[kinds]
    total, hidden_lacking = -reads * rates.sum(), model.late[SUBSTITUTION] / rates[SUBSTITUTION]
    hidden = np.exp(model.early[SUBSTITUTION]) * (1 + model.early[INSERTION] * model.early[DELETION]) - 1
    for read in range(reads):
        # Likelihoods as a copy of each earlier read, over that as a new molecule.
        copies[:read] = np.exp(model.early.sum())
        for variant in range(len(carriers)):
            kind, earlier = kinds[variant], carriers[variant] & (1 << read) - 1
            lacks = lacking[variant]
            if carriers[variant] >> read & 1:
                rate, late = rates[kind] * chances[variant], model.late[kind] / rates[kind]
                total, inherited = total + np.log(rate), (1 - lacks) / rate + lacks * late
                for other in range(read):
                    copies[other] *= inherited if earlier >> other & 1 else late
                lacking[variant] = min(lacks, late) * (model.dropout if earlier else 1.0)
            elif earlier:
                for other in range(read):
                    copies[other] *= lacks if earlier >> other & 1 else 1.0
        copied = min(copies[:read].sum(), 1e300)
        total += np.log((novelty + copied) / (novelty + read))
        for variant in range(len(carriers)):
            if carriers[variant] & (2 << read) - 1 == 1 << read:
                # A variant first seen in a copy arose late, and will not be inherited.
                lacking[variant] = 1 - (1 - lacking[variant]) * novelty / (novelty + copied)
        hidden_lacking *= model.dropout if read > 1 else 1.0
        hidden *= (copied / (novelty + copied) if read else 1.0) * (1 - hidden_lacking * (read > 1))
    return total, hidden


@kernel
def total_log_likelihood(variants: Variants, model: Copying) -> float:
    """Of all clusters, each with its reconstructed strand or one that no read shows."""
    total = 0.0
    for number in range(len(variants.sizes)):
        score, hidden = _log_likelihood(_cluster(variants, number, model), model)
        total += score + np.log1p(hidden)
    return total


@kernel
def _reversed(cluster: _Cluster, variant: int, chance: float) -> _Cluster:
    """The same reads against the strand that has `variant`, whose undoing is an error with this `chance`."""
    carriers, kinds, chances = cluster.carriers.copy(), cluster.kinds.copy(), cluster.chances.copy()
    carriers[variant] ^= (1 << cluster.reads) - 1
    kinds[variant], chances[variant] = _OPPOSITE[kinds[variant]], chance
    return _Cluster(carriers, kinds, chances, cluster.reads, cluster.novelty)


@kernel
def _with_common_error(cluster: _Cluster, kind: int, chance: float) -> _Cluster:
    return _Cluster(
        np.append(cluster.carriers, (1 << cluster.reads) - 1),
        np.append(cluster.kinds, kind),
        np.append(cluster.chances, chance),
        cluster.reads,
        cluster.novelty,
    )


@kernel
def _scores(cluster: _Cluster, model: Copying) -> np.ndarray:
    """Log likelihoods, but for a constant each, if reads may be copies and if they are independent."""
    independent = 0.0
    for variant, kind in enumerate(cluster.kinds):
        rate = (model.early[kind] + model.late[kind]) * cluster.chances[variant]
        independent += _count(cluster.carriers[variant]) * np.log(rate)
    return np.array([_log_likelihood(cluster, model)[0], independent])


@kernel
def weigh_rivals(variants: Variants, model: Copying) -> Rivals:
    """Rivals keep the strand's length. They take from the reads a substitution, or an insertion and a
    deletion; or they have an error that every read shares, alone or with an insertion or deletion."""
    rivals = Rivals(np.zeros((len(variants.sizes), 3)), np.zeros((len(variants.carriers), 2)))
    for number in range(len(variants.sizes)):
        cluster, start = _cluster(variants, number, model), variants.bounds[number]
        carriers, kinds, chances, reads, _ = cluster
        doubts, own, fewest = rivals.doubts[number], _scores(cluster, model), 1 + (reads > _FEW_READS)
        doubts[COPIED] = np.log1p(_log_likelihood(cluster, model)[1]) * (reads > 1)
        for first, kind in enumerate(kinds):
            if _count(carriers[first]) < max(fewest, reads / _FEW_READS * (kind != SUBSTITUTION)):
                continue
            rival = _reversed(cluster, first, variants.reverse_chances[start + first])
            if kind == SUBSTITUTION:
                odds = _scores(rival, model) - own
                doubts[:MISPLACED] += np.logaddexp(0.0, odds)
                rivals.reversals[start + first] = odds
                continue
            places = 1 / variants.reverse_chances[start + first]
            elsewhere = _log_likelihood(_with_common_error(rival, kind, chances[first]), model)[0]
            doubts[MISPLACED] += np.logaddexp(0.0, elsewhere - own[COPIED] + np.log(places))
            for second in range(len(carriers) * (kind == INSERTION)):
                both = _count(carriers[first] & carriers[second])
                if kinds[second] == DELETION and both >= max(fewest, reads / _FEW_READS):
                    pair = _reversed(rival, second, variants.reverse_chances[start + second])
                    doubts[:MISPLACED] += np.logaddexp(0.0, _scores(pair, model) - own)
    return rivals

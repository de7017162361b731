"""Infer the length of a pool's strands from its clusters, and check a length that the user gave."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.core.errors import InputError
from dnacodec.decoding.model.error_fitting import Examples, decoding_model
from dnacodec.decoding.model.uncoded_learning import FEWEST_VOTERS, GUESS, search_all
from dnacodec.decoding.regroup.assembling import spanning_clusters
from dnacodec.reads.clustering.molecules import one_read_per_molecule

LONGEST_STRAND = 5000
"""Far beyond any oligo; the search's tables grow with the length."""
_FEWEST_CLUSTERS = 5
"""Fewer could all be copies of molecules that lost a base."""
_CLEAR_MAJORITY = 0.5
"""If more of the reads have one length, most have no insertion or deletion, so it is the strands' length."""
_SAMPLED_BASES, _MOST_VOTERS = 50_000, 10
"""Lengths are compared on about this many bases, and this many molecules a cluster, which keeps it near a second."""
_LOOKAHEAD = 2
"""The best length must beat this many on either side, since with few molecules the likelihood is rough."""
_LEAST_RATE, _MOST_DRIFT = 5e-4, 0.4
"""Bounds on the rates of insertion and deletion, within which a model stays usable."""
_CLEAR_BITS = 20.0
"""A length is contradicted when another is a million times likelier."""
_NEAR_BASES, _NEAR_SHARE, _FEWEST_NEAR, _FEWEST_READS = 3, 0.2, 0.05, 20
"""A length is no near miss, but impossible, when under 5% of 20 or more reads come within 3 bases and
a fifth of it."""


class Inferred(NamedTuple):
    length: int
    sure: bool


def _sample(clusters: Clusters, usual: int) -> Clusters:
    """The clusters with most molecules. Copies are left out, since they would all vote for one deletion,
    and so are clusters with one length only, which may be a single molecule."""
    molecules = one_read_per_molecule(clusters, usual)
    lengths, owners = molecules.reads.lengths, molecules.owners
    rows = np.unique(owners[lengths != lengths[molecules.bounds[owners]]])
    sizes = np.minimum(molecules.sizes[rows], _MOST_VOTERS)
    order = np.argsort(-sizes, kind="stable")
    enough = int(np.searchsorted(np.cumsum(sizes[order]) * usual, _SAMPLED_BASES))
    return molecules.take(rows[order[: max(enough, _FEWEST_CLUSTERS)]], most=_MOST_VOTERS)


def _likeliest(sample: Clusters, start: int, threads: int) -> tuple[int, float]:
    """The likeliest length, and its lead in bits over the next.

    Each length is scored with the balance of insertions and deletions that gives the reads' mean length.
    """
    examples = Examples.of(search_all(sample, GUESS, start, True, threads).strands, sample)
    substitution, insertion, deletion = decoding_model(examples, GUESS, len(sample.reads), threads).rates()
    mean = float(examples.clusters.reads.lengths.mean()) if len(examples) else start
    scores: dict[int, float] = {}

    def score(length: int) -> None:
        lost = float(np.clip(1 - mean / length, -_MOST_DRIFT, _MOST_DRIFT))
        balanced = max(_LEAST_RATE, (insertion + deletion - abs(lost)) / 2)
        model = ErrorModel.uniform(substitution, balanced + max(-lost, 0), balanced + max(lost, 0))
        found = search_all(sample, model, length, True, threads)
        # Summed over all strands of this length, not only the best.
        scores[length] = float(np.sum(found.scores + np.logaddexp2(0, -found.evidence)))

    best = start
    while waiting := {*range(max(1, best - _LOOKAHEAD), best + _LOOKAHEAD + 1)} - {*scores}:
        for length in sorted(waiting):
            score(length)
        best = max(scores, key=scores.__getitem__)
    return best, scores[best] - sorted(scores.values())[-2]


def infer_length(clusters: Clusters, threads: int) -> Inferred:
    """By likelihood, since under heavy deletions most reads are too short. `clusters` must hold a read."""
    closed = clusters.reads.flags & (OPEN_START | OPEN_END) == 0
    whole = clusters.keep(closed) if closed.any() and not closed.all() else clusters
    counts, enough = np.bincount(whole.reads.lengths), np.count_nonzero(whole.sizes) >= _FEWEST_CLUSTERS
    usual = max(1, int(counts.argmax()))
    if counts.max() > _CLEAR_MAJORITY * counts.sum() or usual > LONGEST_STRAND or not closed.any():
        return Inferred(usual, bool(enough and closed.any()))
    sample = _sample(whole, usual)
    if not len(sample):
        return Inferred(usual, False)
    length, lead = _likeliest(sample, int(np.median(sample.reads.lengths)), threads)
    deep = np.count_nonzero(sample.sizes >= FEWEST_VOTERS) >= _FEWEST_CLUSTERS
    return Inferred(length, bool(deep and lead >= _CLEAR_BITS))


def check_possible(length: int, clusters: Clusters, source: str | Path) -> None:
    if not 1 <= length <= LONGEST_STRAND:
        raise InputError(f"{source}: a length of {length} cannot be used; give 1 to {LONGEST_STRAND} nt")
    lengths = clusters.reads.lengths[clusters.reads.flags & (OPEN_START | OPEN_END) == 0]
    near = abs(lengths - length) <= _NEAR_BASES + _NEAR_SHARE * length
    if len(lengths) >= _FEWEST_READS and near.mean() < _FEWEST_NEAR:
        raise InputError(
            f"{source}: the reads are about {np.median(lengths):.0f} nt, not {length}; give the length without primers"
        )


def settle_length(given: int | None, clusters: Clusters, source: str | Path, threads: int) -> tuple[int, str]:
    """The length to use; and what is doubtful about it, if anything, which is also given as a warning."""
    clusters = spanning_clusters(clusters)
    if given is not None:
        check_possible(given, clusters, source)
    length, sure = infer_length(clusters, threads)
    doubt = ""
    if given is None and length > LONGEST_STRAND:
        raise InputError(
            f"{source}: the reads are about {length} nt, and strands can have at most {LONGEST_STRAND}; "
            "give reads of oligos, trimmed of their primers"
        )
    if given is None and not sure:
        doubt = f"the reads are too few or too noisy to prove the length, so {length} nt is a guess; give the length"
    elif given not in (None, length) and sure:
        doubt = (
            f"the reads show strands of {length} nt, not {given}, so most strands will be wrong; "
            "give the length with any filler and without primers, or leave it out"
        )
    if doubt:
        warnings.warn(f"{source}: {doubt}", stacklevel=2)
    return given or length, doubt

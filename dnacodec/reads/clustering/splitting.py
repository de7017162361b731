"""Split the clusters that hold several similar strands.

Linking joins strands that differ in a few bases. A group of reads is a strand of its own when it differs
from the rest in more bases than the copies of one faulty molecule would, in a run as noisy as this one.
"""

import numpy as np

from dnacodec.core.batches import Clusters, offsets_of, ranges
from dnacodec.core.threads import map_ranges
from dnacodec.reads.clustering.centres import MOST_CENTRES, Criteria, label_reads
from dnacodec.reads.clustering.distance import LONGEST, Pairs, distances
from dnacodec.reads.clustering.molecules import repeat_counts

FEWEST_DIFFERENCES = 3
"""One or two shared errors are common even in many reads: early PCR errors, and a sequencer's blind spots."""
_SYSTEMATIC_SHARE = 2 / 3
"""Nanopore reads of one direction share errors, so noisy groups must also differ by this part of the radius."""
_FALSE_SPLITS = (1e-6, 1e-4)
"""The accepted chance, per read, of a group that is no strand: in a cluster that seems pure, and in one
that has proved mixed, where one more strand is no surprise."""
_DISPERSION = 3.0
"""The shape of the negative binomial law of a read's differences: some reads are far worse than the mean."""
_LEAST_COPYING = 0.2
"""Among many reads a few share errors by chance, so a further read never counts as wholly independent."""
_SIZES = 64
"""A larger group is no more convincing."""
_SAMPLED_READS, _PROBES, _PROBED_READS = 6000, 200, 2000
"""The noise is measured on this many reads, and the radius on this many, each compared with this many."""
_RADIUS_SLACK = 2
"""Edits added to the radius, for runs in which most reads have an exact copy."""
_TASK_CLUSTERS = 256


def _radius(clusters: Clusters) -> int:
    """From each read's nearest neighbour, which is of its own strand even in a mixed cluster."""
    reads, probes = clusters.reads, np.random.default_rng(0).integers(len(clusters.reads), size=_PROBES)
    owners = clusters.owners[probes]
    sizes = np.minimum(clusters.sizes[owners], _PROBED_READS)
    first, second = np.repeat(probes, sizes), ranges(clusters.bounds[owners], sizes)
    edits = distances(reads, reads, Pairs.of(first, second))[0] * reads.lengths[first]
    nearest = np.minimum.reduceat(np.where(first == second, np.inf, edits), offsets_of(sizes)[:-1])
    return round(np.quantile(nearest, 0.75)) + _RADIUS_SLACK


def _labelled(clusters: Clusters, criteria: Criteria, measure: bool, threads: int) -> np.ndarray:
    def label(start: int, stop: int) -> np.ndarray:
        part = clusters.part(start, stop)
        reads, owners = part.reads, part.owners
        results = np.zeros((3, len(reads)), np.int64)
        # The best seeds are often repeated, and of the usual length.
        seeds = np.lexsort((abs(reads.lengths - criteria.length), -repeat_counts(part), owners))
        label_reads(reads.bases, reads.offsets, part.bounds, seeds, criteria, measure, results)
        return results if measure else results[:1].copy()

    return np.concatenate(map_ranges(label, len(clusters), _TASK_CLUSTERS, threads), axis=1)


def _needed_differences(mean: float, copying: float, fewest: int) -> np.ndarray:
    """`Criteria.needed`, if a read has `mean` differences and the next is its copy with chance `copying`."""
    counts, ratio = np.arange(LONGEST), mean / (mean + _DISPERSION)
    steps = (counts[:-1] + _DISPERSION) / counts[1:] * ratio
    tail = np.cumsum((np.cumprod(np.r_[1, steps]) * (1 - ratio) ** _DISPERSION)[::-1])[::-1]
    chances = tail * copying ** (np.arange(_SIZES + 1)[:, None] - 1.0)
    needed = np.maximum([(chances > limit).sum(axis=1) for limit in _FALSE_SPLITS], fewest)
    needed[:, 0] = LONGEST + 1
    return needed


def _criteria(clusters: Clusters, threads: int) -> Criteria:
    """Measure the run's noise on a sample, split roughly first so that similar strands do not count as noise."""
    rows = np.random.default_rng(0).permutation(np.flatnonzero(clusters.sizes > 1))
    sizes = np.minimum(clusters.sizes[rows], _PROBED_READS)
    sample = clusters.take(rows[np.cumsum(sizes) <= _SAMPLED_READS], most=_PROBED_READS)
    length, radius = int(np.median(sample.reads.lengths)), _radius(sample)
    fewest = max(FEWEST_DIFFERENCES, round(_SYSTEMATIC_SHARE * radius))
    rough = np.maximum(fewest + 1, 2 * radius // np.maximum(np.arange(_SIZES + 1), 1))
    rough[:2] = LONGEST + 1, 2 * radius
    roughly = Criteria(length, radius, np.stack([rough, rough]))
    _, differences, wrong_length = _labelled(sample, roughly, True, threads)
    # A read of the wrong length is faulty for sure, so its exact copies show how often reads share a molecule.
    repeated = (repeat_counts(sample) != 1) & (wrong_length > 0)
    copying = max(_LEAST_COPYING, (repeated.sum() + 1) / (wrong_length.sum() + 2))
    mean = (differences.sum() + 1) / len(differences)
    return Criteria(length, radius, _needed_differences(mean, copying, fewest))


def _strand_numbers(clusters: Clusters, criteria: Criteria, threads: int) -> np.ndarray:
    labels, owners = _labelled(clusters, criteria, False, threads)[0], clusters.owners
    numbers = np.unique(owners * MOST_CENTRES + labels, return_inverse=True)[1]
    # A cluster that used up its centres may hold more strands, so its parts are searched again.
    unfinished = np.isin(owners, owners[labels == MOST_CENTRES - 1])
    if unfinished.any():
        rows = np.flatnonzero(unfinished)[np.argsort(numbers[unfinished], kind="stable")]
        parts = Clusters(
            clusters.reads.take(rows), offsets_of(np.unique(numbers[rows], return_counts=True)[1])
        )
        within = np.zeros(len(numbers), np.int64)
        within[rows] = _strand_numbers(parts, criteria, threads)
        numbers = np.unique(numbers * len(rows) + within, return_inverse=True)[1]
    return numbers


def strand_numbers(clusters: Clusters, threads: int = 1) -> np.ndarray:
    """For each read, its cluster after splitting: numbered from 0, in the order of the given clusters."""
    if clusters.sizes.max(initial=0) < 2:
        return np.arange(len(clusters.reads))
    return _strand_numbers(clusters, _criteria(clusters, threads), threads)


def split_similar(clusters: Clusters, threads: int = 1) -> Clusters:
    """The same reads, with one cluster for each consistent group. No read is turned; empty clusters go.

    Give a whole run or a large part of one, since the noise is measured on `clusters`.
    """
    numbers = strand_numbers(clusters, threads)
    return Clusters(clusters.reads.take(np.argsort(numbers, kind="stable")), offsets_of(np.bincount(numbers)))

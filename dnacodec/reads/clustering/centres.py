"""The kernel of splitting: find the strands that one cluster's reads gather around.

Two sequences' `differences` are their edits less the gap between their lengths. A pool's strands are
equally long, so a molecule that only lost bases, however many, has no differences from its strand.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.core.jit import kernel
from dnacodec.reads.clustering.alignment import new_wavefronts, polish
from dnacodec.reads.clustering.distance import LONGEST, edit_distance

MOST_CENTRES = 1024
"""Each centre is compared with every read, so this bounds the cost of one pass over a cluster."""
_VOTERS = 15
"""More reads than this hardly improve a majority vote."""
_PATIENCE, _PATIENCE_PER_CENTRE = 6, 4
"""Seeds that may fail before the search stops: few in a pure cluster, more once it has proved mixed."""
_SHIFTS = 2
"""A seed's neighbours vote for a centre, then the centre's neighbours, who are surer to belong."""
_LENGTH_SLACK = 2
"""A majority vote of noisy reads can miss a strand's length by this much."""


class Criteria(NamedTuple):
    length: int
    """The usual length of a read."""
    radius: int
    """Most reads have another of their strand within this many edits."""
    needed: np.ndarray
    """int64[2, sizes]: the differences that make a group of so many reads a strand of its own, in a
    cluster with no other such group, and in one with some. The last size stands for all larger ones."""


class _Cluster(NamedTuple):
    bases: np.ndarray
    offsets: np.ndarray
    words: np.ndarray
    fronts: np.ndarray


@kernel
def _edits(first: np.ndarray, second: np.ndarray, words: np.ndarray) -> int:
    return edit_distance(first[:LONGEST], second[:LONGEST], words)


@kernel
def _read(cluster: _Cluster, row: int) -> np.ndarray:
    return cluster.bases[cluster.offsets[row] : cluster.offsets[row + 1]]


@kernel
def _edits_to_all(cluster: _Cluster, centre: np.ndarray) -> np.ndarray:
    edits = np.empty(len(cluster.offsets) - 1, np.int64)
    for row in range(len(edits)):
        edits[row] = _edits(centre, _read(cluster, row), cluster.words)
    return edits


@kernel
def _nearest_voters(edits: np.ndarray, present: np.ndarray, radius: int) -> np.ndarray:
    """The reads within `radius` that are nearer than to their `present` centre, nearest first."""
    voters, count = np.empty(_VOTERS, np.int64), 0
    for distance in range(radius + 1):
        for row in range(len(edits)):
            if edits[row] == distance and distance < present[row] and count < _VOTERS:
                voters[count], count = row, count + 1
    return voters[:count]


@kernel
def _shift_to_mode(
    cluster: _Cluster, centre: np.ndarray, present: np.ndarray, radius: int
) -> tuple[np.ndarray, np.ndarray]:
    """Mean shift from a seed: the centre that its neighbours agree on, and each read's edits from that."""
    edits = _edits_to_all(cluster, centre)
    for _ in range(_SHIFTS):
        voters = _nearest_voters(edits, present, radius)
        moved = polish(centre, cluster.bases, cluster.offsets, voters, cluster.fronts)
        if _edits(moved, centre, cluster.words) == 0:
            break
        centre, edits = moved, _edits_to_all(cluster, moved)
    return centre, edits


@kernel
def _has_usual_length(centre: np.ndarray, criteria: Criteria) -> bool:
    return abs(len(centre) - criteria.length) <= _LENGTH_SLACK


@kernel
def _differences(edits: int, sequence: np.ndarray, centre: np.ndarray, criteria: Criteria) -> int:
    """A centre that has lost a long stretch fits many strands, so it explains none of the usual length."""
    if _has_usual_length(sequence, criteria) and not _has_usual_length(centre, criteria):
        return edits
    return edits - abs(len(sequence) - len(centre))


@kernel
def _fewest_differences(
    cluster: _Cluster, centre: np.ndarray, centres: list[np.ndarray], rivals: np.ndarray, criteria: Criteria
) -> int:
    fewest = LONGEST
    for number in range(len(centres)):
        if rivals[number]:
            other = centres[number]
            fewest = min(fewest, _differences(_edits(centre, other, cluster.words), centre, other, criteria))
    return fewest


@kernel
def _needed(criteria: Criteria, size: int, centres: int) -> int:
    return criteria.needed[int(centres > 2), min(size, criteria.needed.shape[1] - 1)]


@kernel
def _propose(
    cluster: _Cluster, seeds: np.ndarray, criteria: Criteria, labels: np.ndarray
) -> list[np.ndarray]:
    """Centres, each added where a seed leads to reads that the earlier ones do not explain."""
    centre, present = _shift_to_mode(
        cluster, _read(cluster, seeds[0]), np.full(len(labels), LONGEST + 1), criteria.radius
    )
    centres, everyone, failures = [centre], np.ones(MOST_CENTRES, np.bool_), 0
    labels[:] = 0
    for seed in seeds:
        read = _read(cluster, seed)
        if _differences(present[seed], read, centres[labels[seed]], criteria) < criteria.needed[1, -1]:
            continue
        centre, edits = _shift_to_mode(cluster, read, present, criteria.radius)
        size = 0
        for row in range(len(labels)):
            size += edits[row] < present[row]
        apart = _fewest_differences(cluster, centre, centres, everyone, criteria)
        if apart >= _needed(criteria, size, len(centres) + 1):
            for row in range(len(labels)):
                if edits[row] < present[row]:
                    present[row], labels[row] = edits[row], len(centres)
            centres.append(centre)
        else:
            failures += 1
        if len(centres) == MOST_CENTRES or failures >= _PATIENCE + _PATIENCE_PER_CENTRE * len(centres):
            break
    return centres


@kernel
def _confirm(cluster: _Cluster, centres: list[np.ndarray], criteria: Criteria, labels: np.ndarray) -> None:
    """Polish each centre with its own reads, and dissolve those that then lie too near a better one:
    one of the usual length, or else a larger one."""
    sizes, kept = np.zeros(len(centres), np.int64), np.zeros(len(centres), np.bool_)
    voters = np.empty((len(centres), 2 * _VOTERS), np.int64)
    for row in range(len(labels)):
        if sizes[labels[row]] < voters.shape[1]:
            voters[labels[row], sizes[labels[row]]] = row
        sizes[labels[row]] += 1
    ranks = sizes.copy()
    for number in range(len(centres)):
        rows = voters[number, : sizes[number]]
        centres[number] = polish(centres[number], cluster.bases, cluster.offsets, rows, cluster.fronts)
        ranks[number] += len(labels) * (sizes[number] > 0 and _has_usual_length(centres[number], criteria))
    for turn in range(len(centres)):
        number = int(ranks.argmax())
        apart = _fewest_differences(cluster, centres[number], centres, kept, criteria)
        ranks[number], kept[number] = -1, turn == 0 or apart >= _needed(criteria, sizes[number], len(centres))
    for row in range(len(labels)):
        if not kept[labels[row]]:
            least = LONGEST + 1
            for number in range(len(centres)):
                if kept[number]:
                    edits = _edits(centres[number], _read(cluster, row), cluster.words)
                    if edits < least:
                        least, labels[row] = edits, number


@kernel
def label_reads(
    bases: np.ndarray,
    offsets: np.ndarray,
    bounds: np.ndarray,
    seeds: np.ndarray,
    criteria: Criteria,
    measure: bool,
    results: np.ndarray,
) -> None:
    """Fill int64[3, reads]: the number of each read's centre within its cluster and, with `measure`, its
    differences from that centre and whether their lengths differ. `seeds` orders each cluster's reads."""
    words, fronts = np.empty((LONGEST // 64, 7), np.uint64), new_wavefronts()
    for number in range(len(bounds) - 1):
        start, stop = bounds[number], bounds[number + 1]
        if stop - start < 2:
            continue
        cluster, labels = _Cluster(bases, offsets[start : stop + 1], words, fronts), results[0, start:stop]
        centres = _propose(cluster, seeds[start:stop] - start, criteria, labels)
        if measure or len(centres) > 1:
            _confirm(cluster, centres, criteria, labels)
        for row in range(len(labels) * measure):
            read, centre = _read(cluster, row), centres[labels[row]]
            gap = abs(len(read) - len(centre))
            results[1, start + row], results[2, start + row] = _edits(centre, read, words) - gap, gap > 0

"""Guess which contigs are parts of one strand, where they overlap too little to be sure, or not at all.

A guess is a cluster with the pieces of both contigs and a bridge: a made-up piece that spans the joint.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dnacodec.core.batches import UNKNOWN, Clusters, Reads, offsets_of, ranges
from dnacodec.reads.clustering.distance import Pairs
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.pieces.overlaps import LOOSE
from dnacodec.reads.clustering.pieces.pileup import UNANCHORED, Pileup

LONGEST_OVERLAP = 24
"""Pieces that overlap by more have been chained."""
_ARM = 20
"""The bases that a bridge takes from each contig: enough for its seeds to be believed."""
_SPARE_BITS = 7
"""An overlap is likely when it has this many bits more than it takes to single out one contig."""
_MOST_RIVALS = 3
"""A joint is guessed only where a contig has about this many candidates or fewer, so the cost stays linear."""
_OVERHANG = 4


@dataclass(frozen=True)
class Joints:
    """An end is twice a contig's number, plus 1 if the contig is turned. `right` follows `left`."""

    left: np.ndarray
    right: np.ndarray
    overlaps: np.ndarray
    """Negative for a gap."""

    def __len__(self) -> int:
        return len(self.left)

    def where(self, kept: np.ndarray) -> "Joints":
        return Joints(self.left[kept], self.right[kept], self.overlaps[kept])


@dataclass(frozen=True)
class Guesses:
    clusters: Clusters
    bridges: np.ndarray
    """Which of their reads are made up."""
    members: np.ndarray
    """The contigs that they were made of."""
    owners: np.ndarray
    """The guess that each of those is in."""


def _equal_keys(ours: np.ndarray, theirs: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """All pairs of places with the same key, but for negative keys and those with over `most` partners."""
    order = np.argsort(theirs, kind="stable")
    firsts, lasts = (np.searchsorted(theirs[order], ours, side=side) for side in ("left", "right"))
    counts = np.where((ours >= 0) & (lasts - firsts <= most), lasts - firsts, 0)
    return np.repeat(np.arange(len(ours)), counts), order[ranges(firsts, counts)]


class Ends:
    """The contigs of `clusters`, each both ways round, with the ends at which another could follow."""

    def __init__(self, clusters: Clusters, length: int) -> None:
        self.clusters, self.length = clusters, length
        pileup, count = Pileup.of(clusters), len(clusters)
        _, starts, stops = pileup.spans().T
        sizes, rows = pileup.contigs.lengths, np.arange(count).repeat(2)
        starts, stops = np.clip(starts, 0, sizes), np.clip(stops, 0, sizes)
        self.contigs = pileup.contigs.cut(rows, starts[rows], stops[rows], np.tile([False, True], count))
        self.sizes = self.contigs.lengths
        free = np.stack(pileup.anchors()[::-1], axis=1).ravel() == UNANCHORED
        self.free = free & (self.sizes >= LONGEST_OVERLAP) & (self.sizes < length)
        """Whether the contig, lying this way, may go on to the right."""

    def _words(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The last and the first `size` bases of each, as a number; negative where nothing can join."""
        rows = np.flatnonzero(self.free)
        letters = self.contigs.bases[self.contigs.offsets[rows + 1, None] - np.arange(size, 0, -1)] & 3
        weights, (lasts, firsts) = 4 ** np.arange(size), np.full((2, len(self.free)), -1)
        lasts[rows], firsts[rows ^ 1] = letters @ weights[::-1], (3 - letters) @ weights
        return lasts, firsts

    def _joints(self, left: np.ndarray, right: np.ndarray, overlap: int) -> Joints:
        # Each joint shows twice, once from either strand.
        return Joints(left, right, np.full(len(left), overlap)).where(left >> 1 < right >> 1)

    def likely(self) -> Joints:
        """Overlaps that few other ends have by chance. An end is in at most one, its longest."""
        shortest = math.ceil((math.log2(np.count_nonzero(self.free) + 1) + _SPARE_BITS) / 2)
        taken, found = np.zeros(len(self.free), bool), [np.empty((3, 0), np.int64)]
        for overlap in range(LONGEST_OVERLAP, shortest - 1, -1):
            joints = self._joints(*_equal_keys(*self._words(overlap), 1), overlap)
            total = self.sizes[joints.left] + self.sizes[joints.right] - overlap
            joints = joints.where(
                (total <= self.length + _OVERHANG) & ~taken[joints.left] & ~taken[joints.right ^ 1]
            )
            taken[joints.left] = taken[joints.right ^ 1] = True
            found.append(np.stack([joints.left, joints.right, joints.overlaps]))
        return Joints(*np.concatenate(found, axis=1))

    def possible(self, overlaps: range) -> Iterator[Joints]:
        """For each of the falling `overlaps`, the joints that give exactly a strand's length."""
        for overlap in overlaps:
            lasts, firsts = self._words(max(overlap, 0))
            wanted = np.where(lasts >= 0, lasts << 16 | self.length + overlap - self.sizes, -1)
            offered = np.where(firsts >= 0, firsts << 16 | self.sizes, -2)
            joints = self._joints(*_equal_keys(wanted, offered, 4 * _MOST_RIVALS), overlap)
            if len(joints) > _MOST_RIVALS * len(self.clusters):
                return
            yield joints

    def spelt(self, joints: Joints, arm: int) -> Reads:
        """Each joint, with up to `arm` bases of either contig."""
        gaps, shared = np.maximum(-joints.overlaps, 0), np.maximum(joints.overlaps, 0)
        lefts, rights = np.minimum(arm, [self.sizes[joints.left], self.sizes[joints.right] - shared])
        offsets = offsets_of(lefts + gaps + rights)
        bases, ends = np.full(offsets[-1], UNKNOWN, np.uint8), self.contigs.offsets
        bases[ranges(offsets[:-1], lefts)] = self.contigs.bases[ranges(ends[joints.left + 1] - lefts, lefts)]
        bases[ranges(offsets[1:] - rights, rights)] = self.contigs.bases[
            ranges(ends[joints.right] + shared, rights)
        ]
        return Reads.plain(bases, offsets)

    def _bridges(self, joints: Joints) -> Reads:
        return replace(self.spelt(joints, _ARM), flags=np.full(len(joints), LOOSE, np.uint8))

    def _gathered(self, members: np.ndarray, owners: np.ndarray, joints: Joints, of: np.ndarray) -> Guesses:
        """Guess g gets the `members`, numbered as ends, whose owner is g; and the `joints` that are `of` g."""
        parts = self.clusters.take(members >> 1, members & 1)
        holders = np.concatenate([of, owners[parts.owners]])
        order = np.argsort(holders, kind="stable")
        reads = Reads.join([self._bridges(joints), parts.reads]).take(order)
        clusters = Clusters(reads, offsets_of(np.bincount(holders)))
        return Guesses(clusters, order < len(joints), members >> 1, owners)

    def pairs(self, joints: Joints) -> Guesses:
        """One guess for each joint."""
        numbers = np.arange(len(joints))
        return self._gathered(
            np.concatenate([joints.left, joints.right]), np.tile(numbers, 2), joints, numbers
        )

    def chains(self, joints: Joints) -> Guesses:
        """One guess for each run of contigs that the joints make together."""
        groups, flipped = Groups(len(self.clusters)), (joints.left ^ joints.right) & 1 > 0
        groups.join(Pairs.of(joints.left >> 1, joints.right >> 1)._replace(flipped=flipped))
        rows, turned = np.flatnonzero(groups.sizes > 1), groups.links & 1
        roots, owners = np.unique(groups.roots[rows], return_inverse=True)
        backward = turned[joints.left >> 1] != joints.left & 1
        left, right = np.where(backward, [joints.right ^ 1, joints.left ^ 1], [joints.left, joints.right])
        of = np.searchsorted(roots, groups.roots[left >> 1])
        return self._gathered(2 * rows + turned[rows], owners, Joints(left, right, joints.overlaps), of)

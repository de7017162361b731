"""Disjoint sets of reads that remember which way each read lies."""

from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.clustering.distance import Pairs


@inlined
def _find(links: np.ndarray, read: int) -> int:
    """Twice the read's root, plus 1 if they lie opposite ways. `links` holds the same for parents."""
    found = 2 * read
    while links[found >> 1] >> 1 != found >> 1:
        parent = links[found >> 1]
        links[found >> 1] = grandparent = links[parent >> 1] ^ parent & 1
        found = grandparent ^ found & 1
    return found


@kernel(allocates=False)
def _join(links: np.ndarray, first: np.ndarray, second: np.ndarray, flipped: np.ndarray) -> int:
    joined = 0
    for pair in range(len(first)):
        one, other = _find(links, first[pair]), _find(links, second[pair])
        if one >> 1 != other >> 1:
            links[max(one, other) >> 1] = min(one, other) & ~1 | (one ^ other ^ flipped[pair]) & 1
            joined += 1
    # A parent comes before its children, so one pass points every read at its root.
    for read in range(len(links)):
        links[read] = links[links[read] >> 1] ^ links[read] & 1
    return joined


class Arrangement(NamedTuple):
    """How to make clusters of reads."""

    order: np.ndarray
    flipped: np.ndarray
    """By the reads' old order."""
    bounds: np.ndarray


class Groups:
    """Every read starts alone. A group's root is its first read."""

    def __init__(self, count: int) -> None:
        self.links = 2 * np.arange(count, dtype=np.int32)

    @property
    def roots(self) -> np.ndarray:
        return self.links >> 1

    @property
    def sizes(self) -> np.ndarray:
        """The size of each read's group."""
        return np.bincount(self.roots)[self.roots]

    def join(self, pairs: Pairs) -> int:
        """Merge the groups of each pair, and count the merges."""
        first, second = pairs.first.astype(np.int64), pairs.second.astype(np.int64)
        return _join(self.links, first, second, pairs.flipped.astype(np.int64))

    def _by_group(self) -> np.ndarray:
        """The reads in the order in which `clusters` holds them."""
        return np.sort(self.roots.astype(np.int64) << 32 | np.arange(len(self.links))) & 0xFFFFFFFF

    def split(self, numbers: np.ndarray) -> None:
        """Divide the groups. `numbers` names each read's new group, for reads in the order of `clusters`."""
        order = self._by_group()
        roots = order[np.unique(numbers, return_index=True)[1]][numbers]
        self.links[order] = 2 * roots + ((self.links[order] ^ self.links[roots]) & 1)

    def arrangement(self) -> Arrangement:
        """In order of first read, each group turned the way that most of its reads lie."""
        roots, flipped = self.roots, (self.links & 1).astype(bool)
        sizes = np.bincount(roots)
        flipped ^= (2 * np.bincount(roots, flipped) > sizes)[roots]
        return Arrangement(self._by_group(), flipped, offsets_of(sizes[sizes > 0]))

    def clusters(self, reads: Reads) -> Clusters:
        order, flipped, bounds = self.arrangement()
        return Clusters(reads.take(order, flipped[order]), bounds)

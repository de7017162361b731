"""Sensitive search: the sequences that share most short k-mers with a read, at about the same places."""

import math

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.jit import kernel
from dnacodec.core.threads import map_ranges
from dnacodec.reads.clustering.distance import Pairs, distances

_ZONES = 32
"""A k-mer's place is one of this many equal parts of its sequence; a match may be one zone off."""
_VISITS = 12_000
"""k is the shortest for which a search visits about this many index entries, so the cost stays linear."""
_MOST_HITS = 63
"""Targets that share more k-mers are all surely related, so they need no ranking."""
_MOST_VISITS_PER_KMER = _VISITS // 8
"""A k-mer of a repeat, which thousands of reads hold, may not use up a search."""
_MOST_KMERS = 2048
"""The start of a longer read is enough to find its neighbours."""
_SHORTEST_K, _LONGEST_K = 5, 10
"""Shorter k-mers match everywhere; with longer ones the index's table would outgrow the reads."""
_NEAREST_CANDIDATES = 4
"""The nearest target is nearly always among those that share most k-mers."""
_TASK_READS = 1024


@kernel
def _keys(read: np.ndarray, k: int, flipped: bool, keys: np.ndarray) -> int:
    """Write each k-mer times _ZONES plus its zone, and return their number."""
    size, kmer = min(len(read), len(keys)), 0
    for end in range(size):
        kmer = (kmer << 2 | (3 - (read[len(read) - 1 - end] & 3) if flipped else read[end] & 3)) & (
            1 << 2 * k
        ) - 1
        if end >= k - 1:
            keys[end - k + 1] = kmer * _ZONES + (end - k + 1) * _ZONES // (size - k + 1)
    return max(0, size - k + 1)


@kernel
def _index(bases: np.ndarray, offsets: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    starts, keys = np.zeros((_ZONES << 2 * k) + 2, np.int32), np.empty(_MOST_KMERS, np.int64)
    owners = np.empty(len(bases), np.int32)
    for filling in range(2):
        for row in range(len(offsets) - 1):
            for key in keys[: _keys(bases[offsets[row] : offsets[row + 1]], k, filling < 0, keys)]:
                if filling:
                    owners[starts[key + 1]] = row
                starts[key + 2 - filling] += 1
        for key in range(1, 0 if filling else len(starts)):
            starts[key] += starts[key - 1]
    return starts, owners


@kernel
def _search(
    bases: np.ndarray,
    offsets: np.ndarray,
    k: int,
    starts: np.ndarray,
    owners: np.ndarray,
    targets: int,
    found: np.ndarray,
) -> None:
    """Fill int64[queries, most] with twice each best target, plus 1 if the query must be turned."""
    hits, keys = np.zeros(2 * targets, np.uint8), np.empty(_MOST_KMERS, np.int64)
    touched, histogram = np.empty(2 * targets + 1, np.uint32), np.empty(_MOST_HITS + 1, np.int64)
    for row in range(len(found)):
        count = 0
        for flipped in range(2):
            for key in keys[: _keys(bases[offsets[row] : offsets[row + 1]], k, flipped > 0, keys)]:
                low, high = starts[key - (key % _ZONES > 0)], starts[key + 1 + (key % _ZONES < _ZONES - 1)]
                for entry in range(low, min(high, low + _MOST_VISITS_PER_KMER)):
                    target = np.uint32(2 * owners[np.uint64(entry)] + flipped)
                    touched[np.uint64(count)] = target
                    count += hits[target] == 0
                    hits[target] = min(hits[target] + 1, _MOST_HITS)
        histogram[:] = 0
        for target in touched[:count]:
            if hits[target] > 1:
                histogram[hits[target]] += 1
        least, room, taken = _MOST_HITS, found.shape[1], 0
        while least > 2 and histogram[least] < room:
            room, least = room - histogram[least], least - 1
        for target in touched[:count]:
            if hits[target] > least or (hits[target] == least and room > 0):
                room -= hits[target] == least
                found[row, taken], taken = target, taken + 1
            hits[target] = 0


def related_pairs(
    queries: Reads, targets: Reads, most: int, threads: int
) -> tuple[Pairs, np.ndarray, np.ndarray]:
    """Up to `most` likely targets per query, as (query, target) pairs with what `distances` says of them."""
    found = np.full((len(queries), most), -1)
    if len(targets) and len(queries):
        # A search looks up both directions of each k-mer, in three zones.
        entries = 2 * np.median(queries.lengths) * len(targets.bases) * 3 / _ZONES
        k = min(_LONGEST_K, max(_SHORTEST_K, math.ceil(math.log(max(entries, 1) / _VISITS, 4))))
        index = _index(targets.bases, targets.offsets, k)

        def search(start: int, stop: int) -> None:
            _search(
                queries.bases, queries.offsets[start : stop + 1], k, *index, len(targets), found[start:stop]
            )

        map_ranges(search, len(queries), _TASK_READS, threads)
    rows, chosen = np.nonzero(found >= 0)[0], found[found >= 0]
    pairs = Pairs(rows, chosen >> 1, (chosen & 1).astype(bool), np.zeros(len(rows), np.int64))
    return pairs, *distances(queries, targets, pairs, threads)


def nearest(queries: Reads, targets: Reads, threads: int) -> tuple[Pairs, np.ndarray]:
    """The closest target of each query that surely has a related one, and their distance."""
    pairs, apart, limits = related_pairs(queries, targets, _NEAREST_CANDIDATES, threads)
    order = np.lexsort((apart, pairs.first))
    order = order[(np.diff(pairs.first[order], prepend=-1) != 0) & (apart <= limits)[order]]
    return pairs.where(order), apart[order]

"""Fast linking: reads that share the least-hashed k-mer of some round are compared, at linear cost."""

import math

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads
from dnacodec.core.jit import kernel
from dnacodec.core.prng import stream
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_threads
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.sketches import LONGEST_K, PLACE_BITS, ROUNDS_PER_PASS, sketch_reads

MOST_PASSES = 6
"""Pairs that this many passes miss are so noisy that the sensitive search finds them sooner."""
_SHORTEST_K = 10
"""k makes a chance match in the run rare. Shorter k-mers crowd even small runs."""
_LEAST_REACH, _BASES_PER_DRIFT = 8, 12
"""Insertions and deletions move a k-mer by at most this many places, and one more per this many bases."""
_OPEN_SHARE = 0.2
"""When more of the reads are cut short, a k-mer may lie anywhere in them."""
_MEASURED_PAIRS = 1000
"""Enough for the median distance between related reads."""
_LARGE_RUN, _FEW_STRAYS = 50_000, 0.02
"""In a run of more reads, another pass is not worth its time once no more than this share are strays."""
_DISTANCE_SPREAD = 1.5
"""Nearly all pairs of a strand's reads lie within this many times the usual distance, plus a slack."""
_CLOSE_SLACK, _LEAST_CLOSE_LIMIT = 0.03, 0.12
"""The slack for joining any two groups. Even a clean run has molecules that lost a dozen bases."""
_LOOSE_SLACK = 0.18
"""The slack for placing a stray, where a mistake costs one read."""
_STRAY_READS = 2
"""A group this small cannot chain two strands together."""
_SETTLED = 0.02
"""Linking stops after a pass that removes less than this share of the groups."""


@kernel
def _candidates(
    sketch: np.ndarray, links: np.ndarray, offsets: np.ndarray, read_bits: int, reach: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The columns of `Pairs`, for neighbours in a sorted sketch that share a k-mer, nearby and in two groups."""
    found, count, mask = np.empty(len(sketch), np.int32), 0, np.uint64((1 << read_bits) - 1)
    for entry in range(len(sketch) - 1):
        one, other = sketch[np.uint64(entry)], sketch[np.uint64(entry + 1)]
        near = (other >> np.uint64(read_bits + 1)) - (one >> np.uint64(read_bits + 1)) <= np.uint64(reach)
        found[np.uint64(count)] = entry
        count += near & (links[one & mask] >> 1 != links[other & mask] >> 1)
    first, second, offset = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    flipped = np.empty(count, np.bool_)
    for pair in range(count):
        ours, theirs = np.int64(sketch[found[pair]]), np.int64(sketch[found[pair] + 1])
        row, mate = ours & np.int64(mask), theirs & np.int64(mask)
        ahead = (ours >> read_bits + 1) - (theirs >> read_bits + 1)
        longer = offsets[row + 1] - offsets[row] - (offsets[mate + 1] - offsets[mate])
        first[pair], second[pair], flipped[pair] = row, mate, (ours ^ theirs) >> read_bits & 1
        offset[pair] = longer - ahead if ours >> read_bits & 1 else ahead
    return first, second, flipped, offset


def close_limit(usual: float) -> float:
    """Reads farther apart than this may be chimeras, or of two similar strands, so they join no large groups."""
    return max(_LEAST_CLOSE_LIMIT, _CLOSE_SLACK + _DISTANCE_SPREAD * usual)


def loose_limit(usual: float) -> float:
    """Reads farther apart than this are not taken for reads of one strand."""
    return _LOOSE_SLACK + _DISTANCE_SPREAD * usual


def _place_strays(groups: Groups, pairs: Pairs, apart: np.ndarray) -> None:
    """Join each group of one or two reads to the group of its nearest loose match."""
    sizes = groups.sizes
    strays = np.where(sizes[pairs.first] <= sizes[pairs.second], pairs.first, pairs.second)
    order = np.argsort(apart, kind="stable")
    order = order[
        (sizes[strays[order]] <= _STRAY_READS)
        & (groups.roots[pairs.first] != groups.roots[pairs.second])[order]
    ]
    groups.join(pairs.where(order[np.unique(groups.roots[strays[order]], return_index=True)[1]]))


def link_by_minhash(reads: Reads, groups: Groups, threads: int, oriented: bool = False) -> float | None:
    """Join the reads that it can, and return the usual distance between two reads of a strand."""
    count, lengths = len(reads), reads.lengths
    k = min(LONGEST_K, max(_SHORTEST_K, math.ceil(math.log(len(reads.bases) + 1, 4)) + 1))
    read_bits = count.bit_length()
    reach = _LEAST_REACH + int(np.median(lengths)) // _BASES_PER_DRIFT
    if np.mean(reads.flags & (OPEN_START | OPEN_END) > 0) > _OPEN_SHARE:
        reach = (1 << PLACE_BITS) - 1
    sketches, seen, usual, remaining = np.empty((ROUNDS_PER_PASS, count), np.uint64), np.empty(0), None, count
    loose: list[tuple[Pairs, np.ndarray]] = []
    for number, key in enumerate(stream(k, MOST_PASSES)):
        sketch_reads(reads, k, key, sketches, threads)
        map_threads(np.ndarray.sort, sketches, threads)
        for sketch in sketches:
            pairs = Pairs(*_candidates(sketch, groups.links, reads.offsets, read_bits, reach))
            pairs = pairs.where(~pairs.flipped) if oriented else pairs
            apart, limits = distances(reads, reads, pairs, threads)
            if len(seen) < _MEASURED_PAIRS:
                seen = np.concatenate([seen, apart[apart <= limits]])
                usual = float(np.median(seen)) if len(seen) else None
            close = apart <= np.minimum(limits, close_limit(usual or 0))
            groups.join(pairs.where(close))
            far = ~close & (apart <= np.minimum(limits, loose_limit(usual or 0)))
            loose.append((pairs.where(far), apart[far]))
        before, remaining = remaining, int(np.count_nonzero(groups.links == 2 * np.arange(count)))
        progress("Clustering", number + 1, MOST_PASSES)
        settled = before - remaining <= _SETTLED * remaining
        if settled or (count > _LARGE_RUN and np.mean(groups.sizes <= _STRAY_READS) <= _FEW_STRAYS):
            break
    _place_strays(
        groups,
        Pairs.join(pairs for pairs, _ in loose),
        np.concatenate([apart for _, apart in loose]),
    )
    return usual

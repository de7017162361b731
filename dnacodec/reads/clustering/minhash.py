"""Fast linking: reads that share the least-hashed k-mer of some round are compared, at linear cost."""

import math

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads
from dnacodec.core.jit import kernel
from dnacodec.core.prng import GOLDEN, mix, stream
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_ranges, map_threads
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.groups import Groups

ROUNDS_PER_PASS = 8
"""One pass over the k-mers deals them to this many rounds."""
MOST_PASSES = 6
"""Pairs that this many passes miss are so noisy that the sensitive search finds them sooner."""
_PLACE_BITS = 9
"""Enough for a k-mer's place in any oligo; in longer reads the far places count as one."""
_SHORTEST_K, _LONGEST_K = 10, 24
"""k makes a chance match in the run rare. Shorter k-mers crowd even small runs, and longer ones seldom
survive the errors."""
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
_TASK_READS = 8192
_SETTLED = 0.02
"""Linking stops after a pass that removes less than this share of the groups."""


@kernel(allocates=False)
def _sketch(
    bases: np.ndarray,
    offsets: np.ndarray,
    first: int,
    k: int,
    key: np.uint64,
    read_bits: int,
    least: np.ndarray,
    sketches: np.ndarray,
) -> None:
    """Column r of uint64[rounds, reads] gets, from the top: k-mer hash, its place, its strand, the read."""
    mask, top, low = np.uint64((1 << 2 * k) - 1), np.uint64(2 * k - 2), np.uint64(0xFFFF)
    for row in range(len(offsets) - 1):
        read = bases[offsets[row] : offsets[row + 1]][: 1 << 15]
        least[:] = ~np.uint64(0)
        forward = backward = np.uint64(0)
        for end in range(len(read)):
            base = np.uint64(read[end] & 3)
            forward = (forward << np.uint64(2) | base) & mask
            backward = backward >> np.uint64(2) | (base ^ np.uint64(3)) << top
            if end >= k - 1:
                hashed = (min(forward, backward) ^ key) * GOLDEN
                entry = hashed << np.uint64(3) & ~low | np.uint64(2 * end + (backward < forward))
                least[hashed >> np.uint64(61)] = min(least[hashed >> np.uint64(61)], entry)
        for turn in range(ROUNDS_PER_PASS):
            end, strand = int(np.int64(least[turn] & low)) >> 1, int(np.int64(least[turn] & np.uint64(1)))
            place = min(len(read) - 1 - end if strand else end + 1 - k, (1 << _PLACE_BITS) - 1)
            hashed = mix(least[turn] & ~low if least[turn] != ~np.uint64(0) else np.uint64(first + row))
            tail = np.uint64((max(place, 0) << 1 | strand) << read_bits | first + row)
            shift = np.uint64(read_bits + 1 + _PLACE_BITS)
            sketches[turn, first + row] = hashed >> shift << shift | tail


@kernel
def _candidates(sketch: np.ndarray, links: np.ndarray, read_bits: int, reach: int) -> np.ndarray:
    """The entries of a sorted sketch whose k-mer the next entry has too, nearby and in another group."""
    found, count, mask = np.empty(len(sketch), np.int32), 0, np.uint64((1 << read_bits) - 1)
    for entry in range(len(sketch) - 1):
        gap = (sketch[entry + 1] >> np.uint64(read_bits + 1)) - (sketch[entry] >> np.uint64(read_bits + 1))
        if gap <= reach and links[sketch[entry] & mask] >> 1 != links[sketch[entry + 1] & mask] >> 1:
            found[count], count = entry, count + 1
    return found[:count]


def _pairs(sketch: np.ndarray, entries: np.ndarray, read_bits: int, lengths: np.ndarray) -> Pairs:
    one, other = sketch[entries].view(np.int64), sketch[entries + 1].view(np.int64)
    first, second = one & (1 << read_bits) - 1, other & (1 << read_bits) - 1
    places = [entry >> read_bits + 1 & (1 << _PLACE_BITS) - 1 for entry in (one, other)]
    offset, backward = places[0] - places[1], (one >> read_bits & 1).astype(bool)
    offset = np.where(backward, lengths[first] - lengths[second] - offset, offset)
    return Pairs(first, second, ((one ^ other) >> read_bits & 1).astype(bool), offset)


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
    k = min(_LONGEST_K, max(_SHORTEST_K, math.ceil(math.log(len(reads.bases) + 1, 4)) + 1))
    read_bits = count.bit_length()
    reach = _LEAST_REACH + int(np.median(lengths)) // _BASES_PER_DRIFT
    if np.mean(reads.flags & (OPEN_START | OPEN_END) > 0) > _OPEN_SHARE:
        reach = (1 << _PLACE_BITS) - 1
    sketches, seen, usual, remaining = np.empty((ROUNDS_PER_PASS, count), np.uint64), np.empty(0), None, count
    loose: list[tuple[Pairs, np.ndarray]] = []
    for number, key in enumerate(stream(k, MOST_PASSES)):

        def sketch_range(start: int, stop: int, key: np.uint64 = key) -> None:
            least = np.empty(ROUNDS_PER_PASS, np.uint64)
            _sketch(reads.bases, reads.offsets[start : stop + 1], start, k, key, read_bits, least, sketches)

        map_ranges(sketch_range, count, _TASK_READS, threads)
        map_threads(np.ndarray.sort, sketches, threads)
        for sketch in sketches:
            pairs = _pairs(sketch, _candidates(sketch, groups.links, read_bits, reach), read_bits, lengths)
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
        Pairs(*map(np.concatenate, zip(*(pairs for pairs, _ in loose), strict=True))),
        np.concatenate([apart for _, apart in loose]),
    )
    return usual

"""For each read and each of several rounds, the k-mer with the least hash, whichever strand it lies on.

The loops run over a block of reads at once and keep to 32 bits, so that the compiler makes vector code of them.
"""

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.prng import GOLDEN, mix
from dnacodec.core.threads import map_ranges

ROUNDS_PER_PASS = 8
"""One pass over the k-mers serves this many rounds, each of which counts the hashes from a start of its own."""
PLACE_BITS = 9
"""Enough for a k-mer's place in any oligo; in longer reads the far places count as one."""
LONGEST_K = 16
"""It fills 32 bits, and is rare enough in the largest part that a job clusters."""
_SKETCHED_BASES = 1 << 13
"""Of a longer read only so many count. It is also the size of a block, whose hashes stay in the processor's cache."""
_PADDING = 64
"""A loop runs on to a multiple of this, which spares it a slow remainder."""
_TASK_READS = 8192
_FACTOR, _ROUND = np.uint32(GOLDEN >> np.uint64(32)), (1 << 32) // ROUNDS_PER_PASS


@inlined
def _hash_kmers(bases: np.ndarray, k: int, key: np.uint32, fours: np.ndarray, hashes: np.ndarray) -> None:
    """The hash of the k-mer that begins at each place. The last k - 1 of them mean nothing."""
    count, u8, u32, at = np.uint64(len(bases)), np.uint8, np.uint32, np.uint64
    forwards, backwards, padded = fours[0], fours[1], fours[2]
    for place in range(count):
        padded[place] = bases[place] & 3
    for place in range(count):
        a, b, c, d = padded[place], padded[place + at(1)], padded[place + at(2)], padded[place + at(3)]
        forwards[place], backwards[place] = (
            u8(a << 6 | b << 4 | c << 2 | d),
            ~u8(d << 6 | c << 4 | b << 2 | a),
        )
    first, last = u32(0xFFFFFFFF << 32 - 2 * k), u32((1 << 2 * k) - 1)
    scale = u32(1 << 32 - 2 * k)
    for place in range(count):
        forward = backward = u32(0)
        for four in range(4):
            forward = u32(forward | u32(forwards[place + at(4 * four)]) << u32(24 - 8 * four))
            backward = u32(backward | u32(backwards[place + at(4 * four)]) << u32(8 * four))
        forward, backward = u32(forward & first), u32((backward & last) * scale)
        least = min(forward, backward)
        hashes[place] = u32(u32(least ^ least >> u32(16) ^ key) * _FACTOR) & ~u32(1) | u32(backward < forward)


@inlined
def _least_places(hashes: np.ndarray, count: int) -> tuple[np.uint32, ...]:
    """For each round, a number whose low bits are the place of the least of the first `count` hashes."""
    u32 = np.uint32
    a = b = c = d = e = f = g = h = u32(0xFFFFFFFF)
    high = u32(-_SKETCHED_BASES)
    opening = u32(hashes[0] & high)
    for place in range(np.uint64(-(-count // 16) * 16)):
        entry = u32(hashes[place] & high | u32(place))
        entry = entry if u32(place) < u32(count) else opening
        a, b = min(a, entry), min(b, u32(entry + _ROUND))
        c, d = min(c, u32(entry + 2 * _ROUND)), min(d, u32(entry + 3 * _ROUND))
        e, f = min(e, u32(entry + 4 * _ROUND)), min(f, u32(entry + 5 * _ROUND))
        g, h = min(g, u32(entry + 6 * _ROUND)), min(h, u32(entry + 7 * _ROUND))
    return a, b, c, d, e, f, g, h


@kernel
def _sketch(
    bases: np.ndarray,
    offsets: np.ndarray,
    start: int,
    stop: int,
    k: int,
    key: np.uint32,
    sketches: np.ndarray,
) -> None:
    fours = np.zeros((3, _SKETCHED_BASES + _PADDING), np.uint8)
    hashes, read_bits = np.zeros(_SKETCHED_BASES + _PADDING, np.uint32), 0
    while sketches.shape[1] >> read_bits:
        read_bits += 1
    shift, block, block_end = np.uint64(read_bits + 1 + PLACE_BITS), 0, -1
    for row in range(start, stop):
        size = min(offsets[row + 1] - offsets[row], _SKETCHED_BASES)
        if offsets[row] + size > block_end:
            block, block_end = offsets[row], min(offsets[row] + _SKETCHED_BASES, offsets[stop])
            _hash_kmers(bases[block:block_end], k, key, fours, hashes)
        own = hashes[offsets[row] - block :]
        places = _least_places(own, size - k + 1)
        for turn in range(ROUNDS_PER_PASS):
            place = np.int64(places[turn]) & _SKETCHED_BASES - 1 if size >= k else 0
            hashed = np.int64(own[np.uint64(place)]) if size >= k else row + 1 << 32
            place = min(max(size - k - place, 0) if hashed & 1 else place, (1 << PLACE_BITS) - 1)
            tail = np.uint64((place << 1 | hashed & 1) << read_bits | row)
            sketches[turn, np.uint64(row)] = mix(np.uint64(hashed >> 1)) >> shift << shift | tail


def sketch_reads(reads: Reads, k: int, key: np.uint64, sketches: np.ndarray, threads: int) -> None:
    """Fill uint64[rounds, reads]. From the top, an entry holds the k-mer's hash, its place, its strand and the read.

    The place is counted along the k-mer's own strand.
    """

    def sketch_range(start: int, stop: int) -> None:
        _sketch(reads.bases, reads.offsets, start, stop, k, np.uint32(int(key) >> 32), sketches)

    map_ranges(sketch_range, len(reads), _TASK_READS, threads)

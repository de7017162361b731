"""Find pairs of pieces that share a k-mer at any offset and on either strand, and weigh their overlap."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Reads
from dnacodec.core.jit import kernel
from dnacodec.core.prng import GOLDEN
from dnacodec.core.threads import map_ranges
from dnacodec.reads.clustering.distance import LONGEST, Pairs, distances

LOOSE = OPEN_START | OPEN_END
"""The flags of a piece that shows neither end of its strand."""
_MOST_ENTRIES = 48_000_000
"""K-mers that are sorted at a time, at eight bytes each."""
_FEWEST_SHARES = 8
_TASK_READS = 16_384
_SLICE_ENTRIES = 2_000_000
_BITS_PER_EDIT = 3.3
"""Beyond its place: the two bits of the base that it spoils, and the choice among the kinds of edit."""
_CAUTION_BITS = 13
"""Over the logarithm of the run's size. About one strand in a thousand then has an overlap by chance."""


@kernel(allocates=False)
def _sketch(
    bases: np.ndarray, offsets: np.ndarray, first: int, form: tuple[int, ...], share: int, entries: np.ndarray
) -> int:
    """Write, for each k-mer in `share`: its hash, read, place and strand, from the top. Give their number."""
    k, share_bits, read_bits, place_bits = form
    mask, top = np.uint64((1 << 2 * k) - 1), np.uint64(2 * k - 2)
    low, count = np.uint64(read_bits + place_bits + 1), 0
    for row in range(len(offsets) - 1):
        read = bases[offsets[row] : offsets[row + 1]][: 1 << place_bits]
        forward = backward = np.uint64(0)
        known = 0
        for end in range(len(read)):
            base, known = np.uint64(read[end] & 3), known + 1 if read[end] < UNKNOWN else 0
            forward = (forward << np.uint64(2) | base) & mask
            backward = backward >> np.uint64(2) | (base ^ np.uint64(3)) << top
            hashed = (min(forward, backward) + np.uint64(1)) * GOLDEN
            tail = np.uint64(((first + row) << place_bits | end) << 1 | (backward < forward))
            # Always written, and kept by moving on: a branch here would often be mispredicted.
            entries[np.uint64(count)] = hashed << np.uint64(share_bits) >> low << low | tail
            count += (known >= k) & (hashed >> np.uint64(64 - share_bits) == np.uint64(share))
    return count


@kernel
def _neighbours(entries: np.ndarray, links: np.ndarray, read_bits: int, place_bits: int) -> np.ndarray:
    """The sorted entries whose k-mer the next has too, in another group."""
    found, count = np.empty(len(entries), np.int64), 0
    shift, mask = np.uint64(place_bits + 1), np.uint64((1 << read_bits) - 1)
    for entry in range(len(entries) - 1):
        one, other = entries[entry] >> shift, entries[entry + 1] >> shift
        if one ^ other <= mask and links[one & mask] >> 1 != links[other & mask] >> 1:
            found[count], count = entry, count + 1
    return found[:count]


@dataclass(frozen=True)
class Overlaps:
    pairs: Pairs
    sizes: np.ndarray
    """The bases that the two pieces have side by side, from the start of one to the end of one."""
    apart: np.ndarray
    """Edits per base there."""

    @property
    def bits(self) -> np.ndarray:
        """How unlikely each overlap is between unrelated pieces."""
        apart = np.clip(self.apart, 1e-9, 0.5)
        places = -apart * np.log2(apart) - (1 - apart) * np.log2(1 - apart)
        return self.sizes * (2 - places - _BITS_PER_EDIT * apart)

    @classmethod
    def join(cls, parts: Sequence["Overlaps"]) -> "Overlaps":
        pairs = Pairs.join(part.pairs for part in parts)
        return cls(
            pairs,
            np.concatenate([part.sizes for part in parts]),
            np.concatenate([part.apart for part in parts]),
        )

    def where(self, kept: np.ndarray) -> "Overlaps":
        return Overlaps(self.pairs.where(kept), self.sizes[kept], self.apart[kept])


def sure_bits(reads: Reads) -> float:
    """The `Overlaps.bits` from which two of these pieces are taken to be of one strand."""
    return math.log2(len(reads.bases) + 1) + _CAUTION_BITS


class KmerIndex:
    """The k-mers of a run, dealt by their hash into shares that are each small enough to sort."""

    def __init__(self, reads: Reads, k: int, threads: int, most_entries: int = _MOST_ENTRIES) -> None:
        self.reads = replace(reads, flags=np.full(len(reads), LOOSE, np.uint8))
        self.k, self.threads, self.lengths = k, threads, reads.lengths
        self.share_bits = (max(_FEWEST_SHARES, -(-len(reads.bases) // most_entries)) - 1).bit_length()
        self.read_bits = len(reads).bit_length()
        self.place_bits = (min(int(self.lengths.max(initial=1)), LONGEST) - 1).bit_length()

    @property
    def shares(self) -> int:
        return 1 << self.share_bits

    def _entries(self, share: int) -> np.ndarray:
        form = self.k, self.share_bits, self.read_bits, self.place_bits

        def sketch(start: int, stop: int) -> np.ndarray:
            offsets = self.reads.offsets[start : stop + 1]
            entries = np.empty(offsets[-1] - offsets[0] + 1, np.uint64)
            return entries[: _sketch(self.reads.bases, offsets, start, form, share, entries)].copy()

        entries = np.concatenate(map_ranges(sketch, len(self.reads), _TASK_READS, self.threads))
        entries.sort()
        return entries

    def _pairs(self, entries: np.ndarray, links: np.ndarray) -> Pairs:
        """In the order of their reads."""
        found = _neighbours(entries, links, self.read_bits, self.place_bits)
        one, other = entries[found].view(np.int64), entries[found + 1].view(np.int64)
        first, second = (each >> self.place_bits + 1 & (1 << self.read_bits) - 1 for each in (one, other))
        ours, theirs = (each >> 1 & (1 << self.place_bits) - 1 for each in (one, other))
        flipped = ((one ^ other) & 1).astype(bool)
        theirs = np.where(flipped, self.lengths[second] + self.k - 2 - theirs, theirs)
        distinct = np.unique(first << 32 | second, return_index=True)[1]
        return Pairs(first, second, flipped, ours - theirs).where(distinct)

    def _candidates(self, share: int, links: np.ndarray) -> Iterator[Pairs]:
        entries = self._entries(share)
        step = min(_SLICE_ENTRIES, len(entries) // 4 + 1)
        return (
            self._pairs(entries[start : start + step + 1], links)
            for start in range(0, len(entries) + 1, step)
        )

    def _weighed(self, pairs: Pairs) -> Overlaps:
        stops = np.minimum(self.lengths[pairs.first], pairs.offset + self.lengths[pairs.second])
        apart = distances(self.reads, self.reads, pairs, self.threads)[0]
        return Overlaps(pairs, stops - np.maximum(pairs.offset, 0), apart)

    def overlaps(self, share: int, links: np.ndarray) -> Iterator[Overlaps]:
        """In slices. `links` are those of `Groups`; pairs that it has joined are passed over."""
        return map(self._weighed, self._candidates(share, links))

    def distinct_overlaps(self, shares: int) -> Iterator[Overlaps]:
        """In slices, from the first `shares`: each pair once, however many k-mers it has in common."""
        alone, seen = 2 * np.arange(len(self.reads), dtype=np.int32), np.array([np.iinfo(np.int64).max])
        for share in range(shares):
            for pairs in self._candidates(share, alone):
                keys = pairs.first << 32 | pairs.second
                places = np.searchsorted(seen, keys)
                new = seen[places] != keys
                seen = np.insert(seen, places[new], keys[new])
                yield self._weighed(pairs.where(new))

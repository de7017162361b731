"""The scratch files between decoding stages: payloads that can be read in parts, and clusters in ranges."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import ArrayFile, Column, Spool, save_arrays, stored_arrays
from dnacodec.core.batches import OPEN_START, Clusters, Reads, offsets_of, ranges, turned_flags
from dnacodec.decoding.store.packed_reads import PackedReads, blank_reads
from dnacodec.reads.clustering.groups import Arrangement
from dnacodec.reads.in_order import map_in_order

PART_BASES = 400_000_000
"""The most bases that one job clusters, which keeps it under 4 GB."""
SLAB_READS = 400_000
"""The reads that a stage holds at a time: about 150 MB with their qualities."""
KEY_BASES = 4
"""The bases that choose a read's part. More would send more reads with an error to the wrong one."""
KEYS = 4**KEY_BASES
_HELD_BYTES = 700_000_000
"""Payloads up to this size, and their clusters, stay in memory. Beside the clustering of a part, that is under 4 GB."""
_COLUMNS = 1 + len(PackedReads._fields)


def part_count(bases: int) -> int:
    """A power of two, so that a part is named by as few bases as possible."""
    return min(KEYS, 1 << max(0, -(-bases // PART_BASES) - 1).bit_length())


def _keys(reads: Reads, oriented: bool, skip: int) -> np.ndarray:
    """A few bases near the start; or, for reads that lie either way, a mix of both ends."""
    keys, last = np.zeros(len(reads), np.uint8), np.maximum(reads.lengths - 1, 0)
    for place in range(skip, skip + KEY_BASES):
        step = np.minimum(place, last)
        base, far = reads.bases[reads.offsets[:-1] + step], reads.bases[reads.offsets[:-1] + last - step]
        keys = keys << 2 | (np.where(reads.flags & OPEN_START, far, base) if oriented else base + ~far) & 3
    return keys


def payload_spool(folder: str | Path) -> Spool:
    """The payloads of a command that runs every stage itself."""
    return Spool(Path(folder, "payloads"), _HELD_BYTES)


def _by_key(reads: Reads, keys: np.ndarray) -> tuple[np.ndarray, ...]:
    bounds = offsets_of(np.bincount(keys, minlength=KEYS))
    return bounds, *PackedReads.of(reads).take(np.argsort(keys, kind="stable"))


def write_payloads(
    batches: Iterable[Reads], path: ArrayFile, oriented: bool, skip: int = 0, threads: int = 1
) -> None:
    """Store reads so that a strand's tend to share a part; `skip` makes other bases decide."""
    stored = map_in_order(
        lambda reads: _by_key(reads, _keys(reads, oriented, skip)), filter(len, batches), threads
    )
    save_arrays(path, itertools.chain.from_iterable(stored))


def write_keyed_payloads(batches: Iterable[tuple[Reads, np.ndarray]], path: ArrayFile) -> None:
    """Reads with the same key, which is below KEYS, share a part."""
    save_arrays(path, (column for reads, keys in batches for column in _by_key(reads, keys)))


def _batches(path: ArrayFile) -> list[tuple[Column, list[Column]]]:
    """For each batch that was written: where the reads of each key begin, and the reads."""
    stored = stored_arrays(path)
    return [
        (stored[first], stored[first + 1 : first + _COLUMNS]) for first in range(0, len(stored), _COLUMNS)
    ]


def stored_payloads(path: ArrayFile) -> Iterator[Reads]:
    """In the batches that they were written in."""
    return (PackedReads.stored(columns).unpacked() for _, columns in _batches(path))


def stored_keys(path: ArrayFile) -> np.ndarray:
    """The key of each of `stored_payloads`."""
    keys = np.arange(KEYS, dtype=np.uint8)
    return np.concatenate([keys.repeat(np.diff(bounds.read())) for bounds, _ in _batches(path)])


def stored_size(path: ArrayFile) -> tuple[int, int]:
    """The numbers of reads and of bases."""
    batches = [columns for _, columns in _batches(path)]
    return sum(flags.shape[0] for _, _, flags, _ in batches), sum(letters.shape[0] for letters, *_ in batches)


class PayloadPart:
    """One of `parts` shares of the payloads. It is read a batch at a time, so that no second copy is held."""

    def __init__(self, path: ArrayFile, part: int = 0, parts: int = 1) -> None:
        keys = [part * KEYS // parts, (part + 1) * KEYS // parts]
        self._spans = [(columns, *bounds.read()[keys].tolist()) for bounds, columns in _batches(path)]
        self._scored = any(columns[-1].read()[0] for columns, _, _ in self._spans)

    def _stored(self) -> Iterator[tuple[slice, PackedReads]]:
        row = 0
        for columns, start, stop in self._spans:
            yield slice(row, row := row + stop - start), PackedReads.stored(columns, start, stop)

    def reads(self, with_qualities: bool = True) -> Reads:
        lengths = (np.diff(columns[1].read(start, stop + 1)) for columns, start, stop in self._spans)
        offsets = offsets_of(np.concatenate([np.empty(0, int), *lengths]))
        reads = blank_reads(offsets, self._scored and with_qualities)
        for rows, packed in self._stored():
            packed.unpack_into(reads.part(rows.start, rows.stop))
        return reads

    def write_clusters(
        self, reads: Reads, arrangement: Arrangement, path: ArrayFile, turned: np.ndarray
    ) -> None:
        """`reads` are this part's, with those that are `turned` reverse complemented. Their bases are overwritten."""
        order, flipped, bounds = arrangement
        offsets, starts = offsets_of(reads.lengths[order]), np.empty(len(order), np.int64)
        starts[order] = offsets[:-1]
        for rows, packed in self._stored():
            packed.scatter(starts[rows], flipped[rows] ^ turned[rows], reads.bases)
        flags = turned_flags(reads.flags, flipped)[order]
        save_arrays(path, (bounds, *PackedReads(reads.bases, offsets, flags, np.array([self._scored]))))


class ClusterFile:
    def __init__(self, path: ArrayFile) -> None:
        bounds, *self._columns = stored_arrays(path)
        self.bounds = bounds.read()

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def read(self, start: int, stop: int) -> Clusters:
        bounds = self.bounds[start : stop + 1]
        reads = PackedReads.stored(self._columns, int(bounds[0]), int(bounds[-1])).unpacked()
        return Clusters(reads, bounds - bounds[0])

    def take(self, rows: np.ndarray) -> Clusters:
        """The numbered clusters. Only their own reads come from the disk."""
        starts, sizes = self.bounds[rows], self.bounds[rows + 1] - self.bounds[rows]
        letters, offsets, flags, scored = (column.read() for column in self._columns)
        taken = PackedReads(letters, offsets, flags, scored).take(ranges(starts, sizes))
        return Clusters(taken.unpacked(), offsets_of(sizes))

    def sample(self, reads: int) -> tuple[Clusters, np.ndarray]:
        """The clusters of evenly spaced reads, and how many of the file's clusters each stands for."""
        total = int(self.bounds[-1])
        picks = np.unique(np.arange(reads) * total // reads)[:total]
        rows, counts = np.unique(np.searchsorted(self.bounds, picks, side="right") - 1, return_counts=True)
        order = np.random.default_rng(0).permutation(len(rows))
        sample = self.take(rows[order])
        return sample, counts[order] * total / max(len(picks), 1) / sample.sizes

    def spans(self, reads: int, shard: int = 0, shards: int = 1) -> Iterator[tuple[int, int]]:
        """One of `shards` equal shares of the clusters, in ranges of about so many reads."""
        start, last = shard * len(self) // shards, (shard + 1) * len(self) // shards
        while start < last:
            stop = min(last, int(np.searchsorted(self.bounds, self.bounds[start] + reads)))
            yield start, stop
            start = stop

    def slabs(self) -> Iterator[tuple[int, Clusters]]:
        """The clusters, a bounded piece at a time, each with its first row."""
        return ((start, self.read(start, stop)) for start, stop in self.spans(SLAB_READS))

"""The scratch files between decoding stages: payloads that can be read in parts, and clusters in ranges."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import StoredArray, append_arrays, save_arrays, stored_arrays
from dnacodec.core.batches import OPEN_START, Clusters, Reads, offsets_of
from dnacodec.core.files import atomic_path

PART_BASES = 400_000_000
"""The most bases that one job clusters, which keeps it under 4 GB."""
SLAB_READS = 400_000
"""The reads that a stage holds at a time: about 150 MB with their qualities."""
KEY_BASES = 4
"""The bases that choose a read's part. More would send more reads with an error to the wrong one."""
KEYS = 4**KEY_BASES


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


def _columns(reads: Reads) -> tuple[np.ndarray, ...]:
    return reads.bases, reads.offsets, reads.qualities, reads.flags


def _read_rows(columns: list[StoredArray], start: int, stop: int) -> Reads:
    bases, offsets, qualities, flags = columns
    ends = offsets.read(start, stop + 1)
    span = int(ends[0]), int(ends[-1])
    return Reads(bases.read(*span), ends - ends[0], qualities.read(*span), flags.read(start, stop))


def write_payloads(batches: Iterable[Reads], path: Path, oriented: bool, skip: int = 0) -> tuple[int, int]:
    """Store reads so that a strand's tend to share a part; `skip` makes other bases decide. Gives the
    number of reads and of bases."""
    return write_keyed_payloads(
        ((reads, _keys(reads, oriented, skip)) for reads in filter(len, batches)), path
    )


def write_keyed_payloads(batches: Iterable[tuple[Reads, np.ndarray]], path: Path) -> tuple[int, int]:
    """Reads with the same key, which is below KEYS, share a part."""
    count = bases = 0
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        for reads, keys in batches:
            bounds = offsets_of(np.bincount(keys, minlength=KEYS))
            append_arrays(file, (bounds, *_columns(reads.take(np.argsort(keys, kind="stable")))))
            count, bases = count + len(reads), bases + len(reads.bases)
    return count, bases


def stored_payloads(path: Path) -> Iterator[Reads]:
    """In the batches that they were written in."""
    stored = stored_arrays(path)
    for first in range(0, len(stored), 5):
        yield Reads(*(column.read() for column in stored[first + 1 : first + 5]))


def stored_keys(path: Path) -> np.ndarray:
    """The key of each of `stored_payloads`."""
    keys = np.arange(KEYS, dtype=np.uint8)
    return np.concatenate([keys.repeat(np.diff(bounds.read())) for bounds in stored_arrays(path)[::5]])


def stored_bases(path: Path) -> int:
    return sum(bases.shape[0] for bases in stored_arrays(path)[1::5])


def read_payloads(path: Path, part: int = 0, parts: int = 1) -> Reads:
    stored, pieces = stored_arrays(path), []
    for first in range(0, len(stored), 5):
        start, stop = stored[first].read()[[part * KEYS // parts, (part + 1) * KEYS // parts]].tolist()
        pieces.append(
            (stored[first + 1 : first + 5], start, stop, np.diff(stored[first + 2].read(start, stop + 1)))
        )
    # Filled piece by piece: joining them would need twice the memory.
    offsets = offsets_of(np.concatenate([np.empty(0, int), *(piece[3] for piece in pieces)]))
    scored = any(piece[0][2].shape[0] for piece in pieces)
    bases, qualities = np.empty(offsets[-1], np.uint8), np.empty(offsets[-1] * scored, np.uint8)
    reads, row = Reads(bases, offsets, qualities, np.empty(len(offsets) - 1, np.uint8)), 0
    for columns, start, stop, _ in pieces:
        source, target = _read_rows(columns, start, stop), reads.part(row, row + stop - start)
        target.bases[:], target.flags[:], row = source.bases, source.flags, row + stop - start
        if scored:
            target.qualities[:] = source.qualities_or_blank()
    return reads


def write_clusters(clusters: Clusters, path: Path) -> None:
    save_arrays(path, (clusters.bounds, *_columns(clusters.reads)))


class ClusterFile:
    def __init__(self, path: Path) -> None:
        bounds, *self._columns = stored_arrays(path)
        self.bounds = bounds.read()

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def read(self, start: int, stop: int) -> Clusters:
        bounds = self.bounds[start : stop + 1]
        return Clusters(_read_rows(self._columns, int(bounds[0]), int(bounds[-1])), bounds - bounds[0])

    def take(self, rows: np.ndarray) -> Clusters:
        """The clusters of these sorted rows. Only their own reads come from the disk."""
        return self.read(int(rows[0]), int(rows[-1]) + 1).take(rows - rows[0])

    def sample(self, reads: int) -> tuple[Clusters, np.ndarray]:
        """The clusters of evenly spaced reads, and how many of the file's clusters each stands for."""
        total = int(self.bounds[-1])
        picks = np.unique(np.arange(reads) * total // reads)[:total]
        rows, counts = np.unique(np.searchsorted(self.bounds, picks, side="right") - 1, return_counts=True)
        order = np.random.default_rng(0).permutation(len(rows))
        if total < SLAB_READS:
            sample = self.read(0, len(self)).take(rows[order])
        else:
            sample = Clusters.join([self.read(row, row + 1) for row in rows[order].tolist()])
        return sample, counts[order] * total / max(len(picks), 1) / sample.sizes

    def slabs(self, shard: int = 0, shards: int = 1) -> Iterator[tuple[int, Clusters]]:
        """One of `shards` equal shares of the clusters, a bounded piece at a time, each with its first row."""
        start, last = shard * len(self) // shards, (shard + 1) * len(self) // shards
        while start < last:
            stop = min(last, int(np.searchsorted(self.bounds, self.bounds[start] + SLAB_READS)))
            yield start, self.read(start, stop)
            start = stop

"""Deal a large run to parts by its chains, where a strand's reads do not share their first bases."""

import tempfile
from collections.abc import Iterator

import numpy as np

from dnacodec.core.arrays import ArrayFile, Spool, path_of
from dnacodec.core.batches import Reads, offsets_of
from dnacodec.core.prng import GOLDEN
from dnacodec.decoding.store.scratch_files import KEYS, stored_keys, stored_payloads, write_keyed_payloads
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.pieces.chains import link_pieces
from dnacodec.reads.clustering.pieces.evidence import (
    MOSTLY_WHOLE,
    find_breakage,
    sampled_overlaps,
    whole_share,
)

_SCATTERED = 0.4
"""Whole reads are dealt again if two of one strand are parted this often, as a share of what chance would do."""


def _usual_distance(reads: Reads, keys: np.ndarray, parts: int, threads: int) -> float | None:
    """Between overlapping reads; None if their first bases keep them together well enough."""
    if breakage := find_breakage(reads, threads):
        return breakage.usual
    found = sampled_overlaps(reads, threads)
    parted = keys[found.pairs.first] // (KEYS // parts) != keys[found.pairs.second] // (KEYS // parts)
    return (
        float(np.median(found.apart)) if parted.sum() > _SCATTERED * (1 - 1 / parts) * len(parted) else None
    )


def _commonest(roots: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """For each read, the commonest key in its group. Reads that joined no group may still find theirs there."""
    votes, counts = np.unique(roots.astype(np.int64) * KEYS + keys, return_counts=True)
    # Ties go by a hash, since the lowest key would crowd the first part.
    votes = votes[np.lexsort((votes.view(np.uint64) * GOLDEN, -counts, votes // KEYS))]
    winners, chosen = votes[np.diff(votes // KEYS, prepend=-1) != 0], np.empty(len(keys), np.uint8)
    chosen[winners // KEYS] = winners % KEYS
    return chosen[roots]


def _chain_keys(payloads: ArrayFile, parts: int, threads: int) -> np.ndarray | None:
    """A key for each read, equal within a chain; None to keep those that they have. The bases stay on disk."""
    if isinstance(payloads, Spool):
        payloads.spill()
    with tempfile.TemporaryFile(dir=path_of(payloads).parent) as file:
        lengths, flags = [], []
        for batch in stored_payloads(payloads):
            file.write(batch.bases.data)
            lengths.append(batch.lengths)
            flags.append(batch.flags)
        file.flush()
        bases, offsets = np.asarray(np.memmap(file, np.uint8, "r+")), offsets_of(np.concatenate(lengths))
        reads = Reads(bases, offsets, np.empty(0, np.uint8), np.concatenate(flags))
        keys, groups = stored_keys(payloads), Groups(len(reads))
        if (usual := _usual_distance(reads, keys, parts, threads)) is None:
            return None
        link_pieces(reads, groups, usual, threads, rough=True)
    return _commonest(groups.roots, keys)


def deal_pieces(payloads: ArrayFile, parts: int, threads: int, fragmented: bool = False) -> None:
    """Write the file again if its reads are pieces, or frayed. Unless trimming found the library `fragmented`, reads
    of one length are taken to start where their strand does."""
    if parts == 1:
        return
    first = next(stored_payloads(payloads))
    if (
        whole_share(first, closed=fragmented) >= MOSTLY_WHOLE
        or (keys := _chain_keys(payloads, parts, threads)) is None
    ):
        return

    def keyed() -> Iterator[tuple[Reads, np.ndarray]]:
        done = 0
        for reads in stored_payloads(payloads):
            yield reads, keys[done : done + len(reads)]
            done += len(reads)

    write_keyed_payloads(keyed(), payloads)

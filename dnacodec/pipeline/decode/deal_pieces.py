"""Deal a large run of pieces to parts by their chains. Pieces of a strand do not share their first bases."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads, offsets_of
from dnacodec.pipeline.decode.scratch_files import KEYS, stored_payloads, write_keyed_payloads
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.pieces.chains import link_pieces
from dnacodec.reads.clustering.pieces.evidence import MOSTLY_WHOLE, find_breakage, whole_share

_SCATTER = 159
"""Odd, and near KEYS over the golden ratio: consecutive chains go to different parts."""


def _chain_keys(payloads: Path, threads: int) -> np.ndarray | None:
    """A key for each read, equal within a chain; None if they are no pieces. The bases stay on disk."""
    with tempfile.TemporaryFile(dir=payloads.parent) as file:
        lengths, flags = [], []
        for batch in stored_payloads(payloads):
            file.write(batch.bases.data)
            lengths.append(batch.lengths)
            flags.append(batch.flags)
        file.flush()
        bases, offsets = np.asarray(np.memmap(file, np.uint8, "r+")), offsets_of(np.concatenate(lengths))
        reads = Reads(bases, offsets, np.empty(0, np.uint8), np.concatenate(flags))
        if (breakage := find_breakage(reads, threads)) is None:
            return None
        link_pieces(reads, groups := Groups(len(reads)), breakage, threads)
    return (groups.roots % KEYS * _SCATTER % KEYS).astype(np.uint8)


def deal_pieces(payloads: Path, parts: int, threads: int, fragmented: bool = False) -> None:
    """Write the file again if its reads are pieces. Unless trimming found the library `fragmented`, reads
    of one length are taken to start where their strand does."""
    if parts == 1:
        return
    first = next(stored_payloads(payloads))
    if (
        whole_share(first, closed=fragmented) >= MOSTLY_WHOLE
        or (keys := _chain_keys(payloads, threads)) is None
    ):
        return

    def keyed() -> Iterator[tuple[Reads, np.ndarray]]:
        done = 0
        for reads in stored_payloads(payloads):
            yield reads, keys[done : done + len(reads)]
            done += len(reads)

    write_keyed_payloads(keyed(), payloads)

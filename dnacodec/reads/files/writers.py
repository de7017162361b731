"""Write sequence files atomically, compressed if their name says so."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.files import atomic_path
from dnacodec.reads.files.fastq_text import fastq_text

CLUSTER_LINE = "=" * 31
_COMPRESSED = (".gz", ".bz2", ".xz", ".zst")


@contextmanager
def open_output(path: str | Path) -> Iterator[BinaryIO]:
    with atomic_path(path) as scratch:
        if Path(path).suffix in _COMPRESSED:
            from xopen import xopen

            # With no threads, the bytes do not depend on which compressor programs are installed.
            with xopen(scratch, "wb", compresslevel=1, threads=0) as target:
                yield cast(BinaryIO, target)
        else:
            with scratch.open("wb") as target:
                yield target


def fastq_records(reads: Reads, first: int) -> bytes:
    """FASTQ text for reads numbered from `first`."""
    return fastq_text(reads, first + np.arange(len(reads)))


def cluster_records(clusters: Clusters) -> bytes:
    """The CNR form: a line of `=` opens each cluster, then one read a line."""
    letters, bounds = clusters.reads.letters(), clusters.bounds.tolist()
    lines = (
        line
        for row in range(len(clusters))
        for line in (CLUSTER_LINE, *letters[bounds[row] : bounds[row + 1]])
    )
    return "".join(f"{line}\n" for line in lines).encode()

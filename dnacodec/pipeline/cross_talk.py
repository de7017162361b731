"""Keep a sample of the reads that a sample's own pools do not explain, and find the other pools among them.

The two steps are jobs of their own, so that a change to one pool does not start the samples of the others again.
"""

import gzip
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.decoding.account.assignment import Design
from dnacodec.reads.files.writers import open_output

UNEXPLAINED = "unexplained.fasta.gz"
_SIZE = ";size="
"""Leads the number of reads that a record stands for, as in the files of VSEARCH."""


def write_unexplained(samples: Iterable[tuple[Sequence[str], int]], path: Path) -> None:
    """Each of `samples` is some reads, and how many each stands for."""
    records = ((read, size) for reads, size in samples for read in reads)
    with open_output(path) as fasta:
        fasta.write(
            "".join(f">{n}{_SIZE}{size}\n{read}\n" for n, (read, size) in enumerate(records, 1)).encode()
        )


class CrossTalk:
    def __init__(self, pools: Mapping[str, Reads]) -> None:
        """The oligos are without their primers, which the reads may have or lack."""
        self._names, self._design = list(pools), Design.of(list(pools.values()), flanked=True)

    def reads_in(self, folder: Path) -> dict[str, int]:
        """By pool, among the unexplained reads in a sample's `folder` of metrics."""
        lines = gzip.decompress((folder / UNEXPLAINED).read_bytes()).decode().splitlines()
        sizes = [int(header.partition(_SIZE)[2]) for header in lines[::2]]
        owners = np.searchsorted(
            self._design.bounds, self._design.assign(Reads.of(lines[1::2])).oligos, "right"
        )
        counts = np.bincount(owners, sizes, len(self._names) + 1)[1:].astype(int)
        return dict(zip(self._names, counts.tolist(), strict=True))

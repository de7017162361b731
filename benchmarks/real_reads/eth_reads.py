"""The reads and designed inserts of the pool of Gimpel et al., for benchmarks that score against the design."""

import lzma

import numpy as np
from rapidfuzz.distance import Levenshtein

from benchmarks.common import real_data
from dnacodec.core.batches import Reads
from dnacodec.reads.clustering.neighbours import nearest

TAGS = {"rs_high": "CTG", "fountain_high": "CAC", "goldman": "TAT"}
"""The last bases of each design's inserts."""


def _lines(name: str) -> list[str]:
    return lzma.decompress((real_data("eth-pool") / name).read_bytes()).decode().splitlines()


def inserts(design: str) -> list[str]:
    return [line for line in _lines("synthesised.fasta.xz") if line[0] != ">" and line.endswith(TAGS[design])]


def reads_of(design: str, condition: str, subsample: int, depth: int = 30) -> list[str]:
    """The first `depth` reads per designed oligo."""
    return _lines(f"{design}.{condition}.{subsample}.txt.xz")[: depth * len(inserts(design))]


def origins(reads: list[str], designed: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each read's nearest insert, and its edits from that."""
    owners, pairs = np.full(len(reads), -1), nearest(Reads.of(reads), Reads.of(designed), 1)[0]
    owners[pairs.first[~pairs.flipped]] = pairs.second[~pairs.flipped]
    for row in np.flatnonzero(owners < 0):
        owners[row] = np.argmin([Levenshtein.distance(reads[row], insert) for insert in designed])
    edits = [Levenshtein.distance(read, designed[owner]) for read, owner in zip(reads, owners, strict=True)]
    return owners, np.array(edits)

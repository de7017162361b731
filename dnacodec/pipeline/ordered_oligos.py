"""The oligos of a pool's FASTA or of a user's design, as reads are counted against them."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.tsv import inert
from dnacodec.reads.files.sources import named_batches
from dnacodec.reads.primers import NO_PRIMERS, Primers
from dnacodec.reads.trimming.flanks import Flanking, locate

_LONGEST_NAME = 100
"""Every name takes the room of the longest."""
_PLAIN_NAMES = re.compile(r"[\w\n]*")
_BREAKS_A_CELL = re.compile(r'[\s"]+')


def _cells(names: list[str]) -> np.ndarray:
    if not _PLAIN_NAMES.fullmatch("\n".join(names)):
        names = [inert(_BREAKS_A_CELL.sub(" ", name).strip()) for name in names]
    return np.array([name[:_LONGEST_NAME].encode(errors="replace") for name in names], "S")


def ordered_oligos(path: str | Path, primers: Sequence[str]) -> tuple[np.ndarray, Reads]:
    """The names, as bytes for a table; and the oligos, each less whichever of the `primers` it has."""
    pairs = (pair for pair in dict.fromkeys(map(Primers.parse, primers)) if pair != NO_PRIMERS)
    flankings, names, inserts = [Flanking(pair, 0) for pair in pairs], [], []
    for own_names, oligos in named_batches(path):
        names.append(_cells(own_names))
        spans, starts, stops = locate(oligos, flankings)[0], np.zeros(len(oligos), np.int64), oligos.lengths
        starts[spans.rows], stops[spans.rows] = spans.starts, spans.stops
        inserts.append(oligos.cut(np.arange(len(oligos)), starts, stops))
    return np.concatenate(names), Reads.join(inserts)

"""What the names of reads tell: which reads are mates, and which machine or archive wrote them."""

import re

import numpy as np

from dnacodec.core.jit import kernel
from dnacodec.reads.files.bam import PAIRED_COMMENT

NANOPORE_NAME = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
MACHINE_NAME = re.compile(
    rf"{NANOPORE_NAME.pattern}|[\w-]+(:[\w-]+)*(:\d+){{3}}|[SED]RR\d+\.\d+|\w+L\dC\d{{3}}R\d{{3}}|m\w+/\d+/"
)
"""Nanopore, Illumina, the sequence archives, MGI and PacBio give names that no other read has."""
_MATE_MARK = re.compile(r"\S+(?:/|\.\d+\.)([1-4])(?:\s|$)|\S+\s+([1-4]):[YN]|\S+\s+\S+/([1-4])$")
_NUMBERED = re.compile(r"\S+[._][1-4](\s|$)")
_SLASH, _MATE_NUMBERS = ord("/"), tuple(b"1234")
_OTHER_MARKS = tuple(b"._")


def mate_mark(header: str) -> str:
    """The number that a header gives its read within the cluster, as in 'x/2' or 'x 2:N:0'; or ''."""
    found = _MATE_MARK.match(header)
    return "".join(found.groups("")) if found else ""


def end_in_mate_numbers(headers: list[str]) -> bool:
    """Whether a last '.1' or '_2' numbers the mate. If only some names end so, it numbers the read."""
    return all(_NUMBERED.match(header) and not header.endswith(PAIRED_COMMENT) for header in headers)


@kernel
def name_keys(text: np.ndarray, spans: np.ndarray, numbered: bool) -> np.ndarray:
    """int64[count], equal for mates: a hash of each name's first word without '/1', or '.1' if `numbered`."""
    keys = np.empty(len(spans), np.int64)
    for row in range(len(spans)):
        start, stop = spans[row, 0], spans[row, 0]
        while stop < spans[row, 1] and text[np.uint64(stop)] > 32:
            stop += 1
        if stop - start > 2 and text[stop - 1] in _MATE_NUMBERS:
            stop -= 2 * (text[stop - 2] == _SLASH or (numbered and text[stop - 2] in _OTHER_MARKS))
        key = 0
        for position in range(start, stop):
            key = key * 1_000_003 + text[np.uint64(position)]
        keys[row] = key
    return keys

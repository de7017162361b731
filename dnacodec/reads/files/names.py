"""What the names of reads tell: which reads are mates, and which machine or archive wrote them."""

import re
from collections import Counter

import numpy as np

from dnacodec.core.jit import kernel
from dnacodec.reads.files.bam import PAIRED_COMMENT

NANOPORE_NAME = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
MACHINE_NAME = re.compile(
    rf"{NANOPORE_NAME.pattern}|[\w-]+(:[\w-]+)*(:\d+){{3}}|[SED]RR\d+\.\d+|\w+L\dC\d{{3}}R\d{{3}}|m\w+/\d+/"
)
"""Nanopore, Illumina, the sequence archives, MGI and PacBio give names that no other read has."""
_MATE_MARK = re.compile(
    r"\S+(?:/|\.\d+\.)([1-4])(?![\d/.])|\S+(?:\s+|[_:])([1-4]):[YN]|\S+\s+\S+/([1-4])(?![\d/])"
)
_MATE_FIELD = re.compile(r"(?<=.)[/._:#|;-][Rr]?([1-4])(?![\d/])")
_MOST_READS_OF_A_SPOT = 4
"""Two mates and two index reads."""
_SLASH, _MATE_NUMBERS = ord("/"), tuple(b"1234")

MatePlace = tuple[int, int]
"""Where names carry the number of the mate: the character before it, and which of that name's such characters."""
NO_MATE_PLACE = (0, 0)


def mate_mark(header: str) -> str:
    """The number that a header gives its read within the cluster, as in 'x/2', 'x/2_umi' or 'x 2:N:0'; or ''."""
    found = _MATE_MARK.match(header)
    return "".join(found.groups("")) if found else ""


def _mate_fields(name: str) -> dict[MatePlace, re.Match[str]]:
    fields = _MATE_FIELD.finditer(name)
    return {(ord(each[0][0]), name.count(each[0][0], 0, each.start() + 1)): each for each in fields}


def mate_place(headers: list[str]) -> MatePlace:
    """The first field that is a mate's number in all `headers`, and follows a name that is the pair's alone.

    Whatever tools have added behind it, such as a UMI or a length, may differ between mates.
    """
    if any(header.endswith(PAIRED_COMMENT) for header in headers):
        return NO_MATE_PLACE
    names = [_mate_fields((header.split() or [""])[0]) for header in headers]
    for place in names[0] if names else ():
        if not all(place in fields for fields in names):
            continue
        fields = [each[place] for each in names]
        spots = Counter(each.string[: each.start()] for each in fields)
        if all(each.end() == len(each.string) for each in fields) and chr(place[0]) in "._":
            return place
        # Numbers that vary may count the copies of an oligo, unless they are marked as mates' are.
        steady = len({each[1] for each in fields}) == 1 and len(spots) == len(fields) > 1
        marked = all(mate_mark(each.string) == each[1] for each in fields)
        if steady or (marked and len(spots) > 1 and max(spots.values()) <= _MOST_READS_OF_A_SPOT):
            return place
    return NO_MATE_PLACE


@kernel
def name_keys(text: np.ndarray, spans: np.ndarray, separator: int, occurrence: int) -> np.ndarray:
    """int64[count], equal for mates: a hash of each name's first word, up to the `MatePlace` or a last '/1'."""
    keys = np.empty(len(spans), np.int64)
    for row in range(len(spans)):
        start, stop, seen = spans[row, 0], spans[row, 0], 0
        while stop < spans[row, 1] and text[np.uint64(stop)] > 32:
            seen += text[np.uint64(stop)] == separator
            if seen and seen == occurrence:
                break
            stop += 1
        if stop - start > 2 and text[stop - 1] in _MATE_NUMBERS and text[stop - 2] == _SLASH:
            stop -= 2
        key = 0
        for position in range(start, stop):
            key = key * 1_000_003 + text[np.uint64(position)]
        keys[row] = key
    return keys

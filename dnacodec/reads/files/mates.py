"""Find the mates of paired reads: in which files they lie, and in which records."""

import bisect
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.reads.files.heads import MOST, Head, same_read
from dnacodec.reads.files.records import CHUNK_BYTES, unchecked_records
from dnacodec.reads.files.streams import DamagedStreamError
from dnacodec.reads.trimming.joining import Halves
from dnacodec.reads.trimming.pairs import overlaps
from dnacodec.reads.trimming.samples import turned_over

_MATE_NUMBER = re.compile(r"(?:(?<=[._-][Rr])|(?<=^[Rr])|(?<=[Rr]ead))[1-4](?=[._-])")
_SIDE = re.compile(r"(?<![a-z\d])(r?[12]p?|f|r|fwd|rev|forward|reverse|left|right)(?![a-z\d])", re.IGNORECASE)
"""What may stand for the mate in a path, but also for a repeat of a run."""
_NEAREST_FILES = 12
"""Where many files number their reads alike, a file's mate is looked for among its neighbours by name."""
_OVERLAPPING_SHARE = 0.25
"""Unrelated reads of one pool overlap far less often than this."""
_TELLING_OVERLAP = 4
"""Fewer bases may agree in every pair merely because they are those of primers."""
_COMPARED_PAIRS = 33
"""Enough to tell a quarter from none, and few enough for a folder of hundreds of files."""
OPENING = 12
"""Mates open with different primers, but reads of one pool often open with the same."""
_MOST_WAITING = 100_000
"""Reads that wait for their mate. A sorted BAM file keeps mates closer than this, and memory stays bounded."""


def named_as_mates(first: Path, second: Path) -> bool:
    """Whether the names differ only as 's_R1.fq' and 's_R2.fq' do."""
    stems = {_MATE_NUMBER.sub("", path.name) for path in (first, second)}
    return first != second and first.parent == second.parent and len(stems) == 1


def shared_rows(first: Head, second: Head) -> list[tuple[int, int]]:
    """The records with the same name in both heads; none if that is under half of them."""
    if first.keys[: len(second)] == second.keys[: len(first)]:
        return [(row, row) for row in range(min(len(first), len(second))) if first.names[row]]
    row_of = {key: row for row, key in enumerate(second.keys)}
    rows = [(row, row_of[key]) for row, key in enumerate(first.keys) if key in row_of]
    return rows if 2 * len(rows) >= min(len(first), len(second)) else []


def open_alike(letters: Sequence[str]) -> bool:
    """Whether most reads open with one of two sequences, as they do with a pair of primers."""
    commonest = Counter(each[:OPENING] for each in letters).most_common(2)
    return 2 * sum(count for _, count in commonest if count > 1) >= len(letters)


def meet(firsts: Reads, seconds: Reads) -> bool:
    """Whether many pairs overlap, or most do so by the same few bases."""
    if np.mean(overlaps(firsts, seconds)[0].lengths > 0) >= _OVERLAPPING_SHARE:
        return True
    halves = Halves(firsts, turned_over(seconds))
    return bool(0 < halves.length_by_overlap() <= np.median(halves.lengths) - _TELLING_OVERLAP)


def _of_one_strand(ours: str, theirs: str) -> bool:
    return ours[:OPENING] == theirs[:OPENING] and ours[-2 * OPENING :][:OPENING] in theirs


def _are_whole(reads: Reads) -> bool:
    """Whether most end in a primer, or its complement. Mates that long would overlap."""
    return open_alike(turned_over(reads).letters())


def _record_count(path: Path) -> int:
    with suppress(InputError, DamagedStreamError):
        return sum(map(len, unchecked_records(path, CHUNK_BYTES)))
    return -1


def _are_mates(paths: tuple[Path, Path], first: Head, second: Head) -> bool:
    rows = shared_rows(first, second)
    if not rows or first.of_nanopore or first.holds_mates or second.holds_mates:
        return False
    if first.marks and second.marks:
        return first.marks != second.marks
    pairs = [(first.letters[ours], second.letters[theirs]) for ours, theirs in rows]
    if 2 * sum(same_read(first.names[0], *pair) for pair in pairs) > len(pairs):
        return False
    if first.machine_named:
        return True
    # Scripts number the reads of every run alike, so from here on the names of reads prove nothing.
    ours, theirs = zip(*pairs, strict=True)
    named, few = named_as_mates(*paths), (1 - MOST) * len(pairs)
    alike = sum(one[:OPENING] == other[:OPENING] for one, other in pairs)
    if (alike > few and not named) or sum(itertools.starmap(_of_one_strand, pairs)) > few:
        return False
    step = 1 + len(pairs) // _COMPARED_PAIRS
    sides = Reads.of(ours[::step]), Reads.of(theirs[::step])
    if meet(*sides):
        return True
    if all(map(_are_whole, sides)):
        return False
    numbered = len({_SIDE.sub("", str(path)) for path in paths}) == 1
    hinted = (open_alike(ours) and open_alike(theirs)) or (
        numbered and first.fixed_length and second.fixed_length
    )
    return named or (hinted and _record_count(paths[0]) == _record_count(paths[1]))


def files_sharing_names(heads: dict[Path, Head]) -> list[tuple[Path, Path]]:
    """Pairs of files that have a read's name in common, those with the most similar paths first."""
    holders = defaultdict(list)
    for path in sorted(heads):
        for key in set(heads[path].keys) if heads[path] and heads[path].names[0] else ():
            holders[key].append(path)
    pairs = set()
    for group in {tuple(group) for group in holders.values() if len(group) > 1}:
        for path in group:
            at = bisect.bisect_right(group, path)
            pairs |= {(path, other) for other in group[at : at + _NEAREST_FILES]}
    if len(pairs) < 2:
        return list(pairs)
    from rapidfuzz.distance import Levenshtein  # Most decodes are spared the import.

    return sorted(pairs, key=lambda pair: (Levenshtein.distance(*map(str, pair)), pair))


def mate_files(heads: dict[Path, Head]) -> dict[Path, Path]:
    """The file of second mates for each file of first mates."""
    mate_of: dict[Path, Path] = {}
    taken: set[Path] = set()
    # An empty or unreadable file shows nothing, but must not leave its mate to pass for single reads.
    blank = [pair for pair in itertools.pairwise(sorted(heads)) if not all(heads[path] for path in pair)]
    for first, second in files_sharing_names(heads) + blank:
        if first in taken or second in taken:
            continue
        pair, shown = (first, second), heads[first] and heads[second]
        if _are_mates(pair, heads[first], heads[second]) if shown else named_as_mates(*pair):
            mate_of[first] = second
            taken |= {first, second}
    return mate_of


class MatesByName:
    """Pairs reads that share a name, wherever they lie in a stream."""

    def __init__(self) -> None:
        self.waiting, self._keys = Reads.of([]), np.empty(0, np.int64)

    def add(self, reads: Reads, keys: np.ndarray) -> tuple[Reads, Reads, Reads]:
        """The first mates and second mates that are now complete, and the reads that waited too long."""
        reads = Reads.join([self.waiting, reads]) if len(self.waiting) else reads
        keys = np.concatenate([self._keys, keys])
        order = np.argsort(keys, kind="stable")
        same = keys[order[:-1]] == keys[order[1:]]
        places = np.arange(len(same))
        into_run = places - np.maximum.accumulate(np.where(same, -1, places))
        paired = np.flatnonzero(into_run % 2 == 1)
        paired = paired[np.argsort(order[paired])]
        firsts, seconds = order[paired], order[paired + 1]
        alone = np.ones(len(reads), bool)
        alone[firsts] = alone[seconds] = False
        expired, waiting = np.split(np.flatnonzero(alone), [max(0, alone.sum() - _MOST_WAITING)])
        self.waiting, self._keys = reads.take(waiting), keys[waiting]
        return reads.take(firsts), reads.take(seconds), reads.take(expired)

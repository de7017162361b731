"""Find the mates of paired reads: in which files they lie, and in which records."""

import bisect
import itertools
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.reads.files.heads import MOST, Head, same_read
from dnacodec.reads.trimming.pairs import overlaps

_MATE_NUMBER = re.compile(r"(?:(?<=[._-][Rr])|(?<=^[Rr])|(?<=[Rr]ead))[1-4](?=[._-])")
_NEAREST_FILES = 12
"""Where many files number their reads alike, a file's mate is looked for among its neighbours by name."""
_OVERLAPPING_SHARE = 0.25
"""Unrelated reads of one pool overlap far less often than this."""
_OPENING = 12
"""Mates open with different primers, but reads of one pool often open with the same."""
_MOST_WAITING = 100_000
"""Reads that wait for their mate. A sorted BAM file keeps mates closer than this, and memory stays bounded."""
_INDEX_BASES = (0, 6, 8, 10, 12, 16, 20, 24)
"""What one or two index reads add to a record that holds a whole spot."""
_JOINED_LENGTHS = range(70, 700)
"""From two reads of 35 cycles to two of 300 with their indices."""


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


def _are_mates(first: Head, second: Head, named: bool) -> bool:
    rows = shared_rows(first, second)
    if not rows or first.of_nanopore or first.holds_mates or second.holds_mates:
        return False
    if first.marks and second.marks:
        return first.marks != second.marks
    pairs = [(first.letters[ours], second.letters[theirs]) for ours, theirs in rows]
    if 2 * sum(same_read(first.names[0], *pair) for pair in pairs) > len(pairs):
        return False
    if named or first.machine_named:
        return True
    if sum(ours[:_OPENING] == theirs[:_OPENING] for ours, theirs in pairs) > (1 - MOST) * len(pairs):
        return False
    merged = overlaps(*(Reads.of(side) for side in zip(*pairs, strict=True)))[0]
    return bool(np.mean(merged.lengths > 0) >= _OVERLAPPING_SHARE) or (
        first.fixed_length and second.fixed_length
    )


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
        named = named_as_mates(first, second)
        if _are_mates(heads[first], heads[second], named) if heads[first] and heads[second] else named:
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


@dataclass(frozen=True)
class JoinedMates:
    """How both mates lie end to end in one record, as `fastq-dump` writes them unless told to split."""

    before: int = 0
    between: int = 0
    after: int = 0
    """Bases of index reads, by where they lie."""

    def split(self, reads: Reads) -> tuple[Reads, Reads]:
        rows, lengths = np.arange(len(reads)), reads.lengths
        cycles = np.maximum(lengths - self.before - self.between - self.after, 0) // 2
        start, stop = np.minimum(self.before, lengths), np.maximum(lengths - self.after, 0)
        return reads.cut(rows, start, start + cycles), reads.cut(rows, stop - cycles, stop)

    @classmethod
    def shown_by(cls, head: Head) -> "JoinedMates | None":
        if not head or head.of_nanopore or head.holds_mates or max(head.lengths) not in _JOINED_LENGTHS:
            return None
        reads, forms = head.reads, [cls()]
        if head.fixed_length and head.machine_named:
            forms += [
                form for size in _INDEX_BASES[1:] for form in (cls(size), cls(0, size), cls(0, 0, size))
            ]
        merged, _, best = max(
            ((*overlaps(*form.split(reads)), form) for form in forms), key=lambda each: each[1]
        )
        if np.mean(merged.lengths > 0) > 0.5:
            return best
        return cls() if _has_two_openings(head) else None


def _has_two_openings(head: Head) -> bool:
    """Whether an archive's records show a primer at their start and another at their middle."""
    if not head.fixed_length or "length=" not in head.names[0] or len(head) < 2 * _OPENING:
        return False
    for half in (0, 1):
        starts = (letters[half * len(letters) // 2 :][:_OPENING] for letters in head.letters)
        if 2 * np.sort(np.unique(list(starts), return_counts=True)[1])[-2:].sum() < len(head):
            return False
    return True

"""Part records that hold both mates: end to end, as `fastq-dump` writes them, or with N between them."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import UNKNOWN, Reads
from dnacodec.reads.files.heads import Head
from dnacodec.reads.files.mates import OPENING, meet, open_alike
from dnacodec.reads.trimming.pairs import overlaps

_INDEX_BASES = (0, 6, 8, 10, 12, 16, 20, 24)
"""What one or two index reads add to a record that holds a whole spot."""
_JOINED_LENGTHS = range(70, 700)
"""From two reads of 35 cycles to two of 300 with their indices."""
_SHORTEST_MATE = 25
_INNER_RUN = re.compile(f"(?<=.{{{_SHORTEST_MATE}}})(?<!N)N+(?!N)(?=.{{{_SHORTEST_MATE}}})")
_PADDED_SHARE = 0.1
"""Of a file's records. A tool may merge the pairs that overlap well, and join only the others."""
_SURE_PAD = 5
"""So many N in the very middle of a record are no failed cycles."""
_WORD, _LEAST_VARIETY = 12, 0.6
"""A record with a smaller share of distinct words is mostly a repeat. A mate's words are reverse complements."""


class Parted(NamedTuple):
    firsts: Reads
    seconds: Reads
    """Both as they were sequenced."""
    single: Reads
    """The records that hold one read."""


@dataclass(frozen=True)
class EndToEnd:
    before: int = 0
    between: int = 0
    after: int = 0
    """Bases of index reads, by where they lie."""

    def split(self, reads: Reads) -> Parted:
        rows, lengths = np.arange(len(reads)), reads.lengths
        cycles = np.maximum(lengths - self.before - self.between - self.after, 0) // 2
        start, stop = np.minimum(self.before, lengths), np.maximum(lengths - self.after, 0)
        firsts, seconds = reads.cut(rows, start, start + cycles), reads.cut(rows, stop - cycles, stop)
        return Parted(firsts, seconds, Reads.of([]))


@dataclass(frozen=True)
class Padded:
    """As amplicon tools join pairs. Trimming may have left the mates with any lengths."""

    pad: int
    turned: bool
    """Whether the second mate was reverse complemented."""

    def split(self, reads: Reads) -> Parted:
        places = np.flatnonzero(reads.bases == UNKNOWN)
        starts = places[: max(len(places) - self.pad + 1, 0)]
        starts = starts[places[self.pad - 1 :] - starts == self.pad - 1]
        rows = np.searchsorted(reads.offsets, starts, "right") - 1
        starts, lengths = starts - reads.offsets[rows], reads.lengths[rows]
        inner = np.flatnonzero(np.minimum(starts, lengths - starts - self.pad) >= _SHORTEST_MATE)
        inner = inner[np.argsort(abs(2 * starts + self.pad - lengths)[inner], kind="stable")]
        inner = inner[np.unique(rows[inner], return_index=True)[1]]  # Of several runs, the most central.
        rows, starts, lengths = rows[inner], starts[inner], lengths[inner]
        seconds = reads.cut(rows, starts + self.pad, lengths, np.full(len(rows), self.turned))
        seconds.flags[:] = 0
        single = reads.take(np.setdiff1d(np.arange(len(reads)), rows))
        return Parted(reads.cut(rows, 0 * starts, starts), seconds, single)


def _padded(head: Head) -> Padded | None:
    runs = Counter(size for each in head.letters for size in {*map(len, _INNER_RUN.findall(each))})
    if not (pad := max((size for size in runs if runs[size] >= _PADDED_SHARE * len(head)), default=0)):
        return None
    forms = {form: form.split(head.reads) for form in (Padded(pad, True), Padded(pad, False))}
    for form, (firsts, seconds, _) in forms.items():
        if meet(firsts, seconds):
            return form
    firsts, seconds, _ = forms[Padded(pad, False)]
    if pad < _SURE_PAD or np.median(abs(firsts.lengths - seconds.lengths)) > pad:
        return None
    return Padded(pad, turned=not open_alike(seconds.letters()))


def _is_varied(letters: str) -> bool:
    """The halves of a tandem repeat may fit each other, although they are one read."""
    return len({letters[start : start + _WORD] for start in range(len(letters))}) > _LEAST_VARIETY * len(
        letters
    )


def _end_to_end(head: Head) -> EndToEnd | None:
    reads, forms = head.reads, [EndToEnd()]
    if head.fixed_length and head.machine_named:
        for size in _INDEX_BASES[1:]:
            forms += [EndToEnd(size), EndToEnd(0, size), EndToEnd(0, 0, size)]
    merged, _, best = max(
        ((*overlaps(*form.split(reads)[:2]), form) for form in forms), key=lambda each: each[1]
    )
    if np.mean((merged.lengths > 0) & list(map(_is_varied, head.letters))) > 0.5:
        return best
    # An archive's records may show a primer at their start and another at their middle.
    archived = head.fixed_length and "length=" in head.names[0] and len(head) >= 2 * OPENING
    halves = EndToEnd().split(reads)[:2]
    return EndToEnd() if archived and all(open_alike(half.letters()) for half in halves) else None


def joined_form(head: Head) -> EndToEnd | Padded | None:
    """How a file's records hold both mates, if they do."""
    if not head or head.of_nanopore or head.holds_mates or max(head.lengths) not in _JOINED_LENGTHS:
        return None
    return _padded(head) or _end_to_end(head)

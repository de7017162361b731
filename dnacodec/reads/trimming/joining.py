"""Join mates that overlap too little to be merged on their own evidence, or that leave a gap.

The strands of a pool have one length, so the run as a whole tells where each pair's mates belong.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from dnacodec.core.batches import UNKNOWN, Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.trimming.flanks import LONGEST_PAYLOAD
from dnacodec.reads.trimming.pairs import combine_calls
from dnacodec.reads.trimming.samples import turned_over

StrandLength = Callable[[Reads], Sequence[int]]
"""Given payloads whose lengths are a few bases off, the lengths that labels among them state, commonest first."""

LONGEST_OVERLAP = 20
"""Mates that should overlap by more, and were not merged, are not of one molecule."""
LONGEST_GAP = 24
"""No code bridges a longer gap, so such mates are more use apart."""
_GAP_GUESSES = range(2, LONGEST_GAP, 5)
"""A label can be read with two bases too few or too many."""
_AGREEING_SHARE = 0.7
"""Of the pairs, at the true overlap. At any other, a quarter agree at the most."""
_POOL_SHARE, _TELLING_OVERLAP = 0.15, 3
"""Where pools of several lengths are mixed, this share must agree throughout an overlap of at least so many bases."""
_LEAST_PAIRS = 12
_MOST_HELD_PAIRS = 200_000
"""Pairs wait for their length until there are this many, which hold a label of any pool that can be read."""
_MATCH_BITS, _MISMATCH_BITS = 2, -5
_INDEL_BITS = -7
"""What it costs to suppose that a molecule is not of the designed length."""
_MOST_DELETED, _MOST_INSERTED = 8, 2


@inlined
def _best_overlap(left: np.ndarray, right: np.ndarray, expected: int) -> tuple[int, bool]:
    """The likeliest overlap, negative for a gap; and whether the mates agree well enough there."""
    best, best_bits = expected, -1000
    for overlap in range(expected - _MOST_INSERTED, min(expected + _MOST_DELETED, len(left), len(right)) + 1):
        bits = 0 if overlap == expected else _INDEL_BITS - abs(overlap - expected)
        for place in range(overlap):
            ours, theirs = left[len(left) - overlap + place], right[place]
            if ours != UNKNOWN and theirs != UNKNOWN:
                bits += _MATCH_BITS if ours == theirs else _MISMATCH_BITS
        if bits > best_bits:
            best, best_bits = overlap, bits
    return best, best_bits >= _INDEL_BITS


@kernel(allocates=False)
def _join(lefts: tuple, rights: tuple, overlaps: np.ndarray, joined: tuple) -> None:
    """Each tuple is bases, scores, offsets. A pair that cannot be joined gives no bases."""
    bases, scores, offsets = joined
    for row in range(len(overlaps)):
        left_at, right_at = lefts[2][row], rights[2][row]
        left, right = lefts[0][left_at : lefts[2][row + 1]], rights[0][right_at : rights[2][row + 1]]
        overlap, agree = 0, False
        if -LONGEST_GAP <= overlaps[row] <= LONGEST_OVERLAP:
            overlap, agree = _best_overlap(left, right, overlaps[row])
        shift = len(left) - overlap
        length = shift + len(right) if agree else 0
        for place in range(length):
            base, score = UNKNOWN, 0
            if place < len(left):
                base, score = left[place], lefts[1][left_at + place]
            if place >= shift:
                base, score = combine_calls(
                    base, score, right[place - shift], rights[1][right_at + place - shift]
                )
            bases[offsets[row] + place], scores[offsets[row] + place] = base, score
        offsets[row + 1] = offsets[row] + length


@dataclass(frozen=True)
class Halves:
    """The payloads of mates, both on one strand: row i of `lefts` opens the strand that row i of `rights` closes."""

    lefts: Reads
    rights: Reads

    def __len__(self) -> int:
        return len(self.lefts)

    @classmethod
    def join(cls, parts: Sequence["Halves"]) -> "Halves":
        return cls(Reads.join([each.lefts for each in parts]), Reads.join([each.rights for each in parts]))

    def take(self, rows: np.ndarray) -> "Halves":
        return Halves(self.lefts.take(rows), self.rights.take(rows))

    @property
    def lengths(self) -> np.ndarray:
        return self.lefts.lengths + self.rights.lengths

    def joined(self, overlaps: np.ndarray) -> Reads:
        """One read for each pair, empty where the mates do not fit. A gap is filled with UNKNOWN."""
        room = int(self.lengths.sum()) + len(self) * (LONGEST_GAP + _MOST_INSERTED)
        bases, scores, offsets = (
            np.empty(room, np.uint8),
            np.empty(room, np.uint8),
            np.zeros(len(self) + 1, np.int64),
        )
        sides = [(side.bases, side.qualities_or_blank(), side.offsets) for side in (self.lefts, self.rights)]
        _join(*sides, overlaps, (bases, scores, offsets))
        scored = offsets[-1] if len(self.lefts.qualities) else 0
        return Reads(bases[: offsets[-1]], offsets, scores[:scored], np.zeros(len(self), np.uint8))

    def length_by_overlap(self) -> int:
        """The strand length at which most mates, or those of one pool, agree where they overlap, or 0."""
        usual = int(np.median(self.lengths))
        long_enough = np.minimum(self.lefts.lengths, self.rights.lengths) >= LONGEST_OVERLAP
        rows = np.flatnonzero((self.lengths == usual) & long_enough)
        best, most = 0, max(_LEAST_PAIRS, _POOL_SHARE * len(rows))
        for overlap in range(LONGEST_OVERLAP, 0, -1) if len(rows) >= _LEAST_PAIRS else ():
            ends = self.lefts.bases[self.lefts.offsets[rows + 1, None] + np.arange(-overlap, 0)]
            starts = self.rights.bases[self.rights.offsets[rows, None] + np.arange(overlap)]
            # Column by column, since the last cycles of a read are its worst.
            if (ends == starts).mean(axis=0).min() >= _AGREEING_SHARE:
                return usual - overlap
            if overlap >= _TELLING_OVERLAP and (agreeing := (ends == starts).all(axis=1).sum()) >= most:
                best, most = usual - overlap, agreeing
        return best

    def length_by_label(self, strand_length: StrandLength, known: Collection[int]) -> int:
        """Mates that do not meet show nothing of the gap, but the label states the length."""
        usual = int(np.median(self.lengths))
        for gap in _GAP_GUESSES:
            joined = self.joined(self.lengths - usual - gap)
            for length in strand_length(joined.take(np.flatnonzero(joined.lengths))):
                if length not in known:
                    return length
        return 0


@dataclass
class Joiner:
    """Joins the mates of one pair of primers. Those that fit no known length wait until they show another."""

    lengths: set[int]
    """Of the pools' strands, as far as they are known."""
    oriented: bool
    """Whether primers showed the strand. If not, each right half is a second mate that was turned over."""
    strand_length: StrandLength | None
    joined_pairs: int = 0
    _held: list[Halves] = field(default_factory=list)
    _next_try: float = _LEAST_PAIRS

    def add(self, halves: Halves) -> list[Reads]:
        """The payloads that are ready: joined pairs, and the mates that stay apart."""
        ready = self._join(halves)
        count = sum(map(len, self._held))
        if count >= self._next_try:
            ready += self._join_at_new_lengths()
            count = sum(map(len, self._held))
            self._next_try = max(2 * count, _LEAST_PAIRS) if count < _MOST_HELD_PAIRS else np.inf
        return ready + self._apart() if self._next_try == np.inf else ready

    def finish(self) -> list[Reads]:
        grown = 2 * sum(map(len, self._held)) > self._next_try
        return (self._join_at_new_lengths() if grown else []) + self._apart()

    def _join(self, halves: Halves) -> list[Reads]:
        ready = []
        for length in sorted(self.lengths):  # Any two mates fit a gap, so overlaps are tried first.
            joined = halves.joined(halves.lengths - length)
            ready.append(joined.take(np.flatnonzero(joined.lengths)))
            halves = halves.take(np.flatnonzero(joined.lengths == 0))
        self.joined_pairs += sum(map(len, ready))
        self._held += [halves] if len(halves) else []
        return ready

    def _join_at_new_lengths(self) -> list[Reads]:
        ready: list[Reads] = []
        while sum(map(len, self._held)) >= _LEAST_PAIRS:
            held = Halves.join(self._held)
            length = held.length_by_overlap()
            if not length and self.strand_length is not None:
                length = held.length_by_label(self.strand_length, self.lengths)
            if not length or length in self.lengths:
                break
            self.lengths.add(length)
            self._held = []
            ready += self._join(held)
        return ready

    def _apart(self) -> list[Reads]:
        """A mate that is longer than any strand has run into a primer that it misread."""
        ready, longest = [], max(self.lengths, default=LONGEST_PAYLOAD)
        for halves in self._held:
            rows, lefts, rights = np.arange(len(halves)), halves.lefts, halves.rights
            rights = rights.cut(rows, np.maximum(rights.lengths - longest, 0), rights.lengths)
            ready.append(lefts.cut(rows, 0 * rows, np.minimum(lefts.lengths, longest)))
            ready.append(rights if self.oriented else turned_over(rights))
        self._held = []
        return ready

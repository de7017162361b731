"""Bases that the ends of all reads have beyond their strand, or lack: remnants of primers, UMIs, spacers, cuts."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from dnacodec.core.batches import (
    OPEN_END,
    OPEN_START,
    REVERSED,
    UNKNOWN,
    Clusters,
    Reads,
    offsets_of,
    ranges,
    turned_flags,
)
from dnacodec.reads.trimming.samples import words_of

MOST_ADDED = 64
"""At one end: room for a UMI, a spacer and a primer that trimming did not recognise."""
MOST_MISSING = 12
"""No code makes up more unknown bases in a row, so reads that lack more count as too short."""
KINDS = (REVERSED | OPEN_START | OPEN_END) + 1
"""Reads with the same flags were treated alike, and so have the same margins."""
_TURNED = turned_flags(np.arange(KINDS), np.ones(KINDS, bool))
_KEY_WORD, _STRANDS_AT_A_TIME = 16, 20_000
"""A word of this length tells which of many strands a read is of."""
_TAG_ENDS, _TAGGED_SHARE, _LEAST_PAIRS = (slice(4), slice(-4, None)), 0.25, 12
"""Without a UMI, these outer bases of two reads agree more often than a word in their middle does."""
_WORD = 8
"""The outermost word of this length that a read shares with its strand places that end."""
_LEAST_WORDS, _MOST_DRIFT = 12, 12
"""A read is its strand's if it shares so many words, none of them shifted by more against the others."""
_MOST_UNSHARED = 20
"""The bases at one end in which noise may leave no word intact."""
_LEAST_READS, _CLEAR_LEAD, _AGREEING_SHARE = 4, 2, 0.6
"""A margin is believed in so many reads of a kind, so many times as many as have none, if this share of them are
within a base of it. Those that indels make differ from read to read."""


def beside_strands(clusters: Clusters, strands: Reads) -> tuple[Clusters, Reads]:
    """The clusters that share most of their rarer words with one of `strands`, turned its way; and those strands."""
    both = clusters.take(np.arange(2 * len(clusters)) // 2, np.arange(2 * len(clusters)) % 2)
    words, owners = words_of(both.reads, _KEY_WORD), np.repeat(both.owners, both.reads.lengths)
    words, firsts = np.unique(words, return_index=True)
    shared = [np.empty((0, 2), np.int64)]
    for start in range(0, len(strands) if len(words) else 0, _STRANDS_AT_A_TIME):
        part = strands.part(start, min(len(strands), start + _STRANDS_AT_A_TIME))
        theirs = words_of(part, _KEY_WORD)
        places = np.searchsorted(words, theirs) % len(words)
        hits = np.flatnonzero((words[places] == theirs) & (theirs >= 0))
        hits = hits[np.bincount(places[hits], minlength=len(words))[places[hits]] == 1]  # Not primers' words.
        rows = start + np.searchsorted(part.offsets, hits, "right") - 1
        shared.append(np.stack([owners[firsts[places[hits]]], rows], axis=1))
    pairs, counts = np.unique(np.concatenate(shared), axis=0, return_counts=True)
    pairs = pairs[np.argsort(-counts, kind="stable")[: np.count_nonzero(counts >= _LEAST_WORDS)]]
    pairs = pairs[np.unique(pairs[:, 0] // 2, return_index=True)[1]]
    return both.take(pairs[:, 0]), strands.take(pairs[:, 1])


def are_tagged(clusters: Clusters) -> bool:
    """Whether reads of one strand differ at an end although they agree in the middle, as they do with a UMI."""
    firsts = clusters.bounds[:-1][clusters.sizes > 1]
    closed = (clusters.reads.flags[firsts] | clusters.reads.flags[firsts + 1]) & (OPEN_START | OPEN_END) == 0
    pairs = list(zip(*(clusters.reads.take(firsts[closed] + row).letters() for row in (0, 1)), strict=True))
    inner = sum(ours[len(ours) // 2 :][:_WORD] in theirs for ours, theirs in pairs)
    ends = (sum(ours[end] == theirs[end] for ours, theirs in pairs) for end in _TAG_ENDS)
    return 2 * inner > len(pairs) >= _LEAST_PAIRS and min(ends) < _TAGGED_SHARE * inner


def with_ends_filled(clusters: Clusters, strands: np.ndarray) -> Clusters:
    """With the strands' own bases for unknown ones at the reads' ends, which are no errors to learn from."""
    reads, bases = clusters.reads, clusters.reads.bases.copy()
    places = np.flatnonzero(bases == UNKNOWN)
    rows = np.searchsorted(reads.offsets, places, "right") - 1
    ahead, behind = places - reads.offsets[rows], reads.offsets[rows + 1] - places
    outer = np.minimum(ahead + 1, behind) <= min(MOST_MISSING, strands.shape[1])
    bases[places[outer]] = strands[
        clusters.owners[rows[outer]], np.where(ahead < behind, ahead, -behind)[outer]
    ]
    return Clusters(replace(reads, bases=bases), clusters.bounds)


def _overhangs(read: str, strand: str) -> dict[int, int]:
    """For the start (0) and the end (1), where no error hides it. Empty for a read of another strand, even one
    that begins or ends alike."""
    places = {strand[at : at + _WORD]: at for at in range(len(strand) - _WORD + 1)}
    shared = [(at, places[word]) for at in range(len(read)) if (word := read[at : at + _WORD]) in places]
    shift = sorted(ours - theirs for ours, theirs in shared)[len(shared) // 2] if shared else 0
    shared = [(ours, theirs) for ours, theirs in shared if abs(ours - theirs - shift) <= _MOST_DRIFT]
    if len(shared) < _LEAST_WORDS:
        return {}
    first, last = shared[0], (len(read) - shared[-1][0] - _WORD, len(strand) - shared[-1][1] - _WORD)
    if max(min(first), min(last)) > _MOST_UNSHARED:
        return {}
    return {end: ours - theirs for end, (ours, theirs) in enumerate((first, last)) if not min(ours, theirs)}


def _agreed(overhangs: np.ndarray) -> int:
    values, counts = np.unique(overhangs, return_counts=True)
    usual, least = int(values[counts.argmax()]), max(_LEAST_READS, _CLEAR_LEAD * np.sum(overhangs == 0))
    steady = counts.max() >= least and np.mean(abs(overhangs - usual) <= 1) >= _AGREEING_SHARE
    return usual if steady and usual <= MOST_ADDED else 0


@dataclass(frozen=True)
class Margins:
    """For each kind of read, lying as its strand does: the bases before and behind it, negative if missing."""

    before: tuple[int, ...] = (0,) * KINDS
    behind: tuple[int, ...] = (0,) * KINDS

    def __bool__(self) -> bool:
        return any(self.before) or any(self.behind)

    @classmethod
    def everywhere(cls, before: int, behind: int = 0) -> "Margins":
        return cls((before,) * KINDS, (behind,) * KINDS)

    @classmethod
    def measured(cls, clusters: Clusters, strands: Reads) -> "Margins":
        """From reads that lie as their cluster's row of `strands` does."""
        seen, spelt, reads = defaultdict(list), strands.letters(), clusters.reads
        for read, owner, flags in zip(reads.letters(), clusters.owners, reads.flags.tolist(), strict=True):
            for end, overhang in _overhangs(read, spelt[owner]).items():
                seen[flags % KINDS, end].append(overhang)
        margins = np.zeros((KINDS, 2), int)
        for (kind, end), overhangs in seen.items():
            margin = _agreed(np.array(overhangs))
            # The search itself copes with an open end that stops short.
            margins[kind, end] = (
                0 if kind & (OPEN_START, OPEN_END)[end] and margin < -MOST_MISSING else margin
            )
        return cls(*map(tuple, margins.T.tolist()))

    def either_way(self) -> "Margins":
        """For clusters that may lie either way: a kind with no margins gets those of its reverse complement."""
        ends = [
            (before, behind) if before or behind else (self.behind[turned], self.before[turned])
            for before, behind, turned in zip(self.before, self.behind, _TURNED.tolist(), strict=True)
        ]
        return Margins(*zip(*ends, strict=True))

    def only_before(self) -> "Margins":
        return Margins(self.before)

    def excess(self, reads: Reads) -> np.ndarray:
        """The bases that each read has beyond its strand, whichever way it lies."""
        totals = np.maximum(np.add(self.before, self.behind), 0)
        return np.maximum(totals, totals[_TURNED])[reads.flags % KINDS]

    def applied(self, clusters: Clusters) -> Clusters:
        """With added bases cut off, and unknown bases in place of missing ones. Where too many are, the end is open."""
        if not self:
            return clusters
        reads, flags = clusters.reads, clusters.reads.flags.copy()
        before, behind = (np.array(side)[flags % KINDS] for side in (self.before, self.behind))
        for margins, flag in ((before, OPEN_START), (behind, OPEN_END)):
            flags[margins != 0] &= ~np.uint8(flag)
            flags[margins < -MOST_MISSING] |= flag
            margins[margins < -MOST_MISSING] = 0
        starts = np.clip(before, 0, reads.lengths)
        kept = reads.cut(
            np.arange(len(reads)), starts, np.clip(reads.lengths - behind, starts, reads.lengths)
        )
        ahead = np.maximum(-before, 0)
        offsets = offsets_of(ahead + kept.lengths + np.maximum(-behind, 0))
        bases = np.full(offsets[-1], UNKNOWN, np.uint8)
        qualities = np.zeros(offsets[-1] * bool(len(kept.qualities)), np.uint8)
        places = ranges(offsets[:-1] + ahead, kept.lengths)
        bases[places], qualities[places[: len(kept.qualities)]] = kept.bases, kept.qualities
        return Clusters(Reads(bases, offsets, qualities, flags), clusters.bounds)

    @property
    def missing(self) -> int:
        """The most bases of its strand that a kind of read lacks."""
        return max(
            -min(before, 0) - min(behind, 0) for before, behind in zip(self.before, self.behind, strict=True)
        )

    @property
    def longest_gap(self) -> int:
        """The most unknown bases that `applied` puts at one end."""
        return max([0, *(-margin for margin in self.before + self.behind if margin >= -MOST_MISSING)])

    def report(self) -> list[dict[str, int | bool]]:
        kinds = zip(range(KINDS), self.before, self.behind, strict=True)
        entries = dict.fromkeys((bool(kind & REVERSED), *ends) for kind, *ends in kinds if any(ends))
        return [dict(zip(("reversed", "before", "behind"), entry, strict=True)) for entry in entries]

    def __str__(self) -> str:
        """A phrase that can follow 'the reads have'."""

        def amount(margin: int) -> str:
            return f"{abs(margin)} base{'s' * (abs(margin) > 1)} too {'many' if margin > 0 else 'few'}"

        ends = dict.fromkeys(zip(self.before, self.behind, strict=True))
        phrases = (
            " and ".join(
                f"{amount(n)} at the strand's {end}"
                for n, end in zip(pair, ("start", "end"), strict=True)
                if n
            )
            for pair in ends
        )
        return ", or ".join(filter(None, phrases))

"""Tell reads that begin anywhere in their strand from reads that begin where the strand does."""

import numpy as np

from dnacodec.core.batches import OPEN_START, Reads
from dnacodec.reads.trimming.samples import words_of

_WORD = 16
"""A k-mer this long is shared by chance between a few reads of a sample at most."""
_PROBE_AT = 10
"""A read's probe is the k-mer this far in, clear of any tail or remnant of an adapter."""
_SHIFTS = (9, 70)
"""Less is the drift of a noisy read; more may be the next oligo of a read that joins several."""
_REPEAT_SHARE = 0.1
"""A probe that more of the reads hold is filler or a primer, and says nothing."""
_LEAST_VOTES = 20
_RAGGED_SHARE = 0.25
"""Many pieces of broken strands still begin at a strand's end, so a minority of ragged starts decides."""
_DESIGNED_SHIFTS, _DESIGNED_SHARE = 8, 0.7
"""Strands that overlap by design do so at a few fixed shifts."""
_MODE_WIDTH, _TWO_MODES_SHARE = 0.05, 0.6
"""Whole strands have one or two lengths: windows this wide on either side of them hold most reads."""
_TABLE_BITS = 20


def share_at_modes(lengths: np.ndarray, modes: int = 1) -> float:
    """The share of `lengths` that lie near the commonest few."""
    rest = lengths
    for _ in range(modes):
        if len(rest):
            width = max(3, int(_MODE_WIDTH * np.median(rest)))
            near = np.convolve(np.bincount(rest), np.ones(2 * width + 1))
            rest = rest[abs(rest - (near.argmax() - width)) > width]
    return 1 - len(rest) / max(len(lengths), 1)


def _shifts(reads: Reads, probed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each probe that recurs: whether it does so deeper in a read. And all such shifts."""
    words = words_of(reads, _WORD)
    probes, copies = np.unique(words[reads.offsets[probed] + _PROBE_AT], return_counts=True)
    probes, copies = probes[probes >= 0], copies[probes >= 0]
    if not len(probes):
        return np.empty(0, bool), probes
    table = np.zeros(1 << _TABLE_BITS, bool)
    table[probes & len(table) - 1] = True
    places = np.flatnonzero(table[words & len(table) - 1])
    which = np.minimum(np.searchsorted(probes, words[places]), len(probes) - 1)
    places, which = places[probes[which] == words[places]], which[probes[which] == words[places]]
    shifts = places - reads.offsets[np.searchsorted(reads.offsets, places, "right") - 1] - _PROBE_AT
    seen = np.bincount(which, minlength=len(probes))
    telling = (seen > 1) & (seen <= max(_LEAST_VOTES, _REPEAT_SHARE * len(reads)))
    deeper = (shifts >= _SHIFTS[0]) & (shifts <= _SHIFTS[1]) & telling[which]
    votes = np.bincount(which[deeper], minlength=len(probes)) > 0
    return np.repeat(votes[telling], copies[telling]), shifts[deeper]


def ends_go_with_starts(reads: Reads) -> bool:
    """Whether reads that open alike have about one length, as whole strands do and pieces do not."""
    rows = np.flatnonzero(reads.lengths >= _WORD)
    words = words_of(reads, _WORD)[reads.offsets[rows]]
    order = np.argsort(words, kind="stable")
    words, lengths = words[order], reads.lengths[rows[order]]
    alike = (words[1:] == words[:-1]) & (words[1:] >= 0)
    steady = (abs(np.diff(lengths)) <= _MODE_WIDTH * lengths[1:])[alike]
    return len(steady) >= _LEAST_VOTES and bool(steady.mean() >= _DESIGNED_SHARE)


def starts_are_ragged(reads: Reads, only_open: bool = False, by_lengths: bool = True) -> bool:
    """Whether the bases that open one read tend to lie deeper in others.

    In a pool so large that the sample's reads hardly overlap, their lengths decide if `by_lengths`. With
    `only_open`, the question is asked of the reads flagged OPEN_START.
    """
    asked = reads.flags & OPEN_START > 0 if only_open else np.ones(len(reads), bool)
    probed = np.flatnonzero(asked & (reads.lengths >= _PROBE_AT + _WORD))
    if len(probed) < _LEAST_VOTES:
        return False
    votes, shifts = _shifts(reads, probed)
    lengths = reads.lengths[probed]
    if len(votes) < _LEAST_VOTES:
        return by_lengths and share_at_modes(lengths, 2) < _TWO_MODES_SHARE
    if votes.mean() < _RAGGED_SHARE:
        return False
    if np.sort(np.bincount(shifts))[-_DESIGNED_SHIFTS:].sum() > _DESIGNED_SHARE * len(shifts):
        return False
    # A spiked-in genome is ragged too, and may cast all the votes beside a large pool of whole strands.
    return bool(share_at_modes(lengths) < 0.5 or 2 * votes.sum() > len(probed))

"""Whether the differences at the ends of reads are errors, or come from filler, tags and cuts."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads, turned_flags
from dnacodec.decoding.account.assignment import Design
from dnacodec.decoding.account.overlap import DELETED, INSERTED, KINDS, UNREAD

OPEN = np.uint8(OPEN_START | OPEN_END)
_PROBES, _FEWEST_PROBES = 600, 20
_SIZES = 4
"""An end is off by no base, by one, by two or by more."""
_ALIKE, _ANY = 0.3, 0.7
"""A pool has margins if the first share of its reads are off alike, or the second at all. A margin in one direction
gives half, and 10% errors put under a fifth off alike."""


def opened(reads: Reads) -> Reads:
    return replace(reads, flags=reads.flags | OPEN)


def have_margins(design: Design, reads: Reads) -> bool:
    """Of any pool."""
    closed = np.flatnonzero(reads.flags & OPEN != OPEN)
    probes = reads.take(closed[:: 1 + len(closed) // _PROBES])
    found = design.assign(opened(probes))
    kinds, flags = found.edits % KINDS, turned_flags(probes.flags, found.flipped)
    gains = ((kinds >= INSERTED) & (kinds < UNREAD)).astype(int) - (kinds == DELETED)
    aligned = found.stops - found.starts + np.bincount(found.edit_rows, gains, len(probes)).astype(int)
    offsets = (
        (probes.lengths - aligned) * (flags & OPEN == 0),
        found.starts * (flags & OPEN_START == 0),
        (design.oligos.lengths[found.oligos] - found.stops) * (flags & OPEN_END == 0),
    )
    pools = np.searchsorted(design.bounds, found.oligos, side="right")
    for offset in offsets:
        counts = np.zeros((len(design.bounds), _SIZES), int)
        np.add.at(counts, (pools, np.clip(offset, 0, _SIZES - 1)), 1)
        off, totals = counts[1:, 1:], counts[1:].sum(axis=1)
        if np.any(
            (totals >= _FEWEST_PROBES)
            & ((off.max(axis=1) > _ALIKE * totals) | (off.sum(axis=1) > _ANY * totals))
        ):
            return True
    return False

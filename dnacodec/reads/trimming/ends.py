"""What short-read sequencers do to the end of a read: stop at a set cycle, or run on into poly-G."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import OPEN_END, Reads

CYCLE_COUNTS = (50, 51, 75, 76, 100, 101, 125, 126, 150, 151, 250, 251, 300, 301)
_G = 2
_SHORTEST_TAIL = 12
_TAIL_MISMATCH = -4


def mark_cycle_limit(reads: Reads) -> Reads:
    """Flag OPEN_END where nearly all reads have one length, and it is that of a sequencing kit."""
    lengths = reads.lengths
    usual = int(np.median(lengths)) if len(reads) else 0
    if usual not in CYCLE_COUNTS or np.mean(lengths == usual) < 0.98:
        return reads
    return replace(reads, flags=reads.flags | np.where(lengths == usual, OPEN_END, 0).astype(np.uint8))


def stop_short(reads: Reads) -> bool:
    """Whether most reads may end before their molecule does."""
    flagged = 2 * np.count_nonzero(reads.flags & OPEN_END) > len(reads)
    return bool(flagged or np.mean(reads.lengths == np.median(reads.lengths)) > 0.98)


def trim_poly_g(reads: Reads) -> Reads:
    """Cut the run of G that two-colour sequencers report once the signal is gone.

    A cut end is flagged OPEN_END, since the payload's own last bases may have been G.
    """
    lengths = reads.lengths
    rows = np.flatnonzero(lengths >= _SHORTEST_TAIL)
    last = reads.bases[reads.offsets[rows + 1, None] - np.arange(1, _SHORTEST_TAIL + 1)]
    rows = rows[(last != _G).sum(axis=1) <= 1]
    if not len(rows):
        return reads
    stops, score, best = lengths.copy(), np.zeros(len(rows), int), np.zeros(len(rows), int)
    for depth in range(1, lengths[rows].max() + 1):
        score += np.where(reads.bases[reads.offsets[rows + 1] - depth] == _G, 1, _TAIL_MISMATCH)
        longer = (score > best) & (depth >= _SHORTEST_TAIL)
        stops[rows[longer]], best[longer] = lengths[rows[longer]] - depth, score[longer]
        going = (score > best + 3 * _TAIL_MISMATCH) & (lengths[rows] > depth)
        rows, score, best = rows[going], score[going], best[going]
        if not len(rows):
            break
    trimmed = reads.cut(np.arange(len(reads)), np.zeros_like(stops), stops)
    trimmed.flags[stops < lengths] |= OPEN_END
    return trimmed

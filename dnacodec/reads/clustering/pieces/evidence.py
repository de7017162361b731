"""Judge from a run's own reads whether they are pieces, and which of their ends are ends of a strand."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads
from dnacodec.reads.clustering.pieces.overlaps import LOOSE, KmerIndex, Overlaps, sure_bits

SLACK = 0.15
"""Whole reads differ from their usual length by less than this share, even with many deletions."""
_USUAL_SPREAD = 0.05
"""Most whole reads are this near to it, and few pieces are, even after size selection."""
MOSTLY_WHOLE = 0.75
"""With this share of whole reads, the pieces among them are left to the retries."""
_SAMPLED_READS, _SAMPLED_KMERS = 20_000, 100_000
_FRAYED = 12
"""Two whole reads of a strand begin and end within this many bases of each other."""
_STAGGERED_SHARE = 0.3
_SHIFT_WINDOW, _PEAK_FACTOR = 5, 4
"""Indels spread one shift over this many bases. Breaks make no shift so much commoner than its neighbours."""
_ALIGNED_SHARE = 0.7
_FEWEST_PAIRS = 8


@dataclass(frozen=True)
class Breakage:
    """What a run of pieces shows."""

    usual: float
    """The median edits per base between overlapping pieces."""
    false_flags: tuple[int, ...]
    """The values of the open flags whose closed ends lie anywhere in the strand."""

    def opened(self, reads: Reads) -> Reads:
        """With every end open that is not the strand's own."""
        false = np.isin(reads.flags & LOOSE, self.false_flags)
        return replace(reads, flags=np.where(false, reads.flags | LOOSE, reads.flags))


def seed_length(reads: Reads) -> int:
    """The shortest k at which few k-mers are shared by chance."""
    return min(24, max(11, math.ceil(math.log(len(reads.bases) + 1, 4)) + 1))


def whole_share(reads: Reads, closed: bool = True) -> float:
    """The test that costs nothing: the share of reads that have the usual length and are `closed`."""
    step = 1 + len(reads) // _SAMPLED_READS
    lengths = reads.offsets[1::step] - reads.offsets[:-1:step]
    rows = np.flatnonzero(reads.flags[::step] & LOOSE * closed == 0)
    usual = np.median(lengths[rows]) if len(rows) else 0
    return np.count_nonzero(abs(lengths[rows] - usual) <= _USUAL_SPREAD * usual) / max(len(lengths), 1)


def sampled_overlaps(reads: Reads, threads: int) -> Overlaps:
    """Some of those that are surely no chance."""
    found = Overlaps.join(
        [*KmerIndex(reads, seed_length(reads), threads, _SAMPLED_KMERS).distinct_overlaps(1)]
    )
    return found.where(found.bits >= sure_bits(reads))


def _shifted_by_design(shifts: np.ndarray) -> bool:
    """Whether one shift stands out, as between joined oligos, or in a code whose strands overlap."""
    windows = np.convolve(np.bincount(shifts, minlength=_FRAYED + 2), np.ones(_SHIFT_WINDOW))
    peak = _FRAYED + _SHIFT_WINDOW + int(windows[_FRAYED + _SHIFT_WINDOW :].argmax())
    beside = np.append(windows, np.zeros(_SHIFT_WINDOW))[[peak - _SHIFT_WINDOW, peak + _SHIFT_WINDOW]]
    return bool(windows[peak] > _PEAK_FACTOR * beside.mean() + _FEWEST_PAIRS)


def find_breakage(reads: Reads, threads: int = 1) -> Breakage | None:
    """None for whole reads, and for reads that all stop at one cycle: reads of a kind then lie flush."""
    if len(reads) < _FEWEST_PAIRS or whole_share(reads) >= MOSTLY_WHOLE:
        return None
    lengths = reads.lengths
    found = sampled_overlaps(reads, threads)
    first, second, flipped, offset = found.pairs
    kind, other = reads.flags[first] & LOOSE, reads.flags[second] & LOOSE
    alike = kind == np.where(flipped, (other & OPEN_START) << 1 | (other & OPEN_END) >> 1, other)
    shifts = abs(np.stack([offset, offset + lengths[second] - lengths[first]]))
    starts, ends = shifts > _FRAYED
    staggered = starts | ends
    if np.count_nonzero(staggered & alike) < max(_FEWEST_PAIRS, _STAGGERED_SHARE * np.count_nonzero(alike)):
        return None
    if _shifted_by_design(shifts.max(axis=0)[alike & (kind != LOOSE)]):
        return None
    # Copies of one piece lie flush wherever it is, and so say nothing about a closed end.
    telling = (staggered | (kind == 0)) & (reads.flags[second] & LOOSE == kind)
    astray = (starts & (kind & OPEN_START == 0)) | (ends & (kind & OPEN_END == 0))
    false_flags: tuple[int, ...] = ()
    for values in ((0,), (OPEN_START, OPEN_END)):
        rows = telling & alike & np.isin(kind, values)
        if np.count_nonzero(astray[rows]) > (1 - _ALIGNED_SHARE) * np.count_nonzero(rows):
            false_flags += values
    return Breakage(float(np.median(found.apart)), false_flags)

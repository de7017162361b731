"""Polish a draft strand against its reads, and give the odds of every strand one edit away.

One forward and one backward pass for each read score all edits at once. Reads that agree on an error count
as a Polya urn would have it: with few molecules, the second such read says little that the first did not.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import CONTEXTS, DELETE, INSERT, MATCH, QUALITIES, SUBSTITUTION, ErrorModel
from dnacodec.channels.molecules import copy_chances
from dnacodec.core.batches import NO_QUALITY, OPEN_END, OPEN_START, REVERSED, UNKNOWN, Clusters, Reads
from dnacodec.core.jit import kernel

EDITS = 9
"""As in `ErrorModel.events`: replace a base by one of four, DELETE it, or INSERT one of four before it."""
MOST_GROWTH = 12
"""The bases that polishing may add to a draft."""
_BAND = 24
"""Read positions kept for each base of the strand."""
_MOST_DRIFT = 16
"""A read whose length is further from the draft's would leave the band, and is not used."""
_ROUNDS = 6
_IMPROVES = 1.5
"""The odds from which an edit is made. Near 1, rounding could make two drafts take turns."""
_APART = 8
"""Closer edits may mend the same fault, so one round makes only the better."""
_FOREIGN_NATS = 1.1
"""Per base: a read that is this unlikely is not of the strand. One with 20% errors has 0.9, a random one 1.5."""
_DECIDED = 4.0
"""The likelihood ratio from which a read takes a side on an edit."""
_SUREST_READ = 1e6
_LEAST_SHARED, _MOST_SHARED = 0.03, 0.9
"""No model holds every systematic error, and no library is one molecule of each strand."""


class Polished(NamedTuple):
    strands: np.ndarray
    """uint8[clusters, width], of which `lengths` says how much is used."""
    lengths: np.ndarray
    """int64[clusters]; 0 where no read fits."""
    odds: np.ndarray
    """float32[clusters, width + 1, EDITS]: P(reads | edited) / P(reads | strand). An edit that changes
    nothing, or has the effect of one further left, has 0."""


@kernel
def _lay_out(
    read: np.ndarray, qualities: np.ndarray, flags: int, length: int, factors: np.ndarray, tracks: np.ndarray
) -> bool:
    """Fill float64[11, span], in which base i of the strand meets columns i to i + _BAND.

    Rows 0-3 and 4-7 weigh the read's base as right and as wrong, and row 8 as inserted. Beyond an open end
    every base fits. Rows 9 and 10 weigh starting and ending at each column.
    """
    open_start, open_end = flags & OPEN_START > 0, flags & OPEN_END > 0
    extra = len(read) - length
    if (abs(extra) > _MOST_DRIFT and not (open_start or open_end)) or (open_start and open_end):
        return False
    first = _BAND // 2 - (extra if open_start else 0 if open_end else extra // 2)
    last = first + len(read)
    for column in range(length + _BAND + 2):
        for row in range(11):
            tracks[row, column] = 0.0
        inside = first <= column < last
        base = read[column - first] if inside else UNKNOWN
        if base < UNKNOWN:
            quality = factors[qualities[column - first] if len(qualities) else NO_QUALITY]
            tracks[base, column], tracks[4 + base, column] = quality[MATCH], quality[SUBSTITUTION]
            tracks[8, column] = 0.25
        elif inside or (open_start and column < first) or (open_end and column >= last):
            for row in range(9):
                tracks[row, column] = 1.0
        if column < _BAND:
            tracks[9, column] = 0.25 ** max(0, column - first) if open_start else column == first
        if column >= length:
            tracks[10, column] = 0.25 ** max(0, last - column) if open_end else column == last
    return True


@kernel(fastmath=True)
def _read_ratios(
    strand: np.ndarray, steps: np.ndarray, tracks: np.ndarray, lattices: np.ndarray, ratios: np.ndarray
) -> float:
    """One read's likelihood, and in float64[length + 1, EDITS] what each edit would multiply it by.

    `steps` is float64[CONTEXTS, 6]: the four ways to be wrong, then deletion and insertion. A band's lane k
    lies at index k + 1 of its row, between two zeros.
    """
    length, reported, ahead, after, before = len(strand), lattices[0], lattices[1], lattices[2], lattices[3]
    contexts, context = np.empty(length + 2, np.int64), 0
    contexts[0] = 0
    for lane in range(_BAND):
        ahead[0, lane + 1] = tracks[9, lane]
    for place in range(length + 1):
        row, inserted = ahead[place], steps[context, 5]
        for lane in range(1, _BAND):
            row[lane + 1] += row[lane] * inserted * tracks[8, place + lane - 1]
        if place < length:
            contexts[place + 1] = context = (context << 2 | strand[place]) & CONTEXTS - 1
            step, right, below, fits = steps[context], tracks[context & 3], ahead[place + 1], reported[place]
            for lane in range(_BAND):
                column = np.uint64(place + lane)
                fit = right[column] * (1 - step[0] - step[1] - step[2] - step[3] - step[4])
                fit += tracks[4, column] * step[0] + tracks[5, column] * step[1]
                fits[lane + 1] = fit + tracks[6, column] * step[2] + tracks[7, column] * step[3]
            for lane in range(_BAND):
                below[lane + 1] = row[lane + 1] * fits[lane + 1] + row[lane + 2] * step[4]
    for place in range(length, -1, -1):
        row, inserted = before[place], steps[contexts[place], 5]
        if place == length:
            for lane in range(_BAND):
                row[lane + 1] = tracks[10, place + lane]
        else:
            below, fits, deleted = after[place + 1], reported[place], steps[contexts[place + 1], 4]
            for lane in range(_BAND):
                row[lane + 1] = fits[lane + 1] * below[lane + 1] + deleted * below[lane]
        value = 0.0
        for lane in range(_BAND - 1, -1, -1):
            after[place, lane + 1] = value = row[lane + 1] + value * inserted * tracks[8, place + lane]
    likelihood = 0.0
    for lane in range(_BAND):
        likelihood += ahead[0, lane + 1] * before[0, lane + 1]
    sums = np.empty(8)
    for place in range(length + 1):
        for kind in range(2 if place < length else 1):  # An inserted base, then a replaced one.
            rest, shift, skipped = after[place + kind], 2 - kind, 0.0
            for lane in range(_BAND):
                skipped += ahead[place, lane + 1] * rest[lane + shift - 1]
            for track in range(8):
                total = 0.0
                for lane in range(_BAND):
                    total += (
                        ahead[place, lane + 1] * rest[lane + shift] * tracks[track, np.uint64(place + lane)]
                    )
                sums[track] = total
            for base in range(4):
                step = steps[(contexts[place] << 2 | base) & CONTEXTS - 1]
                total = sums[base] * (1 - step[0] - step[1] - step[2] - step[3] - step[4]) + skipped * step[4]
                total += sums[4] * step[0] + sums[5] * step[1] + sums[6] * step[2] + sums[7] * step[3]
                ratios[place, base + INSERT * (1 - kind)] = total / (likelihood + 1e-300)
        total = 0.0
        for lane in range(_BAND * (place < length)):
            total += ahead[place, lane + 1] * before[place + 1, lane]
        ratios[place, DELETE] = total / (likelihood + 1e-300)
    return likelihood


@kernel
def _add_votes(ratios: np.ndarray, repeats: np.ndarray, odds: np.ndarray, sides: np.ndarray) -> None:
    """Multiply flat `odds` by one read's say. `repeats[i]` is the chance of sharing an error that i reads have."""
    for edit in range(len(odds)):
        ratio = min(max(ratios[edit], 1 / _SUREST_READ), _SUREST_READ)
        side = int(ratio > 1)
        error = 1 / ratio if side else ratio
        repeat = repeats[sides[2 * edit + side]]
        sides[2 * edit + side] += error < 1 / _DECIDED
        error = repeat + (1 - repeat) * error
        odds[edit] = odds[edit] / error if side else odds[edit] * error


@kernel
def _drop_repeats(strand: np.ndarray, odds: np.ndarray) -> None:
    for place in range(len(strand)):
        odds[place, strand[place]] = odds[place + 1, INSERT + strand[place]] = 0.0
        if place and strand[place] == strand[place - 1]:
            odds[place, DELETE] = 0.0
    for edit in range(INSERT):
        odds[len(strand), edit] = 0.0


@kernel
def _improve(strand: np.ndarray, length: int, odds: np.ndarray) -> int:
    """Make the edits that beat all others nearby, and return the new length; -1 if there are none."""
    best, gains = np.zeros(length + 1, np.int64), np.zeros(length + 1)
    for place in range(length + 1):
        for edit in range(EDITS):
            if odds[place, edit] > gains[place]:
                best[place], gains[place] = edit, odds[place, edit]
    old, size, last = strand.copy(), 0, -_APART
    for place in range(length + 1):
        chosen = gains[place] > _IMPROVES and place - last >= _APART
        for other in range(max(0, place - _APART), min(length + 1, place + _APART) * chosen):
            chosen &= gains[other] <= gains[place]
        edit = best[place] if chosen and (best[place] < INSERT or size + length - place < len(old)) else -1
        last = place if edit >= 0 else last
        if edit >= INSERT:
            strand[size], size = edit - INSERT, size + 1
        if place < length and edit != DELETE:
            strand[size], size = edit if 0 <= edit < DELETE else old[place], size + 1
    return size if last >= 0 else -1


@kernel
def _polish(
    reads: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    bounds: np.ndarray,
    steps: np.ndarray,
    factors: np.ndarray,
    repeats: np.ndarray,
    result: Polished,
) -> None:
    bases, offsets, qualities, flags = reads
    width = result.strands.shape[1]
    tracks, lattices = np.zeros((11, width + _BAND + 2)), np.zeros((4, width + 1, _BAND + 2))
    ratios = np.ones((width + 1, EDITS))
    for cluster in range(len(result.lengths)):
        for turn in range(_ROUNDS):
            length, used = result.lengths[cluster], 0
            strand, odds = result.strands[cluster, :length], np.ones((length + 1, EDITS))
            sides = np.zeros(2 * odds.size, np.uint8)
            for row in range(bounds[cluster], bounds[cluster + 1]):
                start, stop = offsets[row], offsets[row + 1]
                if _lay_out(bases[start:stop], qualities[start:stop], flags[row], length, factors, tracks):
                    likelihood = _read_ratios(strand, steps[flags[row] & REVERSED], tracks, lattices, ratios)
                    if likelihood > np.exp(-min(_FOREIGN_NATS * (stop - start), 680.0)):
                        _add_votes(ratios.reshape(-1), repeats, odds.reshape(-1), sides)
                        used += 1
            _drop_repeats(strand, odds)
            improved = _improve(result.strands[cluster], length, odds) if turn < _ROUNDS - 1 else -1
            if improved < 0:
                for place in range(length + 1):
                    for edit in range(EDITS):
                        result.odds[cluster, place, edit] = min(odds[place, edit], _IMPROVES)
                result.lengths[cluster] *= used > 0
                break
            result.lengths[cluster] = improved


def polish(clusters: Clusters, drafts: Reads, model: ErrorModel) -> Polished:
    """Edit each cluster's draft until no edit helps. A cluster may have up to 48 reads."""
    width = int(drafts.lengths.max(initial=0)) + MOST_GROWTH
    strands = np.zeros((len(drafts), width), np.uint8)
    strands[np.arange(width) < drafts.lengths[:, None]] = drafts.bases & 3
    result = Polished(strands, drafts.lengths, np.zeros((len(drafts), width + 1, EDITS), np.float32))
    steps = np.concatenate(
        [model.events[..., :INSERT], model.events[..., INSERT:].sum(-1, keepdims=True)], -1
    )
    steps[:, np.arange(CONTEXTS), np.arange(CONTEXTS) % 4] = 0
    factors = np.ones((NO_QUALITY + 1, 4))
    factors[:NO_QUALITY] = model.by_quality[np.minimum(np.arange(NO_QUALITY), QUALITIES - 1)]
    copying = copy_chances(min(max(model.shared, _LEAST_SHARED), _MOST_SHARED), 256)
    reads = clusters.reads
    arrays = reads.bases, reads.offsets, reads.qualities, reads.flags
    _polish(arrays, clusters.bounds, steps.astype(float), factors, copying, result)
    return result

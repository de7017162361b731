"""Merge each pair of mates that overlap into one read."""

from collections import Counter

import numpy as np

from dnacodec.core.batches import NO_QUALITY, OPEN_END, UNKNOWN, Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.tally import MERGED, UNMERGED_PAIRS

_LEAST_SCORE = 12
"""Of an overlap that counts: a match gives 1, and a mismatch takes 2, or 1 at a doubtful base."""
_SURE_SCORE = 24
"""No other overlap of two whitened reads could score this, so the search stops."""
_HOPELESS_SCORE = -8
"""A wrong overlap falls to this within a few bases, and a true one hardly ever."""
_DOUBTFUL_QUALITY = 15
"""Below this Phred score, one call in 30 is wrong."""
_ASSUMED_QUALITY = 20
"""For a base that came without a score."""
_BEST_QUALITY = 60
"""Errors of PCR are commoner than this, however well the mates agree."""
_WORST_QUALITY = 3
"""An even chance between two calls."""
_SEED = 12
"""An overlap whose first bases agree exactly, this many of them, is tried before all the others."""
_PAIR_TAG_SHIFT, _PAIR_TAGS = 3, 31
"""Unmerged mates lie side by side, and share a number in the flags' spare bits until they are trimmed."""


@inlined
def _score(
    first: np.ndarray, first_scores: np.ndarray, second: np.ndarray, second_scores: np.ndarray, shift: int
) -> int:
    """Of the whole overlap, with `second[0]` under `first[shift]`. It has no branch, so it vectorises."""
    start, stop = max(shift, 0), min(len(first), len(second) + shift)
    ours, theirs = first[start:], second[start - shift :]
    our_scores, their_scores = first_scores[start:], second_scores[start - shift :]
    lost = np.int32(0)
    for place in range(np.uint64(max(stop - start, 0))):
        differ = (ours[place] != theirs[place]) | (ours[place] == UNKNOWN)
        sure = min(our_scores[place], their_scores[place]) >= _DOUBTFUL_QUALITY
        lost = np.int32(lost + np.int32(differ) * 2 + np.int32(differ & sure))
    return max(stop - start, 0) - int(lost)


@inlined
def _score_unless_hopeless(
    first: np.ndarray, first_scores: np.ndarray, second: np.ndarray, second_scores: np.ndarray, shift: int
) -> int:
    score = 0
    for position in range(max(shift, 0), min(len(first), len(second) + shift)):
        doubtful = min(first_scores[position], second_scores[position - shift]) < _DOUBTFUL_QUALITY
        agree = (first[position] == second[position - shift]) & (first[position] != UNKNOWN)
        score += 1 if agree else doubtful - 2
        if score < _HOPELESS_SCORE:
            break
    return score


@inlined
def _seed_place(opening: np.ndarray, other: np.ndarray) -> int:
    """Where the first bases of `opening` lie in `other`, or -1."""
    seed = window = 0
    for place in range(min(_SEED, len(opening))):
        seed = seed << 3 | int(np.int64(opening[place]))
    for place in range(len(other)):
        window = (window << 3 | int(np.int64(other[np.uint64(place)]))) & ((1 << 3 * _SEED) - 1)
        if window == seed and place + 1 >= _SEED:
            return place + 1 - _SEED
    return -1


@inlined
def _best_shift(
    first: np.ndarray, first_scores: np.ndarray, second: np.ndarray, second_scores: np.ndarray, usual: int
) -> tuple[int, int]:
    """The shift and its score: that of the last pair, then those that seeds suggest, then any."""
    for attempt in range(3):
        shift = usual
        if attempt:
            shift = _seed_place(second, first) if attempt == 1 else -_seed_place(first, second)
        score = _score(first, first_scores, second, second_scores, shift)
        # Repeats and filler can score well at a wrong shift, but not over three quarters of the overlap.
        if score >= _SURE_SCORE and 4 * score >= 3 * (min(len(first), len(second) + shift) - max(shift, 0)):
            return shift, score
    shift, best = 0, 0
    for tried in range(_LEAST_SCORE - len(second), len(first) - _LEAST_SCORE + 1):
        score = _score_unless_hopeless(first, first_scores, second, second_scores, tried)
        if score > best:
            shift, best = tried, score
    return shift, best


@inlined
def combine_calls(base: int, score: int, other: int, other_score: int) -> tuple[int, int]:
    """Scores add where the two calls agree; otherwise the better call wins, by the difference."""
    ours = np.int16(_ASSUMED_QUALITY if score == NO_QUALITY else score)
    theirs = np.int16(_ASSUMED_QUALITY if other_score == NO_QUALITY else other_score)
    agreed, disputed = min(int(ours + theirs), _BEST_QUALITY), max(int(abs(ours - theirs)), _WORST_QUALITY)
    merged_base = np.uint8(base if ours >= theirs else other)
    merged_score = np.uint8(agreed if base == other else disputed)
    merged_base = np.uint8(other if base == UNKNOWN else base if other == UNKNOWN else merged_base)
    merged_score = np.uint8(other_score if base == UNKNOWN else score if other == UNKNOWN else merged_score)
    return int(merged_base), int(merged_score)


@inlined
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for place in range(np.uint64(max(count, 0))):
        target[place] = source[place]


@inlined
def _combine_overlap(
    first: np.ndarray,
    first_scores: np.ndarray,
    second: np.ndarray,
    second_scores: np.ndarray,
    bases: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Mates mostly agree throughout, and the loop that supposes so vectorises."""
    unusual, best = np.uint8(0), np.uint8(_BEST_QUALITY)
    for at in range(np.uint64(len(scores))):
        ours, theirs = first_scores[at], second_scores[at]
        unusual |= np.uint8((first[at] != second[at]) | (first[at] == UNKNOWN) | (max(ours, theirs) > 127))
        scores[at] = min(np.uint8(ours + theirs), best)
    _copy(first, bases, len(scores))
    for at in range(np.uint64(len(scores) if unusual else 0)):
        bases[at], scores[at] = combine_calls(first[at], first_scores[at], second[at], second_scores[at])


@kernel(allocates=False)
def _merge(firsts: tuple, seconds: tuple, merged: tuple) -> int:
    """Each tuple is bases, scores, offsets. `seconds` are reverse complemented; no overlap gives no bases.

    Returns the sum of the overlaps' scores.
    """
    offsets, usual_shift, total = merged[2], 0, 0
    for row in range(len(offsets) - 1):
        start, stop = firsts[2][row], firsts[2][row + 1]
        first, first_scores = firsts[0][start:stop], firsts[1][start:stop]
        start, stop = seconds[2][row], seconds[2][row + 1]
        second, second_scores = seconds[0][start:stop], seconds[1][start:stop]
        shift, score = _best_shift(first, first_scores, second, second_scores, usual_shift)
        offsets[row + 1] = offsets[row]
        if score < _LEAST_SCORE:
            continue
        # The molecule runs from the start of one mate to the start of the other; the rest is adapter.
        usual_shift, length, total = shift, shift + len(second), total + score
        start, stop = max(shift, 0), min(len(first), length)
        bases, scores = merged[0][offsets[row] :], merged[1][offsets[row] :]
        _copy(first, bases, start)
        _copy(first_scores, scores, start)
        _copy(second[stop - shift :], bases[stop:], length - stop)
        _copy(second_scores[stop - shift :], scores[stop:], length - stop)
        first, first_scores, bases, scores = (
            first[start:],
            first_scores[start:],
            bases[start:],
            scores[start:],
        )
        second, second_scores = second[start - shift :], second_scores[start - shift :]
        _combine_overlap(first, first_scores, second, second_scores, bases, scores[: stop - start])
        offsets[row + 1] += length
    return total


def overlaps(firsts: Reads, seconds: Reads) -> tuple[Reads, int]:
    """Each pair merged, or an empty read where the mates do not overlap; and the sum of their scores."""
    count, room = len(firsts), len(firsts.bases) + len(seconds.bases)
    turned = seconds.take(np.arange(count), np.ones(count, bool))
    bases, scores, offsets = np.empty(room, np.uint8), np.empty(room, np.uint8), np.zeros(count + 1, np.int64)
    total = _merge(
        (firsts.bases, firsts.qualities_or_blank(), firsts.offsets),
        (turned.bases, turned.qualities_or_blank(), turned.offsets),
        (bases, scores, offsets),
    )
    scored = offsets[-1] if len(firsts.qualities) or len(seconds.qualities) else 0
    return Reads(bases[: offsets[-1]], offsets, scores[:scored], np.zeros(count, np.uint8)), total


def merge_pairs(firsts: Reads, seconds: Reads, tally: Counter[str]) -> Reads:
    """One read for each pair that overlaps, then the other pairs, mate after mate and flagged OPEN_END."""
    merged = overlaps(firsts, seconds)[0]
    whole, apart = np.flatnonzero(merged.lengths), np.flatnonzero(merged.lengths == 0)
    tally.update({MERGED: len(whole), UNMERGED_PAIRS: len(apart)})
    if not len(apart):
        return merged
    merged = Reads(
        merged.bases,
        np.append(merged.offsets[whole], len(merged.bases)),
        merged.qualities,
        merged.flags[whole],
    )
    order = np.arange(2 * len(apart)).reshape(2, -1).T.ravel()
    mates = Reads.join([firsts.take(apart), seconds.take(apart)]).take(order)
    mates.flags[:] = OPEN_END | (np.arange(len(mates)) // 2 % _PAIR_TAGS + 1) << _PAIR_TAG_SHIFT
    return Reads.join([merged, mates])


def first_mates(reads: Reads) -> np.ndarray:
    """The rows of unmerged reads whose mate is the next row."""
    tags = reads.flags >> _PAIR_TAG_SHIFT
    same = np.flatnonzero((tags[:-1] == tags[1:]) & (tags[1:] > 0))
    # Two batches of one pair each have the same tag, and no read may be in two pairs.
    into_run = np.arange(len(same)) - np.maximum.accumulate(
        np.where(np.diff(same, prepend=-2) > 1, np.arange(len(same)), 0)
    )
    return same[into_run % 2 == 0]

"""Match the mates of paired reads by name, and merge each pair that overlaps into one read."""

from collections import Counter

import numpy as np

from dnacodec.core.batches import NO_QUALITY, OPEN_END, UNKNOWN, Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.files.records import Records
from dnacodec.reads.tally import MERGED, UNMERGED_PAIRS

_LEAST_SCORE = 12
"""Of an overlap that counts: a match gives 1, and a mismatch takes 2, or 1 at a doubtful base."""
_SURE_SCORE = 40
_HOPELESS_SCORE = -8
_DOUBTFUL_QUALITY = 15
_ASSUMED_QUALITY = 20
_BEST_QUALITY = 60
_SUFFIX_MARKS = tuple(b"/._")
_MATE_NUMBERS = tuple(b"123")


@kernel
def _hash_names(text: np.ndarray, spans: np.ndarray) -> np.ndarray:
    keys = np.empty(len(spans), np.int64)
    for row in range(len(spans)):
        start, stop = spans[row, 0], spans[row, 0]
        while stop < spans[row, 1] and text[stop] > 32:
            stop += 1
        if stop - start > 2 and text[stop - 2] in _SUFFIX_MARKS and text[stop - 1] in _MATE_NUMBERS:
            stop -= 2
        key = 0
        for position in range(start, stop):
            key = key * 1_000_003 + text[position]
        keys[row] = key
    return keys


def pair_keys(records: Records) -> np.ndarray:
    """Equal for mates: a hash of the name's first word, without a suffix such as '/1' or '.2'."""
    return _hash_names(records.text, records.name_spans)


@inlined
def _overlap_score(
    first: np.ndarray, first_scores: np.ndarray, second: np.ndarray, second_scores: np.ndarray, shift: int
) -> int:
    """With `second[0]` under `first[shift]`."""
    score = 0
    for position in range(max(shift, 0), min(len(first), len(second) + shift)):
        doubtful = min(first_scores[position], second_scores[position - shift]) < _DOUBTFUL_QUALITY
        agree = (first[position] == second[position - shift]) & (first[position] != UNKNOWN)
        score += 1 if agree else doubtful - 2
        if score < _HOPELESS_SCORE:
            break
    return score


@inlined
def _combine(base: int, score: int, other: int, other_score: int) -> tuple[int, int]:
    """Scores add where the two calls agree; otherwise the better call wins, by the difference."""
    if base == UNKNOWN or other == UNKNOWN:
        return (other, other_score) if base == UNKNOWN else (base, score)
    score = _ASSUMED_QUALITY if score == NO_QUALITY else score
    other_score = _ASSUMED_QUALITY if other_score == NO_QUALITY else other_score
    if base == other:
        return base, min(score + other_score, _BEST_QUALITY)
    return base if score >= other_score else other, max(abs(int(np.int64(score) - other_score)), 3)


@kernel(_nrt=False)
def _merge(firsts: tuple, seconds: tuple, merged: tuple) -> None:
    """Each tuple is bases, scores, offsets. `seconds` are reverse complemented; no overlap gives no bases."""
    bases, scores, offsets = merged
    usual_shift = 0
    for row in range(len(offsets) - 1):
        start, stop = firsts[2][row], firsts[2][row + 1]
        first, first_scores = firsts[0][start:stop], firsts[1][start:stop]
        start, stop = seconds[2][row], seconds[2][row + 1]
        second, second_scores = seconds[0][start:stop], seconds[1][start:stop]
        shift = usual_shift
        best = _overlap_score(first, first_scores, second, second_scores, shift)
        if best < _SURE_SCORE:
            for tried in range(_LEAST_SCORE - len(second), len(first) - _LEAST_SCORE + 1):
                score = _overlap_score(first, first_scores, second, second_scores, tried)
                if score > best:
                    best, shift = score, tried
        length = 0
        if best >= _LEAST_SCORE:
            # The molecule runs from the start of one mate to the start of the other; the rest is adapter.
            usual_shift, length = shift, shift + len(second)
        for position in range(length):
            base, score = UNKNOWN, 0
            if position < len(first):
                base, score = first[position], first_scores[position]
            if position >= shift:
                base, score = _combine(base, score, second[position - shift], second_scores[position - shift])
            bases[offsets[row] + position], scores[offsets[row] + position] = base, score
        offsets[row + 1] = offsets[row] + length


def merge_pairs(firsts: Reads, seconds: Reads, tally: Counter[str]) -> Reads:
    """One read for each pair that overlaps, then both mates of the others, flagged OPEN_END."""
    count, room = len(firsts), len(firsts.bases) + len(seconds.bases)
    turned = seconds.take(np.arange(count), np.ones(count, bool))
    bases, scores, offsets = np.empty(room, np.uint8), np.empty(room, np.uint8), np.zeros(count + 1, np.int64)
    _merge(
        (firsts.bases, firsts.qualities_or_blank(), firsts.offsets),
        (turned.bases, turned.qualities_or_blank(), turned.offsets),
        (bases, scores, offsets),
    )
    scored = offsets[-1] if len(firsts.qualities) or len(seconds.qualities) else 0
    merged = Reads(bases[: offsets[-1]], offsets, scores[:scored], np.zeros(count, np.uint8))
    apart = np.flatnonzero(merged.lengths == 0)
    tally.update({MERGED: count - len(apart), UNMERGED_PAIRS: len(apart)})
    mates = Reads.join([firsts.take(apart), seconds.take(apart)])
    mates.flags[:] = OPEN_END
    return Reads.join([merged.take(np.flatnonzero(merged.lengths)), mates])

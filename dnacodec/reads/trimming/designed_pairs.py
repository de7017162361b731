"""Find designed primer pairs by their reserved 3' ends, however many pools of a tube share the run."""

from collections import defaultdict

import numpy as np
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import Reads, reverse_complement, to_letters
from dnacodec.reads.primer_ends import DESIGNED_LENGTHS, END, is_designed, reserved_ends, word_numbers
from dnacodec.reads.primers import Primers
from dnacodec.reads.trimming.samples import words_of

_LEAST_READS = 3
"""With both ends free of errors. A reserved end is strong evidence, so few reads prove a pair."""
_SHORTEST_STRAND = 40
_PRIMER = DESIGNED_LENGTHS[0]
"""A longer one is found without its first bases, which trimming can spare."""
_COMPARED = 8
_UNRELATED = 0.35
"""Edits per base. Reads of one oligo, which may hold two reserved words by chance, are closer."""


def _facing_ends(reads: Reads) -> dict[tuple[int, int], list[np.ndarray]]:
    """By two reserved ends, the oligos that lie between them with their whole primers, all turned one way."""
    words, ends = words_of(reads, END), reserved_ends()
    opening, closing = word_numbers(ends), word_numbers(3 - ends[:, ::-1])
    places = np.flatnonzero(np.isin(words, np.concatenate([opening, closing]), kind="table"))
    opens, closes = ({word: end for end, word in enumerate(each.tolist())} for each in (opening, closing))
    hits = list(zip(places.tolist(), words[places].tolist(), strict=True))
    rows, oligos = np.searchsorted(reads.offsets, places, side="right").tolist(), defaultdict(list)
    for (left, first), (right, second), row in zip(hits, hits[1:], rows, strict=False):
        start, stop = left + END - _PRIMER, right + _PRIMER
        whole = reads.offsets[row - 1] <= start and stop <= reads.offsets[row]
        if whole and first in opens and second in closes and right - left - END >= _SHORTEST_STRAND:
            one, other, oligo = opens[first], closes[second], reads.bases[start:stop] & 3
            oligos[min(one, other), max(one, other)].append(
                oligo if one < other else reverse_complement(oligo)
            )
    return oligos


def _commonest(primers: list[np.ndarray]) -> str:
    return to_letters((np.stack(primers) == np.arange(4)[:, None, None]).sum(axis=1).argmax(axis=0))


def _are_of_many_strands(oligos: list[np.ndarray]) -> bool:
    first, *others = (oligo[_PRIMER:-_PRIMER].tobytes() for oligo in oligos[:_COMPARED])
    return 2 * sum(Levenshtein.normalized_distance(first, other) > _UNRELATED for other in others) > len(
        others
    )


def designed_pairs(reads: Reads) -> list[Primers]:
    """The commonest first. The reads do not tell which primer of a pair was ordered as the forward one."""
    pairs = []
    for oligos in sorted(_facing_ends(reads).values(), key=len, reverse=True):
        if len(oligos) >= _LEAST_READS and _are_of_many_strands(oligos):
            forward = _commonest([oligo[:_PRIMER] for oligo in oligos])
            pairs.append(
                Primers(forward, _commonest([reverse_complement(each[-_PRIMER:]) for each in oligos]))
            )
    return list(filter(is_designed, pairs))

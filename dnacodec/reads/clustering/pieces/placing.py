"""Guess where a contig lies on its strand. A primer settles it; otherwise its length nearly does."""

import functools
from collections.abc import Iterator

import numpy as np

from dnacodec.reads.clustering.pieces.evidence import SLACK
from dnacodec.reads.clustering.pieces.pileup import UNANCHORED, Pileup

MOST_MISSING = (3, 6, 12, 20, 24)
"""By effort: the bases at a strand's ends that may be left for the inner code to supply."""
_FRAYED = 2
"""The bases that cutting off a tail may take from an end which is otherwise whole."""
_LONGEST_REMNANTS = 24
"""Of tails, adapters or primers, at both ends together."""
_MOST_INDELS = 4
CLEAN = 0.012
"""An error rate that Illumina reads of well-made oligos stay below."""
_STITCHED_READS = ((CLEAN, 5), (0.05, 7), (np.inf, 32))
"""Up to each error rate. From eight reads on, the search narrows its beam."""
_CHEAP_EFFORTS = (1, 2)
"""At these the unlikely guesses are tried too: the first is for speed, and the last are for long gaps."""


@functools.cache
def _margins(missing: int, effort: int) -> list[tuple[int, int]]:
    """For a contig that is `missing` bases short: the bases to add before and after it, likeliest first."""
    if missing > MOST_MISSING[effort]:
        return []
    befores = [0, missing]
    if missing < 0:
        befores.append(missing // 2)
        if effort in _CHEAP_EFFORTS and -missing <= _LONGEST_REMNANTS:
            befores += sorted(range(missing, 0), key=lambda before: abs(2 * before - missing))
    elif effort in _CHEAP_EFFORTS:
        befores += [each for step in range(1, min(missing, _FRAYED + 1)) for each in (step, missing - step)]
    margins = [(before, missing - before) for before in befores]
    if abs(missing) <= _MOST_INDELS * (1 + effort // 2):
        margins.insert(2, (0, 0))
    return list(dict.fromkeys(margins))


def _anchored_frames(start: int, stop: int, size: int, length: int, effort: int) -> list[tuple[int, int]]:
    if UNANCHORED not in (start, stop) and abs(stop - start - length) <= SLACK * length:
        return [(start, stop)]
    frames = [(first, first + length) for first in (start, stop - length) if first > UNANCHORED]
    return [each for each in frames if max(0, -each[0]) + max(0, each[1] - size) <= MOST_MISSING[effort]]


def guessed_frames(pileup: Pileup, length: int, effort: int) -> Iterator[np.ndarray]:
    """Frames for `stitch`, in rounds: each contig's likeliest, then the next, while any has one left."""
    guesses = []
    for size, start, stop in np.stack([pileup.contigs.lengths, *pileup.anchors()], axis=1).tolist():
        if start == stop == UNANCHORED:
            guesses.append([(-before, size + after) for before, after in _margins(length - size, effort)])
        else:
            guesses.append(_anchored_frames(start, stop, size, length, effort))
    for rank in range(max(map(len, guesses), default=0)):
        yield np.array([(row, *own[rank]) for row, own in enumerate(guesses) if rank < len(own)])


def reads_worth_stitching(error_rate: float) -> int:
    """Clean pieces outvote an error with a few reads, and the search spends what they save on its beam."""
    return next(reads for rate, reads in _STITCHED_READS if error_rate <= rate)

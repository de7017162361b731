"""Find anchors from k-mer counts: constant sequences whose continuation differs from read to read.

Reads are counted on both strands, so each of a pool's two primers appears as an anchor, spelt as
it was ordered. Whether an anchor is a primer is settled in `layouts`.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dnacodec.core.batches import UNKNOWN, Reads, to_bases, to_letters
from dnacodec.core.jit import kernel
from dnacodec.reads.primers import SHORTEST_PRIMER
from dnacodec.reads.trimming.flanks import WIDEST_PRIMER

_K = 10
_KMERS = 4**_K
_BASES = np.arange(4)
_LEAST_COUNT = 8
_LOOKAHEAD = 8
_DIVERSE = 0.3
"""Past an anchor, no path keeps more than this share of the count; past a fork between primers, one does."""
_CONSTANT = 0.6
"""The least share of the commonest next base inside a primer."""
_BRANCH = 0.2
_WEAKEST = 0.15
"""Anchors rarer than this share of the commonest wait for a later round: most are its misreadings."""
_MOST_ANCHORS = 6
_ONE_PAYLOAD = 0.35


@kernel(allocates=False)
def _count_kmers(bases: np.ndarray, offsets: np.ndarray, heads: bool, counts: np.ndarray) -> None:
    for row in range(len(offsets) - 1):
        forward = backward = known = 0
        for position in range(offsets[row], offsets[row + 1]):
            base = int(np.int64(bases[position]))
            known = known + 1 if base < UNKNOWN else 0
            forward = ((forward << 2) | (base & 3)) & (_KMERS - 1)
            backward = (backward >> 2) | ((~base & 3) << (2 * _K - 2))
            if known >= _K:
                early = 2 * position < offsets[row] + offsets[row + 1]
                counts[forward] += early or not heads
                counts[backward] += not (early and heads)


def _counted(reads: Reads, heads: bool = False) -> np.ndarray:
    counts = np.zeros(_KMERS, np.int32)
    _count_kmers(reads.bases, reads.offsets, heads, counts)
    return counts


def _successors(kmers: np.ndarray | int) -> np.ndarray:
    return np.add.outer(kmers * 4 % _KMERS, _BASES)


def _predecessors(kmers: np.ndarray | int) -> np.ndarray:
    return np.add.outer(kmers // 4, _BASES * (_KMERS // 4))


def _fades(counts: np.ndarray, kmers: np.ndarray, backwards: bool = False) -> np.ndarray:
    """The lowest count along the commonest path from each k-mer."""
    lowest = counts[kmers]
    for _ in range(_LOOKAHEAD):
        options = _predecessors(kmers) if backwards else _successors(kmers)
        kmers = options[np.arange(len(kmers)), counts[options].argmax(axis=1)]
        lowest = np.minimum(lowest, counts[kmers])
    return lowest


def _share(counts: np.ndarray, kmer: int, following: int) -> float:
    """How often `following` is what comes after `kmer`."""
    return counts[following] / max(counts[_successors(kmer)].sum(), 1)


def _paths_back(counts: np.ndarray, path: list[int]) -> Iterator[list[int]]:
    """Lengthen a path of k-mers, listed from the payload outwards, to each place where a primer may begin."""
    if len(path) + _K > WIDEST_PRIMER:
        yield path
        return
    options, level = _predecessors(path[-1]), counts[path[-1]]
    lasting = _fades(counts, options, backwards=True) >= _BRANCH * level
    followed = (counts[options] >= _CONSTANT * level) | (lasting & (counts[options] >= _BRANCH * level))
    if counts[options].sum() < _CONSTANT * level or not followed.any():
        yield path  # Many reads begin here, or nothing constant comes before.
        return
    for option in options[followed].tolist():
        if _share(counts, option, path[-1]) >= _CONSTANT and option not in path:
            yield from _paths_back(counts, [*path, option])
        elif _fades(counts, np.array([option]))[0] >= _DIVERSE * counts[option]:
            # An adapter that leads to either primer belongs to neither.
            yield path[: 1 - _K] if len(path) - _K + 1 > SHORTEST_PRIMER - _K else path
        else:
            yield path


def _spell(path: list[int]) -> str:
    outer = [path[-1] >> shift & 3 for shift in range(2 * _K - 2, 0, -2)]
    return to_letters(np.array(outer + [kmer & 3 for kmer in reversed(path)]))


def _without_payload(counts: np.ndarray, path: list[int]) -> list[int]:
    """In a small pool, most oligos may happen to open with the same base: cut where agreement first dips."""
    shares = np.array([_share(counts, path[step + 1], path[step]) for step in range(len(path) - 1)])
    dips = np.flatnonzero(shares[:3] < np.median(shares) - 0.2)
    return path[dips[-1] + 1 :] if len(dips) else path


def find_anchors(reads: Reads, heads: bool = False) -> list[str]:
    """The commonest few, commonest first. With `heads`, only the first half of each strand counts: a
    primer that ends in a palindrome, such as a restriction site, otherwise runs into its own complement."""
    counts = _counted(reads, heads)
    by_chance = 2 * len(reads.bases) / _KMERS
    kmers = np.flatnonzero(counts >= _LEAST_COUNT + 5 * by_chance)
    following = counts[_successors(kmers)]
    goes_on = following.sum(axis=1) >= _CONSTANT * counts[kmers]
    kmers = kmers[goes_on & (following.max(axis=1) < _CONSTANT * following.sum(axis=1))]
    kmers = kmers[_fades(counts, kmers) < _DIVERSE * counts[kmers]]
    anchors: dict[str, int] = {}
    for kmer in kmers[np.argsort(-counts[kmers], kind="stable")][:64].tolist():
        if len(anchors) >= _MOST_ANCHORS or counts[kmer] < _WEAKEST * max(anchors.values(), default=0):
            break
        for path, _ in zip(_paths_back(counts, [kmer]), range(_MOST_ANCHORS), strict=False):
            if len(path) + _K > SHORTEST_PRIMER:
                anchor = _spell(_without_payload(counts, path))
                if len(anchor) >= SHORTEST_PRIMER and len(set(anchor[-_K:])) > 1:
                    anchors.setdefault(anchor, counts[kmer])
    return list(anchors)[:_MOST_ANCHORS]


def flank_many(anchors: list[str], reads: Reads, payloads: Reads) -> bool:
    """Whether `anchors` are far commoner in `reads` than any one of the `payloads` that they flank.

    If not, they are themselves pieces of one oligo, or of a genome such as PhiX.
    """
    windows = [sliding_window_view(to_bases(anchor), _K) for anchor in anchors if anchor]
    level = np.median(_counted(reads)[np.concatenate(windows) @ 4 ** np.arange(_K)[::-1]])
    # One payload has twice its length in k-mers, over both strands; a quarter of them give it away.
    as_common = np.count_nonzero(_counted(payloads) >= _ONE_PAYLOAD * level)
    return bool(as_common < (np.median(payloads.lengths) - _K) / 2)

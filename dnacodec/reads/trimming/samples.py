"""Draw the sample of reads on which primers are discovered, and clear it of what would mislead discovery."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import UNKNOWN, Reads
from dnacodec.core.jit import kernel

SAMPLE_READS = 5000
SAMPLE_BASES = 1_500_000
"""Enough to show a pool that has 0.5% of the reads, and little enough to search in a tenth of a second."""
_WORD = 10
"""Short enough to survive in noisy reads and to count in a table; long enough to be rare by chance."""
_GLANCE_READS = 200
"""Enough to see what a sixth of the reads share."""
_COMMON_SHARE = 0.15
"""A word in this share of the reads belongs to no single oligo of a pool, which has 16 at the least."""
_LEAST_COUNT = 8
"""A word seen this often in a sample is not there by chance."""
_COMMON_WORDS = 3
"""A read is taken for a copy of a dominant molecule when its middle holds this many common words."""
_MOST_DOMINANT = 4
"""Rounds of removal: taking one by-product out can make the next one dominant."""
_FAILED_CYCLE_SHARE = 0.2
"""With an N in fewer reads than this, the others spell the primers well enough."""


@kernel
def _words(bases: np.ndarray, offsets: np.ndarray, size: int) -> np.ndarray:
    words = np.full(len(bases), -1, np.int64)
    for row in range(len(offsets) - 1):
        word = known = 0
        for position in range(offsets[row], offsets[row + 1]):
            base = int(np.int64(bases[position]))
            known = known + 1 if base < UNKNOWN else 0
            word = ((word << 2) | (base & 3)) & ((1 << 2 * size) - 1)
            if known >= size:
                words[position + 1 - size] = word
    return words


def words_of(reads: Reads, size: int) -> np.ndarray:
    """int64[bases]: the k-mer that starts at each base, or -1 where it holds an N or leaves its read."""
    return _words(reads.bases, reads.offsets, size)


def sample_of(reads: Reads, most: int = SAMPLE_READS) -> Reads:
    step = max(len(reads) / most, len(reads.bases) / (SAMPLE_BASES * most / SAMPLE_READS), 1)
    if step == 1:
        return reads
    # Not a stride, which could fall in step with alternating pools or strands.
    return reads.take(np.sort(np.random.default_rng(0).permutation(len(reads))[: int(len(reads) / step) + 1]))


def turned_over(reads: Reads) -> Reads:
    return reads.take(np.arange(len(reads)), np.ones(len(reads), bool))


def common_words(reads: Reads) -> np.ndarray:
    """The k-mers that a good share of `reads` hold on either strand: those of primers and by-products."""
    glance = sample_of(reads, _GLANCE_READS)
    words, counts = np.unique(words_of(Reads.join([glance, turned_over(glance)]), _WORD), return_counts=True)
    return words[(counts >= max(_LEAST_COUNT, _COMMON_SHARE * len(glance))) & (words >= 0)]


def _middles(reads: Reads) -> Reads:
    thirds = reads.lengths // 3
    return reads.cut(np.arange(len(reads)), thirds, 2 * thirds)


def without_dominant(reads: Reads) -> Reads:
    """`reads` less the copies of any one molecule that makes up much of them, such as a PCR by-product.

    Beside such a molecule a primer seems to run on into the payload. If little else is left, all are kept.
    """
    rest = reads
    for _ in range(_MOST_DOMINANT):
        middles = _middles(rest)
        common = common_words(middles)
        if not len(common):
            return rest
        owners = np.repeat(np.arange(len(rest)), middles.lengths)
        held = np.bincount(owners[np.isin(words_of(middles, _WORD), common)], minlength=len(rest))
        rest = rest.take(np.flatnonzero(held < _COMMON_WORDS))
        if len(rest) < 2 * _LEAST_COUNT:
            break
    return reads


def with_unknowns_guessed(reads: Reads) -> Reads:
    """`reads` with a base in place of each N, where a failed cycle has put one in many of them.

    The base is the one that other reads show between the same neighbours. Where none does, it depends on
    the neighbours alone, so that it is constant inside a primer and varies inside the payloads.
    """
    places = np.flatnonzero(reads.bases == UNKNOWN)
    if not len(places) or len(places) < _FAILED_CYCLE_SHARE * len(reads):
        return reads
    both = Reads.join([reads, turned_over(reads)])
    counts = np.bincount(words_of(both, _WORD) + 1, minlength=4**_WORD + 1)
    counts[0] = 0
    windows = np.maximum(places[:, None] - np.arange(_WORD), 0)
    support = np.empty((4, len(places)), np.int64)
    bases = reads.bases.copy()
    for base in range(4):
        bases[places] = base
        support[base] = counts[words_of(replace(reads, bases=bases), _WORD)[windows] + 1].max(axis=1)
    neighbours = reads.bases[places - 1] + reads.bases[(places + 1) % len(bases)]
    shown = support.max(axis=0) >= max(_LEAST_COUNT, _COMMON_SHARE / 2 * len(reads))
    bases[places] = np.where(shown, support.argmax(axis=0), neighbours & 3)
    return replace(reads, bases=bases)

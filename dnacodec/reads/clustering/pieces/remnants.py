"""Find what is left of primers at the ends of contigs, where no single read kept enough to be trimmed."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dnacodec.core.batches import Reads

_K = 6
_HEAD = 32
"""The bases at each end that are looked at."""
_COMMON_SHARE, _FEWEST_HEADS = 0.12, 8
"""Each primer is at up to half of the ends; a k-mer of whitened strands is at about 1%."""
_CONSTANT = 0.6
"""The least share of the commonest next base inside a primer."""


def _inner_kmer(kmers: np.ndarray) -> int | None:
    """Of int[heads, places]: the last k-mer of the commonest constant sequence, if there is one."""
    counts = np.bincount(kmers.ravel(), minlength=4**_K)
    kmer = int(counts.argmax())
    if np.count_nonzero((kmers == kmer).any(axis=1)) < max(_FEWEST_HEADS, _COMMON_SHARE * len(kmers)):
        return None
    for _ in range(_HEAD):
        following = np.bincount(kmers[:, 1:][kmers[:, :-1] == kmer], minlength=1)
        if following.max() <= _CONSTANT * following.sum():
            break
        kmer = int(following.argmax())
    return kmer


def remnant_lengths(contigs: Reads) -> np.ndarray:
    """int64[contigs, 2]: the bases of primer at the start and at the end of each; 0 where none is seen."""
    rows, lengths = np.flatnonzero(contigs.lengths >= 2 * _HEAD), np.zeros((len(contigs), 2), np.int64)
    both = contigs.take(rows.repeat(2), np.tile([False, True], len(rows)))
    heads = both.bases[both.offsets[:-1, None] + np.arange(_HEAD)] & 3
    kmers = sliding_window_view(heads, _K, axis=1) @ 4 ** np.arange(_K)[::-1]
    found, waiting = np.zeros(len(heads), np.int64), np.arange(len(heads))
    for _ in ("forward", "reverse"):
        if (kmer := _inner_kmer(kmers[waiting])) is None:
            break
        hits = kmers[waiting] == kmer
        found[waiting] = (hits.argmax(axis=1) + _K) * hits.any(axis=1)
        waiting = waiting[~hits.any(axis=1)]
    lengths[rows] = found.reshape(-1, 2)
    return lengths

"""Random subsamples of a run's reads."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.reads.trimming.pairs import first_mates


def subsampled(batches: Iterable[Reads], fraction: float, seed: int | Sequence[int]) -> Iterator[Reads]:
    """Each read, or pair of mates, with probability `fraction`. For one seed, a larger fraction only adds reads."""
    rng = np.random.default_rng(seed)
    for reads in batches:
        kept, firsts = rng.random(len(reads)) < fraction, first_mates(reads)
        kept[firsts + 1] = kept[firsts]
        if len(rows := np.flatnonzero(kept)):
            yield reads.take(rows)

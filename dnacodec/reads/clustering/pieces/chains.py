"""Chain overlapping pieces into one group for each strand."""

import math

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.progress import progress
from dnacodec.reads.clustering.distance import Pairs
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.minhash import close_limit
from dnacodec.reads.clustering.pieces.evidence import seed_length
from dnacodec.reads.clustering.pieces.overlaps import KmerIndex, sure_bits

_ROUGH_BITS = 7
"""About one strand in eight then joins another: too few to tie up the pool."""
_FEWEST_FORKS = 2
_FORKED_SHARE = 0.25
_KMERS_TESTED = 8
"""One k-mer in this many is enough to meet a few of each piece's neighbours."""


def chimeras(reads: Reads, limit: float, threads: int) -> np.ndarray:
    """Which pieces share a long k-mer with several others, and then part from them.

    One chimera ties two strands together, and a few in a hundred reads would tie up the whole pool.
    """
    index = KmerIndex(reads, min(31, math.ceil(sure_bits(reads) / 2)), threads)
    forks, met = np.zeros((2, len(reads)), np.int32)
    for found in index.distinct_overlaps(index.shares // _KMERS_TESTED):
        for rows in found.pairs[:2]:
            met += np.bincount(rows, minlength=len(reads))
            forks += np.bincount(rows[found.apart > limit], minlength=len(reads))
    return (forks >= _FEWEST_FORKS) & (forks >= _FORKED_SHARE * met)


def link_pieces(
    reads: Reads, groups: Groups, usual: float, threads: int = 1, oriented: bool = False, rough: bool = False
) -> None:
    """Join the pieces that surely overlap; two such usually differ by `usual` edits per base.

    With `oriented`, none is turned. `rough` is for groups that will be clustered again: it is faster, and
    some of them hold several strands.
    """
    index = KmerIndex(reads, seed_length(reads), threads)
    limit, least = close_limit(usual), sure_bits(reads) - _ROUGH_BITS * rough
    sound, shares = ~chimeras(reads, limit + usual, threads), index.shares // (1 + rough)
    for share in range(shares):
        joining = []
        for found in index.overlaps(share, groups.links):
            usable = sound[found.pairs.first] & sound[found.pairs.second] & ~(found.pairs.flipped & oriented)
            joining.append(found.pairs.where(usable & (found.bits >= least) & (found.apart <= limit)))
        groups.join(Pairs.join(joining))  # Once a share, since it visits every read.
        progress("Chaining pieces", share + 1, shares)

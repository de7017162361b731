"""Group reads by strand with no reference: a fast pass for all, and a sensitive one where noise calls for it."""

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.minhash import link_by_minhash, loose_limit
from dnacodec.reads.clustering.neighbours import related_pairs
from dnacodec.reads.clustering.pieces.chains import link_pieces
from dnacodec.reads.clustering.pieces.evidence import find_breakage, whole_share
from dnacodec.reads.clustering.splitting import strand_numbers

NOISY = 0.2
"""When two reads of a strand usually differ by more than this, long k-mers miss too many pairs."""
MOST_SENSITIVE_READS = 1_000_000
"""Beyond this many reads the sensitive search would take most of a run's time and memory."""
_SOME_WHOLE = 0.1
"""A run of pieces with this share of whole reads gets their searches too, which bear more noise."""
_SMALL_GROUP = 3
"""A group of up to this many reads may be the strays of a larger one."""
_NEIGHBOURS, _NOISY_NEIGHBOURS = 6, 24
"""Candidates compared with each read. Under heavy noise, short k-mers rank its true neighbours poorly."""
_NEAR_MISS, _NEAR_MISS_WEIGHT = 0.02, 0.5
"""A pair this far over the limit is still more often related than not, and counts for half."""
_WEIGHT_PER_MARGIN, _MOST_WEIGHT = 40, 4
"""A pair at the limit counts once, and once more for each 0.025 edits a base below it, up to this."""
_ENOUGH_SUPPORT = 4.5
"""More than any one pair can give, so a single chimera never joins two large groups."""
_PROBES, _PROBED_READS, _FEWEST_PAIRS = 3000, 25_000, 2
"""Where the fast search links next to nothing, so many reads look for neighbours among so many others, for half a
second, before all do. In 200,000 reads that shows a tenth with 38% errors, or a hundredth with 25%."""
_FEW_LINKS = 0.02
"""The share of linked reads below which the links may all be chance."""
_MOST_ROUNDS = 12
"""Each round can halve the number of a strand's groups, so this many gather thousands."""


def link_by_neighbours(
    reads: Reads, groups: Groups, usual: float | None, threads: int, oriented: bool = False
) -> None:
    """Join groups through the nearest neighbours of the reads in small groups, or of all when noise is high."""
    noisy = usual is None or usual > NOISY
    rows = np.arange(len(reads)) if noisy else np.flatnonzero(groups.sizes <= _SMALL_GROUP)
    most = _NOISY_NEIGHBOURS if noisy else _NEIGHBOURS
    pairs, apart, limits = related_pairs(reads.take(rows), reads, most, threads)
    pairs = pairs._replace(first=rows[pairs.first])
    margins = np.minimum(limits, 1.0 if usual is None else loose_limit(usual)) - apart
    usable = (margins > -_NEAR_MISS) & ~(pairs.flipped & oriented)
    pairs, margins = pairs.where(usable), margins[usable]
    # Each group joins the one that most evidence points to. A lone weak pair may be chance, so it can
    # place a small group, where a mistake costs little, but never joins two large ones.
    weights = np.where(
        margins < 0, _NEAR_MISS_WEIGHT, np.minimum(1 + margins * _WEIGHT_PER_MARGIN, _MOST_WEIGHT)
    )
    for _ in range(_MOST_ROUNDS):
        ours, theirs = groups.links[pairs.first].astype(np.int64), groups.links[pairs.second].astype(np.int64)
        across = np.flatnonzero(ours >> 1 != theirs >> 1)
        pairs, weights, ours, theirs = pairs.where(across), weights[across], ours[across], theirs[across]
        keys = ours >> 1 << 32 | theirs & ~1 | (ours ^ theirs ^ pairs.flipped) & 1
        keys, examples, which = np.unique(keys, return_index=True, return_inverse=True)
        support, sizes = np.bincount(which, weights), groups.sizes
        smaller = np.minimum(sizes[pairs.first[examples]], sizes[pairs.second[examples]])
        order = np.lexsort((-support, keys >> 32))
        best = order[np.diff(keys[order] >> 32, prepend=-1) != 0]
        enough = support[best] >= np.minimum(smaller[best], _ENOUGH_SUPPORT)
        enough &= noisy | (smaller[best] <= _SMALL_GROUP)
        if not groups.join(pairs.where(examples[best[enough]])):
            break


def may_be_related(reads: Reads, groups: Groups, threads: int) -> bool:
    """Whether there is any sign that reads share a strand, which the sensitive search needs to be worth its time."""
    if len(reads) < 3 * _PROBES or np.mean(groups.sizes > 1) >= _FEW_LINKS:
        return True
    rows = np.random.default_rng(0).permutation(len(reads))
    probes, probed = reads.take(rows[:_PROBES]), reads.take(rows[_PROBES:][:_PROBED_READS])
    _, apart, limits = related_pairs(probes, probed, _NEIGHBOURS, threads)
    return bool(np.count_nonzero(apart <= limits) >= _FEWEST_PAIRS)


def group_reads(
    reads: Reads, threads: int = 1, thorough: bool = False, *, oriented: bool = False, split: bool = False
) -> tuple[Groups, Reads]:
    """The groups, and the reads with every end flagged open that proved not to be the strand's own.

    With `thorough`, the sensitive search also runs for the reads that the fast one leaves nearly alone. With
    `oriented`, no read is turned. With `split`, similar strands get a group each; a whitened pool has none.
    """
    groups, breakage = Groups(len(reads)), find_breakage(reads, threads)
    if len(reads) > 1 and (breakage is None or whole_share(reads) >= _SOME_WHOLE):
        usual = link_by_minhash(reads, groups, threads, oriented)
        noisy = usual is None or usual > NOISY
        if len(reads) <= MOST_SENSITIVE_READS and (
            thorough or (noisy and may_be_related(reads, groups, threads))
        ):
            link_by_neighbours(reads, groups, usual, threads, oriented)
    if breakage:
        link_pieces(reads, groups, breakage.usual, threads, oriented)
        return groups, breakage.opened(reads)
    if split:
        groups.split(strand_numbers(groups.clusters(reads), threads))
    return groups, reads


def cluster_reads(
    reads: Reads, threads: int = 1, thorough: bool = False, *, oriented: bool = False, split: bool = False
) -> Clusters:
    """The clusters of `group_reads`."""
    groups, reads = group_reads(reads, threads, thorough, oriented=oriented, split=split)
    return groups.clusters(reads)

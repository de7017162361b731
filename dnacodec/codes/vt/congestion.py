"""Unresolvable congestion: the deletion patterns that the two-phase decoder's second phase cannot repair.

A block is congested when every trace has a deletion in it. A run of r congested blocks is
unresolvable when every trace has more than r deletions in it.
"""

import itertools
import math
from collections import defaultdict

import numpy as np

from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError

MAX_PATTERNS = 2000


@checked()
def congestion_bound(blocks: int, deletions: int, traces: int, geometric: bool = False) -> float:
    """Proposition 2 of Abroshan et al. (2019): equation 9, or 10 if `geometric`.

    It takes all ways to share the deletions among the blocks as equally likely.

    Args:
        blocks: The blocks in a word.
        deletions: The symbols that each trace loses, fewer than `blocks`.
        traces: The traces of a word.
        geometric: Whether to bound the longer runs by a geometric series.

    Examples:
        >>> from dnacodec.codes.vt.congestion import congestion_bound
        >>> f"{congestion_bound(blocks=7, deletions=4, traces=5):.2e}"
        '3.41e-04'
    """
    if not 0 <= deletions < blocks or traces < 1:
        raise InputError(f"the bound needs a trace, and fewer deletions ({deletions}) than blocks ({blocks})")
    if deletions < 2:
        return 0.0

    def shares(count: int, among: int) -> int:
        return math.comb(count + among - 1, count)

    clean, single = (shares(deletions - here, blocks - 1) / shares(deletions, blocks) for here in (0, 1))
    next_single = shares(deletions - 2, blocks - 2) / shares(deletions - 1, blocks - 1)
    congested = (1 - clean) ** traces
    longer = congested**3 / (1 - congested) if geometric else sum(congested**r for r in range(3, deletions))
    pairs = ((1 - clean) ** 2 - single * next_single) ** traces
    return blocks * ((1 - clean - single) ** traces + pairs + longer)


@checked(counts="int[trials, traces, blocks]")
def unresolvable(counts: np.ndarray) -> np.ndarray:
    """Whether each trial has a run of blocks that the two-phase decoder cannot resolve.

    Args:
        counts: int[trials, traces, blocks], the deletions in each block.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes.vt.congestion import unresolvable
        >>> unresolvable(np.array([[[2, 0], [2, 0]], [[2, 0], [0, 2]]])).tolist()
        [True, False]
    """
    congested = counts.min(axis=1) > 0
    excess, found = np.zeros(counts.shape[:2], np.int64), np.zeros(len(counts), bool)
    run_ends = congested & ~np.pad(congested[:, 1:], ((0, 0), (0, 1)))
    for block in range(counts.shape[2]):
        excess = (excess + counts[:, :, block] - 1) * congested[:, block, None]
        found |= run_ends[:, block] & (excess > 0).all(axis=1)
    return found


@checked()
def congestion_probability(blocks: int, block_length: int, deletions: int, traces: int) -> float:
    """The exact probability of such a run, when each trace loses symbols at uniformly random places.

    Args:
        blocks: The blocks in a word.
        block_length: The symbols in a block.
        deletions: The symbols that each trace loses.
        traces: The traces of a word.

    Examples:
        >>> from dnacodec.codes.vt.congestion import congestion_probability
        >>> round(congestion_probability(blocks=2, block_length=2, deletions=2, traces=1), 3)
        0.333
    """
    if min(blocks, block_length, traces) < 1 or not 0 <= deletions <= blocks * block_length:
        raise InputError("give at least one block, symbol and trace, and no more deletions than symbols")
    if (patterns := math.comb(deletions + blocks - 1, deletions)) > MAX_PATTERNS:
        raise InputError(f"there are {patterns:,} deletion patterns, over {MAX_PATTERNS:,}; simulate instead")
    # A trace is the set of blocks that it congests and of runs that it overloads; traces intersect.
    runs = list(itertools.combinations(range(blocks + 1), 2))
    one: dict[frozenset, float] = defaultdict(float)
    for places in itertools.combinations_with_replacement(range(blocks), deletions):
        counts = [places.count(block) for block in range(blocks)]
        overloaded = [(a, b) for a, b in runs if all(counts[a:b]) and sum(counts[a:b]) > b - a]
        ways = math.prod(math.comb(block_length, count) for count in counts)
        one[frozenset([*places, *overloaded])] += ways / math.comb(blocks * block_length, deletions)
    shared = one
    for _ in range(traces - 1):
        before, shared = shared, defaultdict(float)
        for (first, chance), (second, other) in itertools.product(before.items(), one.items()):
            shared[first & second] += chance * other
    return sum(
        chance
        for facts, chance in shared.items()
        if any((a, b) in facts and a - 1 not in facts and b not in facts for a, b in runs)
    )

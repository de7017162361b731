"""Decode clusters at one effort, a block at a time, until the files are whole or the budget gives up."""

from collections.abc import Callable

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.core.progress import progress
from dnacodec.decoding.budget import DEAR_EFFORT, Stint, worth_assembling
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.strands import IndexSet, Strands


def search_until_whole(
    pool: PoolProgress,
    decoder: ClusterDecoder,
    take: Callable[[np.ndarray], Clusters],
    rows: np.ndarray,
    stint: Stint,
    threads: int,
) -> Candidates:
    """`take` gives the clusters of some of the `rows`. What they yield is added to `pool`, and returned."""
    if not len(rows):
        return decoder.no_candidates
    dear, at_hand = stint.effort >= DEAR_EFFORT, IndexSet(pool.shape.indices)

    def count(strands: Strands) -> None:
        """At a dear effort the doubtful strands count too, since nearly all of them are right."""
        at_hand.add(pool.format.useful(strands).indices)
        at_hand.add(strands.indices[(strands.evidence > 0) & dear])

    count(pool.strands())
    needed, found = pool.needed(), [decoder.no_candidates]
    stint.shortfall, tried_with = needed - at_hand.count, pool.recovered + at_hand.count
    for first in range(0, len(rows), stint.block):
        progress(f"Searching harder (effort {stint.effort})", first, len(rows))
        chosen, before = rows[first : first + stint.block], (pool.recovered, at_hand.count)
        more = decoder.decode(
            take(chosen), np.arange(len(chosen)), range(stint.effort, stint.effort + 1), threads
        )
        found.append(more := more.within(pool.shape.indices).renumbered(chosen))
        pool.add(more)
        pool.effort = max(pool.effort, stint.effort)
        if dear:
            pool.doubtful.append(more.doubtful())
        count(more.strands)
        stint.count(len(chosen), max(pool.recovered - before[0], at_hand.count - before[1]))
        sure = at_hand.count if dear else pool.recovered
        if sure > needed and not dear:
            needed = pool.needed()  # It grows while one block of the outer code is short.
        if worth_assembling(sure, needed) and worth_assembling(pool.recovered + at_hand.count, tried_with):
            if pool.assemble(threads):
                break
            tried_with = pool.recovered + at_hand.count
        if stint.over:
            break
    return Candidates.join(found)

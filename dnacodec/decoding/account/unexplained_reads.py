"""Which reads no verified strand explains. Those that are explained become examples for the model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import ArrayFile
from dnacodec.core.batches import Clusters, Reads, ranges
from dnacodec.decoding.model.error_fitting import apart_from_strands
from dnacodec.decoding.model.model_refit import examples_of
from dnacodec.decoding.retry_state import MOST_SEARCHED, Retry
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.first_pass import load_candidates
from dnacodec.decoding.store.scratch_files import ClusterFile

_MOST_EXAMPLES = 40_000
"""Several times the reads that one fit takes, so that it can pick them from many strands."""
_SLACK, _SPREAD = 0.1, 1.6
"""Hardly a read has more edits per base than the first plus the second times the mean."""


def own_limit(state: Retry) -> float:
    """The most edits per base that a read of the pool's strands is likely to have."""
    return _SLACK + _SPREAD * state.error_rate


def unexplained(
    state: Retry, clusters: Clusters, verified: Candidates, taken: Sequence[int] | np.ndarray = ()
) -> Reads:
    """The reads that are no copies of their cluster's verified strand, and not in the clusters `taken`."""
    strands, claimed = state.pool.spell(verified), state.pool.reads_of(clusters, verified)
    apart, limits = apart_from_strands(claimed, strands, state.threads)
    own = (apart <= np.minimum(limits, own_limit(state))) | (limits < 0)
    rows, left = (
        ranges(clusters.bounds[verified.clusters], claimed.sizes)[own],
        ~np.isin(clusters.owners, taken),
    )
    left[rows] = False
    state.progress.stray_payloads += len(rows) - int(verified.depths.sum())
    state.progress.own_reads.add(claimed, own)
    if len(state.examples) < _MOST_EXAMPLES:
        state.examples += examples_of(state.pool, clusters, verified)
    if state.progress.shape.data_strands <= MOST_SEARCHED:
        state.new_strands.append(strands)
    return clusters.reads.take(np.flatnonzero(left))


def first_leftovers(
    state: Retry, parts: Sequence[ArrayFile], shards: Sequence[Path], number: int
) -> Iterator[Reads]:
    """From the cluster files and the first pass's candidates, among which this pool is the `number`th."""
    for path in parts:
        by_pool = zip(*(load_candidates(shard / path.name) for shard in shards), strict=True)
        pools = [Candidates.join([found.verified() for found in batches]) for batches in by_pool]
        ours = pools.pop(number)
        others = np.concatenate([np.empty(0, int), *(found.clusters for found in pools)])
        for first, slab in ClusterFile(path).slabs():
            inside = ours.take((ours.clusters >= first) & (ours.clusters < first + len(slab)))
            yield unexplained(state, slab, replace(inside, clusters=inside.clusters - first), others - first)

"""Decode the clusters at this round's effort, until the files are whole or more of the same is of no use."""

import numpy as np

from dnacodec.core.progress import progress
from dnacodec.decoding.retry_state import Batch, Retry
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import (
    PATIENCE,
    TASK_CLUSTERS,
    TASKS_PER_BLOCK,
    UNSEEN_SUCCESSES,
    Transform,
)
from dnacodec.formats.strands import distinct
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.reads.clustering.pieces.placing import CLEAN

_LESS_PATIENCE = 4
"""A transform helps either at once or never."""
_SEVERAL_READS = 3
"""Fewer reads cannot outvote the code."""
_REASSEMBLY_GAIN = 1.005
"""The outer decoder, which takes seconds for a large pool, runs again after this growth in strands."""
_GAIN_PER_EFFORT = 2
"""Each higher effort is taken to gain at most this many times what the present one does."""
_DEAR_EFFORT = 3
"""From here a block of clusters costs more than outer decoding, and many right strands stay short of verified."""


def _candidate_count(state: Retry) -> int:
    """The strands at hand. At a dear effort the doubtful ones count too, since nearly all of them are right."""
    if state.effort < _DEAR_EFFORT or state.pool.format.uses_doubtful:
        return state.progress.recovered
    return len(distinct(state.progress.strands().indices))


def undecoded(state: Retry, batch: Batch) -> np.ndarray:
    """The clusters that could hold a strand and have none verified. Large ones tend to come first, but not
    all of them: they may be of another pool."""
    sizes, waiting = batch.clusters.sizes, state.pool.fits(batch.clusters)
    waiting[batch.found.verified().clusters] = False
    order = np.argsort(
        np.random.default_rng(state.effort).exponential(size=len(sizes)) / np.maximum(sizes, 1)
    )
    return order[waiting[order]]


def undecoded_pieces(batch: Batch) -> np.ndarray:
    """The clusters of pieces that have no verified strand, however little of one they cover."""
    waiting = in_pieces(batch.clusters)
    waiting[batch.found.verified().clusters] = False
    return np.flatnonzero(waiting)


def _out_of_reach(state: Retry, gained: int, tried: int, clusters: int, missing: int) -> bool:
    if state.effort < 2 or state.pool.format.uses_doubtful:
        return False
    expected = (gained + UNSEEN_SUCCESSES) / tried * max(clusters, tried) * state.parts
    return expected * (1 + _GAIN_PER_EFFORT * (state.most_effort - state.effort)) < missing


def _search(state: Retry, batch: Batch, rows: np.ndarray, patience: int, transform: Transform | None) -> None:
    pool, efforts, found = state.progress, range(state.effort, state.effort + 1), [batch.found]
    block = TASK_CLUSTERS[state.effort] * TASKS_PER_BLOCK
    block, needed = min(block, patience) if transform else block, pool.needed()
    start = count = _candidate_count(state)
    failures, tried_with = 0, pool.tried_with * (pool.recovered >= needed)
    for first in range(0, len(rows), block):
        progress(f"Searching harder (effort {state.effort})", first, len(rows))
        found.append(
            state.pool.decode(batch.clusters, rows[first : first + block], efforts, state.threads, transform)
        )
        pool.add(found[-1])
        if state.effort >= _DEAR_EFFORT:
            pool.doubtful.append(found[-1].doubtful())
        before, count = count, _candidate_count(state)
        failures = 0 if len(found[-1].verified()) or count > before else failures + block
        if count > needed + 1 and state.effort < _DEAR_EFFORT:
            needed = pool.needed()  # It grows while one block of the outer code is short.
        if count > max(needed + 1, _REASSEMBLY_GAIN * tried_with):
            if pool.assemble(state.threads):
                break
            tried_with = count
        if not transform:
            state.hopeless |= _out_of_reach(state, count - start, first + block, len(rows), needed - start)
        if failures >= patience or (state.hopeless and not transform):
            break
    batch.found = Candidates.join(found).best_per_cluster()


def search_harder(state: Retry, batch: Batch) -> None:
    _search(state, batch, undecoded(state, batch), PATIENCE[state.effort], None)


def search_transformed(state: Retry, batch: Batch, transform: Transform) -> None:
    """For reads that share errors. A published decoder has only effort 0, and so is not credited with this."""
    if state.effort and not state.pool.format.weighs_copies:
        rows = undecoded(state, batch)
        rows = rows[batch.clusters.sizes[rows] >= _SEVERAL_READS]
        if state.error_rate <= CLEAN:  # Such pieces are searched as a few molecules, which outvote nothing.
            rows = rows[~in_pieces(batch.clusters)[rows]]
        _search(state, batch, rows, PATIENCE[state.effort] // _LESS_PATIENCE, transform)

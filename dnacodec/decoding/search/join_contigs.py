"""Try contigs end to end, where their overlap was too short to chain them or a few bases are missing."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.core.progress import progress
from dnacodec.decoding.retry_state import Batch, Retry
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.search_harder import undecoded_pieces
from dnacodec.reads.clustering.pieces.joins import Ends, Guesses, Joints

_OVERLAPS = (range(12, 1, -1), range(12, -3, -1), range(-3, -9, -1))
"""By effort, the overlaps to guess; a negative one is a gap. Most guesses are wrong, and higher efforts
cost too much for each."""
_PATIENCE = 256
"""Longer gaps are not tried after this many wrong guesses in a row."""
_MOST_PILED = 8192
"""Piling up a guess takes about a millisecond. Where there are more, as in a large pool, they are screened first."""


def _screened(state: Retry, ends: Ends, joints: Joints) -> Joints:
    """The joints whose contigs, as one read, pass the quickest search."""
    passed = np.zeros(len(joints), bool)
    for first in range(0, len(joints), _MOST_PILED):
        rows = np.arange(first, min(first + _MOST_PILED, len(joints)))
        alone = Clusters(ends.spelt(joints.where(rows), state.pool.length), np.arange(len(rows) + 1))
        found = state.pool.decode(alone, rows - first, range(1), state.threads)
        passed[rows[found.verified().clusters]] = True
    return joints.where(passed)


def _settle(state: Retry, guesses: Guesses, solved: np.ndarray) -> tuple[Clusters, Candidates]:
    """The guesses that prove right, less their bridges, and their strands. Marks their contigs as `solved`."""
    rows, efforts = np.arange(len(guesses.clusters)), range(state.effort, state.effort + 1)
    found = state.pool.decode(guesses.clusters, rows, efforts, state.threads).verified()
    solved[guesses.members[np.isin(guesses.owners, found.clusters)]] = True
    real = guesses.clusters.keep(~guesses.bridges).take(found.clusters)
    return real, replace(found, depths=real.sizes.astype(np.int32))


def join_contigs(state: Retry, batch: Batch) -> None:
    if len(rows := undecoded_pieces(batch)) < 2:
        return
    ends, solved = Ends(batch.clusters.take(rows), state.pool.length), np.zeros(len(rows), bool)
    settled, failures = [_settle(state, ends.chains(ends.likely()), solved)], 0
    for joints in ends.possible(_OVERLAPS[state.effort] if state.effort < len(_OVERLAPS) else range(0)):
        progress("Joining pieces", int(solved.sum()), len(solved))
        joints = joints.where(~solved[joints.left >> 1] & ~solved[joints.right >> 1])
        hopeful = _screened(state, ends, joints) if len(joints) > _MOST_PILED else joints
        settled.append(_settle(state, ends.pairs(hopeful), solved))
        failures = 0 if len(settled[-1][1]) else failures + len(joints)
        if failures >= _PATIENCE:
            break
    joined = Clusters.join([clusters for clusters, _ in settled])
    found = Candidates.join([found for _, found in settled])
    left = np.setdiff1d(np.arange(len(batch.clusters)), rows[solved])
    earlier = batch.found.take(np.isin(batch.found.clusters, left))
    earlier = replace(earlier, clusters=np.searchsorted(left, earlier.clusters))
    found = replace(found, clusters=len(left) + np.arange(len(found)))
    batch.clusters = Clusters.join([batch.clusters.take(left), joined])
    batch.found = Candidates.join([earlier, found])
    state.progress.add(found)
    if len(found) and state.progress.recovered >= state.progress.needed():
        state.progress.assemble(state.threads)

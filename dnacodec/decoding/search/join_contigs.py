"""Try contigs end to end, where their overlap was too short to chain them or a few bases are missing."""

from dataclasses import replace

import numpy as np

from dnacodec.core.batches import Clusters, each_alone
from dnacodec.core.progress import progress
from dnacodec.decoding.budget import Stint
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.reads.clustering.pieces.joins import Ends, Guesses, Joints

_OVERLAPS = (range(12, 1, -1), range(12, -3, -1), range(-3, -9, -1))
"""By effort, the overlaps to guess; a negative one is a gap. Most guesses are wrong, and higher efforts
cost too much for each."""
_GUESS_COST = 8
"""A guess must be piled up before it is searched, and so tries the budget's patience as this many clusters do."""
_MOST_PILED = 8192
"""Piling up a guess takes about a millisecond. Where there are more, as in a large pool, they are screened first."""


def _screened(decoder: ClusterDecoder, ends: Ends, joints: Joints, threads: int) -> Joints:
    """The joints whose contigs, as one read, pass the quickest search."""
    passed = np.zeros(len(joints), bool)
    for first in range(0, len(joints), _MOST_PILED):
        rows = np.arange(first, min(first + _MOST_PILED, len(joints)))
        alone = each_alone(ends.spelt(joints.where(rows), decoder.length))
        found = decoder.decode(alone, rows - first, range(1), threads)
        passed[rows[found.verified().clusters]] = True
    return joints.where(passed)


def _settle(
    decoder: ClusterDecoder, guesses: Guesses, solved: np.ndarray, effort: int, threads: int
) -> tuple[Clusters, Candidates]:
    """The guesses that prove right, less their bridges, and their strands. Marks their contigs as `solved`."""
    rows, efforts = np.arange(len(guesses.clusters)), range(effort, effort + 1)
    found = decoder.decode(guesses.clusters, rows, efforts, threads).verified()
    solved[guesses.members[np.isin(guesses.owners, found.clusters)]] = True
    real = guesses.clusters.keep(~guesses.bridges).take(found.clusters)
    return real, replace(found, depths=real.sizes.astype(np.int32))


def join_contigs(
    decoder: ClusterDecoder, pieces: Clusters, stint: Stint, threads: int
) -> tuple[Clusters, Candidates, np.ndarray]:
    """The joined clusters that gave a strand, those strands, and which of the clusters `pieces` went into them."""
    ends, solved, effort = Ends(pieces, decoder.length), np.zeros(len(pieces), bool), stint.effort
    settled = [_settle(decoder, ends.chains(ends.likely()), solved, effort, threads)]
    for joints in ends.possible(_OVERLAPS[effort] if effort < len(_OVERLAPS) else range(0)):
        progress("Joining pieces", int(solved.sum()), len(solved))
        joints = joints.where(~solved[joints.left >> 1] & ~solved[joints.right >> 1])
        hopeful = _screened(decoder, ends, joints, threads) if len(joints) > _MOST_PILED else joints
        settled.append(_settle(decoder, ends.pairs(hopeful), solved, effort, threads))
        stint.count(_GUESS_COST * len(joints), len(settled[-1][1]))
        if stint.over:
            break
    found = Candidates.join([found for _, found in settled])
    return (
        Clusters.join([each for each, _ in settled]),
        replace(found, clusters=np.arange(len(found))),
        solved,
    )

"""The default inner code: the long-memory convolutional code, under the joint beam decoder."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.tree import TreeCode, room
from dnacodec.core.batches import Clusters
from dnacodec.formats.native.inner.protocol import Attempt, Decoded, StrandShape
from dnacodec.traces.joint import search
from dnacodec.traces.votes import search_by_votes

LADDER = ((6, 8, 12.0), (16, 64, 22.0), (32, 512, 32.0), (48, 4096, 44.0), (48, 32768, 56.0))
"""By effort: the most reads used, the beam for one or two reads, and the margin in bits."""
_SMALLEST_CHECK = 10
_SURE_VOTE = 10.0
"""Bits of evidence. Votes know nothing of qualities or bursts, so a closer call is left to the joint search."""
_NOISY, _BITS_BEYOND_BEAM = 0.15, 7.0
"""In a lone read with more errors than this, so many prefixes lie near the best that one which is this many bits
further back than the beam is wide hardly ever wins. Leaving those out halves the time of the wide beams."""


def search_batches(
    clusters: Clusters, model: ErrorModel, effort: int
) -> Iterator[tuple[np.ndarray, Clusters, int, float]]:
    """Rows of clusters, their reads to use, a beam and a margin. Large ones get a narrower beam, so all cost alike."""
    most, beam, margin = LADDER[effort]
    narrowing = np.minimum(np.maximum(clusters.sizes // 4, 1), 4**effort)
    narrowing = 2 ** np.log2(narrowing).astype(int)
    for factor in np.unique(narrowing):
        rows = np.flatnonzero(narrowing == factor)
        chosen = clusters.take(rows, most=most)
        lone = effort > 2 and chosen.sizes.max() == 1 and sum(model.rates()) > _NOISY
        yield rows, chosen, int(beam // factor), np.log2(beam) + _BITS_BEYOND_BEAM if lone else margin


def decode_tree(code: TreeCode, clusters: Clusters, model: ErrorModel, effort: int) -> Decoded:
    """Search as hard as `effort` says."""
    messages = np.zeros((len(clusters), code.message_bits), np.uint8)
    evidence = np.full(len(clusters), -np.inf, np.float32)
    for rows, chosen, beam, margin in search_batches(clusters, model, effort):
        found = search(chosen, model, code, beam, margin=margin, correlation=model.shared)
        messages[rows], evidence[rows] = code.invert(found.strands)[0], found.evidence
    return Decoded(messages, evidence)


class TreeInner:
    check_bits = 0
    """The code's tail is the check, and the decoder weighs it."""
    decoders: ClassVar[dict[str, str]] = {"joint": "joint beam search of the code's tree"}
    efforts = len(LADDER)
    gives_llrs = False

    def __init__(self, shape: StrandShape) -> None:
        self.code = TreeCode(shape.length, shape.message_bits, shape.constraints, shape.seed)

    @staticmethod
    def capacity(length: int, constraints: Constraints) -> int:
        return room(length, constraints) - _SMALLEST_CHECK

    def encode(self, messages: np.ndarray) -> np.ndarray:
        return self.code.encode(messages)

    def decode(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> Decoded:
        attempt.require(self.decoders)
        code = self.code
        messages = np.zeros((len(clusters), code.message_bits), np.uint8)
        evidence = np.full(len(clusters), -np.inf, np.float32)
        # A first read that is a codeword needs no search. It is wrong only if an error in its last
        # message bases also rewrote the tail.
        rows = np.flatnonzero(clusters.sizes)
        rows = rows[clusters.reads.lengths[clusters.bounds[rows]] == code.length]
        spelt, valid = code.invert(clusters.reads.take(clusters.bounds[rows]).bases.reshape(-1, code.length))
        messages[rows[valid]], evidence[rows[valid]] = spelt[valid], 2 * code.tail + 4
        if attempt.effort == 0:
            rows = np.flatnonzero(evidence == -np.inf)
            strands, odds = search_by_votes(clusters, rows, code)
            sure = odds >= _SURE_VOTE
            messages[rows[sure]], evidence[rows[sure]] = code.invert(strands[sure])[0], odds[sure]
        rest = np.flatnonzero(evidence == -np.inf)
        searched = decode_tree(code, clusters.take(rest), model, attempt.effort)
        messages[rest], evidence[rest] = searched.messages, searched.evidence
        return Decoded(messages, evidence)

"""Tell a file's strands from those of a rarer file with the same parameters, by their numbers of reads."""

from typing import NamedTuple

import numpy as np

from dnacodec.formats.strands import Strands

_OUTNUMBERED = 2
"""A strand with under half the reads of another at its index is dropped. Between closer ones, the evidence decides."""
_FEWEST_CONTESTED, _CONTESTED_SHARE = 3, 0.03
"""Indices with two unrelated strands, from which a second file is assumed. Misread indices stay below this."""
_UNRELATED = 0.4
"""The share of a payload's symbols in which strands of unrelated files differ, at least."""
_TEMPER, _LEAST_EVIDENCE = 0.5, -3.0
"""Depths spread more than a Poisson law says, so its odds count half, and never rule a strand out."""


class Contest(NamedTuple):
    reads: np.ndarray
    """For each strand, the reads of all that equal it."""
    leaders: np.ndarray
    """For each, the row of the most read one at its index."""
    unrelated: np.ndarray
    """Whether it differs from that one throughout."""

    @classmethod
    def of(cls, strands: Strands, depths: np.ndarray) -> "Contest":
        weights = np.random.default_rng(0).integers(1 << 63, size=strands.payloads.shape[1], dtype=np.uint64)
        keys = np.einsum("sb,b->s", strands.payloads, weights) + strands.indices.astype(np.uint64)
        which = np.unique(keys, return_inverse=True)[1]
        reads = np.bincount(which, depths)[which]
        order = np.lexsort((-strands.evidence, -reads, strands.indices))
        opens, leaders = np.diff(strands.indices[order], prepend=-1) != 0, np.empty(len(order), np.int64)
        leaders[order] = order[opens][np.cumsum(opens) - 1]
        unrelated, rows = np.zeros(len(order), bool), np.flatnonzero(which != which[leaders])
        unrelated[rows] = (strands.payloads[rows] != strands.payloads[leaders[rows]]).mean(
            axis=1
        ) > _UNRELATED
        return cls(reads, leaders, unrelated)

    @property
    def leading(self) -> np.ndarray:
        return self.leaders == np.arange(len(self.leaders))

    @property
    def of_two_files(self) -> bool:
        contested = len(np.unique(self.leaders[self.unrelated]))
        return contested >= max(_FEWEST_CONTESTED, _CONTESTED_SHARE * np.count_nonzero(self.leading))


def of_commonest_file(verified: Strands, depths: np.ndarray) -> Strands:
    """Without the strands that are outnumbered, and with less evidence for those as rare as a second file's."""
    contest = Contest.of(verified, depths)
    if contest.of_two_files:
        common, rare = (
            contest.reads[contest.leaders[contest.unrelated]].mean(),
            contest.reads[contest.unrelated].mean(),
        )
        bits = _TEMPER * (contest.reads * np.log(common / rare) - (common - rare)) / np.log(2)
        evidence = np.minimum(verified.evidence, np.maximum(bits, _LEAST_EVIDENCE))
        verified = verified.with_evidence(evidence.astype(np.float32))
    return verified.take(_OUTNUMBERED * contest.reads >= contest.reads[contest.leaders])

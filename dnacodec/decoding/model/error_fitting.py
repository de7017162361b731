"""Fit an error model to reads whose strands have been decoded, or were designed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.channels.fitting import fit
from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, ranges
from dnacodec.decoding.model.shared_errors import measured_share
from dnacodec.reads.clustering.molecules import one_read_per_molecule
from dnacodec.reads.clustering.pieces.coverage import Coverage
from dnacodec.reads.clustering.pieces.pileup import along_strands
from dnacodec.reads.clustering.strand_distance import apart_from_strands

_FEWEST_READS = 8
"""A fit to fewer reads is worse than the model that it would replace."""
_OUTLIER_SLACK, _OUTLIER_FACTOR = 0.12, 2
"""A read farther from its strand than the slack plus this many times the median is a chimera or a stray."""
_READS_PER_STRAND = 4
"""A sample keeps at least this many reads of a strand together, so that shared errors still show."""
_FITTING_ROUNDS = 2
"""The start is an earlier fit or near one, so further rounds change little."""


def given_model(channel: str | Path | dict[str, Any] | None) -> ErrorModel | None:
    """The decoder's model of a channel that the user named, if they did."""
    if channel is None:
        return None
    from dnacodec.channels.spec import load_channel  # pydantic takes a tenth of a second to import.

    return load_channel(channel).decoder_model()


@dataclass(frozen=True)
class Examples:
    """Strands, each with the reads that are surely its own, turned its way."""

    strands: np.ndarray
    clusters: Clusters
    coverage: Coverage | None = None
    """Where the reads were stitched from pieces: how the first of these lay."""

    @classmethod
    def of(cls, strands: np.ndarray, clusters: Clusters) -> "Examples":
        coverage, clusters = Coverage.of(clusters, strands), along_strands(clusters, strands)
        apart, limits = apart_from_strands(clusters, strands)
        typical = np.median(apart) if len(apart) else 0
        own = apart <= np.minimum(limits, _OUTLIER_SLACK + _OUTLIER_FACTOR * typical)
        return cls(strands, clusters.keep(own), coverage)

    def __add__(self, other: "Examples") -> "Examples":
        return Examples(
            np.concatenate([self.strands, other.strands]),
            Clusters.join([self.clusters, other.clusters]),
            self.coverage or other.coverage,
        )

    def __len__(self) -> int:
        return len(self.clusters.reads)

    def sample(self, reads: int) -> "Examples":
        """About this many reads, from as many different strands as have them."""
        rows = np.random.default_rng(0).permutation(len(self.strands))[:reads]
        most = max(_READS_PER_STRAND, -(-reads // max(len(rows), 1)))
        rows = rows[np.cumsum(np.minimum(self.clusters.sizes[rows], most)) <= reads]
        return Examples(self.strands[rows], self.clusters.take(rows, most=most))

    def pairs(self) -> tuple[np.ndarray, Reads]:
        """Each read beside its strand. Reads cut short are left out or, if most are, completed from the strand."""
        reads, strands = self.clusters.reads, self.strands[self.clusters.owners]
        opened, length = reads.flags & (OPEN_START | OPEN_END), strands.shape[1]
        if 2 * np.count_nonzero(opened) <= len(reads):
            return strands[opened == 0], reads.take(np.flatnonzero(opened == 0))
        rows = np.flatnonzero((opened == OPEN_START) | (opened == OPEN_END))
        kept, at_end = np.minimum(reads.lengths[rows], length), opened[rows] == OPEN_START
        sources = ranges(reads.offsets[rows] + (reads.lengths[rows] - kept) * at_end, kept)
        targets = ranges(np.arange(len(rows)) * length + (length - kept) * at_end, kept)
        whole = Reads.of(strands[rows])
        qualities = whole.qualities_or_blank()
        whole.bases[targets], qualities[targets] = reads.bases[sources], reads.qualities_or_blank()[sources]
        return strands[rows], replace(whole, qualities=qualities, flags=reads.flags[rows] ^ opened[rows])


def decoding_model(
    examples: Examples,
    start: ErrorModel,
    reads: int,
    threads: int,
    witnesses: Callable[[Clusters], Clusters] | None = None,
) -> ErrorModel:
    """`start` refitted on about `reads` of the examples. `witnesses` picks the reads that a search will weigh,
    by default one of each molecule."""
    sample = examples.sample(reads)
    strands, copies = sample.pairs()
    if len(copies) < _FEWEST_READS:
        return start
    model = fit(strands, copies, start, _FITTING_ROUNDS, threads)
    weighed = (
        witnesses(sample.clusters) if witnesses else one_read_per_molecule(sample.clusters, strands.shape[1])
    )
    return replace(model, shared=measured_share(sample.strands, weighed, model)).floored()

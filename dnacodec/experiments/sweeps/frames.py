"""An inner code's frame error rate. A frame is one strand with a fixed number of whole reads.

The decoder is given the true clusters, and an error model that was fitted to other frames.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dnacodec.channels.library import Library
from dnacodec.channels.storage import BATCH_READS, Channel, draw_reads
from dnacodec.core.batches import Clusters, Reads, each_alone, offsets_of
from dnacodec.core.errors import InputError
from dnacodec.decoding.driver import scratch_driver
from dnacodec.decoding.model.error_fitting import Examples
from dnacodec.decoding.model.first_model import first_model
from dnacodec.decoding.model.model_refit import refitted
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.trim import Trimming
from dnacodec.formats.strands import Strands
from dnacodec.reads.clustering.strand_distance import apart_from_strands
from dnacodec.reads.files.read_source import GivenReads
from dnacodec.reads.primers import Primers

_MOST_CODEWORDS = 20_000
"""Of a large pool, the strands that frames are drawn from."""
_PERFECT_READS = 3
"""Of each oligo, to find the pool. A format with a weak check believes no single read."""
_FITTED_READS = 2048
"""They show the errors by context and quality too."""
_FITTED_EVERY = 5
"""One in so many of a replay's real clusters is kept for fitting, and never scored."""


class FrameCounts(NamedTuple):
    errors: int
    """The frames that did not give their strand with its check passed."""
    undetected: int
    """Those of them that passed the check as another strand."""


def _of_whole_reads(channel: Channel, depth: int) -> tuple[Channel, Channel]:
    """The channel's edits alone: for fitting, and for scoring."""
    edits = replace(channel, loss=0.0, skew=0.0, exact_depth=True, reversed=0.0, library=Library())
    if (replay := channel.replay) is None:
        return edits, edits
    # A smaller cluster would give some of its reads twice.
    deep = np.flatnonzero(replay.reads.sizes >= depth)
    if len(deep) < _FITTED_EVERY:
        raise InputError(f"only {len(deep)} of the replayed clusters have {depth} reads; lower the depth")
    fitted = deep[::_FITTED_EVERY]
    return replace(edits, replay=replay.take(fitted)), replace(
        edits, replay=replay.take(np.setdiff1d(deep, fitted))
    )


@dataclass(frozen=True)
class Codebook:
    """A pool's strands, with what each one says and the inner decoder that reads them."""

    decoder: ClusterDecoder
    bases: np.ndarray
    """uint8[count, length]."""
    strands: Strands

    @classmethod
    def of(cls, oligos: Reads, primers: str, settings: DecodeSettings, threads: int) -> "Codebook":
        """Decoding perfect reads gives it for any format. Label strands do not decode, and so are left out."""
        pair, rows = Primers.parse(primers), np.arange(len(oligos))
        bare = oligos.cut(rows, np.full(len(rows), len(pair.before)), oligos.lengths - len(pair.after))
        with scratch_driver(settings, threads) as driver:
            driver.add(Trimming(GivenReads([bare] * _PERFECT_READS, "the pool"), "none", threads))
            driver.cluster(settings.thorough)
            driver.calibrate()
            decoder = replace(driver.calibration.pools[0].decoder, flips=(False,))
        chosen = np.random.default_rng(0).permutation(rows)[:_MOST_CODEWORDS]
        found = decoder.decode(each_alone(bare), chosen, range(1), threads)
        spelt = decoder.spell(found)
        exact = np.flatnonzero(
            [np.array_equal(bare[row], each) for row, each in zip(found.clusters, spelt, strict=True)]
        )
        if not len(exact):
            raise InputError("no strand of this pool decodes alone, so it has no frames; remove 'frames'")
        return cls(decoder, spelt[exact], found.strands.take(exact))

    def _frames(
        self, channel: Channel, depth: int, count: int, rng: np.random.Generator
    ) -> Iterator[tuple[np.ndarray, Clusters]]:
        """Batches of the strands that were sent, and their reads. One that has no molecule left is drawn again."""
        while count:
            sent, drawn = rng.integers(len(self.bases), size=min(count, -(-BATCH_READS // depth))), channel
            if channel.replay:  # A run always starts with the first real cluster.
                drawn = replace(
                    channel, replay=channel.replay.take(rng.permutation(len(channel.replay.reads)))
                )
            if batches := list(draw_reads(Reads.of(self.bases[sent]), drawn, depth, rng)):
                owners = np.concatenate([origins for _, origins in batches])
                reads = Reads.join([reads for reads, _ in batches]).take(np.argsort(owners, kind="stable"))
                read, sizes = np.unique(owners, return_counts=True)
                count -= len(read)
                yield sent[read], Clusters(reads, offsets_of(sizes))

    def _fitted(self, channel: Channel, depth: int, rng: np.random.Generator, threads: int) -> ClusterDecoder:
        batches = list(self._frames(channel, depth, -(-_FITTED_READS // depth), rng))
        bases = self.bases[np.concatenate([sent for sent, _ in batches])]
        clusters = Clusters.join([clusters for _, clusters in batches])
        edits = float(apart_from_strands(clusters, bases)[0].mean())
        first = replace(self.decoder, model=first_model(edits, clusters.reads, self.decoder.format.shape))
        return refitted(first, Examples(bases, clusters), _FITTED_READS, threads)

    def count(
        self, channel: Channel, depth: int, frames: int, effort: int, seed: int, threads: int
    ) -> FrameCounts:
        (training, scoring), rng = _of_whole_reads(channel, depth), np.random.default_rng(seed)
        decoder, right, passed = self._fitted(training, depth, rng, threads), 0, 0
        for sent, clusters in self._frames(scoring, depth, frames, rng):
            found = decoder.decode(clusters, np.arange(len(clusters)), range(effort + 1), threads).verified()
            truth = self.strands.take(sent[found.clusters])
            same = (found.strands.indices == truth.indices) & (found.strands.payloads == truth.payloads).all(
                axis=1
            )
            right, passed = right + int(same.sum()), passed + len(found)
        return FrameCounts(frames - right, passed - right)

"""Measure how many reads a strand needs, by decoding simulated clusters of growing size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.channels.storage import Channel, draw_reads
from dnacodec.core.batches import REVERSED, Clusters, Reads, offsets_of
from dnacodec.decoding.budget import MOST_EFFORT
from dnacodec.decoding.model.error_fitting import Examples, decoding_model
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.native.framing import frame
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.labelled_format import LabelledFormat

SIZES = np.array([1, 2, 3, 4, 6, 9, 14, 21, 32])
"""The cluster sizes that are tried."""
MOLECULES = np.array([1, 2, 4, 16])
"""The numbers of molecules per strand that are tried, where reads of one molecule share its errors."""
_FITTED_STRANDS, _FITTED_DEPTH = 200, 4
_FADING = 0.6
"""An effort that is not measured is taken to gain this share of what the one before it did."""


def _clusters(
    strands: np.ndarray, channel: Channel, molecules: int | None, size: int, rng: np.random.Generator
) -> Clusters:
    """`size` reads of each strand, turned its way; each from a molecule of its own, or one of `molecules`."""
    even = replace(channel, loss=0.0, skew=0.0, molecules=None, exact_depth=True)
    sources = Reads.of(strands)
    if molecules is None or channel.synthesis is None:
        depth = size
    else:
        made = corrupt(Reads.of(strands.repeat(molecules, axis=0)), channel.synthesis, rng)[0]
        picks = np.arange(len(strands)).repeat(size) * molecules + rng.integers(
            molecules, size=len(strands) * size
        )
        sources, even, depth = made.take(picks), replace(even, synthesis=None), 1
    # Reads come with no mark of their direction, so the same molecules are read both ways and one is kept.
    seed, count = rng.integers(1 << 32), len(strands) * size
    both, orders = [], []
    for direction in (0.0, 1.0):
        drawn = draw_reads(sources, replace(even, reversed=direction), depth, np.random.default_rng(seed))
        batches, origins = zip(*drawn, strict=True)
        both += batches
        orders.append(np.argsort(np.concatenate(origins), kind="stable"))
    backward = rng.random(count) < channel.reversed
    reads = Reads.join(both).take(np.where(backward, count + orders[1], orders[0]), backward)
    flags = (backward * REVERSED).astype(np.uint8)
    return Clusters(replace(reads, flags=flags), offsets_of(np.full(len(strands), size)))


@dataclass(frozen=True)
class Failures:
    """The share of strands that stay undecoded, by number of molecules (one row if it does not matter)."""

    shares: np.ndarray
    """float[rows, efforts measured, SIZES]."""
    strands: int
    efforts: int
    """That the code has."""

    def expected(self) -> np.ndarray:
        """float[rows, SIZES] at the decoder's full effort, extrapolated from the last two that were measured."""
        last, unmeasured = self.shares[:, -1], self.efforts - self.shares.shape[1]
        if not unmeasured:
            return last
        odds = logit((self.shares[:, -2:] * self.strands + 0.5) / (self.strands + 1))
        gain = (odds[:, 0] - odds[:, 1]) * sum(_FADING**step for step in range(1, unmeasured + 1))
        return np.minimum.accumulate(np.minimum(last, expit(odds[:, 1] - gain)), axis=1)

    def cautious(self) -> np.ndarray:
        """As measured, plus one standard error."""
        last = self.shares[:, -1]
        return last + np.sqrt(last * (1 - last) / self.strands)


class Probe:
    def __init__(self, channel: Channel, length: int, threads: int) -> None:
        self.channel, self.threads = channel, threads
        self.molecules: list[int | None] = [None]
        if channel.molecules is not None and channel.synthesis is not None:
            self.molecules = MOLECULES.tolist()
        # Like the pipeline, the decoder gets a model fitted to reads, and these are not the ones it decodes.
        rng = np.random.default_rng(0)
        strands = rng.integers(4, size=(_FITTED_STRANDS, length), dtype=np.uint8)
        examples = Examples.of(strands, self._teaching_clusters(strands, rng))
        start = ErrorModel.uniform(*[max(0.002, sum(channel.decoder_model().rates()) / 3)] * 3)
        self.model = decoding_model(examples, start, len(examples), threads)

    def _teaching_clusters(self, strands: np.ndarray, rng: np.random.Generator) -> Clusters:
        usual = None if self.channel.molecules is None else min(64, max(1, round(self.channel.molecules)))
        return _clusters(strands, self.channel, usual, _FITTED_DEPTH, rng)

    def _growing_clusters(
        self, strands: np.ndarray, molecules: int | None, rng: np.random.Generator
    ) -> Iterator[Clusters]:
        """For each of SIZES, that many of each strand's reads."""
        clusters = _clusters(strands, self.channel, molecules, int(SIZES[-1]), rng)
        return (clusters.take(np.arange(len(strands)), most=size) for size in SIZES.tolist())

    def _shares(self, label: Label, strands: int, efforts: int, molecules: int | None) -> np.ndarray:
        rng, pool = (
            np.random.default_rng(1),
            ClusterDecoder(LabelledFormat(label), self.model, flips=(False,)),
        )
        payloads = rng.integers(256, size=(strands, label.payload_bytes), dtype=np.uint8)
        spelt = label.inner_code().encode(
            frame(label, rng.integers(label.total_strands, size=strands), 0, payloads)
        )
        # A strand that is decoded is not tried again, with more effort or with more reads.
        solved_at, shares = np.full(strands, efforts), np.zeros((efforts, len(SIZES)))
        for place, first in enumerate(self._growing_clusters(spelt & 3, molecules, rng)):
            for effort in range(efforts):
                rows = np.flatnonzero(solved_at > effort)
                calls = pool.decode(first, rows, range(effort, effort + 1), self.threads).verified()
                solved_at[
                    calls.clusters[(calls.strands.payloads == payloads[calls.clusters]).all(axis=1)]
                ] = effort
                shares[effort, place] = np.mean(solved_at > effort)
        return shares

    def failures(self, label: Label, strands: int, effort: int) -> Failures:
        """Of this many random strands of such a pool, searched up to `effort`."""
        efforts = min(label.inner_code().efforts, MOST_EFFORT + 1)
        shares = [self._shares(label, strands, min(efforts, effort + 1), each) for each in self.molecules]
        return Failures(np.array(shares), strands, efforts)

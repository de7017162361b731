"""Find the label strands among clusters, knowing nothing about the pool or its errors.

Labels have no run of three bases, and most other strands have several, so only a few clusters need a search.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Clusters, Reads
from dnacodec.core.jit import kernel
from dnacodec.core.threads import map_ranges
from dnacodec.pool.label import MAX_LENGTH, SPANS, Label, NewerFormatError, label_codes, packed_label
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.pieces.overlaps import LOOSE
from dnacodec.reads.clustering.pieces.pileup import as_whole_reads, in_pieces
from dnacodec.traces.joint import search

SURE = 16.0
"""The evidence, in bits, at which a label is believed."""
_LABEL_LIKE = 0.016
"""Runs of three per base; a random strand has 0.06."""
_MOST_LABEL_LIKE = 20_000
_COUNTED_READS = 12


class Tier(NamedTuple):
    clusters: int
    reads: int
    error_rate: float
    beam: int
    margin: float
    stretch: float
    """How far a read's length may be from its strand's."""


TIERS = (
    Tier(32, 4, 0.06, 16, 18.0, 0.07),
    Tier(512, 24, 0.18, 64, 24.0, 0.2),
    Tier(256, 32, 0.2, 512, 32.0, 0.25),
    Tier(48, 32, 0.24, 4096, 44.0, 0.25),
)


@dataclass
class Sightings:
    """The labels found so far, each with the edits per base of its reads."""

    errors: dict[Label, list[float]] = field(default_factory=dict)
    unreadable: dict[int, NewerFormatError] = field(default_factory=dict)
    newer: NewerFormatError | None = None
    """Set by two copies of one unreadable label. Nearly any false label would pass for a newer one."""

    def __bool__(self) -> bool:
        return bool(self.errors or self.newer)

    def add(self, code: TreeCode, strand: np.ndarray, reads: Reads) -> None:
        message = code.invert(strand[None])[0]
        try:
            label = Label.from_int(packed := packed_label(message[0]))
        except NewerFormatError as error:
            self.newer = self.unreadable.get(packed, self.newer)
            self.unreadable[packed] = error
            return
        if label is not None:
            pairs = Pairs.of(np.arange(len(reads)), np.zeros(len(reads), int))
            apart = distances(
                reads, Reads.of(code.lengthened(max(label.length, code.length)).encode(message)), pairs
            )[0]
            self.errors.setdefault(label, []).extend(apart.tolist())


@kernel
def _run_rates(bases: np.ndarray, offsets: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """float32[clusters, 3]: runs of two per base, runs of three per base, and the mean length."""
    rates = np.empty((len(bounds) - 1, 3), np.float32)
    for cluster in range(len(rates)):
        first, last = bounds[cluster], min(bounds[cluster + 1], bounds[cluster] + _COUNTED_READS)
        joined, doubles, triples = bases[offsets[first] : offsets[last]], 0, 0
        for place in range(len(joined) - 2):
            double = (joined[place] == joined[place + 1]) & (joined[place] != UNKNOWN)
            doubles, triples = doubles + double, triples + (double & (joined[place] == joined[place + 2]))
        rates[cluster, 0], rates[cluster, 1] = (
            doubles / (len(joined) + 1),
            (triples + 0.5) / (len(joined) + 1),
        )
        rates[cluster, 2] = len(joined) / max(1, last - first)
    return rates


def _from_the_start(clusters: Clusters) -> Clusters:
    """The reads that show where the strand begins. Its length is not known yet, so their ends say nothing."""
    kept = clusters.keep(clusters.reads.flags & OPEN_START == 0)
    kept.reads.flags[:] |= OPEN_END
    return kept


def _fitting_codes(rates: np.ndarray, stretch: float | None) -> Iterator[tuple[TreeCode, np.ndarray]]:
    limits = dict(zip(SPANS, (*SPANS[1:], MAX_LENGTH), strict=True))
    for code in label_codes():
        fits = rates[:, 2] >= code.length * (1 - (stretch or 0.1))
        if stretch is not None:
            fits &= rates[:, 2] <= limits[code.length] * (1 + stretch / 2)
        yield code, fits & (rates[:, 0] < (0.12 if code.constraints.max_run == 1 else 1))


@functools.cache
def _assumed(tier: Tier) -> ErrorModel:
    return ErrorModel.uniform(*[tier.error_rate / 3] * 3)


def _try_clusters(
    clusters: Clusters, rates: np.ndarray, tier: Tier, stretch: float | None
) -> list[tuple[TreeCode, np.ndarray, Reads]]:
    model, hits, waiting = _assumed(tier), [], np.ones(len(clusters), bool)
    for code, fits in _fitting_codes(rates, stretch):
        for flip in (False, True):
            rows = np.flatnonzero(fits & waiting)
            if not len(rows):
                continue
            turned = _from_the_start(clusters.take(rows, np.full(len(rows), flip)))
            chosen = turned.take(np.arange(len(rows)), most=tier.reads)
            beam = max(16, tier.beam // max(1, int(chosen.sizes.max(initial=0)) // 8))
            found = search(chosen, model, code, beam, margin=tier.margin, correlation=0.03)
            for row in np.flatnonzero(found.evidence >= SURE).tolist():
                hits.append((code, found.strands[row], turned.part(row, row + 1).reads))
                waiting[rows[row]] = False
    return hits


def _with_pieces_stitched(clusters: Clusters, tier: Tier) -> Clusters:
    """Of the clusters of pieces, only those with the fewest runs of three are stitched; the rest are dropped."""
    if not (broken := in_pieces(clusters)).any():
        return clusters
    triples = _run_rates(clusters.reads.bases, clusters.reads.offsets, clusters.bounds)[:, 1]
    rows = np.flatnonzero(broken)
    rows = rows[np.argsort(triples[rows] + 0.01 / np.sqrt(clusters.sizes[rows]), kind="stable")]
    rows = rows[: max(4 * tier.clusters, np.count_nonzero(triples[rows] < _LABEL_LIKE))]
    # A read beside a primer may be too noisy to stitch, and still do by itself.
    placed = clusters.keep(~broken[clusters.owners] | (clusters.reads.flags & LOOSE != LOOSE))
    return Clusters.join([as_whole_reads(clusters.take(rows), tier.reads), placed])


def search_labels(
    clusters: Clusters, level: int, sightings: Sightings, threads: int, joined: bool = False
) -> None:
    """Search as hard as `TIERS[level]` says. With `joined`, a read may hold more oligos behind the label."""
    tier = TIERS[level]
    clusters = clusters if joined else _with_pieces_stitched(clusters, tier)
    rates = _run_rates(clusters.reads.bases, clusters.reads.offsets, clusters.bounds)
    stretch = None if joined else tier.stretch
    rows = np.flatnonzero(np.any([fits for _, fits in _fitting_codes(rates, stretch)], axis=0))
    rows = rows[
        np.argsort(rates[rows, 1] + 0.01 / np.sqrt(np.maximum(clusters.sizes[rows], 1)), kind="stable")
    ]
    label_like = min(int(np.sum(rates[rows, 1] < _LABEL_LIKE)), _MOST_LABEL_LIKE)
    rows = rows[: max(tier.clusters, label_like * (level == 0))]
    block = len(rows) if level == 0 else max(8, tier.clusters // 8)
    for first in range(0, len(rows), max(block, 1)):

        def attempt(start: int, stop: int, chosen: np.ndarray = rows[first : first + block]) -> list:
            return _try_clusters(clusters.take(chosen[start:stop]), rates[chosen[start:stop]], tier, stretch)

        for hits in map_ranges(
            attempt, min(block, len(rows) - first), 256 if level == 0 else block // 8, threads
        ):
            for hit in hits:
                sightings.add(*hit)
        if sightings:
            return

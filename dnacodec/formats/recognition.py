"""How a format says which of its parameters a run's reads fit, and how sure that is.

What single strands show is ranked by `Codec.hypotheses`, on a `Survey`. What only all strands show together, such as
the size of the outer code, is left to `HashlessFormat.fitted`.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, ranges
from dnacodec.formats.peers.edit_odds import polish
from dnacodec.reads.clustering.distance import Pairs, distances

if TYPE_CHECKING:
    from dnacodec.formats.protocol import Run

RECOGNISED = 60.0
"""The bits from which a hypothesis is believed. Some 2^20 are tried, and reads are not quite random strands."""
MOST_LEAD = 64
"""Bases before a strand: room for a primer or an adapter that trimming did not recognise."""
_GUESS = ErrorModel.uniform(0.015, 0.01, 0.02)
_READS = 8
"""Of a cluster: enough for an exact consensus more often than not."""
_LONGEST = 1500
"""A longer read is no single oligo."""


class Hypothesis(NamedTuple):
    keys: dict[str, Any]
    """Of the SPEC, without the name: those that single strands show."""
    bits: float
    """log2 of how much likelier the survey is with these keys than if its strands were random."""
    rows: np.ndarray
    """Those of `Survey.strands` that fit."""
    lead: int = 0
    """The bases before the strand."""


def bits_beyond_chance(hits: int, trials: int, chance: float) -> float:
    """The evidence that `hits` of `trials` pass a test which a wrong hypothesis passes with `chance`."""
    if hits <= chance * trials:
        return 0.0
    share = hits / trials
    misses = (trials - hits) * math.log2((1 - share) / (1 - chance)) if share < 1 else 0.0
    return hits * math.log2(share / max(chance, 1e-300)) + misses


@dataclass(frozen=True)
class Survey:
    """A sample of a run, which may hold several pools and foreign reads."""

    clusters: Clusters
    strands: Reads
    """Each cluster's consensus, then each reverse complemented. Filler and unrecognised primers are part of it."""
    closed: np.ndarray
    """For each of `strands`, whether a read shows both its ends."""
    errors: np.ndarray
    """For each of `strands`, the mean edits per base between it and its reads."""
    run: "Run | None" = None
    """To try parameters on noisy reads with. None if there is time for a glance only, a tenth of a second a format."""

    @classmethod
    def of(cls, clusters: Clusters, run: "Run | None" = None) -> Self:
        whole = clusters.keep(clusters.reads.lengths <= _LONGEST)
        whole = whole.take(np.flatnonzero(whole.sizes))
        clusters = whole.take(np.arange(len(whole)), most=_READS)
        reads, cut = clusters.reads, clusters.reads.flags & (OPEN_START | OPEN_END) > 0
        drafts = np.lexsort((reads.lengths * ~cut, clusters.owners))[
            clusters.bounds[1:] - 1 - (clusters.sizes - 1) // 3
        ]
        polished = polish(clusters, reads.take(drafts), _GUESS)
        strands = Reads.of([row[:size] for row, size in zip(polished.strands, polished.lengths, strict=True)])
        apart = distances(strands, reads, Pairs.of(clusters.owners, np.arange(len(reads))))[0]
        errors = np.bincount(clusters.owners, apart, len(clusters)) / clusters.sizes
        rows = np.arange(2 * len(strands))
        both = strands.take(rows % max(1, len(strands)), rows >= len(strands))
        return cls(whole, both, np.tile(~cut[drafts], 2), np.tile(errors, 2), run)

    def __len__(self) -> int:
        return len(self.clusters)

    def clusters_of(self, rows: np.ndarray) -> np.ndarray:
        """The numbers of the clusters that these rows of `strands` come from."""
        return np.unique(rows % max(1, len(self)))

    def turned(self, rows: np.ndarray) -> Clusters:
        """The clusters of these rows of `strands`, lying as those do."""
        return self.clusters.take(rows % max(1, len(self)), rows >= len(self))

    def take(self, clusters: np.ndarray) -> Self:
        rows = np.concatenate([clusters, clusters + len(self)])
        taken = self.clusters.take(clusters), self.strands.take(rows), self.closed[rows], self.errors[rows]
        return type(self)(*taken, self.run)

    def padded(self, rows: np.ndarray, lead: int, size: int) -> np.ndarray:
        """`size` bases of each row from `lead` on. Those beyond its end are arbitrary."""
        places = self.strands.offsets[rows, None] + lead + np.arange(size)
        return np.asarray(self.strands.bases[places % len(self.strands.bases)] & 3)

    def windows(self, lead: int, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows that are long enough, and `size` bases of each from `lead` on."""
        rows = np.flatnonzero(self.strands.lengths >= lead + size)
        places = ranges(self.strands.offsets[rows] + lead, np.full(len(rows), size))
        return rows, self.strands.bases[places].reshape(len(rows), size)

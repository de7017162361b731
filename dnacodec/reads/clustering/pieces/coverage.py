"""How long a run's pieces are, and where on their strands they lie."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.reads.clustering.pieces.alignment import align_pieces
from dnacodec.reads.clustering.pieces.pileup import in_pieces

_BROKEN_SHARE = 0.25
"""With fewer of its reads in clusters of pieces, a run counts as whole."""


@dataclass(frozen=True)
class Coverage:
    lengths: np.ndarray
    """int64[strand length + 1]: the number of pieces that cover so many bases of their strand."""
    depths: np.ndarray
    """int64[strand length]: the number that cover each base."""

    @classmethod
    def of(cls, clusters: Clusters, strands: np.ndarray) -> "Coverage | None":
        """From clusters that lie as their rows of `strands` do. None for whole reads."""
        if not clusters.sizes[in_pieces(clusters)].sum() > _BROKEN_SHARE * len(clusters.reads):
            return None
        found, room = align_pieces(clusters, Reads.of(strands)), strands.shape[1] + 1
        starts, stops = (column[found.stops > found.starts] for column in (found.starts, found.stops))
        steps = np.bincount(starts, minlength=room) - np.bincount(stops, minlength=room)
        return (
            cls(np.bincount(stops - starts, minlength=room), np.cumsum(steps)[:-1]) if len(starts) else None
        )

    def length_at(self, share: float) -> int:
        """The length that this share of the pieces does not exceed."""
        return int(np.searchsorted(np.cumsum(self.lengths), share * self.lengths.sum()))

    @property
    def shares(self) -> np.ndarray:
        """For each base of a strand, the share of its pieces that cover it."""
        return self.depths / self.lengths.sum()

    def figures(self) -> dict[str, float]:
        """As `profile` gives them: lengths at three quantiles, and `shares` at nine places."""
        lengths = {
            f"piece_length_p{percent}": float(self.length_at(percent / 100)) for percent in (10, 50, 90)
        }
        places = np.linspace(0, len(self.depths) - 1, 9).round().astype(int).tolist()
        return lengths | {f"coverage_at_{place + 1}": float(self.shares[place]) for place in places}

    def report(self) -> dict[str, Any]:
        """As docs/reference/report.md describes `pieces`."""
        return {
            "sampled": int(self.lengths.sum()),
            "median_length": self.length_at(0.5),
            "lengths": self.lengths.tolist(),
            "coverage": np.round(self.shares, 3).tolist(),
        }

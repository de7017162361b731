"""How deep and how accurate a run is, as its clusters show with no code: reads of one strand agree."""

from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.pieces.pileup import in_pieces

_FEWEST_CLUSTERS = 8
"""Of several reads each. Fewer may all be by-products."""
_ERRORS_PER_DISTANCE = 0.55
"""Two reads differ by nearly the errors of both."""
_ACCURATE, _FAIR, _DEEP = 0.04, 0.1, 5
"""Most strands decode from two reads with the first rate of errors, or from so many with the second."""


class Agreement(NamedTuple):
    depth: int = 0
    """The reads in the median cluster of a sample of reads."""
    errors: float | None = None
    """Per base, leaving out those that a strand's reads share; None where too few reads have a partner."""

    @classmethod
    def of(cls, sample: Clusters) -> "Agreement":
        rows = np.flatnonzero((sample.sizes > 1) & ~in_pieces(sample))
        depth = int(np.median(sample.sizes)) if len(sample) else 0
        if len(rows) < max(_FEWEST_CLUSTERS, len(sample) / 2):
            return cls(depth)
        middles = sample.bounds[rows] + (sample.sizes[rows] - 1) // 2  # Clustering puts the best reads first.
        apart = distances(sample.reads, sample.reads, Pairs.of(middles, middles + 1))[0]
        return cls(depth, round(_ERRORS_PER_DISTANCE * float(np.mean(apart)), 4))

    @property
    def deep(self) -> bool:
        """Whether the reads are so good and so many that more could not show much else."""
        return self.errors is not None and self.errors <= _FAIR and self.depth >= _DEEP

    @property
    def good(self) -> bool:
        return self.deep or (self.errors is not None and self.errors <= _ACCURATE)

    def __str__(self) -> str:
        return f"they fall into clusters of about {self.depth}, with {self.errors or 0:.1%} errors"

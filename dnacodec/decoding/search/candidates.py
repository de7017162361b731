"""What inner decoding makes of clusters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dnacodec.formats.strands import VERIFIED, Strands

COLUMNS = 9


@dataclass(frozen=True)
class Candidates:
    """At most one candidate strand for each cluster, unless its reads show several addresses."""

    clusters: np.ndarray
    flipped: np.ndarray
    depths: np.ndarray
    messages: np.ndarray
    """What the format spells the strand from."""
    strands: Strands

    def __len__(self) -> int:
        return len(self.clusters)

    def columns(self) -> list[np.ndarray]:
        return [self.clusters, self.flipped, self.depths, self.messages, *vars(self.strands).values()]

    @classmethod
    def of(cls, columns: Sequence[np.ndarray]) -> "Candidates":
        return cls(columns[0], columns[1], columns[2], columns[3], Strands(*columns[4:]))

    @classmethod
    def join(cls, parts: Sequence["Candidates"]) -> "Candidates":
        return cls.of(
            [np.concatenate(column) for column in zip(*(part.columns() for part in parts), strict=True)]
        )

    def take(self, rows: np.ndarray) -> "Candidates":
        return Candidates.of([column[rows] for column in self.columns()])

    def renumbered(self, numbers: np.ndarray) -> "Candidates":
        """For clusters that were taken from the places `numbers`."""
        return replace(self, clusters=numbers[self.clusters])

    def within(self, indices: int) -> "Candidates":
        """Those whose index is below this bound, which a smaller share of the run may have set."""
        return self.take(self.strands.indices < indices)

    def verified(self) -> "Candidates":
        return self.take(self.strands.evidence >= VERIFIED)

    def doubtful(self) -> Strands:
        return self.strands.take(self.strands.evidence < VERIFIED)

    def best_per_cluster(self, by_address: bool = False) -> "Candidates":
        """With `by_address`, the best for each of a cluster's addresses."""
        keys = self.clusters * (self.strands.indices.max(initial=0) + 1) + self.strands.indices * by_address
        order = np.lexsort((-self.strands.index_evidence, -self.strands.evidence, keys))
        return self.take(order[np.diff(keys[order], prepend=-1) != 0])

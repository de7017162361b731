"""What the steps of a retry share."""

from dataclasses import dataclass, field

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding.model.error_fitting import Examples
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import PoolDecoder
from dnacodec.formats.native.columns import Columns

MOST_SEARCHED = 150_000
"""The sensitive searches cost 0.1 ms a read, so they run on no more reads, nor against more strands."""


@dataclass
class Retry:
    progress: PoolProgress
    most_effort: int
    threads: int
    examples: Examples
    """Verified strands with their reads, to fit the model to."""
    fitted_on: int = 0
    """How many reads those were at the last fit."""
    effort: int = 0
    parts: int = 1
    """How many batches this round has."""
    earlier_strands: list[np.ndarray] = field(default_factory=list)
    """Those verified in the round before this one, whose stray reads have not been looked for yet."""
    new_strands: list[np.ndarray] = field(default_factory=list)
    hopeless: bool = False
    """Whether this round's yield shows that no effort will bring enough strands."""
    columns: Columns | None = None
    """Those that the outer code has decoded, where the pool's codes allow it."""

    @classmethod
    def start(cls, progress: PoolProgress, most_effort: int, threads: int) -> "Retry":
        examples = Examples(np.empty((0, progress.pool.length), np.uint8), Clusters.of([]))
        most_effort = min(most_effort, progress.pool.efforts - 1)
        return cls(progress, most_effort, threads, examples, columns=Columns.of(progress.pool.format))

    @property
    def pool(self) -> PoolDecoder:
        return self.progress.pool

    @property
    def error_rate(self) -> float:
        return sum(self.pool.model.rates())


@dataclass
class Batch:
    """Unexplained reads, as far as this round's steps have got with them. Each step changes it in place."""

    clusters: Clusters
    found: Candidates

    def ungroup(self, reads: Reads) -> None:
        self.clusters = Clusters(reads, np.arange(len(reads) + 1))

    @classmethod
    def of(cls, reads: Reads, pool: PoolDecoder) -> "Batch":
        return cls(Clusters(reads, np.arange(len(reads) + 1)), pool.no_candidates)

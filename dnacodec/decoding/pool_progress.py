"""The strands found so far for one pool, and what outer decoding makes of them."""

from dataclasses import dataclass, field, replace

import numpy as np

from dnacodec.core.progress import progress
from dnacodec.decoding.explain.own_reads import OwnReads
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import PoolDecoder
from dnacodec.formats.protocol import Assembly, Shape
from dnacodec.formats.strands import VERIFIED, Strands, distinct
from dnacodec.reads.clustering.pieces.coverage import Coverage


@dataclass
class PoolProgress:
    pool: PoolDecoder
    verified: list[Strands] = field(default_factory=list)
    doubtful: list[Strands] = field(default_factory=list)
    """Candidates from the clusters that are still undecoded."""
    depths: list[np.ndarray] = field(default_factory=list)
    """For each batch of `verified`, its clusters' sizes."""
    assembly: Assembly = field(default_factory=Assembly)
    effort: int = 0
    stray_payloads: int = 0
    """Payloads of verified strands that were not in their cluster, less the foreign ones that were."""
    recovered: int = 0
    """The number of distinct verified strands."""
    tried_with: int = -1
    """That number when the outer decoder last ran."""
    pieces: Coverage | None = None
    own_reads: OwnReads = field(default_factory=OwnReads)
    """Gathered by the retries, for the diagnosis."""

    def __post_init__(self) -> None:
        # Untouched zeros take no memory, whatever size a label claims.
        self._seen = np.zeros(self.shape.indices, bool)
        self.add(self.pool.no_candidates)

    @property
    def shape(self) -> Shape:
        return self.pool.format.shape

    def add(self, candidates: Candidates) -> None:
        passed = candidates.strands.evidence >= VERIFIED
        strands, depths = candidates.strands.take(passed), candidates.depths[passed]
        # A narrow search caps the evidence. Of two strands that claim one index, the deeper is likelier.
        bonus = np.log2(depths, dtype=np.float32) * (not self.pool.format.weighs_copies)
        self.verified.append(replace(strands, evidence=strands.evidence + bonus))
        self.depths.append(depths)
        self.recovered += len(distinct(strands.indices[~self._seen[strands.indices]]))
        self._seen[strands.indices] = True

    @property
    def complete(self) -> bool:
        return self.assembly.complete

    @property
    def finished(self) -> bool:
        """Whether more strands could change nothing."""
        return self.complete or self.assembly.settled or self.assembly.misfit is not None

    def strands(self) -> Strands:
        return Strands.join([*self.verified, *self.doubtful])

    def needed(self) -> int:
        return self.pool.format.needed(self.strands())

    def payloads(self) -> int:
        return sum(int(depths.sum()) for depths in self.depths) + self.stray_payloads

    def strand_depths(self) -> tuple[np.ndarray, np.ndarray]:
        """The recovered strands' indices, and their numbers of reads."""
        indices, which = np.unique(
            np.concatenate([strands.indices for strands in self.verified]), return_inverse=True
        )
        return indices, np.bincount(which, np.concatenate(self.depths), len(indices)).astype(np.int64)

    def assemble(self, threads: int) -> bool:
        """Run the outer decoder, and say whether the pool is `finished`."""
        if not self.finished:
            progress("Outer decoding", 0)
            self.assembly = max(
                self.pool.format.decode_outer(self.strands(), threads),
                self.assembly,
                key=lambda assembly: sum(item.stored is not None for item in assembly.entries),
            )
            self.tried_with = self.recovered
        return self.finished

    def check_parameters(self) -> bool:
        """Look for the fault in the user's parameters, and say whether it lies there."""
        if misfit := self.pool.format.misfit(self.strands()):
            self.assembly = Assembly(misfit=misfit)
        return misfit is not None

"""The strands gathered for one pool, and what outer decoding makes of them."""

from dataclasses import dataclass, field, replace

import numpy as np

from dnacodec.core.progress import progress
from dnacodec.pipeline.decode.cluster_decoder import Calls, PoolDecoder
from dnacodec.pool.extraction import Recovered, find_entries, is_complete
from dnacodec.pool.strands import VERIFIED, Strands


@dataclass
class Harvest:
    pool: PoolDecoder
    verified: list[Strands] = field(default_factory=list)
    doubtful: list[Strands] = field(default_factory=list)
    """Candidates from the clusters that are still undecoded."""
    depths: list[np.ndarray] = field(default_factory=list)
    """For each batch of `verified`, its clusters' sizes."""
    failed_depths: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    entries: list[Recovered] = field(default_factory=list)
    effort: int = 0
    stray_payloads: int = 0
    """Payloads of verified strands that were not in their cluster, less the foreign ones that were."""
    recovered: int = 0
    """The number of distinct verified strands."""
    tried_with: int = -1

    def __post_init__(self) -> None:
        # Untouched zeros take no memory, whatever size a label claims.
        self._seen = np.zeros(self.pool.label.total_strands, bool)
        self.add(self.pool.no_calls)

    def add(self, calls: Calls) -> None:
        passed = calls.strands.evidence >= VERIFIED
        strands, depths = calls.strands.take(passed), calls.depths[passed]
        # A narrow search caps the evidence. Of two strands that claim one index, the deeper is likelier.
        self.verified.append(replace(strands, evidence=strands.evidence + np.log2(depths, dtype=np.float32)))
        self.depths.append(depths)
        self.recovered += len(np.unique(strands.indices[~self._seen[strands.indices]]))
        self._seen[strands.indices] = True

    @property
    def complete(self) -> bool:
        return is_complete(self.entries)

    def needed(self) -> int:
        return self.pool.label.outer_code().needed(Strands.join([*self.verified, *self.doubtful]))

    def payloads(self) -> int:
        return sum(int(depths.sum()) for depths in self.depths) + self.stray_payloads

    def strand_depths(self) -> tuple[np.ndarray, np.ndarray]:
        """The recovered strands' indices, and their numbers of reads."""
        indices, which = np.unique(
            np.concatenate([strands.indices for strands in self.verified]), return_inverse=True
        )
        return indices, np.bincount(which, np.concatenate(self.depths), len(indices)).astype(np.int64)

    def assemble(self, threads: int) -> bool:
        """Run the outer decoder and test the files' hashes."""
        if not self.complete:
            progress("Outer decoding", 0)
            strands = Strands.join([*self.verified, *self.doubtful])
            entries = find_entries(*self.pool.label.outer_code().decode(strands, threads))
            self.entries = max(
                entries, self.entries, key=lambda found: sum(item.stored is not None for item in found)
            )
            self.tried_with = self.recovered
        return self.complete

"""The strands found so far for one pool, and what outer decoding makes of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dnacodec.core.progress import progress
from dnacodec.decoding.account.abundance import of_commonest_file
from dnacodec.decoding.account.examples import Examples
from dnacodec.decoding.explain.own_reads import OwnReads
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.protocol import Assembly, Format, Shape
from dnacodec.formats.strands import VERIFIED, IndexSet, Strands
from dnacodec.reads.clustering.pieces.coverage import Coverage

_CONTAMINANT_SHARE = 0.1
"""Of the decoded reads. Index hopping and carry-over stay far below this, and a pool that was meant above it."""
_MOST_SPELT = 500_000
"""Strands whose bases can be held against a design of the user's. They take about 50 MB."""


@dataclass
class PoolProgress:
    decoder: ClusterDecoder
    given_name: str | None = None
    """The user's name for a pool that is expected."""
    effort: int = 0
    """The highest that has been tried."""
    verified: list[Strands] = field(default_factory=list)
    depths: list[np.ndarray] = field(default_factory=list)
    """For each batch of `verified`, its clusters' sizes."""
    doubtful: list[Strands] = field(default_factory=list)
    """Candidates from the clusters that are still undecoded."""
    assembly: Assembly = field(default_factory=Assembly)
    trace: bool = False
    """Whether the pool was dismissed as a contaminant, so that it does not fail the run."""
    aside: bool = False
    """Whether it is a rare file beside the one that was meant, which keeps its place in the output folder."""
    skipped: set[str] = field(default_factory=set)
    """The steps that were left out because of the run's size, in words."""
    stray_payloads: int = 0
    """Payloads of verified strands that were not in their cluster, less the foreign ones that were."""
    pieces: Coverage | None = None
    own_reads: OwnReads = field(default_factory=OwnReads)
    """Gathered by the retries, for the diagnosis."""
    examples: Examples | None = None
    messages: list[np.ndarray] | None = field(default_factory=list)
    """What the verified strands are spelt from; None once they are too many to keep."""

    def __post_init__(self) -> None:
        self._indices = IndexSet(self.shape.indices)
        self.add(self.decoder.no_candidates)

    @property
    def format(self) -> Format:
        return self.decoder.format

    @property
    def shape(self) -> Shape:
        return self.format.shape

    @property
    def name(self) -> str:
        return self.given_name or self.shape.name

    @property
    def nameless(self) -> bool:
        """Whether nothing in a strand tells this pool from another file with the same parameters."""
        return self.shape.parameters_from == "codec"

    @property
    def recovered(self) -> int:
        """The number of distinct verified strands."""
        return self._indices.count

    def add(self, candidates: Candidates) -> None:
        """Keep those that are verified."""
        passed = candidates.strands.evidence >= VERIFIED
        strands, depths = candidates.strands.take(passed), candidates.depths[passed]
        self.verified.append(self.format.weighed(strands, depths))
        self.depths.append(depths)
        self._indices.add(strands.indices)
        if self.messages is not None:
            self.messages.append(candidates.messages[passed])
            self.messages = self.messages if self.recovered <= _MOST_SPELT else None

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
        return self.format.needed(self.strands())

    def payloads(self) -> int:
        return sum(int(depths.sum()) for depths in self.depths) + self.stray_payloads

    def strand_depths(self) -> tuple[np.ndarray, np.ndarray]:
        """The recovered strands' indices, and their numbers of reads."""
        indices, which = np.unique(
            np.concatenate([strands.indices for strands in self.verified]), return_inverse=True
        )
        return indices, np.bincount(which, np.concatenate(self.depths), len(indices)).astype(np.int64)

    def _commonest(self) -> Strands:
        verified = Strands.join(self.verified)
        return of_commonest_file(verified, np.concatenate(self.depths)) if self.nameless else verified

    def assemble(self, threads: int) -> bool:
        """Run the outer decoder, and say whether the pool is `finished`."""
        if not self.finished:
            progress("Outer decoding", 0)
            newest = self.format.decode_outer(Strands.join([self._commonest(), *self.doubtful]), threads)
            self.assembly = max(
                newest, self.assembly, key=lambda each: sum(item.stored is not None for item in each.entries)
            )
            self.decoder = replace(self.decoder, format=newest.learnt or self.format)
        return self.finished

    def check_parameters(self) -> bool:
        """Look for the fault in the user's parameters, and say whether it lies there."""
        if misfit := self.format.misfit(self.strands()):
            self.assembly = Assembly(misfit=misfit)
        return misfit is not None


def is_contaminant(pool: PoolProgress, pools: Sequence[PoolProgress], expect: int) -> bool:
    """Whether a pool is a small share of a whole run, far from recoverable, and not among those expected."""
    payloads = [each.payloads() for each in pools]
    if pool.given_name or sum(others > pool.payloads() for others in payloads) < expect:
        return False
    rare = pool.payloads() < _CONTAMINANT_SHARE * sum(payloads)
    return rare and not pool.complete and 2 * pool.recovered < pool.shape.data_strands

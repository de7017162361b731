"""Inner decoding of clusters, for one pool whose label and errors are known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads
from dnacodec.core.threads import map_ranges
from dnacodec.pool.framing import unframe
from dnacodec.pool.inner.protocol import Attempt, Decoded, InnerCode
from dnacodec.pool.label import Label
from dnacodec.pool.strands import VERIFIED, Strands
from dnacodec.reads.clustering.molecules import one_read_per_molecule
from dnacodec.traces.consensus import consensus

TASK_CLUSTERS = (1024, 128, 8, 2, 1)
"""By effort: the clusters that a thread takes at a time."""
MOST_EFFORT = len(TASK_CLUSTERS) - 1
PLAIN, TEMPERED, CONSENSUS = "plain", "tempered", "consensus"
"""Views of a cluster. The last two are for reads that share errors, which would outvote the code."""
_TEMPERED_SHARE = 0.35
_CONSENSUS_ERRORS = ErrorModel.uniform(0.01, 0.005, 0.015)


@dataclass(frozen=True)
class Calls:
    """At most one candidate strand for each cluster."""

    clusters: np.ndarray
    flipped: np.ndarray
    depths: np.ndarray
    messages: np.ndarray
    """The inner code's message bits, packed."""
    strands: Strands

    def __len__(self) -> int:
        return len(self.clusters)

    def columns(self) -> list[np.ndarray]:
        return [self.clusters, self.flipped, self.depths, self.messages, *vars(self.strands).values()]

    @classmethod
    def of(cls, columns: Sequence[np.ndarray]) -> "Calls":
        return cls(columns[0], columns[1], columns[2], columns[3], Strands(*columns[4:]))

    @classmethod
    def join(cls, parts: Sequence["Calls"]) -> "Calls":
        return cls.of(
            [np.concatenate(column) for column in zip(*(part.columns() for part in parts), strict=True)]
        )

    def take(self, rows: np.ndarray) -> "Calls":
        return Calls.of([column[rows] for column in self.columns()])

    def verified(self) -> "Calls":
        return self.take(self.strands.evidence >= VERIFIED)

    def best_per_cluster(self) -> "Calls":
        order = np.lexsort((-self.strands.index_evidence, -self.strands.evidence, self.clusters))
        return self.take(order[np.diff(self.clusters[order], prepend=-1) != 0])


@dataclass(frozen=True)
class PoolDecoder:
    label: Label
    model: ErrorModel
    decoder: str = "joint"
    flips: tuple[bool, ...] = (False, True)
    """The ways to turn a cluster, in the order to try them."""
    effort: int = 0
    """The highest effort of the first pass."""

    @cached_property
    def code(self) -> InnerCode:
        return self.label.inner_code()

    @cached_property
    def soft(self) -> bool:
        return self.label.outer_code().takes_llrs

    def spell(self, calls: Calls) -> np.ndarray:
        """uint8[count, length]: the strands themselves."""
        return self.code.encode(np.unpackbits(calls.messages, axis=1, count=self.label.message_bits))

    def fits(self, clusters: Clusters) -> np.ndarray:
        """Which clusters have a read that could be a strand of this pool."""
        share, cut = (
            clusters.reads.lengths / self.label.length,
            clusters.reads.flags & (OPEN_START | OPEN_END) > 0,
        )
        return (
            np.bincount(clusters.owners, (share > np.where(cut, 0.3, 0.6)) & (share < 1.4), len(clusters)) > 0
        )

    def _calls(self, rows: np.ndarray, flip: bool, depths: np.ndarray, decoded: Decoded) -> Calls:
        strands = unframe(self.label, decoded, self.soft)
        calls = Calls(
            rows,
            np.full(len(rows), flip),
            depths.astype(np.int32),
            np.packbits(decoded.messages, axis=1),
            strands,
        )
        return calls.take(strands.index_evidence > -np.inf if self.soft else strands.evidence > 0)

    @cached_property
    def no_calls(self) -> Calls:
        nothing = Decoded(np.empty((0, self.label.message_bits), np.uint8), np.empty(0, np.float32))
        return self._calls(np.empty(0, np.int64), False, np.empty(0), nothing)

    def _viewed(self, clusters: Clusters, view: str) -> tuple[Clusters, ErrorModel]:
        if view == CONSENSUS:
            strands = consensus(clusters, self.model, self.label.length).strands
            return Clusters(Reads.of(strands), np.arange(len(clusters) + 1)), _CONSENSUS_ERRORS
        if view == TEMPERED:
            return clusters, replace(
                self.model, shared=(1 + self.model.shared) / 2 if self.model.shared > 0.2 else _TEMPERED_SHARE
            )
        return clusters, self.model

    def _decode_rows(self, clusters: Clusters, rows: np.ndarray, efforts: range, view: str) -> Calls:
        chosen = clusters.take(rows)
        molecules, depths = one_read_per_molecule(chosen, self.label.length), chosen.sizes
        waiting, parts = self.fits(chosen) & (molecules.sizes > (view != PLAIN)), [self.no_calls]
        for effort in efforts:
            for flip in self.flips:
                if len(places := np.flatnonzero(waiting)):
                    viewed = self._viewed(molecules.take(places, np.full(len(places), flip)), view)
                    decoded = self.code.decode(
                        *viewed, Attempt(effort, self.decoder, self.soft and view == PLAIN)
                    )
                    parts.append(self._calls(places, flip, depths[places], decoded))
                    waiting[parts[-1].clusters[parts[-1].strands.evidence >= VERIFIED]] = False
        best = Calls.join(parts).best_per_cluster()
        return replace(best, clusters=rows[best.clusters])

    def decode(
        self, clusters: Clusters, rows: np.ndarray, efforts: range, threads: int, view: str = PLAIN
    ) -> Calls:
        """Try the numbered clusters at each of `efforts` in turn, until they pass their check."""
        efforts = range(efforts.start, min(efforts.stop, self.code.efforts))
        step = min(TASK_CLUSTERS[efforts.start], max(64, len(rows) // 8))
        parts = map_ranges(
            lambda start, stop: self._decode_rows(clusters, rows[start:stop], efforts, view),
            len(rows),
            step,
            threads,
        )
        return Calls.join([self.no_calls, *parts])

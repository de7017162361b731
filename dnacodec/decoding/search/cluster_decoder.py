"""Inner decoding of clusters, for one pool whose format and errors are known."""

import itertools
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.core.threads import map_ranges
from dnacodec.decoding.budget import LEVELS
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.piece_decoder import decode_pieces, have_placed_reads
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.protocol import Format
from dnacodec.formats.strands import VERIFIED
from dnacodec.reads.clustering.by_address import parted_by_address
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.reads.margins import Margins

_LEAST_TASKS, _SMALLEST_TASK = 16, 64
"""Few clusters are still cut into tasks for several threads, but not so finely that calling them dominates."""
_SHORTEST_WHOLE, _SHORTEST_CUT, _LONGEST = 0.6, 0.3, 1.4
"""As shares of the strand: a read outside these would need more edits than any search undoes."""


@dataclass(frozen=True)
class ClusterDecoder:
    format: Format
    model: ErrorModel
    algorithm: str = "joint"
    """The value of `--decoder`."""
    flips: tuple[bool, ...] = (False, True)
    """The ways to turn a cluster, in the order to try them."""
    margins: Margins = field(default_factory=Margins)

    @property
    def length(self) -> int:
        return self.format.shape.length

    @property
    def error_rate(self) -> float:
        return sum(self.model.rates())

    @property
    def efforts(self) -> int:
        """A published decoder does all that it can at once."""
        return 1 if self.algorithm == "published" else self.format.efforts

    def spell(self, candidates: Candidates) -> np.ndarray:
        """uint8[count, length]: the strands themselves."""
        return self.format.spell(candidates.messages)

    def prepared(self, clusters: Clusters) -> Clusters:
        """Clusters that lie the right way, with ends that are their strands'."""
        return self.format.prepared(self.margins.applied(clusters))

    def reads_of(self, clusters: Clusters, candidates: Candidates, most: int | None = None) -> Clusters:
        """Each candidate's cluster, lying as its strand does."""
        return self.prepared(clusters.take(candidates.clusters, candidates.flipped, most))

    def fits(self, clusters: Clusters) -> np.ndarray:
        """Which clusters have a read, or pieces enough, that could be a strand of this pool."""
        share = (clusters.reads.lengths - self.margins.excess(clusters.reads)) / self.length
        cut = clusters.reads.flags & (OPEN_START | OPEN_END) > 0
        fitting = share > np.where(cut, _SHORTEST_CUT, _SHORTEST_WHOLE)
        fitting &= (share < _LONGEST) | self.format.shape.runs_on
        return (
            np.bincount(clusters.owners, np.maximum(fitting, share * (share < 1) * cut), len(clusters)) >= 1
        )

    @cached_property
    def no_candidates(self) -> Candidates:
        messages, strands, _ = self.format.decode_inner(Clusters.of([]), self.model, Attempt())
        return Candidates(np.empty(0, np.int64), np.empty(0, bool), np.empty(0, np.int32), messages, strands)

    def _search(self, clusters: Clusters, efforts: range, waiting: np.ndarray | bool = True) -> Candidates:
        """The `waiting` clusters, at each effort and turned each way, until they pass."""
        waiting, depths = waiting & (clusters.sizes > 0), clusters.sizes.astype(np.int32)
        parts = [self.no_candidates]
        for effort, flip in itertools.product(efforts, self.flips):
            if len(rows := np.flatnonzero(waiting)):
                flips, attempt = np.full(len(rows), flip), Attempt(effort, self.algorithm)
                turned = self.prepared(clusters.take(rows, flips))
                messages, strands, usable = self.format.decode_inner(turned, self.model, attempt)
                parts.append(Candidates(rows, flips, depths[rows], messages, strands).take(usable))
                waiting[rows[usable & (strands.evidence >= VERIFIED)]] = False
        return Candidates.join(parts)

    def decode_rows(self, clusters: Clusters, rows: np.ndarray, efforts: range) -> Candidates:
        """`decode` as one task, on one thread."""
        efforts = range(efforts.start, min(efforts.stop, self.efforts))
        chosen, parts = clusters.take(rows), []
        if (read := self.format.address_reader) and len(rows):
            chosen, parents = parted_by_address(
                chosen, lambda each: read(self.prepared(each).reads), self.flips
            )
            rows = rows[parents]
        waiting = self.fits(chosen)
        if len(broken := np.flatnonzero(waiting & in_pieces(chosen))):
            pieces = chosen.take(broken)
            waiting[broken] = have_placed_reads(pieces, self.length)
            for found in decode_pieces(pieces, self._search, self.length, efforts, self.error_rate):
                parts.append(found.renumbered(broken))
                waiting[parts[-1].verified().clusters] = False
        parts.append(self._search(self.format.witnesses(chosen), efforts, waiting))
        best = Candidates.join(parts).best_per_cluster()
        return replace(
            best, clusters=rows[best.clusters], depths=chosen.sizes[best.clusters].astype(np.int32)
        )

    def decode(self, clusters: Clusters, rows: np.ndarray, efforts: range, threads: int) -> Candidates:
        """Try the numbered clusters at each of `efforts` in turn, until they pass their check."""
        step = min(LEVELS[efforts.start].task, max(_SMALLEST_TASK, len(rows) // _LEAST_TASKS))
        parts = map_ranges(
            lambda start, stop: self.decode_rows(clusters, rows[start:stop], efforts),
            len(rows),
            step,
            threads,
        )
        return Candidates.join([self.no_candidates, *parts])

"""Inner decoding of clusters, for one pool whose format and errors are known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.core.threads import map_ranges
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.piece_decoder import decode_pieces, have_placed_reads
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.protocol import PoolFormat
from dnacodec.formats.strands import VERIFIED
from dnacodec.reads.clustering.molecules import one_read_per_molecule
from dnacodec.reads.clustering.pieces.pileup import in_pieces

TASK_CLUSTERS = (1024, 128, 8, 2, 1)
"""By effort: the clusters that a thread takes at a time, which is about a tenth of a second's work."""
MOST_EFFORT = len(TASK_CLUSTERS) - 1
TASKS_PER_BLOCK = 16
"""Between two looks at the count of strands, there is a task for each core of a large node."""
PATIENCE = (4096, 2048, 384, 96, 32)
"""By effort: the failures in a row after which a search is given up, which cost 0.5 to 15 s."""
UNSEEN_SUCCESSES = 3
"""The rule of three: so many more might have decoded by luck, at 95% confidence."""
_LEAST_TASKS, _SMALLEST_TASK = 16, 64
"""Few clusters are still cut into tasks for several threads, but not so finely that calling them dominates."""
_SHORTEST_WHOLE, _SHORTEST_CUT, _LONGEST = 0.6, 0.3, 1.4
"""As shares of the strand: a read outside these would need more edits than any search undoes."""

Transform = Callable[[Clusters, ErrorModel, int], tuple[Clusters, ErrorModel]]
"""Changes clusters of several molecules, or their model, before they are decoded. It gets the strands' length."""


@dataclass(frozen=True)
class PoolDecoder:
    format: PoolFormat
    model: ErrorModel
    decoder: str = "joint"
    flips: tuple[bool, ...] = (False, True)
    """The ways to turn a cluster, in the order to try them."""
    effort: int = 0
    """The highest effort of the first pass."""
    fewest_reads: int = 1
    """The first pass leaves out smaller clusters."""
    fewest_for_effort: int = 1
    """Smaller clusters get effort 0 alone."""

    @property
    def length(self) -> int:
        return self.format.shape.length

    @property
    def efforts(self) -> int:
        """A published decoder does all that it can at once."""
        return 1 if self.decoder == "published" else self.format.efforts

    def spell(self, candidates: Candidates) -> np.ndarray:
        """uint8[count, length]: the strands themselves."""
        return self.format.spell(candidates.messages)

    def reads_of(self, clusters: Clusters, candidates: Candidates, most: int | None = None) -> Clusters:
        """Each candidate's cluster, lying as its strand does."""
        return self.format.prepared(clusters.take(candidates.clusters, candidates.flipped, most))

    def fits(self, clusters: Clusters) -> np.ndarray:
        """Which clusters have a read, or pieces enough, that could be a strand of this pool."""
        share, cut = clusters.reads.lengths / self.length, clusters.reads.flags & (OPEN_START | OPEN_END) > 0
        fitting = share > np.where(cut, _SHORTEST_CUT, _SHORTEST_WHOLE)
        fitting &= (share < _LONGEST) | self.format.shape.runs_on
        return (
            np.bincount(clusters.owners, np.maximum(fitting, share * (share < 1) * cut), len(clusters)) >= 1
        )

    @cached_property
    def no_candidates(self) -> Candidates:
        messages, strands, _ = self.format.decode_inner(Clusters.of([]), self.model, Attempt())
        return Candidates(np.empty(0, np.int64), np.empty(0, bool), np.empty(0, np.int32), messages, strands)

    def _search(
        self, molecules: Clusters, efforts: range, transform: Transform | None, waiting: np.ndarray
    ) -> Candidates:
        """The `waiting` clusters, at each effort and turned each way, until they pass."""
        waiting, parts = waiting & (molecules.sizes > (transform is not None)), [self.no_candidates]
        depths, soft = molecules.sizes.astype(np.int32), self.format.uses_doubtful and transform is None
        for effort in efforts:
            waiting &= molecules.sizes >= (self.fewest_for_effort if effort else 1)
            for flip in self.flips:
                if len(places := np.flatnonzero(waiting)):
                    flips = np.full(len(places), flip)
                    given = self.format.prepared(molecules.take(places, flips)), self.model
                    given = transform(*given, self.length) if transform else given
                    messages, strands, usable = self.format.decode_inner(
                        *given, Attempt(effort, self.decoder, soft)
                    )
                    parts.append(Candidates(places, flips, depths[places], messages, strands).take(usable))
                    waiting[places[usable & (strands.evidence >= VERIFIED)]] = False
        return Candidates.join(parts)

    def decode_rows(
        self, clusters: Clusters, rows: np.ndarray, efforts: range, transform: Transform | None = None
    ) -> Candidates:
        """`decode` as one task, on one thread."""

        def search(stitched: Clusters, efforts: range) -> Candidates:
            return self._search(stitched, efforts, transform, stitched.sizes > 0)

        efforts = range(efforts.start, min(efforts.stop, self.efforts))
        chosen, parts = clusters.take(rows), [self.no_candidates]
        waiting = self.fits(chosen)
        if len(broken := np.flatnonzero(waiting & in_pieces(chosen))):
            pieces = chosen.take(broken)
            waiting[broken] = have_placed_reads(pieces, self.length)
            for found in decode_pieces(pieces, search, self.length, efforts, sum(self.model.rates())):
                parts.append(replace(found, clusters=broken[found.clusters]))
                waiting[parts[-1].verified().clusters] = False
        molecules = chosen if self.format.weighs_copies else one_read_per_molecule(chosen, self.length)
        best = Candidates.join(
            [*parts, self._search(molecules, efforts, transform, waiting)]
        ).best_per_cluster()
        return replace(
            best, clusters=rows[best.clusters], depths=chosen.sizes[best.clusters].astype(np.int32)
        )

    def decode(
        self,
        clusters: Clusters,
        rows: np.ndarray,
        efforts: range,
        threads: int,
        transform: Transform | None = None,
    ) -> Candidates:
        """Try the numbered clusters at each of `efforts` in turn, until they pass their check."""
        step = min(TASK_CLUSTERS[efforts.start], max(_SMALLEST_TASK, len(rows) // _LEAST_TASKS))
        parts = map_ranges(
            lambda start, stop: self.decode_rows(clusters, rows[start:stop], efforts, transform),
            len(rows),
            step,
            threads,
        )
        return Candidates.join([self.no_candidates, *parts])

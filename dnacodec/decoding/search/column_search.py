"""Let the outer code decode the strands' first word, search on from it for their second, and so on to the last."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from dnacodec.core.batches import Clusters, Reads, each_alone
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_threads
from dnacodec.decoding.budget import LEVELS, Budget, worth_assembling
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.protocol import Column
from dnacodec.formats.strands import VERIFIED, distinct
from dnacodec.reads.clustering.pieces.continuations import Continuations
from dnacodec.reads.clustering.pieces.joins import Ends
from dnacodec.traces.known_heads import Guesses

_LIKELY = 2.0
"""The evidence from which a guess does the outer code more good than a gap would."""


class _ColumnSearch:
    """Keeps the best guess for each of `clusters`, which may lie either way, and then for each of `contigs`."""

    def __init__(self, decoder: ClusterDecoder, column: Column, clusters: Clusters, contigs: Reads) -> None:
        self._decoder, self._column, self._first_contig = decoder, column, len(clusters)
        self._clusters = Clusters.join([clusters, each_alone(contigs)])
        self._guesses = Guesses.blank(len(self._clusters))
        self._flipped = np.zeros(len(self._clusters), bool)

    def _guess(self, rows: np.ndarray, effort: int) -> None:
        for flip in self._decoder.flips:
            flips = (rows < self._first_contig) & flip
            turned = self._decoder.margins.applied(self._clusters.take(rows, flips))
            found = self._column.guess(turned, self._decoder.model, effort)
            better = found.evidence > self._guesses.evidence[rows]
            self._guesses.put(rows[better], found.take(better))
            self._flipped[rows[better]] = flips[better]
            rows = rows[(self._guesses.evidence[rows] < VERIFIED) & (rows < self._first_contig)]

    def _likely(self) -> int:
        return len(distinct(self._guesses.addresses[self._guesses.evidence >= _LIKELY]))

    def _decoded(self) -> np.ndarray | None:
        return self._column.decode(self._guesses.take(self._guesses.evidence > 0))

    def search(self, effort: int, budget: Budget, missing: int, threads: int) -> np.ndarray | None:
        """The column of every strand, or None. `missing` is the number of strands that the outer code lacks."""
        rows, step = np.flatnonzero(self._guesses.evidence < VERIFIED), LEVELS[effort].task
        likely, tried_with = self._likely(), 0
        stint = budget.stint(effort, len(rows), missing - likely)
        for first in range(0, len(rows), stint.block):
            progress(f"Decoding column {self._column.number + 1} (effort {effort})", likely, missing)
            chosen = rows[first : first + stint.block]
            map_threads(
                partial(self._guess, effort=effort), np.split(chosen, range(step, len(chosen), step)), threads
            )
            before, likely = likely, self._likely()
            if likely > missing and worth_assembling(likely, tried_with):
                if (words := self._decoded()) is not None:
                    return words
                tried_with = likely
            stint.count(len(chosen), likely - before)
            if stint.over:
                break
        return self._decoded() if likely > missing else None

    def agreeing(self, words: np.ndarray) -> Candidates:
        """After the last column, the guesses are whole strands."""
        rows = np.flatnonzero(self._guesses.evidence > 0)
        messages, strands, usable = self._column.completed(self._guesses.take(rows), words)
        return Candidates(rows, self._flipped[rows], np.zeros(len(rows), np.int32), messages, strands).take(
            usable
        )


def decode_by_columns(
    decoder: ClusterDecoder,
    first: Column,
    clusters: Clusters,
    whole: np.ndarray,
    broken: np.ndarray,
    budget: Budget,
    missing: int,
    threads: int,
) -> tuple[Sequence[np.ndarray], Candidates]:
    """From the column `first` on, with the numbered clusters of `whole` reads and of `broken` ones.

    It gives the columns before the last that it could decode; and the strands, if it got to their end.
    """
    molecules = decoder.format.witnesses(clusters.take(whole))
    contigs = Continuations(Ends(clusters.take(broken), decoder.length).contigs, decoder.length)
    column, decoded = first, list[np.ndarray]()
    while True:
        reads, ends = contigs.after(column.starts()) if column.number else contigs.beginnings()
        search = _ColumnSearch(decoder, column, molecules, reads)
        tries = (
            search.search(effort, budget, missing, threads) for effort in range(1, budget.most_effort + 1)
        )
        if (words := next((words for words in tries if words is not None), None)) is None:
            return decoded, decoder.no_candidates
        if (following := column.following(words)) is None:
            break
        column = following
        decoded.append(words)
    found = search.agreeing(words)
    rows = np.concatenate([whole, broken[ends >> 1]])[found.clusters]
    turned = np.concatenate([np.zeros(len(whole), bool), ends & 1 > 0])[found.clusters]
    depths = clusters.sizes[rows].astype(np.int32)
    return decoded, Candidates(rows, found.flipped ^ turned, depths, found.messages, found.strands)

"""Guess the next word of the missing strands, until the outer code can decode that column."""

from functools import partial

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_threads
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import (
    PATIENCE,
    TASK_CLUSTERS,
    TASKS_PER_BLOCK,
    UNSEEN_SUCCESSES,
    PoolDecoder,
)
from dnacodec.formats.native.columns import Columns
from dnacodec.formats.native.inner.tree import search_batches
from dnacodec.formats.strands import VERIFIED, Strands, distinct
from dnacodec.traces.known_heads import Guesses, Heads, guess_words

_LIKELY = 2.0
"""The evidence from which a guess does the outer code more good than a gap would."""
_CONFIRMED = 32.0
"""The evidence of a strand with which the outer code agrees, since two spare words confirm every column."""
_RETRY_GAIN = 1.02
"""The outer decoder runs again after this growth in likely guesses."""


class ColumnSearch:
    """Keeps the best guess for each of `clusters`, which may lie either way, and then for each of `contigs`."""

    def __init__(
        self,
        pool: PoolDecoder,
        columns: Columns,
        heads: Heads,
        verified: Strands,
        clusters: Clusters,
        contigs: Reads,
        threads: int,
    ) -> None:
        self._pool, self._columns, self._heads, self._verified, self._threads = (
            pool,
            columns,
            heads,
            verified,
            threads,
        )
        self._clusters = Clusters.join([clusters, Clusters(contigs, np.arange(len(contigs) + 1))])
        self._first_contig, count = len(clusters), len(self._clusters)
        self._guesses = Guesses(np.zeros(count, np.int64), np.zeros(count, np.int64), np.full(count, -np.inf))
        self._flipped = np.zeros(count, bool)

    def _guess(self, rows: np.ndarray, effort: int) -> None:
        model = self._pool.model
        for flip in self._pool.flips:
            flips = (rows < self._first_contig) & flip
            for places, chosen, beam, margin in search_batches(
                self._clusters.take(rows, flips), model, effort
            ):
                found = guess_words(chosen, model, self._columns.code, self._heads, beam, margin)
                better = found.evidence > self._guesses.evidence[rows[places]]
                for kept, new in zip((*self._guesses, self._flipped), (*found, flips[places]), strict=True):
                    kept[rows[places[better]]] = new[better]
            rows = rows[(self._guesses.evidence[rows] < VERIFIED) & (rows < self._first_contig)]

    def _guessed(self) -> tuple[np.ndarray, Guesses]:
        rows = np.flatnonzero(self._guesses.evidence > 0)
        return rows, Guesses(*(column[rows] for column in self._guesses))

    def _likely(self) -> int:
        return len(distinct(self._guesses.addresses[self._guesses.evidence >= _LIKELY]))

    def _decoded(self) -> np.ndarray | None:
        guessed = self._columns.strands(self._heads, self._guessed()[1])
        return self._columns.decode_next(Strands.join([self._verified, guessed]))

    def _search(self, effort: int, missing: int, last: bool) -> np.ndarray | None:
        rows, step = np.flatnonzero(self._guesses.evidence < VERIFIED), TASK_CLUSTERS[effort]
        start = likely = self._likely()
        failures, tried_with, block = 0, 0, step * TASKS_PER_BLOCK
        for first in range(0, len(rows), block):
            progress(f"Decoding column {len(self._columns.known) + 1} (effort {effort})", likely, missing)
            tasks = np.split(rows[first : first + block], range(step, block, step))
            map_threads(partial(self._guess, effort=effort), filter(len, tasks), self._threads)
            before, likely = likely, self._likely()
            if likely > max(missing, _RETRY_GAIN * tried_with):
                if (words := self._decoded()) is not None:
                    return words
                tried_with = likely
            failures = 0 if likely > before else failures + block
            expected = start + (likely - start + UNSEEN_SUCCESSES) * max(1, len(rows) / (first + block))
            if failures >= PATIENCE[effort] or (last and expected < missing):
                break
        return self._decoded() if likely > missing else None

    def decode(self, most_effort: int, missing: int) -> np.ndarray | None:
        """The column of every strand, or None. `missing` is the number of strands that the outer code lacks."""
        searches = (
            self._search(effort, missing, effort == most_effort) for effort in range(1, most_effort + 1)
        )
        return next((words for words in searches if words is not None), None)

    def agreeing(self, words: np.ndarray) -> Candidates:
        """After the last column, the guesses are whole strands."""
        rows, guesses = self._guessed()
        strands = self._columns.strands(
            self._heads, guesses._replace(evidence=np.full(len(rows), _CONFIRMED))
        )
        messages = np.packbits(self._columns.messages(self._heads, guesses), axis=1)
        found = Candidates(rows, self._flipped[rows], np.zeros(len(rows), np.int32), messages, strands)
        return found.take(self._columns.next_words(strands) == words[strands.indices])

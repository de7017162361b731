"""Let the outer code decode the strands' first word, search on from it for their second, and so on to the last."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_threads
from dnacodec.pipeline.decode.candidates import Candidates
from dnacodec.pipeline.decode.cluster_decoder import TASK_CLUSTERS
from dnacodec.pipeline.decode.retry.search_harder import (
    PATIENCE,
    TASKS_PER_BLOCK,
    UNSEEN_SUCCESSES,
    undecoded,
)
from dnacodec.pipeline.decode.retry.state import Batch, Retry
from dnacodec.pool.columns import Columns
from dnacodec.pool.inner.tree import search_batches
from dnacodec.pool.strands import VERIFIED, Strands
from dnacodec.reads.clustering.molecules import one_read_per_molecule
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.traces.known_heads import Guesses, Heads, guess_words

_FIRST_EFFORT = 2
"""Below this, clustering again and refitting the model still gain more."""
_LIKELY = 2.0
"""The evidence from which a guess does the outer code more good than a gap would."""
_CONFIRMED = 32.0
"""The evidence of a strand with which the outer code agrees, since two spare words confirm every column."""


@dataclass
class _Column:
    """The search for one column, with the best guess so far for each cluster."""

    state: Retry
    columns: Columns
    clusters: Clusters
    verified: Strands

    def __post_init__(self) -> None:
        count = len(self.clusters)
        self.heads: Heads = self.columns.heads(self.verified)
        self.guesses = Guesses(np.zeros(count, np.int64), np.zeros(count, np.int64), np.full(count, -np.inf))
        self.flipped = np.zeros(count, bool)

    def _guess(self, rows: np.ndarray, effort: int) -> None:
        model = self.state.pool.model
        for flip in self.state.pool.flips:
            rows = rows[self.guesses.evidence[rows] < VERIFIED]
            turned = self.clusters.take(rows, np.full(len(rows), flip))
            for places, chosen, beam, margin in search_batches(turned, model, effort):
                found = guess_words(chosen, model, self.columns.code, self.heads, beam, margin)
                better = found.evidence > self.guesses.evidence[rows[places]]
                for kept, new in zip(self.guesses, found, strict=True):
                    kept[rows[places[better]]] = new[better]
                self.flipped[rows[places[better]]] = flip

    def _guessed(self) -> tuple[np.ndarray, Guesses]:
        rows = np.flatnonzero(self.guesses.evidence > 0)
        return rows, Guesses(*(column[rows] for column in self.guesses))

    def _likely(self) -> int:
        return len(np.unique(self.guesses.addresses[self.guesses.evidence >= _LIKELY]))

    def _decoded(self) -> np.ndarray | None:
        guessed = self.columns.strands(self.heads, self._guessed()[1])
        return self.columns.decode_next(Strands.join([self.verified, guessed]))

    def _search(self, effort: int, missing: int) -> np.ndarray | None:
        """The column, as soon as the outer code can decode it."""
        rows, step = np.flatnonzero(self.guesses.evidence < VERIFIED), TASK_CLUSTERS[effort]
        start = likely = self._likely()
        failures, block = 0, step * TASKS_PER_BLOCK
        for first in range(0, len(rows), block):
            progress(f"Decoding column {len(self.columns.known) + 1} (effort {effort})", likely, missing)
            tasks = np.split(rows[first : first + block], range(step, block, step))
            map_threads(partial(self._guess, effort=effort), filter(len, tasks), self.state.threads)
            before, likely = likely, self._likely()
            if likely > max(before, missing) and (words := self._decoded()) is not None:
                return words
            failures = 0 if likely > before else failures + block
            expected = start + (likely - start + UNSEEN_SUCCESSES) * max(1, len(rows) / (first + block))
            if failures >= PATIENCE[effort] or (effort == self.state.effort and expected < missing):
                break
        return None

    def decode(self, missing: int) -> np.ndarray | None:
        searches = (self._search(effort, missing) for effort in range(1, self.state.effort + 1))
        return next((words for words in searches if words is not None), None)

    def agreeing(self, words: np.ndarray) -> Candidates:
        """After the last column, the guesses are whole strands."""
        rows, guesses = self._guessed()
        strands = self.columns.strands(self.heads, guesses._replace(evidence=np.full(len(rows), _CONFIRMED)))
        messages = np.packbits(self.columns.messages(self.heads, guesses), axis=1)
        found = Candidates(rows, self.flipped[rows], np.zeros(len(rows), np.int32), messages, strands)
        return found.take(self.columns.next_words(strands) == words[strands.indices])


def decode_by_columns(state: Retry, batch: Batch) -> None:
    pool, columns = state.progress, state.columns
    if columns is None or state.effort < _FIRST_EFFORT or state.parts > 1:
        return
    rows, missing = undecoded(state, batch), pool.needed() - pool.recovered
    rows = rows[~in_pieces(batch.clusters)[rows]]
    if len(rows) <= missing:
        return
    molecules = one_read_per_molecule(batch.clusters.take(rows), state.pool.length)
    verified = Strands.join(pool.verified)
    while (words := (column := _Column(state, columns, molecules, verified)).decode(missing)) is not None:
        if columns.at_last:
            found = column.agreeing(words).renumbered(rows)
            found = replace(found, depths=batch.clusters.sizes[found.clusters].astype(np.int32))
            batch.found = Candidates.join([batch.found, found]).best_per_cluster()
            pool.add(found)
            pool.assemble(state.threads)
            return
        columns.known.append(words)

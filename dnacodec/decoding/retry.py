"""Run the steps on the reads that no verified strand explains, in rounds of rising effort."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from dnacodec.core.batches import Reads
from dnacodec.decoding.account.unexplained_reads import unexplained
from dnacodec.decoding.model.refit_model import refit_model
from dnacodec.decoding.regroup.cluster_again import cluster_again
from dnacodec.decoding.regroup.cut_joined import cut_joined
from dnacodec.decoding.regroup.gather_around_drafts import gather_around_drafts
from dnacodec.decoding.regroup.set_aside_strays import set_aside_strays
from dnacodec.decoding.regroup.split_chained import split_chained
from dnacodec.decoding.retry_state import Batch, Retry
from dnacodec.decoding.search.decode_by_columns import decode_by_columns
from dnacodec.decoding.search.decode_consensus import decode_consensus
from dnacodec.decoding.search.join_contigs import join_contigs
from dnacodec.decoding.search.search_harder import search_harder
from dnacodec.decoding.search.temper_shared_errors import temper_shared_errors
from dnacodec.decoding.store.deal_pieces import deal_pieces
from dnacodec.decoding.store.scratch_files import (
    KEY_BASES,
    PayloadPart,
    part_count,
    stored_size,
    write_payloads,
)
from dnacodec.formats.strands import Strands

STEPS: tuple[Callable[[Retry, Batch], None], ...] = (
    refit_model,
    cut_joined,
    set_aside_strays,
    cluster_again,
    split_chained,
    gather_around_drafts,
    decode_by_columns,
    search_harder,
    join_contigs,
    temper_shared_errors,
    decode_consensus,
)
_MOST_ROUNDS = 12
"""One for each effort, and room for the repeats."""
_CHEAP_EFFORTS = 2
"""Below this, a round may be repeated, and tries both orientations whatever the sample showed."""
_WORTH_REPEATING, _LEAST_GAIN = 0.5, 4
"""A round that adds this share, and this many strands, has changed the model and the clusters."""
_HOPEFUL_GAIN = 0.25
"""A round that finds this share of the strands still missing earns the next, whatever its searches predict."""


def _round(state: Retry, batches: Iterable[Reads]) -> Iterator[Reads]:
    """Gives the reads that are still unexplained."""
    progress, doubtful = state.progress, []
    state.earlier_strands, state.new_strands, state.hopeless = state.new_strands, [], False
    for reads in batches:
        batch = Batch.of(reads, state.pool)
        for step in STEPS:
            step(state, batch)
            if progress.finished:
                return
        doubtful.append(batch.found.doubtful())
        yield unexplained(state, batch.clusters, batch.found.verified())
    # A peer's evidence can be compared across rounds, and clustering again may have lowered it.
    if state.pool.format.weighs_copies:
        doubtful = [Strands.join([*doubtful, *progress.doubtful]).best_per_index()]
    progress.doubtful = doubtful


def _next_effort(state: Retry, before: int, reads_left: int) -> int | None:
    """None to give up. `before` is the number of strands that the round began with."""
    gain, missing = state.progress.recovered - before, state.progress.needed() - state.progress.recovered
    if state.effort < _CHEAP_EFFORTS and gain > max(_WORTH_REPEATING * before, _LEAST_GAIN):
        return state.effort
    out_of_reach = (state.effort and reads_left < missing) or (
        state.hopeless and gain < _HOPEFUL_GAIN * missing
    )
    return None if out_of_reach or state.effort == state.most_effort else state.effort + 1


def retry(state: Retry, leftovers: Iterable[Reads]) -> None:
    progress, flips = state.progress, state.pool.flips
    with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
        source, target = Path(scratch, "one"), Path(scratch, "other")
        # Other bases choose a read's part in each round, so that one error does not always misplace it.
        write_payloads(leftovers, source, len(flips) == 1, KEY_BASES)
        count, bases = stored_size(source)
        for number in range(_MOST_ROUNDS if count else 0):
            before, state.parts = progress.recovered, part_count(2 * bases)
            deal_pieces(source, state.parts, state.threads)
            progress.effort = max(progress.effort, state.effort)
            both = flips[0], not flips[0]
            progress.pool = replace(state.pool, flips=both if state.effort < _CHEAP_EFFORTS else flips)
            rest = _round(
                state, (PayloadPart(source, part, state.parts).reads() for part in range(state.parts))
            )
            write_payloads(rest, target, len(flips) == 1, 2 * KEY_BASES + number)
            count, bases = stored_size(target)
            if progress.assemble(state.threads) or (effort := _next_effort(state, before, count)) is None:
                return
            state.effort, source, target = effort, target, source

"""Why a pool failed, and what the user can do about it (docs/failures.md)."""

from typing import NamedTuple

import numpy as np

from dnacodec.pipeline.decode.cluster_decoder import MOST_EFFORT
from dnacodec.pipeline.decode.depth_advice import Census, Outlook, outlook
from dnacodec.pipeline.decode.pool_progress import PoolProgress
from dnacodec.pipeline.decode.short_reads import (
    ReadsNeeded,
    are_short,
    described,
    miss_a_primer,
    reads_needed,
)
from dnacodec.pipeline.decode.trim import Trimmed
from dnacodec.pool.read_length import read_lengths
from dnacodec.pool.strands import VERIFIED
from dnacodec.reads.tally import read_fates

OPEN_QUESTION, LIKELY_FUTILE, SURELY_FUTILE = 0.05, 0.5, 0.98
"""Of the chance that no depth would do: from these on, the message admits it, expects it, and asserts it."""
_MOSTLY_UNREAD = 0.5
"""Of the strands still to be found. With fewer unread, it is the errors that hold them back."""
_FEW_STRANDS = 0.1
"""Of those needed. Short reads that give fewer are to blame, however few they are."""
_MOST_SHORT_FACTOR = 3
"""Where short reads would have to be this many times more, longer ones are the cheaper remedy."""
UNLABELLED_DEPTH, UNLABELLED_FACTOR = 5, 3
"""With no label: the reads per oligo that a pool needs with accurate reads, and the least worthwhile increase."""
_DEFAULT_OLIGO = 192
"""The length, with primers, that `encode` writes unless told otherwise."""


class Diagnosis(NamedTuple):
    limit: str | None = None
    message: str | None = None
    """The cause in words, with the remedy."""
    depth_factor: float | None = None
    futile_chance: float | None = None
    reads_needed: ReadsNeeded | None = None


def _hinted(pool: PoolProgress) -> int:
    """The strands that are right although not verified, where the outer decoder makes use of such."""
    if not pool.pool.format.uses_doubtful:
        return 0
    evidence = pool.strands().best_per_index().evidence
    return round(float(np.sum(1 / (1 + np.exp2(-evidence[(evidence > 0) & (evidence < VERIFIED)])))))


def census_of(pool: PoolProgress) -> Census:
    shape, missing = pool.shape, max(1, pool.needed() - pool.recovered)
    trials = pool.own_reads.trials(pool.pool)
    return Census(
        pool.strand_depths()[1], trials, shape.total_strands, missing, shape.total_is_bound, _hinted(pool)
    )


def _too_short(pool: PoolProgress, trimmed: Trimmed) -> Diagnosis:
    needed = reads_needed(pool, trimmed)
    return Diagnosis(
        "read length",
        f"the reads are too short: {described(trimmed)} do not span these {needed.single} nt oligos; sequence "
        f"with {read_lengths(needed.single).advice}, plus any barcode, and aim for {needed.count:,} or more "
        "reads or pairs of the pool",
        reads_needed=needed,
    )


def _deeper(ahead: Outlook) -> str:
    more = f"sequence about {ahead.factor:g} times as deep (extra depth: {ahead.factor - 1:.0%} more reads)"
    if ahead.futile < OPEN_QUESTION:
        return more
    doubt = "these reads cannot tell whether the other strands are absent from the sample or merely unread"
    if ahead.futile < LIKELY_FUTILE:
        return f"{more}; {doubt}"
    return f"{doubt}, and absent is likelier; make a new library from more of the pool's molecules, or {more}"


def _shortage(pool: PoolProgress, trimmed: Trimmed) -> Diagnosis:
    recovered, needed, ahead = pool.recovered, pool.needed(), outlook(census_of(pool))
    futile = ahead.futile >= SURELY_FUTILE
    factor = None if futile else ahead.factor
    if are_short(pool, trimmed) and (
        not factor
        or factor > _MOST_SHORT_FACTOR
        or ahead.futile >= LIKELY_FUTILE
        or recovered < _FEW_STRANDS * needed
    ):
        return _too_short(pool, trimmed)
    remedy = (
        "more reads will not help; make a new library from more of the pool's molecules"
        if futile
        else _deeper(ahead)
    )
    if recovered >= pool.shape.data_strands and pool.assembly.doubt:
        limit, cause = "unconfirmed", f"the file is whole, but {pool.assembly.doubt}"
        remedy = f"give --sha256 if you know it; otherwise {remedy}"
    elif recovered >= needed:
        limit, cause = "wrong strands", "too many are wrong for the outer code"
    elif futile:
        limit, cause = "loss", "the others are missing from this sample, or too damaged in it"
    elif ahead.futile >= LIKELY_FUTILE:
        limit, cause = "loss", "few new strands still turn up"
    elif pool.pieces or trimmed.fragmented:
        limit, cause = "depth", "the reads are pieces, and too few strands are covered from end to end"
    elif ahead.unread < _MOSTLY_UNREAD:
        limit = "noise"
        cause = f"too many strands have too few reads for {np.sum(pool.pool.model.rates()):.1%} errors"
    else:
        limit, cause = "depth", "too few strands have a read"
    return Diagnosis(limit, f"{cause}; {remedy}", factor, round(ahead.futile, 3))


def diagnose(pool: PoolProgress, trimmed: Trimmed, most_effort: int) -> Diagnosis:
    """Empty for a pool that is complete."""
    assembly = pool.assembly
    if pool.complete:
        return Diagnosis()
    if assembly.misfit:
        return Diagnosis("parameters", assembly.misfit)
    if assembly.settled:
        found = Diagnosis("unconfirmed", str(assembly.doubt))
    else:
        found = _shortage(pool, trimmed)
        harder = f"; first try --effort {MOST_EFFORT}, which needs no new reads" * (most_effort < MOST_EFFORT)
        counts = f"recovered {pool.recovered} strands, need {pool.needed()}"
        found = found._replace(message=f"{counts}: {found.message}{harder}")
    if assembly.unverified:
        guess = f"the best guess, which may be wrong, is in {assembly.unverified.entry.name}"
        return found._replace(message=f"{found.message}; {guess}")
    return found


def without_pool(trimmed: Trimmed, sought: str | None) -> tuple[str, str]:
    """The limit and the message where no pool was found. `sought` is as in `Calibration`.

    Nothing then tells the pool's reads from foreign ones, so the advice is in reads per oligo ordered.
    """
    found = f"no {sought or 'dnacodec pool'} found in {sum(read_fates(trimmed.tally).values())} reads"
    if miss_a_primer(trimmed):
        return "read length", (
            f"{found}; if they are of one, the reads are too short: {described(trimmed)} end before the second "
            f"primer; sequence with reads that span the oligos, and aim for {UNLABELLED_DEPTH} or more per oligo; "
            f"the default {_DEFAULT_OLIGO} nt take {read_lengths(_DEFAULT_OLIGO).advice}"
            + "; if they do span the strand, check --codec"
            * bool(sought)
        )
    if sought:
        return "parameters", (
            f"{found}, and no other parameters fit them; check --codec and --primers, that these are the "
            "pool's reads, and that they span its oligos"
        )
    return "label", (
        f"{found}; these reads cannot tell whether one is absent or has too few, too short or too noisy reads "
        f"to show its label; give --primers, check that {described(trimmed)} span the oligos, or sequence at "
        f"least {UNLABELLED_FACTOR} times as deep and to {UNLABELLED_DEPTH} reads per oligo; for other "
        "software's pools, give --codec, or use 'cluster' and 'reconstruct'"
    )

"""Why a pool failed, and what the user can do about it (docs/guides/failures.md)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dnacodec.decoding.budget import MOST_EFFORT
from dnacodec.decoding.explain.depth_advice import Census, Outlook, outlook
from dnacodec.decoding.explain.run_faults import (
    BLANK,
    WHAT_TO_CHECK,
    blank_files,
    blank_read,
    cut_ends,
    nothing_to_decode,
    unexplained,
    unspanned,
)
from dnacodec.decoding.explain.short_reads import (
    ReadsNeeded,
    are_pieces,
    are_short,
    described,
    miss_a_primer,
    reads_needed,
    should_span,
)
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.trim import Trimmed
from dnacodec.formats.registry import ANY_FORMAT
from dnacodec.formats.strands import VERIFIED
from dnacodec.reads.clustering.agreement import Agreement
from dnacodec.reads.read_length import read_lengths
from dnacodec.reads.trimming.ends import CYCLE_COUNTS

OPEN_QUESTION, LIKELY_FUTILE, SURELY_FUTILE = 0.05, 0.5, 0.98
"""Of the chance that no depth would do: from these on, the message admits it, expects it, and asserts it."""
_MOST_FUTILE_IF_GUESSED = 0.9
"""With no label or manifest, the number of strands needed is a guess, on which nothing is asserted."""
_MOSTLY_UNREAD = 0.5
"""Of the strands still to be found. With fewer unread, it is the errors that hold them back."""
_FEWEST_STRANDS, _NOISY = 5, 0.04
"""Fewer verified strands, at more errors per base or from pieces, say nothing of the depth."""
_DEPTH_PER_ERRORS = 120
"""The reads per strand to advise then, for each unit of the error rate: 12 at 10%."""
_OUTVOTING_FACTOR = 2
"""A strand that was misread from one or two reads is seldom misread from twice as many."""
_MOST_SHORT_FACTOR = 3
"""Where short reads would have to be this many times more, longer ones are the cheaper remedy."""
UNLABELLED_DEPTH, UNLABELLED_FACTOR = 5, 3
"""With no label: the reads per oligo that a pool needs with accurate reads, and the least worthwhile increase."""
PIECES_DEPTH = 30
"""The same for strands in pieces, of which each read shows about a third."""
_HARDLY_ANY, _READS_ENOUGH = 0.1, 2
"""Good reads that give under this share of the strands needed, from so many reads for each, are unexplained."""
_HARMLESS_CUT = 2
"""So many bases cost a strand no more than one error does."""
_MANY_UNDECODED = 0.1
"""For each decoded read. With fewer left over, it is not the reads' cut ends that strands are missing for."""
_DEFAULT_OLIGO = 192
"""The length, with primers, that `encode` writes unless told otherwise."""


class Diagnosis(NamedTuple):
    limit: str | None = None
    message: str | None = None
    """The cause in words, with the remedy."""
    depth_factor: float | None = None
    futile_chance: float | None = None
    reads_needed: ReadsNeeded | None = None


class RunFacts(NamedTuple):
    """What a diagnosis needs to know beyond its pool."""

    trimmed: Trimmed
    agreement: Agreement
    spare: int
    """The payloads that are in no pool's verified strand."""
    most_effort: int


def _hinted(pool: PoolProgress) -> int:
    """The strands that are right although not verified, where the outer decoder makes use of such."""
    evidence = pool.format.useful(pool.strands()).best_per_index().evidence
    return round(float(np.sum(1 / (1 + np.exp2(-evidence[(evidence > 0) & (evidence < VERIFIED)])))))


def census_of(pool: PoolProgress) -> Census:
    shape, missing = pool.shape, max(1, pool.needed() - pool.recovered)
    trials = pool.own_reads.trials(pool.decoder)
    return Census(
        pool.strand_depths()[1], trials, shape.total_strands, missing, shape.total_is_bound, _hinted(pool)
    )


def _if_trimmed(trimmed: Trimmed) -> str:
    return "; if they were trimmed, first decode the raw reads" * (trimmed.read_length not in CYCLE_COUNTS)


def _too_short(pool: PoolProgress, trimmed: Trimmed) -> Diagnosis:
    needed = reads_needed(pool, trimmed)
    if should_span(trimmed, needed.single):
        return Diagnosis(*unspanned(trimmed, needed.single))
    return Diagnosis(
        "read length",
        f"the reads are too short: {described(trimmed)} do not span these {needed.single} nt oligos; sequence "
        f"with {read_lengths(needed.single).advice}, plus any barcode, and aim for {needed.count:,} or more "
        f"reads or pairs of the pool{_if_trimmed(trimmed)}",
        reads_needed=needed,
    )


def _remedy(ahead: Outlook) -> str:
    anew = "make a new library from more of the pool's molecules"
    more = f"sequence about {ahead.factor:g} times as deep (extra depth: {ahead.factor - 1:.0%} more reads)"
    doubt = "these reads cannot tell whether the other strands are absent from the sample or merely unread"
    if ahead.futile >= SURELY_FUTILE:
        return f"more reads will not help; {anew}"
    if ahead.futile >= LIKELY_FUTILE:
        return f"{doubt}, and absent is likelier; {anew}, or {more}"
    return f"{more}; {doubt}" if ahead.futile >= OPEN_QUESTION else more


def is_fitted(pool: PoolProgress) -> bool:
    """Without strands or labels to fit it to, the pool's model is only a guess."""
    return pool.recovered >= _FEWEST_STRANDS or pool.shape.parameters_from == "label"


def _measured_errors(pool: PoolProgress, run: RunFacts) -> float | None:
    return pool.decoder.error_rate if is_fitted(pool) else run.agreement.errors


def _too_little_to_judge(pool: PoolProgress, run: RunFacts) -> Diagnosis | None:
    """None where a few strands are enough to predict from, because the reads are accurate."""
    errors, needed = _measured_errors(pool, run), reads_needed(pool, run.trimmed)
    if are_pieces(pool, run.trimmed):
        limit, depth, cause, other = "depth", float(PIECES_DEPTH), "from these pieces", ""
    elif errors is not None and errors > _NOISY:
        limit, depth = "noise", max(UNLABELLED_DEPTH, _DEPTH_PER_ERRORS * errors)
        cause, other = f"at about {errors:.0%} errors", "more accurately, or "
    elif errors is None and run.spare >= needed.count:
        return Diagnosis(*unexplained(run.agreement, run.spare))
    elif pool.recovered:
        return None
    else:
        return Diagnosis(
            "depth",
            f"at most {run.spare:,} of the reads can be of this pool; check that the sample holds it and that "
            f"it was amplified, and aim for {needed.count:,} or more reads of it",
            reads_needed=needed,
        )
    count = int(float(f"{max(depth * pool.shape.total_strands, UNLABELLED_FACTOR * run.spare):.2g}"))
    return Diagnosis(
        limit,
        f"hardly any strand decodes {cause}, so these reads cannot tell how many more would do; sequence "
        f"{other}at least {UNLABELLED_FACTOR} times as deep and to {count:,} reads of the pool",
        UNLABELLED_FACTOR,
        reads_needed=replace(needed, count=count),
    )


def _unconfirmed(pool: PoolProgress) -> tuple[str, str] | None:
    if pool.recovered < pool.shape.data_strands or not pool.assembly.doubt:
        return None
    return "unconfirmed", f"the file is whole, but {pool.assembly.doubt}; give --sha256 if you know it"


def _despite_enough_strands(pool: PoolProgress) -> Diagnosis:
    limit, cause = _unconfirmed(pool) or ("wrong strands", "too many are wrong for the outer code")
    return Diagnosis(
        limit,
        f"{cause}; these reads cannot tell whether more would mend that, so sequence about {_OUTVOTING_FACTOR} "
        "times as deep, and make a new library if that fails",
        _OUTVOTING_FACTOR,
    )


def _cause(pool: PoolProgress, trimmed: Trimmed, ahead: Outlook) -> tuple[str, str]:
    """The limit, and its words."""
    if ahead.futile >= SURELY_FUTILE:
        return "loss", "the others are missing from this sample, or too damaged in it"
    if ahead.futile >= LIKELY_FUTILE:
        return "loss", "few new strands still turn up"
    if are_pieces(pool, trimmed):
        return "depth", "the reads are pieces, and too few strands are covered from end to end"
    if ahead.unread >= _MOSTLY_UNREAD:
        return "depth", "too few strands have a read"
    if are_short(pool, trimmed):
        return (
            "depth",
            f"{described(trimmed)} cover part of a strand each, and too few strands have both ends read",
        )
    return "noise", f"too many strands have too few reads for {sum(pool.decoder.model.rates()):.1%} errors"


def _are_cut(pool: PoolProgress, run: RunFacts) -> bool:
    undecoded = run.spare >= _MANY_UNDECODED * pool.payloads()
    return pool.decoder.margins.missing > _HARMLESS_CUT and undecoded and not miss_a_primer(run.trimmed)


def _partial_reads(pool: PoolProgress, run: RunFacts) -> Diagnosis | None:
    """Why the reads show only part of their strands, if they do."""
    short = are_short(pool, run.trimmed)
    if (blank := blank_read(run.trimmed)) and (short or not pool.recovered):
        return Diagnosis(*blank)
    if _are_cut(pool, run):
        return Diagnosis(*cut_ends(pool.decoder.margins))
    return _too_short(pool, run.trimmed) if short else None


def _without_prediction(pool: PoolProgress, run: RunFacts) -> Diagnosis | None:
    """Where the verified strands are no guide to a deeper run."""
    hardly_any = pool.recovered < _HARDLY_ANY * pool.needed()
    if (hardly_any or (run.agreement.deep and _are_cut(pool, run))) and (found := _partial_reads(pool, run)):
        return found
    if hardly_any and run.agreement.good and run.spare >= _READS_ENOUGH * pool.needed():
        return Diagnosis(*unexplained(run.agreement, run.spare))
    return _too_little_to_judge(pool, run) if pool.recovered < _FEWEST_STRANDS else None


def _shortage(pool: PoolProgress, run: RunFacts) -> Diagnosis:
    if found := _without_prediction(pool, run):
        return found
    trimmed, ahead = run.trimmed, outlook(census_of(pool))
    if pool.shape.parameters_from == "strands":
        ahead = ahead._replace(futile=min(ahead.futile, _MOST_FUTILE_IF_GUESSED))
    depth_would_do = ahead.futile < LIKELY_FUTILE and ahead.factor <= _MOST_SHORT_FACTOR
    if not depth_would_do and (found := _partial_reads(pool, run)):
        return found
    if pool.recovered >= pool.needed():
        return _despite_enough_strands(pool)
    limit, cause = _unconfirmed(pool) or _cause(pool, trimmed, ahead)
    factor = ahead.factor if ahead.futile < SURELY_FUTILE else None
    return Diagnosis(limit, f"{cause}; {_remedy(ahead)}", factor, round(ahead.futile, 3))


def diagnose(pool: PoolProgress, run: RunFacts) -> Diagnosis:
    """Empty for a pool that is complete."""
    assembly = pool.assembly
    if pool.complete:
        return Diagnosis()
    if fault := nothing_to_decode(run.trimmed):
        return Diagnosis(*fault)
    if assembly.misfit:
        return Diagnosis("parameters", assembly.misfit)
    if pool.shape.unfitted:
        return Diagnosis(
            "depth",
            f"recovered {pool.recovered} strands, which do not show the parameters of the outer code: that takes a "
            f"few more than the file needs; sequence about {_OUTVOTING_FACTOR} times as deep, or name them in --codec",
            _OUTVOTING_FACTOR,
        )
    if assembly.settled:
        found = Diagnosis("unconfirmed", str(assembly.doubt))
    else:
        found = _shortage(pool, run)
        is_held_back = run.most_effort < min(MOST_EFFORT, pool.decoder.efforts - 1) and found.limit != BLANK
        harder = f"; first try --effort {MOST_EFFORT}, which needs no new reads" * is_held_back
        counts = f"recovered {pool.recovered} strands, need {pool.needed()}"
        blank = (
            f"; {files}" if (files := blank_files(run.trimmed)) and files not in str(found.message) else ""
        )
        found = found._replace(message=f"{counts}: {found.message}{blank}{harder}")
    if assembly.unverified:
        guess = f"the best guess, which may be wrong, is in {assembly.unverified.entry.name}"
        return found._replace(message=f"{found.message}; {guess}")
    return found


def without_pool(run: RunFacts, sought: str | None, searched: str | None = None) -> tuple[str, str]:
    """The limit and the message where no pool was found. `sought` and `searched` are as in `Calibration`.

    Nothing then tells the pool's reads from foreign ones, so the advice is in reads per oligo ordered.
    """
    trimmed = run.trimmed
    if fault := nothing_to_decode(trimmed):
        return fault
    found = f"no {sought or 'dnacodec pool'} found in {trimmed.reads} reads"
    if fault := blank_read(trimmed):
        return fault.limit, f"{found}; {fault.message}"
    if miss_a_primer(trimmed):
        kit = f"; the default {_DEFAULT_OLIGO} nt take {read_lengths(_DEFAULT_OLIGO).advice}"
        if should_span(trimmed, _DEFAULT_OLIGO):
            kit = "; if these should span them, something is unexplained, so check the reads' qualities and mates"
        return "read length", (
            f"{found}; if they are of one, the reads are too short: {described(trimmed)} end before the second "
            f"primer; sequence with reads that span the oligos, and aim for {UNLABELLED_DEPTH} or more per oligo"
            f"{kit}{_if_trimmed(trimmed)}" + "; if they do span the strand, check --codec" * bool(sought)
        )
    if sought == ANY_FORMAT:
        return "label", (
            f"{found}; recognition needs some strands whose reads agree on every base, so for noisier reads give "
            "the parameters with --codec; for other formats, use 'cluster' and 'reconstruct'"
        )
    if sought:
        return "parameters", (
            f"{found}, and no other parameters fit them; check --codec and --primers, that these are the "
            "pool's reads, that they span its oligos, and that no tool has cut into them"
        )
    found += f"; {searched}" * bool(searched)
    if run.agreement.deep:
        return "label", (
            f"{found}; the reads are good and deep ({run.agreement}), so if they are of a dnacodec pool, something "
            f"is unexplained: {WHAT_TO_CHECK}; for other software's pools, give --codec, or use 'cluster' and "
            "'reconstruct'"
        )
    return "label", (
        f"{found}; these reads cannot tell whether one is absent or has too few, too short or too noisy reads "
        f"to show its label; give --primers, check that {described(trimmed)} span the oligos, or sequence at "
        f"least {UNLABELLED_FACTOR} times as deep and to {UNLABELLED_DEPTH} reads per oligo ({PIECES_DEPTH} if "
        "they are pieces); for other software's pools, give --codec, or use 'cluster' and 'reconstruct'"
    )

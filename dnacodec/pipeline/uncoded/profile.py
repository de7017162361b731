"""Fit a channel to a run's reads: its errors, qualities and depths."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.channels.depths import fit_depths
from dnacodec.channels.edits import corrupt
from dnacodec.channels.fitting import fit
from dnacodec.channels.model import CONTEXTS, QUALITIES, ErrorModel
from dnacodec.channels.spec import save_channel
from dnacodec.channels.storage import Channel
from dnacodec.core.arrays import ArrayFile
from dnacodec.core.batches import NO_QUALITY, REVERSED, Clusters, Reads, reverse_complement
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, check_writable
from dnacodec.core.progress import progress
from dnacodec.core.threads import usable_threads
from dnacodec.decoding.model.calibrate import DecodeSettings, calibrate, examples_of
from dnacodec.decoding.model.error_fitting import Examples
from dnacodec.decoding.model.shared_errors import MOST_SHARED
from dnacodec.decoding.model.strand_length import LONGEST_STRAND, infer_length
from dnacodec.decoding.model.uncoded_learning import FEWEST_VOTERS, GUESS, learnt_model, sure_examples
from dnacodec.decoding.regroup.assembling import contig_examples, mostly_pieces, spanning_clusters
from dnacodec.decoding.store.cluster_parts import cluster_parts
from dnacodec.decoding.trim import Trimmed, trimmed_in_scratch
from dnacodec.pipeline.uncoded.designs import designed_payloads, group_by_design
from dnacodec.pipeline.uncoded.reconstruct import slabs_of
from dnacodec.traces.consensus import consensus, direction_odds, with_direction

FITTED_READS = 50_000
"""Enough to see each of the 1,024 contexts thousands of times."""
FEWEST_READS = 30
"""Fewer do not even give the three overall rates."""
_FITTING_ROUNDS, _DIRECTION_ROUNDS = 4, 7
"""Rounds after which the tables stop moving, when directions are known and when they are guessed too."""
_DIRECTION_BIAS = 2.0
"""The factor by which the two directions' transitions start out unlike; any clear one leads to the same fit."""
_DEEP_CLUSTERS, _MOST_READS = 300, 32
"""Shared errors are measured on this many clusters. Further reads of one add nothing to its consensus."""
_PROFILED_EFFORTS = range(3)
"""Effort spent on the noisiest reads keeps the fit from looking cleaner than the run."""


def _fit_with_hidden_directions(strands: np.ndarray, reads: Reads, threads: int) -> ErrorModel:
    """For reads that were all turned one way: guess each one's direction and refit, in turn.

    A read is also a read of the other strand in the other direction, which ties the two tables together.
    """
    model = fit(strands, with_direction(reads, False), GUESS, 1, threads)
    events, rows, rng = model.events.copy(), np.arange(CONTEXTS), np.random.default_rng(0)
    # The directions must start out unlike. Nanopores confuse A with G far more than C with T.
    events[0, rows, rows % 4 ^ 2] *= _DIRECTION_BIAS ** np.where(rows % 2, -1, 1)
    events[1, rows, rows % 4 ^ 2] *= _DIRECTION_BIAS ** np.where(rows % 2, 1, -1)
    model, both = (
        replace(model, events=events).scaled(1.0),
        np.concatenate([strands, reverse_complement(strands)]),
    )
    for done in range(_DIRECTION_ROUNDS):
        progress("Fitting errors", done, _DIRECTION_ROUNDS)
        directed = with_direction(
            reads, direction_odds(strands, reads, model) * np.log(2) > rng.logistic(size=len(reads))
        )
        model = fit(
            both,
            Reads.join([directed, directed.take(np.arange(len(reads)), np.ones(len(reads), bool))]),
            model,
            1,
            threads,
        )
    return model


def _common_share(examples: Examples, model: ErrorModel) -> float:
    """The part of the errors that survives a consensus, beyond what independent reads would leave.

    Reads also agree on errors more often than the model expects, but those do not outvote a deep cluster.
    """
    rows = np.argsort(-examples.clusters.sizes, kind="stable")[:_DEEP_CLUSTERS]
    rows = rows[examples.clusters.sizes[rows] >= FEWEST_VOTERS]
    strands, real = examples.strands[rows], examples.clusters.take(rows, most=_MOST_READS)
    sources = replace(Reads.of(strands[real.owners]), flags=real.reads.flags & REVERSED)
    independent = Clusters(corrupt(sources, model, np.random.default_rng(0))[0], real.bounds)
    exact = [
        np.count_nonzero((consensus(clusters, model, strands.shape[1]).strands == strands).all(axis=1)) + 1
        for clusters in (real, independent)
    ]
    return float(np.clip(np.log(exact[1] / exact[0]) / strands.shape[1] / sum(model.rates()), 0, MOST_SHARED))


def fit_channel(
    examples: Examples, depths: np.ndarray, zeros_known: bool, oriented: bool, threads: int
) -> Channel:
    sample = examples.sample(FITTED_READS)
    strands, reads = sample.pairs()
    progress("Fitting errors", 0)
    model = (
        _fit_with_hidden_directions(strands, reads, threads)
        if oriented
        else fit(strands, reads, GUESS, _FITTING_ROUNDS, threads)
    )
    scores = np.minimum(reads.qualities[reads.qualities != NO_QUALITY], QUALITIES - 1)
    skew, loss = fit_depths(depths, zeros_known)
    return Channel(
        replace(model, shared=_common_share(examples, model.blended() if oriented else model)),
        quality_shares=np.bincount(scores, minlength=QUALITIES) / len(scores) if len(scores) else None,
        loss=loss,
        skew=skew,
        reversed=0.5 if oriented else round(float(np.mean(reads.flags & REVERSED)), 3),
    )


def _from_design(
    paths: list[ArrayFile], trimmed: Trimmed, design: str | Path, threads: int
) -> tuple[Examples, np.ndarray]:
    designs = designed_payloads(design, trimmed.primers)
    usual = designs.lengths == np.bincount(designs.lengths).argmax()
    depths, examples = np.zeros(len(designs), np.int64), None
    for clusters in slabs_of(paths):
        grouped = group_by_design(clusters, designs, threads)
        depths += grouped.sizes
        if examples is None or len(examples) < FITTED_READS:
            rows = np.flatnonzero(usual & (grouped.sizes > 0))
            more = Examples.of(
                designs.take(rows).bases.reshape(len(rows), designs.lengths[usual][0]) & 3, grouped.take(rows)
            )
            examples = more if examples is None else examples + more
    return examples or Examples(np.empty((0, 1), np.uint8), Clusters.of([])), depths


def _from_decoding(paths: list[ArrayFile], threads: int) -> tuple[Examples, np.ndarray]:
    """With the strands of a dnacodec pool or, failing that, the consensus of the deepest clusters."""
    pools, clusters = (
        [plan.decoder for plan in calibrate(paths, DecodeSettings(effort=1), threads).pools],
        next(slabs_of(paths), Clusters.of([])),
    )
    if pools:
        rows = np.flatnonzero(pools[0].fits(clusters))
        depths, rows = (
            clusters.sizes[rows],
            rows[np.cumsum(np.minimum(clusters.sizes[rows], _MOST_READS)) <= FITTED_READS],
        )
        calls = pools[0].decode(clusters, rows, _PROFILED_EFFORTS, threads)
        return examples_of(pools[0], clusters, calls, FITTED_READS), depths
    deep = clusters.take(np.flatnonzero(clusters.sizes >= FEWEST_VOTERS))
    length = min(infer_length(spanning_clusters(deep), threads).length, LONGEST_STRAND) if len(deep) else 1
    if mostly_pieces(clusters):
        return contig_examples(clusters, length, FITTED_READS), clusters.sizes
    examples = sure_examples(clusters, learnt_model(clusters, length, threads), length, FITTED_READS, threads)
    return examples, clusters.sizes


def profile(
    reads: Paths,
    channel: str | Path,
    *,
    design: str | Path | None = None,
    mates: Paths = (),
    primers: str | None = None,
    oriented: bool = False,
    salvage: bool = False,
    threads: int | None = None,
) -> dict[str, float]:
    """Write a channel file fitted to reads, and return its main figures.

    These are `substitution`, `insertion`, `deletion`, `shared`, `skew` and `loss`. For pieces of strands, they
    include the pieces' lengths and their coverage along the strand.

    Args:
        reads: Files of reads (FASTQ, FASTA, BAM or text, compressed or not), or folders of them.
        channel: The channel file to write.
        design: The oligos as they were ordered, in a FASTA file or a sheet. By default they are decoded from
            the reads.
        mates: The second file of each pair, in the order of `reads`.
        primers: "FORWARD,REVERSE", a shipped pair's name, or "none" for trimmed reads. By default they are
            found in the reads.
        oriented: Whether the reads were all turned one way after sequencing, so that each one's direction must
            be inferred.
        salvage: Whether to use what is readable of damaged files.
        threads: The most threads to use; by default one for each usable core.
    """
    threads = usable_threads(threads)
    check_writable(channel, reads, mates, design or ())
    with trimmed_in_scratch(reads, mates, primers, salvage, threads) as (payloads, trimmed):
        paths = cluster_parts(payloads, trimmed, payloads.path.parent, threads, thorough=True)
        examples, depths = (
            _from_design(paths, trimmed, design, threads) if design else _from_decoding(paths, threads)
        )
    if len(examples) < FEWEST_READS:
        cause, remedy = (
            (f"match {design}", "check that it is this run's design")
            if design
            else ("are of a strand that could be decoded", "give --design")
        )
        raise InputError(
            f"{trimmed.source}: only {len(examples)} reads {cause}, and a fit needs {FEWEST_READS}; {remedy}"
        )
    fitted = fit_channel(examples, depths, design is not None, oriented, threads)
    against = Path(design).name if design else "the strands decoded from them"
    source = f"Fitted to {min(len(examples), FITTED_READS)} reads of {Path(trimmed.source).name}, against {against}."
    save_channel(replace(fitted, source=source), channel)
    rates = dict(zip(("substitution", "insertion", "deletion"), fitted.sequencing.rates(), strict=True))
    rates |= {"shared": fitted.sequencing.shared, "skew": fitted.skew, "loss": fitted.loss}
    return rates | (examples.coverage.figures() if examples.coverage else {})

"""`dnacodec.titrate`, and the workflow's job for one sample."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.core.files import Paths, check_writable
from dnacodec.core.progress import LOG
from dnacodec.core.scratch import scratch_folder
from dnacodec.core.threads import usable_threads
from dnacodec.core.validation import validated
from dnacodec.decoding.run import settings_of
from dnacodec.experiments.config import USUAL_TRIALS, Titration
from dnacodec.experiments.titration.curves import Target, targets_of, titrated
from dnacodec.experiments.titration.table import Row, lowest_depths, write_table
from dnacodec.experiments.titration.trials import Bench, stock_of
from dnacodec.pipeline.sample import decode_settings, open_reads
from dnacodec.pipeline.sample_work import SampleWork
from dnacodec.reads.files.read_source import FileSource
from dnacodec.reads.primers import Primers
from dnacodec.reads.samples.given import GivenSamples, load_barcodes
from dnacodec.reads.samples.split import split_samples

_MANUAL = "docs/guides/titration.md"
_POOLED = "pooled"
"""The name of the sample that all of a run's reads make together."""


def titrate_parts(
    parts: Sequence[SampleWork], report: dict[str, Any], plan: Titration, threads: int
) -> list[Row]:
    """Of one sample, whose `report` this is. If there are several `parts`, each is one pool with its own reads."""
    rows = list[Row]()
    with ExitStack() as stack:
        stocks = [stack.enter_context(stock_of(open_reads(work.reads, threads).source)) for work in parts]
        targets = targets_of(report, sum(stock.molecules for stock in stocks))
        for work, stock in zip(parts, stocks, strict=True):
            own = [each for each in targets if len(parts) == 1 or each.name == work.pools[0].name]
            bench = Bench(stock, decode_settings(work), work.reads.primers, work.early_stop, threads)
            rows += titrated(work.name, own, bench, plan)
    return rows


def _titrate_sample(name: str, bench: Bench, plan: Titration, failures: list[str]) -> Iterator[Row]:
    if not (report := bench.whole())["recovered"]:
        failures.append(f"{name}: {report['message'].removeprefix(f'{bench.stock.name}: ')}")
        LOG.info("%s", failures[-1])
    return titrated(name, targets_of(report, bench.stock.molecules), bench, plan)


def titrate(
    reads: Paths,
    table: str | Path,
    *,
    trials: int = USUAL_TRIALS,
    depths: Sequence[float] = (),
    seed: int = 0,
    effort: int | None = None,
    per_sample: bool = True,
    barcodes: str | Path | None = None,
    mates: Paths = (),
    primers: str | None = None,
    early_stop: bool = False,
    salvage: bool = False,
    threads: int | None = None,
    **settings: Any,
) -> dict[tuple[str, str], float]:
    """Decode random subsamples of each sample in `reads`, and tabulate how many give each pool back.

    Args:
        reads: The run's folder, or its files.
        table: The TSV file to write, with a row for each sample, pool and depth.
        trials: The subsamples at each depth where the curve turns, or at each of `depths`.
        depths: The reads per oligo to try. By default they are found.
        seed: Within a release, the same seed gives the same subsamples.
        effort: As for `decode`. By default the whole sample gets the highest, and the trials 2.
        per_sample: If false, all the reads are one sample.
        barcodes: As for `decode_samples`.
        mates: As for `decode`.
        primers: As for `decode`.
        early_stop: Each trial stops reading once its files are confirmed.
        salvage: As for `decode_samples`.
        threads: All usable cores by default.
        **settings: The keywords of `decode` that say how to decode, such as `codec`.

    Returns:
        By sample and pool, the lowest depth tried from which on every trial recovered the pool.

    Raises:
        RecoveryError: All of a sample's reads did not give its files. The table is written first.
        InputError: A file or a setting cannot be used. If only some samples are affected, the others are titrated.
    """
    chosen = {} if effort is None else {"effort": effort}
    decoding, threads = settings_of(**chosen, **settings), usable_threads(threads)
    plan = validated(Titration, {"trials": trials, "depths": list(depths), "seed": seed} | chosen, _MANUAL)
    if primers is not None:
        Primers.parse(primers)
    if barcodes is not None and not per_sample:
        raise InputError("--barcodes tells the samples apart; leave out --pooled")
    check_writable(table, reads, mates, barcodes or ())
    sorter = None if barcodes is None else GivenSamples(load_barcodes(barcodes))
    run = FileSource(reads, mates, salvage=salvage, keep_going=per_sample, threads=threads, sorter=sorter)
    rows, failures, refusals = list[Row](), list[str](), list[str]()
    with scratch_folder() as scratch:
        samples = split_samples(run, scratch).samples if per_sample else []
        for name, source in [(each.name, each.source) for each in samples] or [(_POOLED, lambda: run)]:
            try:
                with stock_of(source()) as stock:
                    rows += _titrate_sample(
                        name, Bench(stock, decoding, primers, early_stop, threads), plan, failures
                    )
            except InputError as error:
                if len(samples) <= 1:
                    raise
                refusals.append(f"{name}: {str(error).removeprefix(f'{name}: ')}")
                rows.append(Target(None).row(name, 1.0, [False], decoding.effort))
    write_table(rows, table)
    if unusable := refusals or [*run.errors.values()]:
        raise InputError(f"{unusable[0]}; {table} has the other samples")
    if failures:
        pooling = "; if the samples are one library, add --pooled" * (len(failures) == len(samples) > 1)
        count = (
            f"{len(failures)} of {max(1, len(samples))} samples did not come back whole from all their reads"
        )
        raise RecoveryError(f"{table}: {count}; {failures[0]}{pooling}")
    return lowest_depths(rows)

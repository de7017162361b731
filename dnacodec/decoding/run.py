"""`dnacodec.decode`: check the settings, feed the driver, and write what it confirms."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.core.files import Paths, as_paths, check_writable, write_json
from dnacodec.core.progress import LOG
from dnacodec.core.scratch import scratch_folder
from dnacodec.core.threads import usable_threads
from dnacodec.decoding.account.measured_pools import measure_decode
from dnacodec.decoding.account.measures import Measures
from dnacodec.decoding.budget import MOST_EFFORT
from dnacodec.decoding.deliver import deliver
from dnacodec.decoding.driver import Decoded, Driver, scratch_driver
from dnacodec.decoding.early_stop import decode_early
from dnacodec.decoding.explain.metric_tables import (
    OLIGO_TABLE,
    MeasuredSample,
    pool_verdicts,
    write_metric_tables,
    write_oligo_counts,
)
from dnacodec.decoding.explain.report import decode_report
from dnacodec.decoding.model.error_fitting import given_model
from dnacodec.decoding.run_ending import Ending
from dnacodec.decoding.settings import DecodeSettings, given_codec, warn_of_idle_effort
from dnacodec.decoding.trim import Trimming
from dnacodec.decoding.watch import watch_folders
from dnacodec.formats.native.manifest import given_manifest


@dataclass(frozen=True)
class Recovery:
    """What `decode` delivered."""

    files: list[Path]
    """Each matches its stored hash or, in a peer's format, is confirmed (docs/guides/peers.md)."""
    report: dict[str, Any]


def feed(driver: Driver, reads: Trimming, early_stop: bool = False) -> tuple[Decoded, Ending | None]:
    """Decode all of `reads`, or only as many as it takes."""
    if early_stop:
        return decode_early(reads, driver)
    driver.add(reads)
    return driver.result(), None


def settings_of(
    *, channel: Any = None, codec: Any = None, manifest: Any = None, expect: int | None = None, **others: Any
) -> DecodeSettings:
    """From the keywords of `decode` that say how to decode."""
    if others.get("effort", MOST_EFFORT) != MOST_EFFORT:
        warn_of_idle_effort(others.get("decoder", DecodeSettings.decoder))
    return DecodeSettings(
        model=given_model(channel),
        codec=given_codec(codec),
        manifest=given_manifest(manifest),
        expect=expect or 0,
        **others,
    )


def check_outputs(folder: Path, report: str | Path | None) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give the name of a folder to write to")
    check_writable(
        next(place for place in (folder, *folder.absolute().parents) if place.exists()) / ".dnacodec"
    )
    if report is not None:
        check_writable(report)


def delivered(
    decoded: Decoded, ending: Ending | None, folder: Path, overwrite: bool, measures: Measures | None = None
) -> Recovery:
    """Write the files that are confirmed."""
    report = decode_report(*decoded) | ({"metrics": measures.report(decoded.trimmed)} if measures else {})
    return Recovery(deliver(decoded.pools, folder, overwrite), ending.added_to(report) if ending else report)


def _write_metrics(report: dict[str, Any], measures: Measures, source: str, folder: Path) -> None:
    name = report["samples"][0]["name"] if len(report["samples"]) == 1 else source
    with scratch_folder() as scratch:
        write_oligo_counts(name, measures.oligos, scratch / OLIGO_TABLE)
        write_metric_tables(
            [MeasuredSample(name, report, pool_verdicts(report), scratch / OLIGO_TABLE)], folder
        )


def _check_watching(watch: bool, timeout: float | None, mates: Paths, salvage: bool) -> None:
    if timeout is not None and not (watch and timeout >= 0):
        raise InputError("a timeout is the seconds that --watch waits; give both, or neither")
    if watch and (as_paths(mates) or salvage):
        raise InputError(
            "--watch pairs mates itself, and uses what is readable of every file; leave out --mate and --salvage"
        )


def decode(
    reads: Paths,
    folder: str | Path,
    *,
    mates: Paths = (),
    primers: str | None = None,
    pool: str | None = None,
    channel: str | Path | dict[str, Any] | None = None,
    decoder: str = "joint",
    effort: int = MOST_EFFORT,
    codec: str | Path | dict[str, Any] | None = None,
    sha256: str | None = None,
    size: int | None = None,
    manifest: str | Path | None = None,
    deep_search: bool = False,
    expect: int | None = None,
    early_stop: bool = False,
    watch: bool = False,
    timeout: float | None = None,
    salvage: bool = False,
    overwrite: bool = False,
    report: str | Path | None = None,
    metrics: str | Path | None = None,
    threads: int | None = None,
) -> Recovery:
    """Recover the files of the pools in `reads` into `folder`.

    Args:
        reads: Files or folders of reads, in FASTQ, FASTA, BAM or text, compressed or not.
        folder: Where the files go, under their own names.
        mates: The second file of each pair, where names and contents do not show the pairs.
        primers: `"FORWARD,REVERSE"`, a shipped pair's name, or `"none"` for trimmed reads. By default they are
            found in the reads.
        pool: Decode only the pool of this name, such as `"pool-3fa2"`.
        channel: Start from these errors in place of fitted ones: a shipped channel's name, a channel file, or
            its keys.
        decoder: `"joint"`, `"published"` for the decoder of the inner code's paper, or a plug-in's name.
        effort: The hardest search to try, from 0 to 4. Each step costs about eight times more. A
            published decoder has one effort, so there this has no effect.
        codec: Another program's format and its parameters: a dict, inline YAML or a YAML file.
        sha256: With `codec`, the stored file's hash, which confirms it.
        size: With `codec`, the stored file's length in bytes.
        manifest: The JSON file that `encode` wrote. It is used if the pool's label cannot be read.
        deep_search: Search many more reads before saying that they hold no pool.
        expect: Fail unless so many pools come back. `early_stop` and `watch` end as soon as they have.
        early_stop: Read in growing steps, and stop once the files are confirmed.
        watch: Follow a folder that a sequencer is still writing to.
        timeout: With `watch`, stop after so many seconds.
        salvage: Use what is readable of damaged files of reads.
        overwrite: Replace files in `folder` that have other content.
        report: Write the report to this JSON file, on failure too.
        metrics: Count every read against the pools that came back, and write `metrics.tsv` and `metrics/` into
            this folder. Without it, the report's figures for a large run rest on a sample.
        threads: All usable cores by default.

    Returns:
        The paths of the files, and the report.

    Raises:
        RecoveryError: Not every file was confirmed. The report and the files that were are written first.
        InputError: A file or a setting cannot be used.
    """
    settings = settings_of(
        effort=effort,
        decoder=decoder,
        pool=pool,
        channel=channel,
        codec=codec,
        sha256=sha256,
        size=size,
        manifest=manifest,
        deep_search=deep_search,
        expect=expect,
    )
    threads = usable_threads(threads)
    check_outputs(Path(folder), report)
    _check_watching(watch, timeout, mates, salvage)
    if metrics is not None:
        check_outputs(Path(metrics, "metrics"), None)
    ending: Ending | None
    with scratch_driver(settings, threads) as driver:
        if watch:
            folders = list(map(Path, as_paths(reads)))
            driver, decoded, ending = watch_folders(folders, primers, timeout, driver)
        else:
            trimming = Trimming.of_files(reads, mates, primers, salvage, threads)
            decoded, ending = feed(driver, trimming, early_stop)
            decoded.trimmed.check_not_empty()
        measures = measure_decode(driver, decoded, whole=metrics is not None)
    if pooling := decoded.trimmed.pooling:
        LOG.warning(
            "%s, so the verdict holds for none of them alone; use --per-sample to decode each", pooling
        )
    recovery = delivered(decoded, ending, Path(folder), overwrite, measures)
    if metrics is not None:
        _write_metrics(recovery.report, measures, decoded.trimmed.source, Path(metrics))
    if report is not None:
        write_json(report, recovery.report)
    if not recovery.report["recovered"]:
        raise (InputError if recovery.report["limit"] in ("format", "parameters") else RecoveryError)(
            recovery.report["message"]
        )
    return recovery

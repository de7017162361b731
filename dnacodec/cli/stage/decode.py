"""The jobs that turn reads into files."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dnacodec.cli import options
from dnacodec.cli.stage.arguments import job, paths, threads

if TYPE_CHECKING:
    from dnacodec.decoding.driver import Decoded, Driver
    from dnacodec.decoding.run_ending import Ending
    from dnacodec.decoding.settings import DecodeSettings

group = click.Group()


def _decoding(command: Callable[..., Any]) -> Callable[..., Any]:
    """The arguments of `_settings`."""
    flags = (
        click.option("--effort", type=int, default=4),
        click.option("--decoder", default="joint"),
        click.option("--channel"),
        click.option("--manifest", type=options.PATH),
        click.option("--deep-search", type=bool, default=False, metavar="BOOL"),
        options.peer_format,
    )
    for flag in flags:
        command = flag(command)
    return command


def _settings(
    channel: str | None = None, codec: str | None = None, manifest: Path | None = None, **others: Any
) -> "DecodeSettings":
    from dnacodec.decoding.model.error_fitting import given_model
    from dnacodec.decoding.settings import DecodeSettings, given_codec
    from dnacodec.formats.native.manifest import given_manifest

    return DecodeSettings(
        model=given_model(channel), codec=given_codec(codec), manifest=given_manifest(manifest), **others
    )


def _driver(
    work: Path, threads: int, cluster_jobs: int = 1, search_jobs: int = 1, **settings: Any
) -> "Driver":
    """`work` is the folder in which a sample's jobs save their stages."""
    from dnacodec.decoding.driver import Driver
    from dnacodec.decoding.store.workspace import Jobs

    return Driver(work, _settings(**settings), threads, Jobs(cluster_jobs, search_jobs))


def _write_results(
    decoded: "Decoded", ending: "Ending | None", folder: Path, report: Path, depths: Path
) -> None:
    from dnacodec.core.files import write_json
    from dnacodec.decoding.deliver import deliver, write_depths
    from dnacodec.decoding.explain.report import decode_report

    folder.mkdir(parents=True, exist_ok=True)
    deliver(decoded.pools, folder, overwrite=False)
    write_depths(decoded.pools, depths)
    content = decode_report(*decoded)
    write_json(report, content := ending.added_to(content) if ending else content)
    click.echo(content["message"], err=True)


@group.command()
@paths("payloads", "trimmed")
@options.read_files
@threads
def trim(
    payloads: Path,
    trimmed: Path,
    reads: tuple[Path, ...],
    mates: tuple[Path, ...],
    primers: str | None,
    salvage: bool,
    threads: int,
) -> None:
    """Reads to trimmed, oriented payloads."""
    from dnacodec.decoding.trim import Trimming

    _driver(payloads.parent, threads).add(Trimming.of_files(reads, mates, primers, salvage, threads))


@group.command()
@paths("payloads", "trimmed", "folder")
@click.option("--thorough", type=bool, default=False, metavar="BOOL")
@job
@threads
def cluster(
    payloads: Path, trimmed: Path, folder: Path, thorough: bool, job: tuple[int, int], threads: int
) -> None:
    """Cluster this job's share of the parts."""
    _driver(payloads.parent, threads, job[1]).cluster(thorough, job[0])


@group.command()
@paths("calibration", "clusters*")
@_decoding
@threads
def calibrate(calibration: Path, clusters: tuple[Path, ...], threads: int, **settings: Any) -> None:
    """Find the pools and learn the errors."""
    _driver(calibration.parent, threads, len(clusters), **settings).calibrate()


@group.command()
@paths("calibration", "folder", "clusters*")
@job
@threads
def decode(
    calibration: Path, folder: Path, clusters: tuple[Path, ...], job: tuple[int, int], threads: int
) -> None:
    """Decode this job's share of every part's clusters."""
    _driver(calibration.parent, threads, len(clusters), job[1]).search(job[0])


@group.command()
@paths("trimmed", "calibration", "shards", "folder", "report", "depths", "clusters*")
@click.option("--jobs", type=int, required=True, help="SHARDS holds a folder NUMBER-of-JOBS for each.")
@threads
def recover(
    trimmed: Path,
    calibration: Path,
    shards: Path,
    folder: Path,
    report: Path,
    depths: Path,
    clusters: tuple[Path, ...],
    jobs: int,
    threads: int,
) -> None:
    """Outer decoding and retries. A failed recovery is written in REPORT, and is not an error."""
    _write_results(
        _driver(calibration.parent, threads, len(clusters), jobs).recover(), None, folder, report, depths
    )


@group.command("early_stop")
@paths("folder", "report", "depths")
@options.read_files
@_decoding
@threads
def early_stop(
    folder: Path,
    report: Path,
    depths: Path,
    reads: tuple[Path, ...],
    mates: tuple[Path, ...],
    primers: str | None,
    salvage: bool,
    threads: int,
    **settings: Any,
) -> None:
    """Every decoding stage, on as many reads as it takes. A failed recovery is not an error."""
    from dnacodec.decoding.driver import scratch_driver
    from dnacodec.decoding.run import feed
    from dnacodec.decoding.trim import Trimming

    with scratch_driver(_settings(**settings), threads) as driver:
        decoded, ending = feed(
            driver, Trimming.of_files(reads, mates, primers, salvage, threads), early_stop=True
        )
    _write_results(decoded, ending, folder, report, depths)

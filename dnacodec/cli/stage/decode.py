"""The jobs that turn reads into files."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dnacodec.cli import options
from dnacodec.cli.stage.arguments import job, parts_in, paths, threads

if TYPE_CHECKING:
    from dnacodec.decoding.increments import Decoded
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
    channel: str | None, codec: str | None, manifest: Path | None, **others: Any
) -> "DecodeSettings":
    from dnacodec.decoding.identify.manifest import given_manifest
    from dnacodec.decoding.model.error_fitting import given_model
    from dnacodec.decoding.settings import DecodeSettings, given_codec

    return DecodeSettings(
        model=given_model(channel), codec=given_codec(codec), manifest=given_manifest(manifest), **others
    )


def _write_results(
    decoded: "Decoded", ending: "Ending | None", folder: Path, report: Path, depths: Path
) -> None:
    from dnacodec.core.files import write_json
    from dnacodec.decoding.explain.report import decode_report
    from dnacodec.decoding.outer import deliver, write_depths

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
    from dnacodec.decoding.trim import trim_files

    trim_files(reads, mates, primers, salvage, payloads, threads).save(trimmed)


@group.command()
@paths("payloads", "trimmed", "folder")
@click.option("--thorough", type=bool, default=False, metavar="BOOL")
@job
@threads
def cluster(
    payloads: Path, trimmed: Path, folder: Path, thorough: bool, job: tuple[int, int], threads: int
) -> None:
    """Cluster this job's share of the parts."""
    from dnacodec.decoding.store.cluster_parts import cluster_parts
    from dnacodec.decoding.trim import Trimmed

    cluster_parts(payloads, Trimmed.load(trimmed), folder, threads, thorough, job)


@group.command()
@paths("calibration", "clusters*")
@_decoding
@threads
def calibrate(calibration: Path, clusters: tuple[Path, ...], threads: int, **settings: Any) -> None:
    """Find the pools and learn the errors."""
    from dnacodec.decoding.model import calibrate as stage

    stage.calibrate(parts_in(clusters), _settings(**settings), threads).save(calibration)


@group.command()
@paths("calibration", "folder", "clusters*")
@job
@threads
def decode(
    calibration: Path, folder: Path, clusters: tuple[Path, ...], job: tuple[int, int], threads: int
) -> None:
    """Decode this job's share of every part's clusters."""
    from dnacodec.decoding.model.calibrate import Calibration
    from dnacodec.decoding.search.first_pass import decode_shard

    decode_shard(parts_in(clusters), Calibration.load(calibration), folder, threads, job)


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
    from dnacodec.decoding.increments import Decoded
    from dnacodec.decoding.model.calibrate import Calibration
    from dnacodec.decoding.outer import recover_pools
    from dnacodec.decoding.trim import Trimmed

    loaded, folders = Calibration.load(calibration), [shards / f"{job}-of-{jobs}" for job in range(jobs)]
    pools = recover_pools(loaded, parts_in(clusters), folders, threads)
    _write_results(Decoded(Trimmed.load(trimmed), loaded, pools), None, folder, report, depths)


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
    from dnacodec.decoding.run import decode_in_steps

    _write_results(
        *decode_in_steps(reads, mates, primers, salvage, _settings(**settings), threads),
        folder,
        report,
        depths,
    )

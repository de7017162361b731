"""The jobs that turn reads into files."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.stage.arguments import job, parts_in, paths, threads

group = click.Group()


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
    from dnacodec.pipeline.decode.trim import trim_files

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
    from dnacodec.pipeline.decode.cluster import cluster_parts
    from dnacodec.pipeline.decode.trim import Trimmed

    cluster_parts(payloads, Trimmed.load(trimmed), folder, threads, thorough, job)


@group.command()
@paths("calibration", "clusters*")
@click.option("--effort", type=int, default=4)
@click.option("--decoder", default="joint")
@click.option("--channel")
@options.peer_format
@threads
def calibrate(
    calibration: Path,
    clusters: tuple[Path, ...],
    channel: str | None,
    codec: str | None,
    threads: int,
    **settings: Any,
) -> None:
    """Find the pools and learn the errors."""
    from dnacodec.pipeline.decode import calibrate as stage
    from dnacodec.pipeline.decode.error_fitting import given_model
    from dnacodec.pipeline.decode.settings import DecodeSettings, given_codec

    chosen = DecodeSettings(model=given_model(channel), codec=given_codec(codec), **settings)
    stage.calibrate(parts_in(clusters), chosen, threads).save(calibration)


@group.command()
@paths("calibration", "folder", "clusters*")
@job
@threads
def decode(
    calibration: Path, folder: Path, clusters: tuple[Path, ...], job: tuple[int, int], threads: int
) -> None:
    """Decode this job's share of every part's clusters."""
    from dnacodec.pipeline.decode.calibrate import Calibration
    from dnacodec.pipeline.decode.inner import decode_shard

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
    from dnacodec.core.files import write_json
    from dnacodec.pipeline.decode.calibrate import Calibration
    from dnacodec.pipeline.decode.outer import deliver, recover_pools, write_depths
    from dnacodec.pipeline.decode.report import decode_report
    from dnacodec.pipeline.decode.trim import Trimmed

    loaded = Calibration.load(calibration)
    pools = recover_pools(
        loaded, parts_in(clusters), [shards / f"{job}-of-{jobs}" for job in range(jobs)], threads
    )
    folder.mkdir(parents=True, exist_ok=True)
    deliver(pools, folder, overwrite=False)
    write_depths(pools, depths)
    write_json(report, content := decode_report(Trimmed.load(trimmed), loaded, pools))
    click.echo(content["message"], err=True)

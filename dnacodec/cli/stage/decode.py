"""The jobs that share the decoding of a large sample. FOLDER is the sample's, and they meet in FOLDER/work."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dnacodec.cli.stage.arguments import paths, threads

if TYPE_CHECKING:
    from dnacodec.decoding.driver import Driver
    from dnacodec.decoding.settings import DecodeSettings
    from dnacodec.pipeline.sample_work import SampleWork

group = click.Group()
_jobs = click.option(
    "--jobs", type=(int, int), required=True, metavar="CLUSTER DECODE", help="How many share each stage."
)
_job = click.option("--job", type=int, required=True, help="Numbered from 0.")


def _settings(ticket: Path) -> Any:
    from dnacodec.experiments.freshness.receipts import Ticket

    return Ticket.load(ticket).settings


def _work(ticket: Path) -> "SampleWork":
    from dnacodec.pipeline.sample_work import SampleWork

    return SampleWork.of(_settings(ticket))


def _driver(
    folder: Path, threads: int, jobs: tuple[int, int] = (1, 1), settings: "DecodeSettings | None" = None
) -> "Driver":
    """Only calibration takes `settings`; it saves what later stages need of them."""
    from dnacodec.decoding.driver import Driver
    from dnacodec.decoding.settings import DecodeSettings
    from dnacodec.decoding.store.workspace import Jobs

    return Driver(folder / "work", settings or DecodeSettings(), threads, Jobs(*jobs))


@group.command()
@paths("ticket", "folder")
@threads
def trim(ticket: Path, folder: Path, threads: int) -> None:
    """Reads to trimmed, oriented payloads."""
    from dnacodec.pipeline.sample import open_reads
    from dnacodec.pipeline.sample_work import SampleReads

    _driver(folder, threads).add(open_reads(SampleReads(**_settings(ticket)), threads))


@group.command()
@paths("ticket", "folder")
@_job
@_jobs
@threads
def cluster(ticket: Path, folder: Path, job: int, jobs: tuple[int, int], threads: int) -> None:
    """Cluster this job's share of the parts."""
    _driver(folder, threads, jobs).cluster(_settings(ticket)["thorough"], job)


@group.command()
@paths("ticket", "folder")
@_jobs
@threads
def calibrate(ticket: Path, folder: Path, jobs: tuple[int, int], threads: int) -> None:
    """Find the pools and learn the errors."""
    from dnacodec.pipeline.sample import decode_settings

    _driver(folder, threads, jobs, decode_settings(_work(ticket))).calibrate()


@group.command()
@paths("folder")
@_job
@_jobs
@threads
def decode(folder: Path, job: int, jobs: tuple[int, int], threads: int) -> None:
    """Decode this job's share of every part's clusters."""
    _driver(folder, threads, jobs).search(job)


@group.command()
@paths("ticket", "folder")
@_jobs
@threads
def recover(ticket: Path, folder: Path, jobs: tuple[int, int], threads: int) -> None:
    """Outer decoding and retries. A failed recovery is written in the report, and is not an error."""
    from dnacodec.pipeline.sample import finish_sample

    driver = _driver(folder, threads, jobs)
    finish_sample(_work(ticket), driver, folder, driver.recover())


@group.command()
@paths("ticket", "folder")
@_jobs
@threads
def reconstruct(ticket: Path, folder: Path, jobs: tuple[int, int], threads: int) -> None:
    """Clusters to strands with no code, compared with a design."""
    from dnacodec.pipeline.sample import finish_sample

    finish_sample(_work(ticket), _driver(folder, threads, jobs), folder)


@group.command("early_stop")
@paths("ticket", "folder")
@threads
def early_stop(ticket: Path, folder: Path, threads: int) -> None:
    """Every decoding stage, on as many reads as it takes. A failed recovery is not an error."""
    from dnacodec.pipeline.sample import process_sample

    process_sample(_work(ticket), folder, threads)

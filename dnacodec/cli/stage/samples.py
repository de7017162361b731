"""The jobs that do all of a sample's work, or of several samples', in one process."""

import json
from pathlib import Path

import click

from dnacodec.cli.stage.arguments import paths, threads

group = click.Group()


@group.command()
@paths("ticket", "folder")
@threads
def simulate(ticket: Path, folder: Path, threads: int) -> None:
    """A sample's simulated reads."""
    from dnacodec.experiments.freshness.receipts import Ticket
    from dnacodec.experiments.sample_batches import do_sample_job

    do_sample_job(Ticket.load(ticket), folder, threads)


@group.command()
@paths("results", "started", "marker")
@threads
def batch(results: Path, started: Path, marker: Path, threads: int) -> None:
    """Stage the results of the small samples that the marker STARTED lists under MARKER's name."""
    from dnacodec.experiments.sample_batches import run_batch

    run_batch(json.loads(started.read_text())[marker.name], marker, results, threads)


@group.command()
@paths("results", "ticket", "marker")
@threads
def small(results: Path, ticket: Path, marker: Path, threads: int) -> None:
    """Stage the result of one small sample."""
    from dnacodec.experiments.freshness.receipts import Ticket
    from dnacodec.experiments.sample_batches import stage_job

    stage_job(Ticket.load(ticket), marker, results, threads)

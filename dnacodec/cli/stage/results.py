"""The jobs that prepare a run, and sum it up."""

import json
from pathlib import Path
from typing import TextIO

import click

from dnacodec.cli.stage.arguments import paths

group = click.Group()


@group.command()
@paths("results", "marker")
@click.option("--plan", type=click.File(), required=True, help="JSON, as the rule 'start' gives it.")
def start(results: Path, marker: Path, plan: TextIO) -> None:
    """Check that no job of an earlier run is queued, and remove the results that are outdated."""
    from dnacodec.core.files import write_json
    from dnacodec.experiments.freshness.start import remove_outdated
    from dnacodec.experiments.sample_batches import remove_unplanned
    from dnacodec.experiments.slurm_queue import refuse_queued_jobs

    planned = json.load(plan)
    refuse_queued_jobs(planned["submitted"])
    remove_outdated(planned["outdated"])
    remove_unplanned(results, (ticket for tickets in planned["batches"].values() for ticket in tickets))
    write_json(marker, planned["batches"])


@group.command()
@paths("ticket", "marker", "outputs*")
def receipt(ticket: Path, marker: Path, outputs: tuple[Path, ...]) -> None:
    """Record that OUTPUTS were made as TICKET says."""
    from dnacodec.experiments.freshness.receipts import Ticket, write_receipt

    loaded = Ticket.load(ticket)
    write_receipt(loaded, marker, {path: path for path in outputs}, Path(loaded.receipt))


@group.command("compile")
def compile_kernels() -> None:
    """Fill the cache of compiled kernels."""
    from dnacodec.pipeline.compile import warm_cache

    warm_cache()


@group.command()
@paths("ticket", "table", "reports*")
def summary(ticket: Path, table: Path, reports: tuple[Path, ...]) -> None:
    """One row for each sample and pool."""
    from dnacodec.experiments.freshness.receipts import Ticket
    from dnacodec.experiments.summary import write_summary

    write_summary(reports, table, **Ticket.load(ticket).settings)


@group.command()
@paths("ticket", "results", "reports*")
@click.option("--titration", type=click.Path(path_type=Path))
def metrics(ticket: Path, results: Path, reports: tuple[Path, ...], titration: Path | None) -> None:
    """The tables of what the samples' reads show."""
    from dnacodec.experiments.freshness.receipts import Ticket
    from dnacodec.experiments.metrics import write_metrics
    from dnacodec.experiments.titration.table import lowest_depths, read_table

    lowest = lowest_depths(read_table(titration) if titration else ())
    write_metrics(reports, results, lowest_depths=lowest, **Ticket.load(ticket).settings)


@group.command()
@paths("ticket", "output", "reports*")
def verdict(ticket: Path, output: Path, reports: tuple[Path, ...]) -> None:
    """Fail unless every result is today's, and every sample gave what its pools hold."""
    from dnacodec.experiments.freshness.receipts import Ticket, audit
    from dnacodec.experiments.verdict import write_verdict

    audit(last := Ticket.load(ticket))
    write_verdict(reports, output, last.settings)

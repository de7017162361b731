"""The jobs of titration."""

import json
from pathlib import Path

import click

from dnacodec.cli.stage.arguments import paths, threads

group = click.Group()


@group.command()
@paths("ticket", "report", "table")
@threads
def titrate(ticket: Path, report: Path, table: Path, threads: int) -> None:
    """Decode subsamples of the sample whose REPORT this is."""
    from dnacodec.experiments.config import Titration
    from dnacodec.experiments.freshness.receipts import Ticket
    from dnacodec.experiments.titration.run import titrate_parts
    from dnacodec.experiments.titration.table import write_table
    from dnacodec.pipeline.sample_work import SampleWork

    settings = Ticket.load(ticket).settings
    parts, plan = list(map(SampleWork.of, settings["parts"])), Titration(**settings["plan"])
    write_table(titrate_parts(parts, json.loads(report.read_text()), plan, threads), table)


@group.command()
@paths("table", "tables*")
def titration(table: Path, tables: tuple[Path, ...]) -> None:
    """Join the samples' tables."""
    from dnacodec.experiments.titration.table import read_table, write_table

    write_table([row for path in tables for row in read_table(path)], table)

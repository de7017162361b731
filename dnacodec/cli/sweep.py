"""`dnacodec sweep`: the jobs of the workflow's sweeps, so that a failed one can be rerun by hand."""

import json
from pathlib import Path
from typing import TextIO

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.group("sweep")
@click.pass_context
def command(context: click.Context) -> None:
    """Run one job of a sweep. These commands and their files may change.

    To sweep, write lists or ranges under 'sweeps' in the config, and use 'dnacodec run sweeps':

    \b
    sweeps:
      depths: {pool: demo, channel: nanopore-r9, depth: [4, 6, 8], seed: {from: 1, to: 10}}
    """
    context.with_resource(showing_progress())


@command.command()
@click.argument("fasta", type=options.PATH)
@click.argument("paths", type=options.PATH, nargs=-1)
@click.option("--settings", required=True, metavar="JSON")
@click.option("--codec", metavar="JSON")
@options.threads
def encode(
    fasta: Path, paths: tuple[Path, ...], settings: str, codec: str | None, threads: int | None
) -> None:
    """Encode a pool that trials share. Impossible settings are a result, and not an error."""
    from dnacodec.core.threads import usable_threads
    from dnacodec.experiments.sweeps.trials import encode_pool
    from dnacodec.formats.native.settings import PoolSettings

    encode_pool(paths, PoolSettings(**json.loads(settings)), fasta, usable_threads(threads), codec)


@command.command()
@click.argument("tasks", type=options.PATH)
@click.argument("outcomes", type=options.PATH)
@click.option("--pool", type=options.PATH, metavar="FASTA", help="For tasks that simulate.")
@options.threads
def batch(tasks: Path, outcomes: Path, pool: Path | None, threads: int | None) -> None:
    """Run a batch of trials. A failed recovery is a result, and not an error."""
    from dnacodec.core.threads import usable_threads
    from dnacodec.experiments.sweeps.batches import load_tasks
    from dnacodec.experiments.sweeps.trials import run_tasks, save_outcomes

    save_outcomes(run_tasks(load_tasks(tasks), pool, usable_threads(threads)), outcomes)


@command.command()
@click.argument("outline", type=click.File())
@click.argument("table", type=options.PATH)
@click.argument("trials", type=options.PATH)
@click.argument("outcomes", type=options.PATH, nargs=-1)
def gather(outline: TextIO, table: Path, trials: Path, outcomes: tuple[Path, ...]) -> None:
    """Outcomes to a table of estimates, and one of trials."""
    from dnacodec.experiments.montecarlo import write_table
    from dnacodec.experiments.sweeps.tables import estimate_table, trial_table
    from dnacodec.experiments.sweeps.trials import IMPOSSIBLE, load_outcomes

    points, loaded = json.load(outline), load_outcomes(outcomes)
    write_table(estimate_table(points, loaded), table)
    write_table(rows := trial_table(points, loaded), trials)
    for message in rows["message"][rows["limit"] == IMPOSSIBLE].unique():
        click.echo(f"dnacodec: warning: {table}: some points have no trials: {message}", err=True)

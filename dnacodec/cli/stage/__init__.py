"""`dnacodec stage`: the workflow's jobs, so that a failed one can be rerun by hand."""

import click

from dnacodec.cli.display import showing_progress
from dnacodec.cli.stage import decode, encode, results, samples, titration

_JOBS = {
    name: job
    for part in (encode, decode, samples, titration, results)
    for name, job in part.group.commands.items()
}


@click.group("stage", commands=_JOBS)
@click.pass_context
def command(context: click.Context) -> None:
    """Run one job of the workflow. These commands and their files may change."""
    context.with_resource(showing_progress())

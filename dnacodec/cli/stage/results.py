"""The jobs that prepare a run, and sum it up."""

import json
from pathlib import Path
from typing import TextIO

import click

from dnacodec.cli.stage.arguments import paths

group = click.Group()


@group.command("compile")
def compile_kernels() -> None:
    """Fill the cache of compiled kernels."""
    from dnacodec.pipeline.compile import warm_cache

    warm_cache()


@group.command()
@paths("table", "reports*")
def summary(table: Path, reports: tuple[Path, ...]) -> None:
    """One row for each sample."""
    from dnacodec.experiments.summary import write_summary

    write_summary(reports, table)


@group.command()
@paths("output", "reports*")
@click.option("--originals", type=click.File(), required=True, help="JSON: the stored paths, by sample.")
def verdict(output: Path, reports: tuple[Path, ...], originals: TextIO) -> None:
    """Fail unless every sample was recovered, and equals what its pool holds today."""
    from dnacodec.experiments.verdict import write_verdict

    write_verdict(reports, output, json.load(originals))

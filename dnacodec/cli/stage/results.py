"""The jobs that prepare a run, and sum it up."""

from pathlib import Path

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
def verdict(output: Path, reports: tuple[Path, ...]) -> None:
    """Fail unless every sample was recovered."""
    from dnacodec.experiments.summary import write_verdict

    write_verdict(reports, output)

"""`dnacodec samples`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("samples")
@click.argument("run", nargs=-1, required=True, type=options.PATH)
@options.output("TSV", "The sample sheet to write.")
@click.option("--salvage", is_flag=True, help="Use what is readable of damaged files.")
@click.option("--overwrite", is_flag=True, help="Replace the sheet if it exists.")
@options.threads
def command(run: tuple[Path, ...], output: Path, **settings: Any) -> None:
    """Draft a sample sheet from a sequencing run.

    RUN is the run's folder, or its files. The samples are found in the names of the files and in the marks
    of the reads. Paths are written as you give them, so run this in the experiment's folder.
    """
    from dnacodec.pipeline.draft_sheet import draft_sheet

    with showing_progress():
        samples, unclassified = draft_sheet(run, output, **settings)
    for name, reads in samples.items():
        click.echo(f"{name}: {reads:,} reads")
    if unclassified:
        click.echo(f"{unclassified:,} unclassified reads belong to no sample")
    plural = "s" * (len(samples) != 1)
    click.echo(f"{output}: {len(samples)} sample{plural}; check the names, and fill in the column 'pool'")

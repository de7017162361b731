"""`dnacodec reconstruct`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("reconstruct")
@click.argument("clusters", type=options.PATH)
@options.output("FASTA", "One record per cluster that has reads, in order, with its confidence.")
@click.option("--length", type=int, required=True, metavar="NT", help="The strands' length, without primers.")
@options.channel("The errors to expect, in place of ones learnt from the clusters")
@options.threads
def command(clusters: Path, output: Path, length: int, **settings: Any) -> None:
    """Find the likeliest strand of each cluster, with no code.

    In CLUSTERS, a line of '=' opens each cluster, and each other line is a read.
    """
    from dnacodec.pipeline.uncoded.reconstruct import reconstruct

    with showing_progress():
        count = reconstruct(clusters, output, length, **settings)
    click.echo(f"Wrote {count:,} strands to {output}")

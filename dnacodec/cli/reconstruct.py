"""`dnacodec reconstruct`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("reconstruct")
@click.argument("clusters", type=options.PATH)
@options.output("FASTA", "One record per cluster that has reads, in order, with its confidence.")
@click.option(
    "--length",
    type=int,
    metavar="NT",
    help="The strands' length, without primers.  [default: inferred; each strand's own if they differ]",
)
@options.channel("The errors to expect, in place of ones learnt from the clusters")
@click.option(
    "--decoder",
    default="joint",
    show_default=True,
    metavar="NAME",
    help="Our joint search, or a plug-in trace decoder, whose strands have no confidence.",
)
@options.threads
def command(clusters: Path, output: Path, length: int | None, **settings: Any) -> None:
    """Find the likeliest strand of each cluster, with no code.

    In CLUSTERS, a line of '=' opens each cluster, and each other line is a read.
    """
    from dnacodec.pipeline.uncoded.reconstruct import reconstruct_file

    with showing_progress():
        count, lengths = reconstruct_file(clusters, output, length, **settings)
    size = "several lengths" if lengths.mixed and not lengths.imposed else f"{lengths.usual} nt"
    click.echo(f"Wrote {count:,} strands of {size} to {output}")

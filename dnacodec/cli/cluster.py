"""`dnacodec cluster`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("cluster")
@options.output("FILE", "The clusters: a line of '=' opens each, then one read a line.")
@options.read_files
@click.option("--oriented", is_flag=True, help="The reads all lie one way already: turn none of them.")
@options.threads
def command(reads: tuple[Path, ...], output: Path, **settings: Any) -> None:
    """Trim the reads of any pool, and group them by strand.

    READS are as for decode. No design and no code is needed.
    """
    from dnacodec.pipeline.uncoded.reconstruct import cluster

    with showing_progress():
        count = cluster(reads, output, **settings)
    click.echo(f"Wrote {count:,} clusters to {output}")

"""`dnacodec profile`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("profile")
@options.output("JSON", "The channel file, for --channel.")
@click.option(
    "--design",
    type=options.PATH,
    metavar="FASTA",
    help="The oligos as ordered.  [default: decoded from the reads]",
)
@options.read_files
@click.option(
    "--oriented",
    is_flag=True,
    help="These nanopore reads were all turned one way: infer each one's direction.",
)
@options.threads
def command(reads: tuple[Path, ...], output: Path, **settings: Any) -> None:
    """Learn a run's errors and depths as a channel file.

    READS are as for decode.
    """
    from dnacodec.pipeline.uncoded.profile import profile

    with showing_progress():
        figures = profile(reads, output, **settings)
    click.echo(f"Wrote {output}: " + ", ".join(f"{name} {value:.3g}" for name, value in figures.items()))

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
    lengths = [figures.pop(key) for key in list(figures) if key.startswith("piece_length_")]
    shares = {
        key.rpartition("_")[2]: figures.pop(key) for key in list(figures) if key.startswith("coverage_")
    }
    click.echo(f"Wrote {output}: " + ", ".join(f"{name} {value:.3g}" for name, value in figures.items()))
    if lengths:
        short, usual, long = lengths
        click.echo(
            f"The reads are pieces: {usual:.0f} nt at the median, and 80% from {short:.0f} to {long:.0f} nt."
        )
        click.echo(
            "Pieces that cover base " + ", ".join(f"{at}: {share:.0%}" for at, share in shares.items())
        )
        click.echo(
            "The channel file holds their errors, but not how they broke; see docs/guides/channels.md for those keys."
        )

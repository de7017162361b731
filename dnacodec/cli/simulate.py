"""`dnacodec simulate`."""

from pathlib import Path

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("simulate")
@click.argument("pool", type=options.PATH)
@options.output("FASTQ", "The reads to write; compressed if the name ends in .gz, .bz2, .xz or .zst.")
@options.channel("The errors, loss and skew", "nanopore-r9")
@click.option("--depth", type=float, default=10, show_default=True, metavar="N", help="Mean reads per oligo.")
@click.option("--seed", type=int, default=0, show_default=True, metavar="N")
@click.option(
    "--error-rate",
    type=float,
    metavar="SHARE",
    help="Scale the sequencing errors to this total, such as 0.06.",
)
@click.option("--loss", type=float, metavar="SHARE", help="Lose this share of the oligos outright.")
def command(pool: Path, output: Path, channel: str, depth: float, seed: int, **changes: float | None) -> None:
    """Simulate synthesis, storage and sequencing of the oligos in POOL."""
    from dnacodec.pipeline.simulate import simulate

    given = {key: value for key, value in changes.items() if value is not None}
    with showing_progress():
        count = simulate(
            pool, output, channel={"base": channel, **given} if given else channel, depth=depth, seed=seed
        )
    click.echo(f"Wrote {count:,} simulated reads to {output}")

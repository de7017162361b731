"""`dnacodec simulate`."""

from pathlib import Path

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("simulate")
@click.argument("pool", type=options.PATH)
@options.output("FASTQ", "The reads to write; compressed if the name ends in .gz, .bz2, .xz or .zst.")
@click.option(
    "--mate",
    "mates",
    type=options.PATH,
    metavar="R2",
    help="Where a paired channel's second mates go.  [default: each follows its first in FASTQ]",
)
@options.channel("The errors, loss and skew", "nanopore-r9")
@click.option(
    "--depth", type=float, default=10, show_default=True, metavar="N", help="Mean reads, or pairs, per oligo."
)
@click.option("--seed", type=int, default=0, show_default=True, metavar="N")
@click.option(
    "--error-rate",
    type=float,
    metavar="SHARE",
    help="Scale the sequencing errors to this total, such as 0.06.",
)
@click.option("--loss", type=float, metavar="SHARE", help="Lose this share of the oligos outright.")
@options.threads
def command(
    pool: Path,
    output: Path,
    mates: Path | None,
    channel: str,
    depth: float,
    seed: int,
    threads: int | None,
    **changes: float | None,
) -> None:
    """Simulate synthesis, storage and sequencing of the oligos in POOL."""
    from dnacodec.pipeline.simulate import simulate

    given = {key: value for key, value in changes.items() if value is not None}
    with showing_progress():
        count = simulate(
            pool,
            output,
            channel={"base": channel, **given} if given else channel,
            depth=depth,
            seed=seed,
            mates=mates,
            threads=threads,
        )
    click.echo(f"Wrote {count:,} simulated reads to {output}" + (f" and {mates}" if mates else ""))

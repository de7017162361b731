"""`dnacodec simulate`."""

from pathlib import Path

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("simulate")
@click.argument("pool", type=options.PATH)
@click.argument("others", nargs=-1, type=options.PATH)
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
@click.option(
    "--select",
    metavar="NAME|FORWARD,REVERSE",
    multiple=True,
    help="Pick a pool from the tube by PCR: by its primers, or its name in STEM.primers.tsv. May be repeated.",
)
@click.option(
    "--cross-talk",
    type=float,
    metavar="SHARE",
    help="With --select: another oligo's yield over a selected one's.",
)
@click.option("--molecules", type=float, metavar="N", help="The molecules that were stored of each oligo.")
@click.option(
    "--half-lives", type=float, metavar="N", help="Time in storage: each halves the intact molecules."
)
@options.threads
def command(
    pool: Path,
    others: tuple[Path, ...],
    output: Path,
    mates: Path | None,
    channel: str,
    depth: float,
    seed: int,
    select: tuple[str, ...],
    threads: int | None,
    **changes: float | None,
) -> None:
    """Simulate synthesis, storage and sequencing of the oligos in POOL, mixed with any OTHERS."""
    from dnacodec.pipeline.simulate import simulate

    if changes["cross_talk"] is not None and not select:
        raise click.UsageError("--cross-talk needs a pool to pick: give --select.")
    given = {key: value for key, value in changes.items() if value is not None}
    with showing_progress():
        count = simulate(
            [pool, *others],
            output,
            channel={"base": channel, **given} if given else channel,
            depth=depth,
            seed=seed,
            mates=mates,
            threads=threads,
            select=select,
        )
    click.echo(f"Wrote {count:,} simulated reads to {output}" + (f" and {mates}" if mates else ""))

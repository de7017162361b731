"""`dnacodec titrate`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import decode, options
from dnacodec.cli.display import showing_progress

_NOT_OF_TRIALS = {
    "output",
    "effort",
    "per_sample",
    "barcodes",
    "watch",
    "timeout",
    "overwrite",
    "report",
    "metrics",
}
"""Of the options of `decode`: those that are left out or defined anew. The others hold for each trial as they are."""


def _depths(_: click.Context, __: click.Parameter, written: str | None) -> list[float]:
    try:
        return [float(depth) for depth in written.split(",")] if written is not None else []
    except ValueError:
        raise click.BadParameter("give numbers between commas, such as 2,4.5,8.") from None


@click.command("titrate", params=[each for each in decode.command.params if each.name not in _NOT_OF_TRIALS])
@options.output("TSV", "The table to write, with a row for each sample, pool and depth.")
@click.option(
    "--trials",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    help="The subsamples at each depth where the curve turns.",
)
@click.option(
    "--depths",
    metavar="A,B,...",
    callback=_depths,
    help="The reads per oligo to try.  [default: those where the curve turns]",
)
@click.option(
    "--effort",
    type=click.IntRange(0, 4),
    help="The hardest search to try.  [default: 4 for the whole sample, and 2 for the subsamples]",
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Of the subsamples.")
@click.option(
    "--per-sample/--pooled",
    default=True,
    show_default=True,
    help="Titrate each sample of the run alone, or take all the reads as one sample.",
)
@click.option(
    "--barcodes",
    type=options.PATH,
    metavar="SHEET",
    help="The samples, as a table with the columns sample, and read_tag or inline_barcode.  "
    "[default: those that the names of files and the marks of reads show]",
)
def command(reads: tuple[Path, ...], output: Path, **settings: Any) -> None:
    """Find how few reads would have done, by decoding random subsamples.

    READS and the flags that say how to decode are those of 'dnacodec decode'. The exit code is 1 if all of a
    sample's reads do not give its files; the table is written all the same.
    """
    decode.note_typed_effort(settings["effort"], settings["decoder"])
    from dnacodec.experiments.titration.run import titrate

    with showing_progress():
        lowest = titrate(reads, output, **settings)
    for (sample, pool), depth in lowest.items():
        click.echo(f"{sample}, {pool}: every trial recovered it from {depth:.3g} reads per oligo on")

"""`dnacodec primers`."""

from pathlib import Path

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("primers")
@click.argument("count", type=int)
@options.output("TSV", "The table to write, with the columns pool, forward and reverse.")
@click.option(
    "--beside",
    "others",
    type=options.PATH,
    metavar="FASTA",
    multiple=True,
    help="Pools that will share the tube: keep away from their primers and strands. May be repeated.",
)
@click.option(
    "--forbid",
    "motifs",
    metavar="MOTIF",
    multiple=True,
    help="An IUPAC motif or restriction enzyme that no primer may hold. May be repeated.",
)
def command(count: int, output: Path, others: tuple[Path, ...], motifs: tuple[str, ...]) -> None:
    """Design COUNT primer pairs that can share a tube.

    They are checked by calculation only. A larger COUNT gives the same pairs first.
    """
    from dnacodec.core.files import check_writable
    from dnacodec.formats.native.motifs import Motifs
    from dnacodec.pipeline.encode.own_primers import neighbours
    from dnacodec.pipeline.ordering.primer_design import numbered_pairs
    from dnacodec.pipeline.ordering.primer_table import write_primer_table

    check_writable(output)
    with showing_progress():
        pairs = dict(numbered_pairs(count, *neighbours(others), Motifs.parse(motifs)))
    write_primer_table(output, pairs)
    click.echo(
        f"Wrote {count:,} primer pair{'s' * (count != 1)} to {output}. They are checked by calculation only, "
        "not in a laboratory"
    )

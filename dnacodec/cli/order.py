"""`dnacodec order`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


def _describe(check: dict[str, Any]) -> str:
    count, gc, melting = len(check["files"]), check["gc_percent"], check["melting_temperature"]
    against = (
        "the originals"
        if check["compared"]
        else "its spare strands"
        if check["codec"]
        else "their stored hashes"
    )
    lines = [
        f"{check['pool']['name']}: {check['oligos']:,} oligos of {check['oligo_length']} nt decode back to "
        f"{count:,} file{'s' * (count != 1)}, checked against {against}",
        f"GC {gc['min']} to {gc['max']}%; longest run {len(check['oligos_by_longest_run']) - 1}; "
        f"{check['primer_hits']:,} primer hits; oligos melt at {melting['min']} to {melting['max']} °C",
        *(
            f"{primer['side'].capitalize()} primer {primer['sequence']} melts at {primer['melting_temperature']} °C"
            for primer in check["primers"]
        ),
        f"Sequence with {check['sequencing']['advice']}",
        *(
            f"Order {part['name']}, {part['oligos']:,} oligos, with {part['csv']} or {part['xlsx']}"
            for part in check["parts"]
            if len(check["parts"]) > 1
        ),
    ]
    return "\n".join(lines)


@click.command("order")
@click.argument("fasta", type=options.PATH)
@click.argument("paths", nargs=-1, type=options.PATH)
@click.option(
    "-o", "--output", "folder", type=options.PATH, metavar="FOLDER", help="[default: beside the FASTA]"
)
@options.codec("Check a pool in")
@click.option("--name", metavar="TEXT", help="The pool name in the xlsx.  [default: the FASTA's]")
@click.option(
    "--vendor", metavar="NAME", help="Check the limits of agilent, genscript, idt, linkzill or twist."
)
@click.option("--min-length", type=int, metavar="NT", help="With primers.  [default: the vendor's]")
@click.option("--max-length", type=int, metavar="NT", help="With primers.  [default: the vendor's]")
@click.option(
    "--max-oligos",
    type=int,
    metavar="N",
    help="Split a larger pool into equal parts.  [default: the vendor's]",
)
@options.threads
def command(fasta: Path, paths: tuple[Path, ...], **settings: Any) -> None:
    """Decode a pool back, check it for synthesis, and write vendor sheets.

    For pool.fasta these are pool.order.csv, pool.order.xlsx and the check, pool.order.json. Give the PATHS
    that were encoded, and the pool must hold exactly those. A pool that fails gets no sheets, and exit code 1.
    FASTA may also be a CSV, TSV or xlsx sheet.
    """
    from dnacodec.pipeline.ordering.order import order

    with showing_progress():
        written = order(fasta, paths, **settings)
    for warning in written.check["warnings"]:
        click.echo(f"dnacodec: warning: {warning}", err=True)
    click.echo(f"{_describe(written.check)}\nWrote {written.csv}, {written.xlsx} and {written.json}")

"""`dnacodec order`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


def _decodes_back(name: str, check: dict[str, Any]) -> str:
    own = "its spare strands" if check["codec"] else "their stored hashes"
    count, against = len(check["files"]), "the originals" if check["compared"] else own
    return (
        f"{name}: {check['oligos']:,} oligos of {check['oligo_length']} nt decode back to "
        f"{count:,} file{'s' * (count != 1)}, checked against {against}"
    )


def _pool_lines(check: dict[str, Any]) -> list[str]:
    gc, melting = check["gc_percent"], check["melting_temperature"]
    return [
        _decodes_back(check["pool"]["name"], check),
        f"GC {gc['min']} to {gc['max']}%; longest run {len(check['oligos_by_longest_run']) - 1}; "
        f"{check['primer_hits']:,} primer hits; oligos melt at {melting['min']} to {melting['max']} °C",
        *(
            f"{primer['side'].capitalize()} primer {primer['sequence']} melts at {primer['melting_temperature']} °C"
            for primer in check["primers"]
        ),
    ]


def _tube_lines(check: dict[str, Any]) -> list[str]:
    pools = check["pools"]
    return [
        *(_decodes_back(pool["name"], pool) for pool in pools),
        f"{check['name']}: {check['oligos']:,} oligos in {len(pools):,} pools; "
        f"{sum(pool['primer_sites'] for pool in pools):,} hold the 3' end of one of their primers",
    ]


def _describe(check: dict[str, Any]) -> str:
    lines = [
        *(_tube_lines if "pools" in check else _pool_lines)(check),
        f"Sequence with {check['sequencing']['advice']}",
    ]
    for part in check["parts"]:
        if part["upload"] or len(check["parts"]) > 1:
            sheets = part["upload"] or f"{part['csv']} or {part['xlsx']}"
            lines.append(f"Order {part['name']}, {part['oligos']:,} oligos, with {sheets}")
    return "\n".join(lines)


@click.command("order")
@click.argument("fasta", type=options.PATH)
@click.argument("paths", nargs=-1, type=options.PATH)
@click.option(
    "-o", "--output", "folder", type=options.PATH, metavar="FOLDER", help="[default: beside the FASTA]"
)
@options.codec("Check a pool in")
@click.option("--name", metavar="TEXT", help="The order's name in the xlsx.  [default: the FASTA's, or tube]")
@click.option(
    "--vendor", metavar="NAME", help="Check the limits of agilent, genscript, idt, linkzill or twist."
)
@click.option("--min-length", type=int, metavar="NT", help="With primers.  [default: the vendor's]")
@click.option("--max-length", type=int, metavar="NT", help="With primers.  [default: the vendor's]")
@click.option(
    "--max-oligos",
    type=int,
    metavar="N",
    help="Split a larger order into equal parts.  [default: the vendor's]",
)
@options.threads
def command(fasta: Path, paths: tuple[Path, ...], **settings: Any) -> None:
    """Decode pools back, check them for synthesis, and write vendor sheets.

    For pool.fasta these are pool.order.csv, pool.order.xlsx, the primers in pool.order.primers.csv and the
    check, pool.order.json. Keep pool.order.format.md, which specifies the format, with the DNA.
    FASTA may hold several pools, and may also be a CSV, TSV or xlsx sheet.

    PATHS may be further FASTA files, whose pools join the same order, tube.order.*. They may also be the files
    and folders that were encoded, and the pools must then hold exactly those. If a pool fails, no sheet is
    written, and the exit code is 1.
    """
    from dnacodec.pipeline.ordering.order import order

    with showing_progress():
        written = order(fasta, paths, **settings)
    for warning in written.check["warnings"]:
        click.echo(f"dnacodec: warning: {warning}", err=True)
    click.echo(
        f"{_describe(written.check)}\nWrote {written.csv}, {written.xlsx}, {written.primers} and {written.json}"
    )
    click.echo(f"Keep {written.specification} with the DNA: it says how to read it, even without dnacodec")

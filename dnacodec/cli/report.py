"""`dnacodec report`."""

import json
from pathlib import Path
from typing import TextIO

import click

from dnacodec.cli import options


@click.command("report")
@click.argument("results", nargs=-1, type=options.PATH)
@options.output("HTML", "The page.")
@click.option(
    "--plots", type=options.PATH, metavar="FOLDER", help="Write each sample's plots there too, as SVG."
)
@click.option(
    "--figures",
    type=options.PATH,
    metavar="FOLDER",
    help="Write the comparisons there, as SVG and PDF with their data.",
)
@click.option(
    "--multiqc", type=options.PATH, metavar="FOLDER", help="Write tables there that MultiQC picks up."
)
@click.option(
    "--methods", type=options.PATH, metavar="FILE", help="Write the methods paragraph there, as Markdown."
)
@click.option("--provenance", type=click.File(), hidden=True, help="The workflow's own; it may change.")
def command(
    results: tuple[Path, ...], output: Path, provenance: TextIO | None, **beside: Path | None
) -> None:
    """Make one self-contained page of results.

    RESULTS are the JSON files of 'decode --report' and 'order', the TSV files of sweeps and titrations, and
    a folder 'metrics' for its cross-talk. The exit code is 0 whatever their verdicts are.
    """
    if not results and provenance is None:
        raise click.UsageError("Missing argument 'RESULTS...'.")
    from dnacodec.report.page import write_page
    from dnacodec.report.provenance import Provenance

    write_page(
        results, output, provenance=Provenance(**json.load(provenance)) if provenance else None, **beside
    )
    click.echo(f"Wrote {output}")

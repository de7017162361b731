"""`dnacodec decode`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


def note_typed_effort(effort: int, decoder: str) -> None:
    """The library takes the highest effort for its default, and only here is it known that the user chose it."""
    from dnacodec.decoding.budget import MOST_EFFORT
    from dnacodec.decoding.settings import warn_of_idle_effort

    source = click.get_current_context().get_parameter_source("effort")
    if effort == MOST_EFFORT and source is ParameterSource.COMMANDLINE:
        with showing_progress():
            warn_of_idle_effort(decoder)


def _decode_samples(
    reads: tuple[Path, ...], output: Path, *, watch: bool, timeout: float | None, **settings: Any
) -> None:
    if watch or timeout is not None:
        raise click.UsageError("--per-sample takes a finished run; give --watch one sample's folder.")
    from dnacodec.experiments.per_sample import decode_samples

    with showing_progress():
        report = decode_samples(reads, output, **settings).report
    click.echo(f"{output}: {report['message']}")


def _pool_lines(report: dict[str, Any]) -> Iterator[str]:
    measured = {pool["pool"]: pool for pool in report["metrics"]["pools"]}
    for pool in report["pools"]:
        line = f"{pool['name']}: {pool['recovered_strands']:,} strands recovered, {pool['needed_strands']:,} needed"
        figures = measured.get(pool["name"], {})
        if figures.get("reads_per_oligo") and figures["substitution"] is not None:
            errors = sum(figures[kind] for kind in ("substitution", "insertion", "deletion"))
            line += f"; {figures['reads_per_oligo']:.1f} reads per oligo, {errors:.1%} errors"
            line += (
                " (from a sample)" if figures["dropout"] is None else f", {figures['dropout']:.1%} dropout"
            )
        yield line + f"; --codec '{pool['recognised']}'" * bool(
            pool["recognised"] and len(report["pools"]) > 1
        )


@click.command("decode")
@options.output("FOLDER", "Where the files go, under their own names.")
@options.read_files
@click.option(
    "--pool", metavar="NAME", help="Of several pools in the run, decode only this one, such as pool-3fa2."
)
@options.channel("Start from these errors in place of ones learnt from the reads")
@click.option(
    "--effort",
    type=click.IntRange(0, 4),
    default=4,
    show_default=True,
    help="The hardest search to try before giving up; each step costs about eight times more. "
    "It has no effect with --decoder published.",
)
@click.option(
    "--decoder",
    metavar="joint|published|NAME",
    default="joint",
    show_default=True,
    help="'published' runs the decoder of the inner code's paper, and is refused where there is none. "
    "NAME is a plug-in trace decoder.",
)
@click.option(
    "--manifest",
    type=options.PATH,
    metavar="JSON",
    help="The file that encode wrote beside the FASTA; used if the pool's label strands cannot be read.",
)
@click.option(
    "--deep-search",
    is_flag=True,
    help="Search many more reads before saying that they hold no pool. It can take minutes.",
)
@options.peer_format
@click.option(
    "--expect",
    type=click.IntRange(1),
    metavar="COUNT",
    help="Fail unless so many pools come back. --early-stop and --watch end as soon as they have.",
)
@click.option(
    "--per-sample",
    is_flag=True,
    help="Decode each sample of the run alone, into FOLDER/SAMPLE, with summary.tsv and metrics.tsv.",
)
@click.option(
    "--barcodes",
    type=options.PATH,
    metavar="SHEET",
    help="With --per-sample: the samples, as a table with the columns sample, and read_tag or inline_barcode.  "
    "[default: those that the names of files and the marks of reads show]",
)
@click.option(
    "--early-stop", is_flag=True, help="Read in growing steps, and stop once the files are confirmed."
)
@click.option(
    "--watch",
    is_flag=True,
    help="READS is a folder that a sequencer is still writing to. Stop once the files are confirmed, or the run ends.",
)
@click.option(
    "--timeout", type=click.FloatRange(0), metavar="SECONDS", help="With --watch: stop after this long."
)
@click.option("--overwrite", is_flag=True, help="Replace files in FOLDER that have other content.")
@click.option(
    "--report",
    type=options.PATH,
    metavar="JSON",
    help="Write the verdict and the fate of every read, on failure too.",
)
@click.option(
    "--metrics",
    type=options.PATH,
    metavar="FOLDER",
    help="Count all reads against the pools that come back, and write FOLDER/metrics.tsv and FOLDER/metrics/.",
)
@options.threads
def command(
    reads: tuple[Path, ...], output: Path, per_sample: bool, barcodes: Path | None, **settings: Any
) -> None:
    """Recover files from reads.

    READS are FASTQ, FASTA, BAM or text files, compressed or not; folders of them; or - for standard input.
    Only a file that matches its stored hash is written, and the exit code is 0 only if all do.
    With --codec, a file that nothing confirms gets a name ending in .unverified, and the exit code is 1.
    """
    note_typed_effort(settings["effort"], settings["decoder"])
    if per_sample:
        _decode_samples(reads, output, barcodes=barcodes, **settings)
        return
    if barcodes:
        raise click.UsageError("--barcodes tells the samples apart; add --per-sample.")
    from dnacodec.decoding.run import decode

    with showing_progress():
        report = decode(reads, output, **settings).report
    for line in _pool_lines(report):
        click.echo(line)
    click.echo(f"{output}: {report['message']}")

"""`dnacodec encode`."""

from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress
from dnacodec.core.files import is_stream

_MOST_READ_BACK, _MOST_SEARCHED = 50_000, 1000
"""The oligos that take about a second to decode: in the code 'tree', and in the others, which need a search.
A larger pool waits for `dnacodec order`."""
_KEEP_PARAMETERS = "The DNA holds no parameters or hash: keep the codec, and the file's size and SHA-256"


def _read_back(fasta: Path, oligos: int, inner: str, threads: int | None) -> str:
    """Decode a small pool from its file, and say what is left to do."""
    from dnacodec.core.threads import usable_threads
    from dnacodec.pipeline.ordering.pool_file import open_pool
    from dnacodec.pipeline.ordering.read_back import read_back

    if oligos > (_MOST_READ_BACK if inner == "tree" else _MOST_SEARCHED) or is_stream(fasta):
        return "Not yet decoded back: run 'dnacodec order' on it before you order"
    read_back(open_pool(fasta), usable_threads(threads))
    return "It decodes back to the files. 'dnacodec order' checks it for synthesis, and writes vendor sheets"


@click.command("encode")
@click.argument("paths", nargs=-1, required=True, type=options.PATH)
@options.output("FASTA", "The oligos to order.")
@click.option(
    "--preset",
    metavar="illumina|nanopore|degraded",
    help="The channel to expect: clean reads, noisy reads, or one noisy molecule per strand.  [default: nanopore]",
)
@click.option(
    "--density",
    type=float,
    metavar="BITS_PER_NT",
    help="Bits of the files per base, primers aside.  [default: 1.5, 1.3 or 0.5, by preset]",
)
@click.option(
    "--length", type=int, metavar="NT", help="The oligo without primers, 80 to 1000.  [default: 152]"
)
@click.option(
    "--primers",
    metavar="FORWARD,REVERSE|none",
    help="Both 5' to 3' as ordered, or a shipped pair: default, second, fifth, sixth.",
)
@click.option(
    "--inner",
    metavar="NAME",
    help="tree, vt, segmented, convolutional, watermark, rs-soft or a plug-in.  [default: tree]",
)
@click.option("--outer", metavar="NAME", help="reed-solomon, ldpc or a plug-in.  [default: reed-solomon]")
@click.option(
    "--max-run", type=int, metavar="N", help="The longest run of one base; 0 for no limit.  [default: 4]"
)
@click.option("--gc-min", type=int, metavar="PERCENT", help="[default: 40]")
@click.option("--gc-max", type=int, metavar="PERCENT", help="[default: 60]")
@click.option(
    "--forbid",
    "forbidden_motifs",
    metavar="MOTIF",
    multiple=True,
    callback=lambda _, __, motifs: motifs or None,
    help="An IUPAC motif or restriction enzyme that no oligo may hold, on either strand. May be repeated.",
)
@click.option(
    "--compress/--no-compress", default=None, help="Compress each file with xz first.  [default: no]"
)
@options.codec("Write")
@click.option(
    "--config",
    type=options.PATH,
    metavar="FILE",
    help="YAML with a pool's keys, or a workflow config with one pool. Flags override it.",
)
@options.threads
def command(
    paths: tuple[Path, ...], output: Path, config: Path | None, codec: Any, threads: int | None, **flags: Any
) -> None:
    """Store files and folders in a pool of oligos that describes itself."""
    from dnacodec.formats.native.manifest import manifest_of
    from dnacodec.formats.native.settings import PoolSettings
    from dnacodec.pipeline.encode.run import encode
    from dnacodec.reads.primers import DEFAULT_PRIMERS, NO_PRIMERS

    keys = {}
    if config is not None:
        from dnacodec.experiments.config import load_pool_keys

        keys = load_pool_keys(config)
    configured = keys.pop("codec", None)
    codec = configured if codec is None else codec
    if codec is not None:
        keys = {"primers": "none"} | keys
    settings = PoolSettings(**keys | {key: value for key, value in flags.items() if value is not None})
    if settings.primer_pair not in (DEFAULT_PRIMERS, NO_PRIMERS):
        from dnacodec.pipeline.ordering.primer_check import primer_warnings

        for warning in primer_warnings(settings.primer_pair):
            click.echo(f"dnacodec: warning: {warning}", err=True)
    with showing_progress():
        pool = encode(paths, output, settings, codec=codec, threads=threads)
        advice = _KEEP_PARAMETERS if codec else _read_back(output, pool.oligos, pool.inner, threads)
    click.echo(
        f"Wrote {pool.name} to {output}: {pool.oligos:,} oligos of {pool.length} nt "
        f"at {pool.density:.3f} bit/nt; primers {pool.primers}\n{advice}"
    )
    if manifest := manifest_of(output, pool.name):
        click.echo(f"Keep {manifest}: 'decode --manifest' reads it if the pool's label strands are lost")

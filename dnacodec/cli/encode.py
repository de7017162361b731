"""`dnacodec encode`."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress
from dnacodec.core.files import is_stream

if TYPE_CHECKING:
    from dnacodec.formats.native.settings import PoolSettings
    from dnacodec.pipeline.encode.layout_file import PoolSummary

_MOST_READ_BACK, _MOST_SEARCHED = 50_000, 1000
"""The oligos that take about a second to decode: in the code 'tree', and in the others, which need a search.
A larger pool waits for `dnacodec order`."""
_KEEP_PARAMETERS = "The DNA holds no parameters or hash: keep the codec, and the file's size and SHA-256"


def _read_back(fasta: Path, pools: Collection["PoolSummary"], threads: int | None) -> str:
    """Decode a small pool or tube from its file, and say what is left to do."""
    from dnacodec.core.scratch import scratch_folder
    from dnacodec.core.threads import usable_threads
    from dnacodec.pipeline.ordering.decoded_pools import PoolReader
    from dnacodec.pipeline.ordering.vendors import VendorLimits

    most = _MOST_READ_BACK if all(pool.inner == "tree" for pool in pools) else _MOST_SEARCHED
    if sum(pool.oligos for pool in pools) > most or is_stream(fasta):
        return "Not yet decoded back: run 'dnacodec order' on it before you order"
    with scratch_folder() as scratch:
        PoolReader(None, VendorLimits(), usable_threads(threads)).all(fasta, (), scratch)
    return "It decodes back to the files. 'dnacodec order' checks it for synthesis, and writes vendor sheets"


def _settings(
    config: Path | None, codec: Any, random_access: bool, flags: dict[str, Any]
) -> tuple["PoolSettings", Any]:
    """With the codec, which the config may give."""
    from dnacodec.formats.native.settings import AUTO_PRIMERS, PoolSettings
    from dnacodec.reads.primers import DEFAULT_PRIMERS, NO_PRIMERS

    keys = {}
    if config is not None:
        from dnacodec.experiments.tubes import pool_keys

        keys = pool_keys(config, choose=not (random_access or flags["primers"]))
    configured = keys.pop("codec", None)
    codec = configured if codec is None else codec
    if codec is not None:
        keys = {"primers": "none"} | keys
    settings = PoolSettings(**keys | {key: value for key, value in flags.items() if value is not None})
    if settings.primers == AUTO_PRIMERS:
        return settings, codec
    usual = settings.primer_pair in (DEFAULT_PRIMERS, NO_PRIMERS)
    if random_access and (flags["primers"] or not usual):
        raise click.UsageError("--random-access designs a pair for each file, so give no primers.")
    if not usual:
        from dnacodec.pipeline.ordering.primer_check import primer_warnings

        for warning in primer_warnings(settings.primer_pair):
            click.echo(f"dnacodec: warning: {warning}", err=True)
    return settings, codec


def _shape(pool: "PoolSummary") -> str:
    return f"{pool.oligos:,} oligos of {pool.length} nt at {pool.density:.3f} bit/nt; primers {pool.primers}"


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
    metavar="FORWARD,REVERSE|auto|none",
    help="Both 5' to 3' as ordered, or a shipped pair: default, second, fifth, sixth. auto designs a pair.",
)
@click.option(
    "--random-access",
    is_flag=True,
    help="Give each of PATHS a pool and a primer pair of its own, so that PCR can pick it from the tube.",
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
    paths: tuple[Path, ...],
    output: Path,
    config: Path | None,
    codec: Any,
    random_access: bool,
    threads: int | None,
    **flags: Any,
) -> None:
    """Store files and folders in a pool of oligos that describes itself."""
    from dnacodec.formats.native.manifest import manifest_of
    from dnacodec.formats.native.settings import AUTO_PRIMERS
    from dnacodec.pipeline.encode.run import encode
    from dnacodec.pipeline.ordering.primer_table import table_beside

    with showing_progress():
        settings, codec = _settings(config, codec, random_access, flags)
        if random_access:
            from dnacodec.pipeline.encode.tube import encode_tube

            pools = encode_tube(paths, output, settings, codec, threads)
            lines = [f"Wrote {len(pools):,} pool{'s' * (len(pools) > 1)} to {output}"]
            lines += [f"{name} ({pool.name}): {_shape(pool)}" for name, pool in pools.items()]
        else:
            pool = encode(paths, output, settings, codec=codec, threads=threads)
            pools, lines = {pool.name: pool}, [f"Wrote {pool.name} to {output}: {_shape(pool)}"]
        lines.append(_KEEP_PARAMETERS if codec else _read_back(output, pools.values(), threads))
        if codec:
            from dnacodec.formats.spec import load_codec

            lines += filter(None, [load_codec(codec).caution])
    if random_access or settings.primers == AUTO_PRIMERS:
        lines.append(
            f"Keep {table_beside(output)}: PCR needs these primers, which are checked by calculation only"
        )
    if not random_access and (manifest := manifest_of(output, pool.name)):
        lines.append(f"Keep {manifest}: 'decode --manifest' reads it if the pool's label strands are lost")
    click.echo("\n".join(lines))

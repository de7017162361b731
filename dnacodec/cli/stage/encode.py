"""The jobs that turn files into oligos."""

import json
from pathlib import Path

import click

from dnacodec.cli.stage.arguments import paths, threads

group = click.Group()


@group.command()
@click.option("--settings", required=True, metavar="JSON")
@paths("bits", "layout", "paths*")
def pack(settings: str, bits: Path, layout: Path, paths: tuple[Path, ...]) -> None:
    """Files to bits."""
    from dnacodec.formats.native.settings import PoolSettings
    from dnacodec.pipeline.encode.pack_files import pack_files

    pack_files(paths, PoolSettings(**json.loads(settings)), bits, layout)


@group.command()
@paths("bits", "layout", "payloads")
@threads
def outer(bits: Path, layout: Path, payloads: Path, threads: int) -> None:
    """Add the outer code's parity."""
    from dnacodec.pipeline.encode.outer_code import apply_outer_code

    apply_outer_code(bits, layout, payloads, threads)


@group.command()
@paths("payloads", "layout", "strands", "summary")
@threads
def inner(payloads: Path, layout: Path, strands: Path, summary: Path, threads: int) -> None:
    """Spell payloads with the inner code."""
    from dnacodec.pipeline.encode.inner_code import apply_inner_code

    apply_inner_code(payloads, layout, strands, summary, threads)


@group.command()
@paths("strands", "summary", "output")
@threads
def fasta(strands: Path, summary: Path, output: Path, threads: int) -> None:
    """Add primers and labels."""
    from dnacodec.pipeline.encode.write_fasta import write_fasta

    write_fasta(strands, summary, output, threads)


@group.command("encode_codec")
@paths("file", "output", "summary")
@click.option("--codec", required=True, metavar="JSON")
@click.option("--primers", default="none")
def encode_codec(file: Path, output: Path, summary: Path, codec: str, primers: str) -> None:
    """A file to oligos in a peer's format."""
    from dnacodec.core.files import write_json
    from dnacodec.formats.native.settings import PoolSettings
    from dnacodec.pipeline.encode import encode_codec as stage

    pool = stage.encode_codec([file], codec, PoolSettings(primers=primers), output)
    write_json(summary, vars(pool) | {"codec": json.loads(codec)})


@group.command("adopt_design")
@paths("ticket", "output", "summary")
def adopt_design(ticket: Path, output: Path, summary: Path) -> None:
    """The oligos of a pool that was made elsewhere."""
    from dnacodec.experiments.freshness.receipts import Ticket
    from dnacodec.pipeline.encode import adopt_design as stage

    stage.adopt_design(**Ticket.load(ticket).settings, fasta=output, summary=summary)


@group.command()
@paths("ticket", "output")
@threads
def tube(ticket: Path, output: Path, threads: int) -> None:
    """Pools to one order."""
    from dnacodec.experiments.freshness.receipts import Ticket
    from dnacodec.pipeline.ordering.tube_order import order_tube

    for warning in order_tube(output, threads, **Ticket.load(ticket).settings).check["warnings"]:
        click.echo(f"dnacodec: warning: tube {output.parent.name}: {warning}", err=True)

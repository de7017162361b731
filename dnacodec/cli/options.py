"""Options that several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from dnacodec.cli.display import keeping_clear

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(os.fsdecode(super().convert(value, param, ctx)))
        if ctx is not None:
            ctx.with_resource(keeping_clear(path))
        return path


PATH = _Path(path_type=Path, readable=False)
"""The library checks paths, so that its messages are the same from Python."""

threads = click.option("--threads", type=click.IntRange(1), metavar="N", help="[default: all cores]")


def output(metavar: str, what: str) -> Decorator:
    return click.option("-o", "--output", type=PATH, required=True, metavar=metavar, help=what)


def channel(what: str, default: str | None = None) -> Decorator:
    names = "nanopore-r9, illumina or another name in docs/guides/channels.md, or a channel file"
    return click.option(
        "--channel", default=default, show_default=True, metavar="NAME|FILE", help=f"{what}: {names}."
    )


def codec(what: str) -> Decorator:
    example = "'{name: dna-rs, N: 42, K: 39, nuss: 15, n: 823, k: 742}'"
    return click.option(
        "--codec",
        metavar="SPEC",
        help=f"{what} another program's format (dna-rs, dna-fountain, hedges, dna-aeon or goldman): a YAML file, "
        f"or {example}." + " 'auto' finds the format and its parameters." * (what == "Read"),
    )


def peer_format(command: Callable[..., Any]) -> Callable[..., Any]:
    """What the reads of a peer's pool do not tell."""
    options = (
        codec("Read"),
        click.option(
            "--sha256", metavar="HEX", help="With --codec: the stored file's hash, which confirms it."
        ),
        click.option(
            "--size", type=click.IntRange(0), metavar="BYTES", help="With --codec: the stored file's length."
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


def read_files(command: Callable[..., Any]) -> Callable[..., Any]:
    """READS, and how to read them."""
    options = (
        click.argument("reads", nargs=-1, required=True, type=PATH),
        click.option(
            "--mate",
            "mates",
            multiple=True,
            type=PATH,
            metavar="R2",
            help="The second file of each pair, in the order of READS.",
        ),
        click.option(
            "--primers",
            metavar="FORWARD,REVERSE|none",
            help="Keep only the pool with these primers, both 5' to 3'.  [default: found in the reads]",
        ),
        click.option("--salvage", is_flag=True, help="Use what is readable of damaged files."),
    )
    for option in reversed(options):
        command = option(command)
    return command

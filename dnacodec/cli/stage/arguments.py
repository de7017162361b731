"""What the stage commands share."""

from typing import Any

import click

from dnacodec.cli import options


def paths(*names: str) -> options.Decorator:
    """Positional paths. A name that ends in * takes any number."""

    def decorate(function: Any) -> Any:
        for name in reversed(names):
            function = click.argument(name.rstrip("*"), type=options.PATH, nargs=-1 if "*" in name else 1)(
                function
            )
        return function

    return decorate


def _usable(_: click.Context, __: click.Parameter, requested: int | None) -> int:
    from dnacodec.core.threads import usable_threads

    return usable_threads(requested)


threads = click.option("--threads", type=click.IntRange(1), callback=_usable)

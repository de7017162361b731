"""`--plugin`, and the environment's list of plug-in files."""

from collections.abc import Sequence

import click

from dnacodec.core.plugin_files import VARIABLE


def load_plugins(files: Sequence[str]) -> None:
    if files:
        from dnacodec.core import plugin_table

        plugin_table.load_files(files)
        plugin_table.export_files()


_PLUGIN_OPTION = click.Option(
    ["--plugin"],
    multiple=True,
    metavar="FILE",
    expose_value=False,
    callback=lambda _, __, files: load_plugins(files),
    help=f"A Python file that adds codes or the like, as do those in {VARIABLE}. May be repeated.",
)


def with_plugin_option(command: click.Command) -> click.Command:
    for each in command.commands.values() if isinstance(command, click.Group) else [command]:
        if _PLUGIN_OPTION not in each.params:
            each.params.append(_PLUGIN_OPTION)
    return command

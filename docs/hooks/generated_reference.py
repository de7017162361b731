"""Fill the reference pages from the code: commands from click, keys from the models, names from docstrings."""

import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import click

from dnacodec.cli.main import cli
from dnacodec.experiments import key_tables

BLOCK = re.compile(r"(?ms)^<!-- generated (commands|python) -->\n.*?^<!-- end -->")
PUBLIC_PACKAGES = ("dnacodec", "dnacodec.codes", "dnacodec.traces", "dnacodec.channels", "dnacodec.plugins")
WORKFLOW_JOBS = ("dnacodec stage", "dnacodec sweep")
"""Only the rules call them, and they are not public."""
HELP_WIDTH = 110
"""What fits the page's column without scrolling."""


def on_page_markdown(markdown: str, **_: Any) -> str:
    parts = {"commands": lambda: _commands(cli, "dnacodec"), "python": _python}
    return BLOCK.sub(lambda found: "\n\n".join(parts[found[1]]()), key_tables.redrawn(markdown))


def _commands(command: click.Command, name: str, parent: click.Context | None = None) -> Iterator[str]:
    context = click.Context(command, parent, name, terminal_width=HELP_WIDTH, **command.context_settings)
    if context.command_path in WORKFLOW_JOBS:
        return
    yield f"## `{context.command_path}`"
    yield f"```text\n{command.get_help(context)}\n```"
    if isinstance(command, click.Group):
        for each in command.list_commands(context):
            if (child := command.get_command(context, each)) and not child.hidden:
                yield from _commands(child, each, context)


def _python() -> Iterator[str]:
    for package in PUBLIC_PACKAGES:
        yield f"## `{package}`"
        for name in sorted(import_module(package).__all__, key=lambda name: (name[0].isupper(), name)):
            yield f"::: {package}.{name}"

"""`dnacodec plugins`."""

import click

from dnacodec.core.errors import InputError


@click.command("plugins")
@click.option("--check", is_flag=True, help="Test each against the contract of its kind.")
def command(check: bool) -> None:
    """List the plug-ins that are installed or loaded, and test them."""
    from dnacodec.core.plugin_table import MANUAL, PluginError, all_plugins, broken_packages, find

    for plugin in all_plugins():
        find(plugin.kind, plugin.name)
        if check:
            from dnacodec.plugins import contracts

            contracts.check(plugin.written)
        click.echo(f"{plugin.kind} '{plugin.name}' from {plugin.origin}" + ": keeps its contract" * check)
    if broken_packages():
        raise PluginError("; ".join(broken_packages()))
    if not all_plugins():
        none = f"no plug-in is installed; give a file with --plugin ({MANUAL})"
        if check:
            raise InputError(none)
        click.echo(none.capitalize())

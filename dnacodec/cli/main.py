"""The `dnacodec` command: its list of subcommands, and how an error ends it."""

import atexit
import gc
import os
import signal
import sys
import warnings
from importlib import import_module

import click

from dnacodec import __version__
from dnacodec.cli.plugin_option import load_plugins, with_plugin_option
from dnacodec.core.errors import DnacodecError, InputError
from dnacodec.core.plugin_files import environment_files

COMMANDS = (
    "init",
    "run",
    "plan",
    "primers",
    "encode",
    "order",
    "simulate",
    "samples",
    "decode",
    "titrate",
    "cluster",
    "reconstruct",
    "profile",
    "sweep",
    "report",
    "study",
    "fetch",
    "plugins",
    "stage",
)
"""Each is `command` in the module of its name, which imports the library only when it runs."""

_TAKE_PLUGINS = (
    "run",
    "plan",
    "encode",
    "order",
    "simulate",
    "decode",
    "titrate",
    "reconstruct",
    "report",
    "study",
    "plugins",
)
"""These load plug-in files at once. The workflow's jobs do so only if they meet a name that needs one."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command = import_module(f"dnacodec.cli.{cmd_name}").command
        return with_plugin_option(command) if cmd_name in _TAKE_PLUGINS else command


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="dnacodec")
@click.option("--debug", is_flag=True, help="Show a traceback with an error.")
def cli(debug: bool) -> None:
    """Store files in DNA oligos, and recover them from sequencer reads.

    Exit codes: 0 for success, 1 when recovery fails, 2 for bad usage or input.
    """
    if click.get_current_context().invoked_subcommand in _TAKE_PLUGINS:
        load_plugins(environment_files())


def _explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, DnacodecError):
        return str(error), error.exit_code
    if isinstance(error, click.UsageError):
        return (
            f"{error.format_message()} See '{error.ctx.command_path if error.ctx else 'dnacodec'} --help'.",
            InputError.exit_code,
        )
    from dnacodec.core.plugin_table import blame

    if line := blame(error):
        return line, InputError.exit_code
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return (
            f"{where}{error.strerror or error}; check the path, its permissions and free space (TMPDIR too)",
            InputError.exit_code,
        )
    if isinstance(error, MemoryError):
        return "out of memory; give the job 4 GB or more", 1
    return f"unexpected {type(error).__name__}: {error}; rerun with 'dnacodec --debug' and report it", 1


def main() -> None:
    os.environ.setdefault(
        "OPENBLAS_NUM_THREADS", "1"
    )  # Jobs have their own threads, and these slow start-up.
    gc.set_threshold(1_000_000)  # Imports make many objects and no garbage.
    atexit.register(gc.freeze)  # Nor is there anything to gain by collecting at exit.
    warnings.formatwarning = lambda message, *_, **__: f"dnacodec: warning: {message}\n"
    # A scheduler's signal must unwind the stack, so that scratch files are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(cli.main(prog_name="dnacodec", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(InputError.exit_code)
    except click.Abort:
        sys.exit(128 + signal.SIGINT)
    except Exception as error:
        if "--debug" in sys.argv[1:2]:
            raise
        message, code = _explain(error)
        click.echo(f"dnacodec: error: {' '.join(message.splitlines())}", err=True)
        sys.exit(code)

"""`dnacodec run`."""

import argparse
import re
import sys
from pathlib import Path

import click

from dnacodec.cli.display import showing_progress
from dnacodec.core.bundle import bundled, snakefile
from dnacodec.core.errors import InputError
from dnacodec.core.threads import usable_threads


def _places(arguments: tuple[str, ...]) -> argparse.Namespace:
    """The `directory` and `configfiles` that Snakemake will take from its arguments."""
    parser = argparse.ArgumentParser("dnacodec run", add_help=False, allow_abbrev=False)
    parser.add_argument("--directory", "-d", type=Path, default=Path())
    parser.add_argument("--configfile", "--configfiles", dest="configfiles", nargs="+", default=[])
    parser.add_argument("-n", "-k", "-p", "-F", action="store_true")  # They may be joined, as in -nd FOLDER.
    return parser.parse_known_args(arguments)[0]


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE ARGS]")
@click.option("--slurm", is_flag=True, help="Submit the jobs to Slurm, with the packaged profile.")
def command(arguments: tuple[str, ...], slurm: bool) -> None:
    """Run the packaged workflow in the current folder, or with -d in another.

    Arguments go to Snakemake: --dry-run, --cores 16, --configfile FILE, or targets. All cores are used
    unless you say otherwise, and a failed job does not stop the other samples. The run shows its progress
    and ends with a table of verdicts. Snakemake's own output goes to logs/runs/, or with -p to the screen.
    """
    from dnacodec.experiments.config_copies import readable_config
    from dnacodec.experiments.launch import run_snakemake

    def given(pattern: str) -> bool:
        return any(re.match(pattern, argument) for argument in arguments)

    places = _places(arguments)
    usual = places.directory / "config/config.yaml"
    if not usual.exists() and not places.configfiles:
        raise InputError(
            f"{usual}: not found; go to an experiment's folder, or make one with 'dnacodec init'"
        )
    readable_config(usual, places.directory)
    for path in places.configfiles:
        readable = readable_config(path, places.directory)
        swaps = {f"{flag}{path}": f"{flag}{readable}" for flag in ("", "--configfile=", "--configfiles=")}
        arguments = tuple(swaps.get(argument, argument) for argument in arguments)
    defaults = ["--snakefile", str(snakefile()), "--keep-going", "--rerun-incomplete"]
    if not given("--scheduler"):
        defaults = ["--scheduler", "greedy", *defaults]  # The other starts a solver whenever a job ends.
    if slurm:
        defaults = ["--profile", str(bundled("workflow/profiles/slurm")), *defaults]
    elif not given(r"--cores|--jobs|--profile|--workflow-profile|-[cj]"):
        defaults = ["--cores", str(usable_threads()), *defaults]
    quiet = not given(
        r"--verbose$|--printshellcmds$|-[a-zA-Z]*p[a-zA-Z]*$|--debug|--show-failed-logs$|--quiet|-q$"
    )
    with showing_progress():
        code = run_snakemake([*defaults, *arguments], places.directory, quiet)
    sys.exit(code)

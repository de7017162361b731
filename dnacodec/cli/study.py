"""`dnacodec study`: Monte-Carlo experiments on the library's codes."""

from pathlib import Path

import click

from dnacodec.cli import options
from dnacodec.core.errors import InputError
from dnacodec.core.files import check_writable


@click.group("study")
def command() -> None:
    """Run and plot Monte-Carlo studies of codes and decoders."""


@command.command()
@click.argument("config", type=options.PATH)
@click.option("-o", "--output", type=options.PATH, required=True, help="The TSV to write.")
@click.option("--plot", "image", type=options.PATH, help="Draw the table too: a .png, .svg or .pdf.")
@click.option("--threads", type=click.IntRange(1), help="Worker processes.  [default: all cores]")
@click.option("--trials", type=click.IntRange(1), help="The most trials per point, in place of stop.trials.")
def run(config: Path, output: Path, image: Path | None, threads: int | None, trials: int | None) -> None:
    """Run the study in CONFIG to a table of estimates with 95% intervals."""
    from dnacodec.core.threads import usable_threads
    from dnacodec.experiments.montecarlo import run_study, write_table
    from dnacodec.experiments.study import load_study
    from dnacodec.report.study_plot import plot_study

    study = load_study(config)
    if trials:
        study = study.model_copy(update={"stop": study.stop.model_copy(update={"trials": trials})})
    for path in filter(None, (output, image)):
        check_writable(path)
    try:
        table = run_study(study, usable_threads(threads), lambda line: click.echo(line, err=True))
    except InputError as error:
        raise InputError(f"{config}: {error}") from error
    write_table(table, output)
    if image:
        plot_study(table, study, image)


@command.command()
@click.argument("config", type=options.PATH)
@click.argument("table", type=options.PATH)
@click.option("-o", "--output", type=options.PATH, required=True, help="The .png, .svg or .pdf to write.")
def plot(config: Path, table: Path, output: Path) -> None:
    """Draw the TABLE that `study run` made from CONFIG."""
    from dnacodec.experiments.montecarlo import read_table
    from dnacodec.experiments.study import load_study
    from dnacodec.report.study_plot import plot_study

    study = load_study(config)
    plot_study(read_table(table, study), study, output)

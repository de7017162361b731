"""`dnacodec plan`."""

import shlex
from pathlib import Path
from typing import Any

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress


@click.command("plan")
@click.argument("paths", nargs=-1, type=options.PATH)
@click.option(
    "--size", metavar="BYTES", help="Plan for one file of this size, such as 2MB, in place of PATHS."
)
@options.channel("The errors to expect", default="nanopore-r9")
@click.option(
    "--length", type=int, metavar="NT", help="The oligo without primers, 80 to 1000.  [default: 152]"
)
@click.option("--primers", metavar="FORWARD,REVERSE|auto|none", help="As for encode.")
@click.option("--forbid", "forbidden_motifs", metavar="MOTIF", multiple=True, help="As for encode.")
@click.option("--inner", metavar="NAME", help="Consider only this inner code.  [default: all]")
@click.option("--depth", type=float, metavar="N", help="Reads per oligo.  [default: chosen by cost, or 10]")
@click.option("--budget", type=float, metavar="AMOUNT", help="The most to spend on synthesis and sequencing.")
@click.option("--failure", type=float, metavar="P", help="The highest chance of failure.  [default: 0.001]")
@click.option("--base-price", type=float, metavar="AMOUNT", help="Per synthesised base, primers included.")
@click.option(
    "--price-steps",
    metavar="OLIGOS:PRICE,...",
    multiple=True,
    help="The vendor's price for a pool of up to so many oligos. The step is filled with parity.",
)
@click.option("--read-price", type=float, metavar="AMOUNT", help="Per million reads.")
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    default="config/plan.yaml",
    show_default=True,
    metavar="YAML",
    help="The config to write. Its sample sheet goes beside it.",
)
@click.option("--overwrite", is_flag=True, help="Replace an earlier config and sheet.")
@options.threads
def command(
    paths: tuple[Path, ...],
    size: str | None,
    channel: str,
    output: Path,
    overwrite: bool,
    threads: int | None,
    price_steps: tuple[str, ...],
    **wishes: Any,
) -> None:
    """Recommend a code, a density and a depth for files, and write the config.

    With a depth, the plan is the densest that meets the target. With prices and no depth it is the cheapest,
    or, with a budget, the one within it that needs the fewest reads.
    """
    if bool(paths) == (size is not None):
        raise click.UsageError("Give either the files to store or --size.")
    from dnacodec.core.threads import usable_threads
    from dnacodec.experiments.inputs import stored_sizes
    from dnacodec.experiments.planning.choosing import choose_plan
    from dnacodec.experiments.planning.price_steps import parse_steps
    from dnacodec.experiments.planning.request import Request, parse_size
    from dnacodec.experiments.planning.writing import PlanFiles, describe
    from dnacodec.formats.native.motifs import Motifs
    from dnacodec.formats.native.settings import AUTO_PRIMERS
    from dnacodec.pipeline.ordering.primer_design import PrimerDesigner
    from dnacodec.pipeline.simulate import open_channel

    files = PlanFiles(output, paths)
    sizes = stored_sizes(list(map(str, paths))) if size is None else {files.stand_in.name: parse_size(size)}
    if str(wishes["primers"]).strip().lower() == AUTO_PRIMERS:
        wishes["primers"] = str(
            PrimerDesigner().pair(",".join(sizes), Motifs.parse(wishes["forbidden_motifs"]))
        )
    request = Request(
        sizes=sizes,
        price_steps=parse_steps(price_steps),
        **{name: value for name, value in wishes.items() if value is not None},
    )
    opened = open_channel(channel)
    files.check(overwrite)
    with showing_progress():
        plan = choose_plan(request, opened, usable_threads(threads))
    files.write(plan, channel)
    move = "" if files.folder.resolve() == Path.cwd() else f"cd {shlex.quote(str(files.folder))}; "
    config = shlex.quote(str(output.relative_to(files.folder) if move else output))
    click.echo(f"{describe(plan)}Wrote {output} and {files.sheet}.")
    if not paths:
        remedy = "name your own files in the config"
        if price_steps:
            remedy = "other files may overrun the step, so plan again with your own"
        click.echo(f"{files.stand_in} holds zeros; {remedy} before you order.")
    click.echo(f"To encode and simulate: {move}dnacodec run --configfile {config}")

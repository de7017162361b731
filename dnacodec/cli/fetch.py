"""`dnacodec fetch`."""

import os
import shlex
from pathlib import Path

import click

from dnacodec.cli import options
from dnacodec.cli.display import showing_progress

_VARIABLE = "DNACODEC_DATA"


@click.command("fetch")
@click.argument("name")
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="FOLDER",
    help=f"The files go to FOLDER/NAME.  [default: ${_VARIABLE}, or else data]",
)
@click.option("--mirror", metavar="URL", help="Fetch from this copy of the authors' repository.")
@click.option("--overwrite", is_flag=True, help="Replace files that are not the published ones.")
def command(name: str, output: Path | None, mirror: str | None, overwrite: bool) -> None:
    """Download public reads, and check them against their hashes.

    NAME is eth-pool: the 41 MB that config/eth-pool.yaml runs on. Files that are there already are only checked.
    """
    from dnacodec.experiments.datasets import fetch, load_dataset

    dataset, exported = load_dataset(name), os.environ.get(_VARIABLE)
    root = output or Path(exported or "data").expanduser()
    with showing_progress():
        fetched = fetch(dataset, root / name, mirror, overwrite)
    click.echo(f"{root / name}: {len(dataset.files)} files match their hashes, {len(fetched)} of them new")
    click.echo(f"They are by {dataset.credit}.")
    if not exported or Path(exported).expanduser().resolve() != root.resolve():
        click.echo(f"Tell the workflow where they are: export {_VARIABLE}={shlex.quote(str(root.resolve()))}")

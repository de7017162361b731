"""The job that turns clusters into strands, with no code."""

from pathlib import Path

import click

from dnacodec.cli import options
from dnacodec.cli.stage.arguments import parts_in, paths, threads

group = click.Group()


@group.command()
@paths("trimmed", "output", "report", "clusters*")
@click.option("--design", type=options.PATH)
@click.option("--length", type=int)
@click.option("--channel")
@click.option("--decoder", default="joint")
@threads
def reconstruct(
    trimmed: Path,
    output: Path,
    report: Path,
    clusters: tuple[Path, ...],
    design: Path | None,
    length: int | None,
    channel: str | None,
    decoder: str,
    threads: int,
) -> None:
    """Clusters to strands with no code, compared with a design."""
    from dnacodec.core.files import write_json
    from dnacodec.decoding.model.error_fitting import given_model
    from dnacodec.decoding.trim import Trimmed
    from dnacodec.pipeline.uncoded.compare import reconstruct_sample

    model = given_model(channel)
    write_json(
        report,
        reconstruct_sample(
            parts_in(clusters), Trimmed.load(trimmed), design, length, model, output, threads, decoder
        ),
    )

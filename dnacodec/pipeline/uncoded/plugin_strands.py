"""Reconstruct strands with a plug-in trace decoder, which gives no confidence."""

import functools
from collections.abc import Iterable
from pathlib import Path

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.core.plugin_table import Plugin
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_ranges
from dnacodec.decoding.model.uncoded_learning import learnt_model
from dnacodec.reads.files.writers import open_output

_TASK_CLUSTERS = 256
"""What a thread takes at a time."""


def _strands(
    plugin: Plugin, batch: Clusters, length: int, model: ErrorModel, start: int, stop: int
) -> list[str]:
    return plugin.used(batch.part(start, stop), length, model).letters()


def write_plugin_strands(
    plugin: Plugin,
    batches: Iterable[Clusters],
    length: int,
    model: ErrorModel | None,
    fasta: str | Path,
    threads: int,
) -> int:
    """As `write_strands` does."""
    first, written = 0, 0
    with open_output(fasta) as target:
        for batch in batches:
            model = model or learnt_model(batch, length, threads)
            task = functools.partial(_strands, plugin, batch, length, model)
            strands = (
                strand for part in map_ranges(task, len(batch), _TASK_CLUSTERS, threads) for strand in part
            )
            records = [
                f">cluster_{number} decoder={plugin.name} reads={size}\n{strand}\n".encode()
                for number, (size, strand) in enumerate(zip(batch.sizes, strands, strict=True), first + 1)
                if size
            ]
            target.writelines(records)
            first, written = first + len(batch), written + len(records)
            progress("Reconstructing strands", first)
    return written

"""The first encoding stage: files to the bytes of the data strands."""

import functools
import operator
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.core.files import atomic_path
from dnacodec.core.progress import LOG
from dnacodec.formats.native import container
from dnacodec.formats.native.layout import Layout, plan_layout
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.pipeline.encode.layout_file import save_layout


def _layout_of(entries: list[container.Entry], settings: PoolSettings) -> Layout:
    sizes = np.array([len(entry.to_bytes()) + entry.stored for entry in entries])
    content_bytes = sum(entry.stored for entry in entries)
    return plan_layout(settings, content_bytes, lambda width: int((-(-sizes // width)).sum()))


def preview_layout(sizes: dict[str, int], settings: PoolSettings) -> Layout:
    """The layout that uncompressed files of these names and sizes would get, or the reason that none fits."""
    entries = [
        container.Entry(container.FILE, number, len(sizes), name, size, size, bytes(32))
        for number, (name, size) in enumerate(sizes.items())
    ]
    return _layout_of(entries, settings)


def pack_files(paths: Sequence[str | Path], settings: PoolSettings, bits: Path, plan: Path) -> None:
    """Files to the data strands' bytes in `bits`, and the pool's layout in `plan`."""
    files = container.collect(paths)
    for site in settings.motifs.within(settings.primer_pair):
        LOG.warning(
            "a primer holds the forbidden motif %s, which stays there; to be rid of it, change the primers",
            site,
        )
    with atomic_path(bits) as scratch, tempfile.TemporaryFile(dir=scratch.parent) as contents:
        entries = container.store_contents(files, contents, settings.compress)
        layout = _layout_of(entries, settings)
        packed = functools.reduce(operator.xor, layout.label.records)
        label = replace(layout.label, seed=container.stream_seed(entries, packed))
        contents.seek(0)
        with scratch.open("wb") as stream:
            container.write_stream(entries, contents, stream, label.payload_bytes)
            stream.truncate(label.data_strands * label.payload_bytes)
    save_layout(plan, replace(layout, label=label), settings.primer_pair, settings.motifs)

"""The third encoding stage: spell each strand in bases."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dnacodec.core.files import atomic_path
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_ranges
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.motifs import Motifs
from dnacodec.formats.native.spelling import UnspellableError, label_choices, spell, spell_labels
from dnacodec.pipeline.encode.layout_file import load_layout, load_motifs, save_layout
from dnacodec.reads.primers import Primers

_STEP = 4096
_BATCH_STRANDS = 16 * _STEP


def _spell_all(
    label: Label, primers: Primers, motifs: Motifs, payloads: Path, target: BinaryIO, threads: int
) -> None:
    code = label.inner_code()

    def spell_range(first: int, start: int, stop: int) -> memoryview:
        width = label.payload_bytes
        rows = np.fromfile(payloads, np.uint8, (stop - start) * width, offset=(first + start) * width)
        return spell(label, code, primers, first + start, rows.reshape(-1, width), motifs).data

    for first in range(0, label.total_strands, _BATCH_STRANDS):
        count = min(_BATCH_STRANDS, label.total_strands - first)
        target.writelines(map_ranges(functools.partial(spell_range, first), count, _STEP, threads))
        progress("Spelling strands", first + count, label.total_strands)


def apply_inner_code(payloads: Path, plan: Path, strands: Path, summary: Path, threads: int) -> None:
    """Payloads to bases, a byte each. `summary` gets the final layout, whose seed and salt may differ."""
    (layout, primers), motifs = load_layout(plan), load_motifs(plan)
    for label in label_choices(layout.label):
        try:
            if motifs.sites:  # Another seed gives other label strands too.
                spell_labels(label, primers, layout.label_copies, motifs)
            with atomic_path(strands) as scratch, scratch.open("wb") as target:
                _spell_all(label, primers, motifs, payloads, target, threads)
        except UnspellableError:
            continue
        save_layout(summary, replace(layout, label=label), primers, motifs)
        return
    raise UnspellableError(layout.label, motifs)

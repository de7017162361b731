"""The last encoding stage: strands to the oligos to order."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dnacodec.core.batches import LETTERS, to_letters
from dnacodec.core.text_rows import text_rows
from dnacodec.formats.native.spelling import spell_labels
from dnacodec.pipeline.encode.layout_file import PoolSummary, load_layout, load_motifs, pool_summary
from dnacodec.reads.files.writers import open_output
from dnacodec.reads.in_order import map_in_order

_TASK_STRANDS = 8192


def write_fasta(strands: Path, summary: Path, fasta: Path, threads: int = 1) -> PoolSummary:
    """Add primers, and spread the label strands evenly, so that losing a stretch of the order spares some."""
    layout, primers = load_layout(summary)
    label, copies = layout.label, layout.label_copies
    labels = spell_labels(label, primers, copies, load_motifs(summary))
    before, after = to_letters(primers.before), to_letters(primers.after)

    def tasks() -> Iterator[tuple[str, int, int]]:
        for copy in range(copies):
            opening = f">label_{copy}\n{before}{to_letters(labels[copy])}{after}\n"
            first, last = (number * label.total_strands // copies for number in (copy, copy + 1))
            yield opening, first, first
            yield from (
                ("", start, min(start + _TASK_STRANDS, last)) for start in range(first, last, _TASK_STRANDS)
            )

    def records(task: tuple[str, int, int]) -> bytes:
        opening, start, stop = task
        bases = np.fromfile(strands, np.uint8, (stop - start) * label.length, offset=start * label.length)
        letters, numbers = LETTERS.take(bases).reshape(-1, label.length), np.arange(start, stop)
        return opening.encode() + text_rows(">strand_", numbers, f"\n{before}", letters, f"{after}\n")

    with open_output(fasta) as target:
        for text in map_in_order(records, tasks(), threads):
            target.write(text)
    return pool_summary(layout, primers)

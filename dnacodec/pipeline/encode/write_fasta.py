"""The last encoding stage: strands to the oligos to order."""

from pathlib import Path

import numpy as np

from dnacodec.core.batches import to_letters
from dnacodec.pipeline.encode.inner_code import BATCH_STRANDS
from dnacodec.pipeline.encode.layout_file import PoolSummary, load_layout, load_motifs, pool_summary
from dnacodec.pool.spelling import spell_labels
from dnacodec.reads.files.writers import open_output


def write_fasta(strands: Path, summary: Path, fasta: Path) -> PoolSummary:
    """Add primers, and spread the label strands evenly, so that losing a stretch of the order spares some."""
    layout, primers = load_layout(summary)
    label, copies = layout.label, layout.label_copies
    labels = spell_labels(label, primers, copies, load_motifs(summary))
    before, after = to_letters(primers.before), to_letters(primers.after)
    with open_output(fasta) as target, strands.open("rb") as source:
        for copy in range(copies):
            target.write(f">label_{copy}\n{before}{to_letters(labels[copy])}{after}\n".encode())
            first, last = (number * label.total_strands // copies for number in (copy, copy + 1))
            for start in range(first, last, BATCH_STRANDS):
                count, size = min(BATCH_STRANDS, last - start), label.length
                text = to_letters(np.frombuffer(source.read(count * size), np.uint8))
                records = (
                    f">strand_{start + row}\n{before}{text[row * size : (row + 1) * size]}{after}\n"
                    for row in range(count)
                )
                target.write("".join(records).encode())
    return pool_summary(layout, primers)

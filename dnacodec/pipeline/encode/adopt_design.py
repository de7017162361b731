"""Take the oligos of a pool that was made elsewhere, in place of encoding it."""

from pathlib import Path

from dnacodec.core.batches import to_letters
from dnacodec.core.files import write_json
from dnacodec.pipeline.uncoded.designs import designed_payloads
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.files.writers import open_output
from dnacodec.reads.primers import Primers


def adopt_design(design: str, primers: str, fasta: Path, summary: Path) -> None:
    """Write its oligos under their own names, and with `primers` whether or not `design` has them."""
    pair = Primers.parse(primers)
    before, after = to_letters(pair.before), to_letters(pair.after)
    names, payloads = read_sequences(design)[0], designed_payloads(design, [str(pair)])
    with open_output(fasta) as target:
        for name, payload in zip(names, payloads.letters(), strict=True):
            target.write(f">{name}\n{before}{payload}{after}\n".encode())
    write_json(summary, {"design": design, "oligos": len(names), "primers": str(pair)})

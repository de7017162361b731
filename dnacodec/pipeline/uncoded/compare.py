"""The workflow's stage for other software's pools: clusters to strands, compared with a design."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dnacodec import __version__
from dnacodec.channels.model import ErrorModel
from dnacodec.core.arrays import ArrayFile
from dnacodec.core.batches import Clusters
from dnacodec.core.files import write_text
from dnacodec.decoding.explain.report import REPORT_FORMAT
from dnacodec.decoding.explain.run_faults import blank_files, nothing_to_decode
from dnacodec.decoding.trim import Trimmed
from dnacodec.pipeline.uncoded.designs import as_far_as_read, count_exact, designed_payloads
from dnacodec.pipeline.uncoded.reconstruct import settle_lengths, slabs_of, write_strands
from dnacodec.reads.files.sources import read_oligos
from dnacodec.reads.margins import Margins


def reconstruct_sample(
    paths: Sequence[ArrayFile],
    trimmed: Trimmed,
    design: Path | None,
    length: int | None,
    model: ErrorModel | None,
    fasta: Path,
    threads: int,
    decoder: str = "joint",
) -> dict[str, Any]:
    """Unlike a cluster file, `paths` keep qualities and directions. The design gives only ends and a score."""
    designs = None if design is None else designed_payloads(design, trimmed.primers)
    first = next(slabs_of(paths), Clusters.of([]))
    about = {"format": REPORT_FORMAT, "dnacodec": __version__, **trimmed.report(), "decoder": decoder}
    about["designs"] = None if designs is None else len(designs)
    if fault := nothing_to_decode(trimmed):
        write_text(fasta, "")
        failure = {"recovered": False, "limit": fault.limit, "message": f"{trimmed.source}: {fault.message}"}
        return about | failure | {"length": length, "strands": 0, "exact": None if designs is None else 0}
    margins, note = Margins(), ""
    if length is None and designs is not None:
        designs, margins, note = as_far_as_read(designs, first)
    lengths, doubt = settle_lengths(length, designs, margins.applied(first), trimmed.source, threads)
    count = write_strands(
        map(margins.applied, slabs_of(paths)), lengths, model, True, fasta, threads, decoder
    )
    exact = None if designs is None else count_exact(read_oligos(fasta), designs)
    return about | {
        "message": f"{count} strands reconstructed"
        + ("" if decoder == "joint" else f" by the plug-in trace decoder '{decoder}'")
        + ("" if designs is None else f"; {exact} of {len(designs)} designs exactly")
        + "".join(f"; {remark}" for remark in (note, doubt, blank_files(trimmed)) if remark),
        "length": lengths.usual,
        "mixed_lengths": lengths.mixed,
        "strands": count,
        "exact": exact,
    }

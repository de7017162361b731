"""The workflow's stage for other software's pools: clusters to strands, compared with a design."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec import __version__
from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.decoding.explain.report import REPORT_FORMAT
from dnacodec.decoding.model.strand_length import settle_length
from dnacodec.decoding.trim import Trimmed
from dnacodec.pipeline.uncoded.designs import count_exact, designed_payloads
from dnacodec.pipeline.uncoded.reconstruct import slabs_of, write_strands
from dnacodec.reads.files.sources import read_oligos


def reconstruct_sample(
    paths: Sequence[Path],
    trimmed: Trimmed,
    design: Path | None,
    length: int | None,
    model: ErrorModel | None,
    fasta: Path,
    threads: int,
    decoder: str = "joint",
) -> dict[str, Any]:
    """Unlike a cluster file, `paths` keep qualities and directions. The design gives only a length and a score."""
    designs = None if design is None else designed_payloads(design, trimmed.primers)
    first = next(slabs_of(paths), Clusters.of([]))
    if not len(first):
        raise InputError(f"{trimmed.source}: holds no payload; check the files and the primers")
    if length is None and designs is not None:
        length = int(np.bincount(designs.lengths).argmax())
    length, doubt = settle_length(length, first, trimmed.source, threads)
    count = write_strands(slabs_of(paths), length, model, True, fasta, threads, decoder)
    exact = None if designs is None else count_exact(read_oligos(fasta), designs)
    return {
        "format": REPORT_FORMAT,
        "dnacodec": __version__,
        "message": f"{count} strands reconstructed"
        + ("" if decoder == "joint" else f" by the plug-in trace decoder '{decoder}'")
        + ("" if designs is None else f"; {exact} of {len(designs)} designs exactly")
        + (doubt and f"; {doubt}"),
        **trimmed.report(),
        "decoder": decoder,
        "length": length,
        "strands": count,
        "designs": None if designs is None else len(designs),
        "exact": exact,
    }

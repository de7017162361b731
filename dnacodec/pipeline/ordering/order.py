"""Hand a pool over: its sheets and its check are written only once it has been decoded back."""

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dnacodec import __version__
from dnacodec.core.files import check_writable, write_json
from dnacodec.core.progress import progress
from dnacodec.core.threads import usable_threads
from dnacodec.formats.spec import Codec, CodecSource, load_codec
from dnacodec.pipeline.ordering.pool_file import OligoFile, open_pool
from dnacodec.pipeline.ordering.read_back import Contents, checked_contents
from dnacodec.pipeline.ordering.sheets import split, write_sheets
from dnacodec.pipeline.ordering.synthesis_check import SynthesisCheck
from dnacodec.pipeline.ordering.vendors import vendor_limits
from dnacodec.pipeline.ordering.workbook import worksheet_count
from dnacodec.reads.read_length import read_lengths

ORDER_FORMAT = 1


@dataclass(frozen=True)
class Order:
    """What `order` wrote."""

    csv: Path
    xlsx: Path
    json: Path
    check: dict[str, Any]
    """The content of `json` (docs/guides/ordering.md)."""


def _opened(fasta: Path, peer: Codec | None) -> tuple[OligoFile, Callable[..., Contents]]:
    """The pool, and what decodes it back, given the stored paths and a number of threads."""
    if peer is None:
        labelled = open_pool(fasta)
        return labelled, functools.partial(checked_contents, labelled)
    # It imports the peers' decoders, which a pool in our own format does without.
    from dnacodec.pipeline.ordering.peer_read_back import open_peer_pool, read_peer_back

    pool = open_peer_pool(fasta, peer)
    return pool, functools.partial(read_peer_back, pool, peer)


def order(
    fasta: str | Path,
    paths: Sequence[str | Path] = (),
    *,
    folder: str | Path | None = None,
    name: str | None = None,
    threads: int | None = None,
    codec: CodecSource | None = None,
    vendor: str | None = None,
    min_length: int | None = None,
    max_length: int | None = None,
    max_oligos: int | None = None,
) -> Order:
    """Check the pool in `fasta`, against `paths` if any, and write STEM.order.csv, .xlsx and .json.

    `fasta` may be a sheet, and with `codec` in a peer's format. The three limits replace those of `vendor`;
    a larger pool is also written in parts.
    Raises RecoveryError, and writes nothing, unless every oligo is as the encoder wrote it.
    """
    fasta, threads = Path(fasta), usable_threads(threads)
    limits = vendor_limits(vendor, min_length, max_length, max_oligos)
    peer = None if codec is None else load_codec(codec)
    pool, read_back = _opened(fasta, peer)
    stem = Path(re.sub(r"\.(gz|bz2|xz|zst)$", "", fasta.name)).stem
    csv, xlsx, json = (
        Path(folder or fasta.parent, f"{stem}.order.{kind}") for kind in ("csv", "xlsx", "json")
    )
    for path in (csv, xlsx, json):
        check_writable(path)
    limits.check_length(fasta, pool.oligo_length, pool.oligo_length - pool.length)
    contents = read_back(paths, threads)
    synthesis = SynthesisCheck(pool, contents.pool["total_strands"])
    for oligos in pool.batches():
        synthesis.add(oligos)
        progress("Checking the oligos", oligos.first + len(oligos))
    figures = synthesis.figures()
    warnings = contents.warnings + synthesis.warnings() + limits.warnings(pool.oligo_length)
    parts = split(name or stem, limits.part_sizes(figures["oligos"]), csv, xlsx)
    reads = read_lengths(pool.oligo_length)
    if len(parts) > 1:
        warnings.append(
            f"the pool is over {limits.max_oligos:,} oligos, so it is split into {len(parts)} parts; "
            "order all of them, and mix them in equal amounts before you sequence"
        )
    if (sheets := worksheet_count(parts[0].oligos)) > 1:
        warnings.append(
            f"the xlsx has {sheets} worksheets, and a vendor may read only the first; send the CSV"
        )
    check = {
        "format": ORDER_FORMAT,
        "dnacodec": __version__,
        "name": name or stem,
        "fasta": fasta.name,
        "pool": contents.pool,
        "codec": peer and peer.model_dump(exclude_unset=True),
        "compared": bool(paths),
        "files": contents.files,
        **figures,
        "sequencing": asdict(reads) | {"advice": reads.advice},
        "vendor": asdict(limits),
        "parts": [asdict(part) for part in parts],
        "warnings": warnings,
    }
    write_sheets(pool, parts, csv, xlsx)
    write_json(json, check)
    return Order(csv, xlsx, json, check)

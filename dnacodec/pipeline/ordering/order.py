"""Hand a pool over: its sheets and its check are written only once it has been decoded back."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dnacodec import __version__
from dnacodec.core.files import check_writable, write_json
from dnacodec.core.progress import progress
from dnacodec.core.threads import usable_threads
from dnacodec.pipeline.ordering.pool_file import open_pool
from dnacodec.pipeline.ordering.read_back import compare, read_back
from dnacodec.pipeline.ordering.sheets import split, write_sheets
from dnacodec.pipeline.ordering.synthesis_check import SynthesisCheck
from dnacodec.pipeline.ordering.vendors import vendor_limits
from dnacodec.pipeline.ordering.workbook import worksheet_count
from dnacodec.pool.container import collect
from dnacodec.pool.read_length import read_lengths

ORDER_FORMAT = 1


@dataclass(frozen=True)
class Order:
    """What `order` wrote."""

    csv: Path
    xlsx: Path
    json: Path
    check: dict[str, Any]
    """The content of `json` (docs/ordering.md)."""


def order(
    fasta: str | Path,
    paths: Sequence[str | Path] = (),
    *,
    folder: str | Path | None = None,
    name: str | None = None,
    threads: int | None = None,
    vendor: str | None = None,
    min_length: int | None = None,
    max_length: int | None = None,
    max_oligos: int | None = None,
) -> Order:
    """Check the pool in `fasta`, against `paths` if any, and write STEM.order.csv, .xlsx and .json.

    `fasta` may be a sheet. The three limits replace those of `vendor`; a larger pool is also written in parts.
    Raises RecoveryError, and writes nothing, unless every oligo is as the encoder wrote it.
    """
    fasta, threads = Path(fasta), usable_threads(threads)
    limits = vendor_limits(vendor, min_length, max_length, max_oligos)
    pool, stem = open_pool(fasta), Path(re.sub(r"\.(gz|bz2|xz|zst)$", "", fasta.name)).stem
    csv, xlsx, json = (
        Path(folder or fasta.parent, f"{stem}.order.{kind}") for kind in ("csv", "xlsx", "json")
    )
    for path in (csv, xlsx, json):
        check_writable(path)
    limits.check_length(fasta, pool.oligo_length, pool.oligo_length - pool.length)
    if paths:
        collect(paths)  # A wrong path is better told before the work.
    entries, synthesis = read_back(pool, threads), SynthesisCheck(pool, pool.label.total_strands)
    if paths:
        compare(pool, entries, paths)
    for oligos in pool.batches():
        synthesis.add(oligos)
        progress("Checking the oligos", oligos.first + len(oligos))
    figures, warnings = synthesis.figures(), synthesis.warnings() + limits.warnings(pool.oligo_length)
    parts, reads = (
        split(name or stem, limits.part_sizes(figures["oligos"]), csv, xlsx),
        read_lengths(pool.oligo_length),
    )
    if len(parts) > 1:
        warnings.append(
            f"the pool is over {limits.max_oligos:,} oligos, so it is split into {len(parts)} parts; "
            "order all of them, and mix them in equal amounts before you sequence"
        )
    if (sheets := worksheet_count(parts[0].oligos)) > 1:
        warnings.append(
            f"the xlsx has {sheets} worksheets, and a vendor may read only the first; send the CSV"
        )
    shape = ("inner", "outer", "length", "data_strands", "total_strands")
    check = {
        "format": ORDER_FORMAT,
        "dnacodec": __version__,
        "name": name or stem,
        "fasta": fasta.name,
        "pool": {key: getattr(pool.label, key) for key in ("name", *shape)},
        "compared": bool(paths),
        "files": [
            {"name": entry.name, "size": entry.size, "sha256": entry.sha256.hex()} for entry in entries
        ],
        **figures,
        "sequencing": asdict(reads) | {"advice": reads.advice},
        "vendor": asdict(limits),
        "parts": [asdict(part) for part in parts],
        "warnings": warnings,
    }
    write_sheets(pool, parts, csv, xlsx)
    write_json(json, check)
    return Order(csv, xlsx, json, check)

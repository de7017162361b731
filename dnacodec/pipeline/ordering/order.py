"""Hand pools over as one order: the sheets and the check are written only once each has been decoded back."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dnacodec import __version__
from dnacodec.core.files import check_writable, write_json
from dnacodec.core.progress import progress
from dnacodec.core.scratch import scratch_folder
from dnacodec.core.threads import usable_threads
from dnacodec.formats.spec import CodecSource, load_codec
from dnacodec.pipeline.ordering.decoded_pools import DecodedPool, PoolReader
from dnacodec.pipeline.ordering.listing import Listing, plain_name
from dnacodec.pipeline.ordering.primer_table import bare_name
from dnacodec.pipeline.ordering.sheets import Part, Sheets
from dnacodec.pipeline.ordering.specification import write_specification
from dnacodec.pipeline.ordering.synthesis_check import SynthesisCheck
from dnacodec.pipeline.ordering.tube_check import primer_sites, tube_warnings
from dnacodec.pipeline.ordering.uploads import UPLOADS
from dnacodec.pipeline.ordering.vendors import VendorLimits, vendor_limits
from dnacodec.pipeline.ordering.workbook import worksheet_count
from dnacodec.reads.read_length import read_lengths

ORDER_FORMAT = 1
_USUAL_TUBE = "tube"


@dataclass(frozen=True)
class Order:
    """What `order` wrote."""

    csv: Path
    xlsx: Path
    json: Path
    primers: Path
    specification: Path
    check: dict[str, Any]
    """The content of `json` (docs/reference/report.md)."""


def _sequencing(oligo_length: int) -> dict[str, Any]:
    reads = read_lengths(oligo_length)
    return asdict(reads) | {"advice": reads.advice}


def _pool_check(name: str, pool: DecodedPool) -> dict[str, Any]:
    synthesis = SynthesisCheck(pool.file, pool.contents.pool["total_strands"])
    for oligos in pool.file.batches():
        synthesis.add(oligos)
        progress("Checking the oligos", oligos.first + len(oligos))
    return {
        "format": ORDER_FORMAT,
        "dnacodec": __version__,
        "name": name,
        "fasta": pool.file.path.name,
        "pool": pool.contents.pool,
        "codec": pool.contents.codec,
        "compared": pool.compared,
        "files": pool.contents.files,
        **synthesis.figures(),
        "sequencing": _sequencing(pool.file.oligo_length),
        "warnings": pool.contents.warnings + synthesis.warnings(),
    }


def _tube_check(name: str, pools: Mapping[str, DecodedPool]) -> dict[str, Any]:
    sites = primer_sites({key: pool.file for key, pool in pools.items()})
    warnings = list(tube_warnings(pools, sites))
    checks = [_pool_check(key, pool) | {"primer_sites": sites[key]} for key, pool in pools.items()]
    longest = max(check["oligo_length"] for check in checks)
    return {
        "format": ORDER_FORMAT,
        "dnacodec": __version__,
        "name": name,
        "pools": checks,
        "oligos": sum(check["oligos"] for check in checks),
        "oligo_length": longest,
        "sequencing": _sequencing(longest),
        "warnings": warnings + [f"{check['name']}: {line}" for check in checks for line in check["warnings"]],
    }


def _sheet_warnings(parts: Sequence[Part], limits: VendorLimits) -> list[str]:
    warnings = []
    if len(parts) > 1:
        warnings.append(
            f"the order is over {limits.max_oligos:,} oligos, so it is split into {len(parts)} parts; "
            "order all of them, and mix them in equal amounts before you sequence"
        )
    if (sheets := worksheet_count(parts[0].oligos)) > 1:
        warnings.append(
            f"the xlsx has {sheets} worksheets, and a vendor may read only the first; send the CSV"
        )
    upload = UPLOADS.get(limits.name or "")
    return warnings + ([upload.caution] if upload and upload.caution else [])


def write_order(
    pools: Mapping[str, DecodedPool],
    name: str,
    limits: VendorLimits,
    folder: Path,
    stem: str,
    *,
    is_tube: bool,
) -> Order:
    """Check the pools, and write STEM.order.*."""
    check = _tube_check(name, pools) if is_tube else _pool_check(name, *pools.values())
    sheets = Sheets(folder, stem, UPLOADS.get(limits.name or ""))
    parts = sheets.parts(name, limits.part_sizes(check["oligos"]))
    warnings = check.pop("warnings") + limits.warnings(check["oligo_length"]) + _sheet_warnings(parts, limits)
    check |= {"vendor": asdict(limits), "parts": [asdict(part) for part in parts], "warnings": warnings}
    sheets.write(Listing({key: pool.file for key, pool in pools.items()}, check["oligos"], is_tube), parts)
    write_specification(sheets.path("format.md"), name, pools)
    write_json(sheets.path("json"), check)
    csv, xlsx, json, primers, paper = map(sheets.path, ("csv", "xlsx", "json", "primers.csv", "format.md"))
    return Order(csv, xlsx, json, primers, paper, check)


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
    """Check the pools in `fasta`, and write STEM.order.csv, .xlsx, .primers.csv, .format.md and .json.

    `paths` are further files of pools, and the originals that all must hold. `fasta` may be a sheet, and with
    `codec` in a peer's format. The three limits replace those of `vendor`; a larger order is also written in parts.
    Raises RecoveryError, and writes nothing, unless every oligo is as the encoder wrote it.
    """
    fasta, limits = Path(fasta), vendor_limits(vendor, min_length, max_length, max_oligos)
    reader = PoolReader(None if codec is None else load_codec(codec), limits, usable_threads(threads))
    folder, stem = Path(folder or fasta.parent), bare_name(fasta)
    if fasta.is_file():
        check_writable(folder / f"{stem}.order.json")
    with scratch_folder() as scratch:
        pools = reader.all(fasta, paths, scratch)
        if (
            len({pool.source for pool in pools.values()}) > 1
        ):  # The first file's own sheets must stay its own.
            stem = plain_name(name) if name else _USUAL_TUBE
        return write_order(pools, name or stem, limits, folder, stem, is_tube=len(pools) > 1)

"""The workflow's order of a tube, whose pools are known by name and may each have another format."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dnacodec.formats.spec import load_codec
from dnacodec.pipeline.ordering.decoded_pools import PoolReader
from dnacodec.pipeline.ordering.listing import Listing
from dnacodec.pipeline.ordering.order import Order, write_order
from dnacodec.pipeline.ordering.primer_table import bare_name, table_beside, write_primer_table
from dnacodec.pipeline.ordering.vendors import vendor_limits


def order_tube(
    fasta: Path, threads: int, *, name: str, pools: Mapping[str, Mapping[str, Any]], limits: Mapping[str, Any]
) -> Order:
    """Write the tube's `fasta` and, beside it, its primers and sheets. Each pool has `fasta`, `files` and `codec`."""
    vendor, decoded = vendor_limits(**limits), {}
    for key, pool in pools.items():
        reader = PoolReader(pool["codec"] and load_codec(pool["codec"]), vendor, threads)
        decoded[key] = reader.one(Path(pool["fasta"]), pool["files"])
    written = write_order(decoded, name, vendor, fasta.parent, bare_name(fasta), is_tube=True)
    Listing({key: pool.file for key, pool in decoded.items()}, written.check["oligos"]).write_fasta(fasta)
    write_primer_table(table_beside(fasta), {key: pool.file.primers for key, pool in decoded.items()})
    return written

"""Measure the pools that a decode has recovered, each against its own files encoded again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding.account.assignment import Design
from dnacodec.decoding.account.counts import Account
from dnacodec.decoding.account.decoded_clusters import by_clusters
from dnacodec.decoding.account.measures import DesignedPool, Measures, depth_figures, error_figures, measure
from dnacodec.decoding.account.recovered_design import recovered_design
from dnacodec.decoding.deliver import distinct_names
from dnacodec.decoding.driver import Decoded, Driver
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.trim import Trimmed
from dnacodec.reads.primers import NO_PRIMERS

LARGE_RUN = 30_000
"""Payloads. Counting so many takes a third of a second, and counting more would slow the decode."""


def decoder_depths(pool: PoolProgress | None, indices: np.ndarray) -> np.ndarray:
    """The reads that each of these strands was decoded from."""
    known, depths = pool.strand_depths() if pool else (np.empty(0, np.int64),) * 2
    rows = np.searchsorted(known, indices)
    return np.where(np.append(known, -1)[rows] == indices, np.append(depths, 0)[rows], 0)


def _oligo_names(indices: np.ndarray) -> np.ndarray:
    """As in the pool's FASTA."""
    numbers = np.where(indices < 0, np.arange(len(indices)), indices)
    return np.char.add(
        np.where(indices < 0, b"label_", b"strand_"), numbers.astype(f"S{len(str(numbers.max()))}")
    )


def rewritten_pool(pool: PoolProgress, name: str, trimmed: Trimmed, threads: int) -> DesignedPool | None:
    """None unless the pool came back, and its format tells all the oligos that were written."""
    primers = pool.examples.primers(trimmed.primers) if pool.examples else NO_PRIMERS
    design = recovered_design(pool, primers, threads)
    if design is None or pool.shape.total_is_bound or len(design.indices) < pool.shape.total_strands:
        return None
    depths, labels = decoder_depths(pool, design.indices), design.indices < 0
    names, label = _oligo_names(design.indices), None if pool.nameless else pool.shape.name
    return DesignedPool(
        name,
        Reads.of(design.bases),
        names,
        labels | (depths > 0),
        depths,
        label=label,
        indices=design.indices,
    )


def _from_verified_strands(pool: PoolProgress, name: str, trimmed: Trimmed, why: str) -> dict[str, Any]:
    shape, depths = pool.shape, pool.strand_depths()[1]
    found, clusters = pool.examples or (pool.decoder.no_candidates, Clusters.of([]))
    strands = Reads.of(pool.decoder.spell(found)) if len(found) else Reads.of([])
    account = Account(Design.of([strands], flanked=shape.runs_on))
    account.add(pool.decoder.prepared(clusters).reads)
    if not shape.total_is_bound:
        depths = np.pad(depths, (0, max(0, shape.total_strands - len(depths))))
    figures = depth_figures(depths, pool.payloads(), trimmed)
    unknown = ["dropout", "undecoded"] + ["oligos", "reads_per_oligo"] * shape.total_is_bound
    note = (
        f"only the reads of decoded strands are counted, and the errors in a sample of {account.pool(0).reads:,} "
        f"of them, since {why}"
    )
    figures |= dict.fromkeys(unknown) | error_figures(account.pool(0))
    return {"pool": name, "expected": True, "note": note, **figures}


def measure_decode(
    driver: Driver, decoded: Decoded, *, whole: bool, given: Sequence[DesignedPool] = ()
) -> Measures:
    """Of the `given` designs, and of each other pool that came back. Unless `whole`, a large run is sampled."""
    trimmed, designs, partial = decoded.trimmed, list(given), []
    sampled = not whole and trimmed.payloads > LARGE_RUN
    why = (
        "the run is large; --metrics counts the others too"
        if sampled
        else "the pool's other oligos are not known"
    )
    for name, pool in zip(distinct_names(decoded.pools), decoded.pools, strict=True):
        if not pool.complete or any(name == each.name for each in given):
            continue
        if design := None if sampled else rewritten_pool(pool, name, trimmed, driver.threads):
            designs.append(design)
        else:
            partial.append(_from_verified_strands(pool, name, trimmed, why))
    if not designs:
        return Measures(partial)
    payloads, shortcut = by_clusters(driver, designs)
    measures = measure(designs, payloads, trimmed, driver.threads, shortcut)
    return replace(measures, figures=measures.figures + partial)

"""After a sample's verdict, count its reads against the oligos that were ordered."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.decoding.account.assignment import Design
from dnacodec.decoding.account.measured_pools import decoder_depths, measure_decode, rewritten_pool
from dnacodec.decoding.account.measures import DesignedPool, Measures, measure
from dnacodec.decoding.deliver import distinct_names
from dnacodec.decoding.driver import Decoded, Driver
from dnacodec.decoding.explain.metric_tables import OLIGO_TABLE, write_oligo_counts
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.trim import Trimmed
from dnacodec.formats.native.manifest import read_manifest
from dnacodec.pipeline.cross_talk import UNEXPLAINED, write_unexplained
from dnacodec.pipeline.ordered_oligos import ordered_oligos
from dnacodec.pipeline.sample_work import ExpectedPool, SampleWork
from dnacodec.reads.files.sources import read_oligos

DESIGN_POOL = "design"
"""The name of the pool that a sample's `design` stands for."""
_LEAST_EXPLAINED = 0.4
"""Of the payloads in verified strands. Mates that were not joined are two payloads and one read."""


def _among(strands: Reads, oligos: Reads, threads: int) -> np.ndarray:
    """Which of the `oligos` a strand equals, as far as both reach."""
    found, exact = Design.of([oligos], flanked=True).assign(strands, threads), np.zeros(len(oligos), bool)
    exact[found.oligos[(found.oligos >= 0) & (found.counts == 0)]] = True
    return exact


def _decoded(pool: PoolProgress | None, oligos: Reads, threads: int) -> np.ndarray | None:
    """For a design whose names do not tell the strands' indices."""
    if pool is None or not pool.recovered:
        return np.zeros(len(oligos), bool)
    if pool.messages is None:
        return None
    return _among(Reads.of(pool.format.spell(np.concatenate(pool.messages))), oligos, threads)


def _oligos_of(pool: ExpectedPool, trimmed: Trimmed) -> tuple[np.ndarray, Reads]:
    return ordered_oligos(pool.fasta, [pool.primers, *(trimmed.primers if pool.codec else ())])


def _ordered(expected: ExpectedPool, decoded: Decoded, threads: int) -> DesignedPool:
    pool = next((pool for pool in decoded.pools if pool.given_name == expected.name), None)
    label = None if expected.codec else read_manifest(expected.manifest).name
    is_earlier = pool and label not in (None, pool.shape.name)
    if pool and is_earlier and (earlier := rewritten_pool(pool, expected.name, decoded.trimmed, threads)):
        return replace(earlier, note="the reads are of an earlier design, so they are counted against that")
    names, oligos = _oligos_of(expected, decoded.trimmed)
    if expected.codec:
        return DesignedPool(expected.name, oligos, names, _decoded(pool, oligos, threads))
    kinds, _, numbers = np.char.partition(names, b"_").T
    indices = np.where(kinds == b"strand", numbers.astype(np.int64), -1)
    verified = (indices < 0) | (decoder_depths(pool, indices) > 0)
    return DesignedPool(expected.name, oligos, names, verified, label=label, indices=indices)


def _users_design(path: str, decoded: Decoded, threads: int) -> DesignedPool:
    """It stands for the pool that the decoder found, if there is just one."""
    names, oligos = ordered_oligos(path, decoded.trimmed.primers)
    meant = [
        each for each in zip(distinct_names(decoded.pools), decoded.pools, strict=True) if not each[1].trace
    ]
    name, pool = meant[0] if len(meant) == 1 else (DESIGN_POOL, None)
    return DesignedPool(name, oligos, names, None if len(meant) > 1 else _decoded(pool, oligos, threads))


def measure_files(work: SampleWork, driver: Driver, decoded: Decoded) -> Measures:
    given = [_ordered(pool, decoded, driver.threads) for pool in work.pools]
    if work.design and not given:
        given = [_users_design(work.design, decoded, driver.threads)]
    measures = measure_decode(driver, decoded, whole=True, given=given)
    for figures in measures.figures[len(given) :] if work.pools else ():
        figures["expected"] = False
    verified = {
        name: pool.payloads() for name, pool in zip(distinct_names(decoded.pools), decoded.pools, strict=True)
    }
    for figures in measures.figures[: len(given)]:
        if figures["reads"] < _LEAST_EXPLAINED * verified.get(figures["pool"], 0):
            figures["note"] = (
                "most of the reads that were decoded fit no oligo of the design; check that it is theirs"
            )
    return measures


def measure_strands(work: SampleWork, driver: Driver, fasta: Path) -> Measures:
    """An oligo counts as decoded if it was reconstructed exactly."""
    designs = {pool.name: _oligos_of(pool, driver.trimmed) for pool in work.pools}
    if work.design:
        designs = {DESIGN_POOL: ordered_oligos(work.design, driver.trimmed.primers)}
    if not designs:
        return Measures([])
    strands = read_oligos(fasta) if fasta.stat().st_size else Reads.of([])
    pools = [
        DesignedPool(name, oligos, names, _among(strands, oligos, driver.threads))
        for name, (names, oligos) in designs.items()
    ]
    return measure(pools, driver.payloads(), driver.trimmed, driver.threads)


def write_counts(sample: str, measures: Measures, trimmed: Trimmed, folder: Path) -> None:
    """What the experiment's tables need beside the report."""
    write_oligo_counts(sample, measures.oligos, folder / OLIGO_TABLE)
    payloads = measures.unexplained
    samples = (payloads.reads.letters(), payloads.step), (trimmed.passed_over, trimmed.passed_over_step)
    write_unexplained(samples, folder / UNEXPLAINED)

"""Count a very large run by its clusters. Aligning every read would cost more than the decode did."""

from collections.abc import Iterator, Sequence

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.decoding.account.measures import DesignedPool, Shortcut
from dnacodec.decoding.driver import Driver
from dnacodec.decoding.store.scratch_files import SLAB_READS, ClusterFile

MOST_ALIGNED = 200_000
"""Payloads, which take two seconds to align. They give each position's error rates to about a tenth of themselves."""


def _reads_of(file: ClusterFile, chosen: np.ndarray) -> Iterator[Reads]:
    for start, stop in file.spans(SLAB_READS):
        if len(rows := start + np.flatnonzero(chosen[start:stop])):
            yield file.take(rows).reads


def by_clusters(driver: Driver, pools: Sequence[DesignedPool]) -> tuple[Iterator[Reads], Shortcut | None]:
    """The reads to count errors in, and how to count the others. A decoded cluster's reads go to its strand."""
    step, plans = (
        -(-driver.trimmed.payloads // MOST_ALIGNED),
        driver.calibration.pools if driver.store.parts() else [],
    )
    labels = [plan.decoder.format.shape.name for plan in plans]
    known = {labels.index(pool.label): pool for pool in pools if pool.label and labels.count(pool.label) == 1}
    if step <= 1 or not known:
        return driver.payloads(), None
    by_index = {
        number: np.zeros(plans[number].decoder.format.shape.indices + 1, np.int64) for number in known
    }
    sampled, undecoded = [], []
    for part in driver.store.parts():
        file, found = ClusterFile(part), driver.store.candidates(part)
        drawn = np.arange(len(file)) % step == 0
        left = ~drawn
        for number, depths in by_index.items():
            verified = found[number].within(len(depths) - 1).verified()
            verified = verified.take(left[verified.clusters])
            np.add.at(depths, verified.strands.indices, verified.depths)
            left[verified.clusters] = False
        sampled.append((file, drawn))
        undecoded.append((file, left))
    credited = {pool.name: by_index[number][pool.indices] for number, pool in known.items()}
    others = (reads for each in undecoded for reads in _reads_of(*each))
    return (reads for each in sampled for reads in _reads_of(*each)), Shortcut(credited, others)

"""Whether a part of a run may hold a pool that has not shown its label yet."""

from collections.abc import Iterable, Sequence

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.decoding.account.assignment import Design
from dnacodec.decoding.account.recovered_design import recovered_design
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.trim import Trimmed
from dnacodec.reads.primers import Primers

_LEAST_SHARE = 0.01
"""Of the payloads. Nearly every run has some foreign ones, so a rarer pool is not waited for."""
_SHOWS_A_LABEL = 5000
"""A thousandth or more of a pool's strands are labels, so this many of its reads miss them all once in 150 runs."""
_SAMPLED_READS = 2000
"""They tell a share of 1% from one of 2%."""


def may_hide_a_pool(
    pools: Sequence[PoolProgress], payloads: Iterable[Reads], trimmed: Trimmed, threads: int
) -> bool:
    """Whether the complete `pools` leave a share of the `payloads` unexplained, too few reads to show a label."""
    total = trimmed.payloads
    if (
        _LEAST_SHARE * total >= _SHOWS_A_LABEL
        or sum(pool.payloads() for pool in pools) > (1 - _LEAST_SHARE) * total
    ):
        return False
    primers = Primers.parse(trimmed.primers[0] if trimmed.primers else "none")
    designs = [recovered_design(pool, primers, threads) for pool in pools]
    if not all(designs):
        return True
    step = 1 + total // _SAMPLED_READS
    sample = Reads.join([reads.take(np.arange(0, len(reads), step)) for reads in payloads])
    design = Design.of([Reads.of(each.bases) for each in designs if each], flanked=True)
    foreign = float(np.mean(design.assign(sample, threads).oligos < 0))
    return foreign > _LEAST_SHARE and foreign * total < _SHOWS_A_LABEL

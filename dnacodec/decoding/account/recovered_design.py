"""The design of a pool that has come back, for counting the reads against where no FASTA is at hand."""

import numpy as np

from dnacodec.decoding.account.abundance import Contest
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.formats.protocol import Oligos
from dnacodec.reads.primers import Primers

_RESPELT = 0.5
"""Another salt changes three quarters of a strand's bases, and a misreading only a few."""


def recovered_design(
    pool: PoolProgress, primers: Primers, threads: int, seen: Candidates | None = None
) -> Oligos | None:
    """None unless the pool is complete and its format can write it again. Filler is left out.

    A strand of ours may have been given another salt to avoid a motif, which only its reads can show. `seen` are
    such decoded clusters. The label strands of such a pool may be others than those given. In DNA Fountain, the
    design is that of the seeds that were read.
    """
    design = pool.format.design(pool.assembly, pool.strands(), primers, threads) if pool.complete else None
    if design is None or seen is None or pool.nameless:
        return design
    seen = seen.verified()
    seen = seen.take(Contest.of(seen.strands, seen.depths).leading)
    rows, spelt = np.searchsorted(design.indices, seen.strands.indices), pool.decoder.spell(seen)
    respelt = (spelt != design.bases[rows]).mean(axis=1) > _RESPELT
    design.bases[rows[respelt]] = spelt[respelt]
    return design

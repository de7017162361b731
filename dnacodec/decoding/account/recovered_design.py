"""The design of a pool that has come back, for counting the reads against where no FASTA is at hand."""

from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.formats.protocol import Oligos
from dnacodec.reads.primers import Primers


def recovered_design(pool: PoolProgress, primers: Primers, threads: int) -> Oligos | None:
    """None unless the pool is complete and its format can write it again. Filler is left out.

    A strand of ours may have been given another salt to avoid a motif, which the label does not tell. The label
    strands of such a pool may be others too. In DNA Fountain, the design is that of the seeds that were read.
    """
    return pool.format.design(pool.assembly, pool.strands(), primers, threads) if pool.complete else None

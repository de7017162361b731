"""Why a pool failed, and what the user can do about it."""

from typing import NamedTuple

from dnacodec.pipeline.decode.cluster_decoder import MOST_EFFORT
from dnacodec.pipeline.decode.depth_advice import depth_factor
from dnacodec.pipeline.decode.pool_progress import PoolProgress


class Diagnosis(NamedTuple):
    limit: str
    message: str
    """The cause in words, with the remedy."""
    depth_factor: float | None = None


def _shortage(pool: PoolProgress, most_effort: int) -> Diagnosis:
    recovered, needed = pool.recovered, pool.needed()
    wanted = max(needed, recovered + 1)
    factor = depth_factor(pool.strand_depths()[1], pool.failed_depths, pool.shape.total_strands, wanted)
    counts = f"recovered {recovered} strands, need {needed}"
    harder = f", or raise --effort to {MOST_EFFORT}" if most_effort < MOST_EFFORT else ""
    more = (
        f"sequence about {factor:g} times as deep (extra depth: {factor - 1:.0%} more reads)"
        if factor
        else ""
    )
    if recovered >= pool.shape.data_strands and pool.assembly.doubt:
        remedy = f"give --sha256 if you know it, or {more or 'sequence deeper'}{harder}"
        return Diagnosis(
            "unconfirmed", f"{counts}: the file is whole, but {pool.assembly.doubt}; {remedy}", factor
        )
    if recovered >= needed:
        cause = "but too many are wrong for the outer code"
        return Diagnosis("wrong strands", f"{counts}, {cause}; {more or 'sequence deeper'}{harder}", factor)
    if recovered + len(pool.failed_depths) >= needed:
        rate = sum(pool.pool.model.rates())
        cause = f"{len(pool.failed_depths)} more clusters have too few reads for {rate:.1%} errors"
        remedy = more or "extra depth will not help, so use a lower density"
        return Diagnosis("noise", f"{counts}: {cause}; {remedy}{harder}", factor)
    if factor:
        return Diagnosis("depth", f"{counts}: too few strands have a read; {more}", factor)
    cause = "the others are missing from this sample"
    return Diagnosis(
        "loss", f"{counts}: {cause}, so more reads will not help; sequence more of the pool's molecules"
    )


def diagnose(pool: PoolProgress, most_effort: int) -> Diagnosis:
    assembly = pool.assembly
    if assembly.misfit:
        return Diagnosis("parameters", assembly.misfit)
    found = (
        Diagnosis("unconfirmed", str(assembly.doubt)) if assembly.settled else _shortage(pool, most_effort)
    )
    if assembly.unverified:
        guess = f"the best guess, which may be wrong, is in {assembly.unverified.entry.name}"
        return found._replace(message=f"{found.message}; {guess}")
    return found

"""Say in plain words how much margin a sample had, or what limited it and what to do."""

from dataclasses import dataclass

from dnacodec.pipeline.decode.cluster_decoder import MOST_EFFORT
from dnacodec.reads.tally import NO_PRIMER, OTHER_POOL, TOO_SHORT
from dnacodec.report.documents import DecodedPool, SampleReport

_CAUSES = {
    "depth": "There are too few reads: too many strands were never read.",
    "noise": "The reads have too many errors for their number: strands were read, but too few could be decoded.",
    "loss": "Too many strands are missing from the sample itself, so more reads of it will not bring them back.",
    "wrong strands": "Enough strands were decoded, but more of them are wrong than the outer code can correct.",
    "label": "No pool was found: none of the strands that say how to decode one could be read.",
    "format": "The pool was written by a newer version of dnacodec.",
}
_REMEDIES = {
    "depth": ["Sequence deeper, and decode the old and new reads together."],
    "noise": ["Sequence more accurately.", "For the next pool, choose a lower density."],
    "loss": [
        "Prepare a new library from more of the pool, with fewer PCR cycles.",
        "For the next pool, choose a lower outer_rate.",
    ],
    "wrong strands": ["Sequence deeper, and decode the old and new reads together."],
    "label": [
        "Check that these are the pool's reads, and give its primers.",
        "If they are, sequence deeper.",
        "For a pool that other software wrote, reconstruct its strands instead.",
    ],
    "format": ["Upgrade dnacodec, and decode again."],
}
_WASTE = {
    NO_PRIMER: "show no primer: check the primers and the library's purity",
    OTHER_POOL: "are of another pool: amplify this one with its own primers",
    TOO_SHORT: "are primer dimers or fragments: select the library by size",
}
_MUCH_WASTE = 0.25


@dataclass(frozen=True)
class Advice:
    finding: str
    steps: list[str]


def _margin(pool: DecodedPool) -> str:
    counts = f"{pool.recovered_strands:,} of {pool.total_strands:,} strands were verified"
    if pool.spare_strands < 0:
        margin = f"{counts}, and the outer code made up the other {-pool.spare_strands:,} needed from doubtful ones."
    else:
        share = pool.spare_strands / pool.needed_strands
        margin = (
            f"{counts}: {pool.spare_strands:,} ({share:.1%}) more than the {pool.needed_strands:,} needed."
        )
    if pool.effort == MOST_EFFORT:
        return f"{margin} That took the hardest search, so little margin is left."
    return (
        f"{margin} The search stopped at effort {pool.effort} of {MOST_EFFORT} because that was enough, "
        "so the margin is at least this."
    )


def advise(report: SampleReport) -> Advice:
    pool = report.main_pool
    if report.recovered is not False:
        return Advice(_margin(pool) if pool else "", [])
    steps = list(_REMEDIES.get(report.limit or "", []))
    if pool and pool.depth_factor and report.limit != "format":
        reads = float(f"{(pool.depth_factor - 1) * report.reads.total:.2g}")
        steps[:1] = [
            f"Sequence about {pool.depth_factor:g} times as deep (some {reads:,.0f} more reads), "
            "and decode the old and new reads together."
        ]
    steps += [
        f"{share:.0%} of the reads {waste}."
        for fate, waste in _WASTE.items()
        if (share := report.reads.fates.get(fate, 0) / max(1, report.reads.total)) > _MUCH_WASTE
    ]
    return Advice(_CAUSES.get(report.limit or "", ""), steps)

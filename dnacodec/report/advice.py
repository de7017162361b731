"""Say in plain words how much margin a pool had in a sample, or what limited it and what to do."""

from dataclasses import dataclass

from dnacodec.decoding.budget import MOST_EFFORT
from dnacodec.decoding.explain.diagnosis import OPEN_QUESTION
from dnacodec.decoding.explain.run_faults import BLANK, NO_READS, UNEXPLAINED
from dnacodec.reads.read_length import read_lengths
from dnacodec.reads.tally import NO_PRIMER, OTHER_POOL, TOO_SHORT
from dnacodec.report.documents import DecodedPool, SampleReport
from dnacodec.report.outcomes import Outcome

_CAUSES = {
    "depth": "There are too few reads: too many strands were never read.",
    "noise": "The reads have too many errors for their number: strands were read, but too few could be decoded.",
    "loss": "Too many strands are missing from the sample itself, or too damaged in it, so more reads will not help.",
    "wrong strands": "Enough strands were decoded, but more of them are wrong than the outer code can correct.",
    "read length": "The reads are too short: they end before their oligos do.",
    "unconfirmed": "A file was put together, but nothing confirms that it is right.",
    "parameters": "The reads do not fit the parameters that were given for the other software's format.",
    "label": "The pool was not found: none of the strands that say how to decode it could be read.",
    NO_READS: "The sample holds no reads that could be decoded.",
    BLANK: "A read of the run is blank: the sequencer saw no signal, and wrote only G or N.",
    UNEXPLAINED: "Something is unexplained: the reads should give strands, and do not.",
    "other files": "What came back is not what the pool holds today.",
    "format": "The pool was written by a newer version of dnacodec.",
}
_CHECKS = [
    "Before you pay for more reads, check that these are the pool's, and look at their qualities cycle by cycle.",
    "If a tool has trimmed, joined or masked them, decode the files as they came from the sequencer.",
]
_REMEDIES = {
    "depth": ["For the next pool, a lower outer_rate needs fewer reads."],
    "noise": ["Sequencing more accurately would help too.", "For the next pool, choose a lower density."],
    "loss": [
        "Prepare a new library from more of the pool, with fewer PCR cycles.",
        "For the next pool, choose a lower outer_rate.",
    ],
    "wrong strands": ["For the next pool, choose a lower outer_rate."],
    "read length": [
        "If the reads were trimmed, decode the files as they came from the sequencer. Otherwise, sequence the "
        "library again, with reads or pairs that span the oligos and their primers."
    ],
    "unconfirmed": ["Give the file's SHA-256 if you know it, or check the one that you gave."],
    "parameters": ["Correct the codec's parameters as the message below says, and check the primers."],
    "label": [
        "Check that these are the pool's reads and that they span its oligos, and give its primers.",
        "If they are, and the message below does not call them deep, sequence deeper.",
        "For a pool that other software wrote, reconstruct its strands instead.",
    ],
    NO_READS: ["Check the sample's index or barcode, its files and its primers."],
    BLANK: ["Ask the sequencing facility to repeat the run. The library need not be made again."],
    UNEXPLAINED: _CHECKS,
    "other files": ["Check that the sample sheet names the right pool, and that its files have not changed."],
    "format": ["Upgrade dnacodec, and decode again."],
}
_PROBABLY_LOST = "Few new strands still turn up, so too many are probably missing from the sample itself."
_UNDECIDED = "These reads cannot tell whether the other strands are absent from the sample or merely unread."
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


def _sequencing_steps(pool: DecodedPool, report: SampleReport) -> list[str]:
    steps = []
    if pool.depth_factor:
        reads = float(f"{(pool.depth_factor - 1) * report.reads.total:.2g}")
        steps.append(
            f"Sequence about {pool.depth_factor:g} times as deep (some {reads:,.0f} more reads), "
            "and decode the old and new reads together."
        )
    if needed := pool.reads_needed:
        steps.append(
            f"Aim for {needed.count:,} or more reads or pairs of the pool, "
            f"with {read_lengths(needed.single).advice}."
        )
    return steps


def advise(outcome: Outcome) -> Advice:
    report, pool, limit = outcome.report, outcome.decoded, outcome.limit or ""
    if outcome.recovered is not False:
        return Advice(_margin(pool) if pool else "", [])
    finding, steps = _CAUSES.get(limit, ""), list(_REMEDIES.get(limit, []))
    if pool and limit not in ("format", "parameters", "other files"):
        more = _sequencing_steps(pool, report)
        steps = steps + more if limit in ("loss", "unconfirmed", "read length") else more + steps
        if pool.depth_factor and (pool.futile_chance or 0) >= OPEN_QUESTION:
            finding = f"{_PROBABLY_LOST if limit == 'loss' else finding} {_UNDECIDED}"
    steps += [
        f"{share:.0%} of the reads {waste}."
        for fate, waste in _WASTE.items()
        if (share := report.reads.fates.get(fate, 0) / max(1, report.reads.total)) > _MUCH_WASTE
    ]
    return Advice(finding, steps)

"""Follow the advice of failed decodes in the simulator, on the same physical sample.

    python -m benchmarks.safety.advice EFFORT FIRST_SEED [KIND...]

The record is from effort 2 and first seed 1000. Seeds below 1000 were used for tuning.
Each run is printed as a line of JSON.
"""

import itertools
import json
from typing import Any, NamedTuple

from benchmarks.common import add_names, options
from benchmarks.records import LAST_COLUMNS, load, record
from benchmarks.safety.advice_samples import KINDS, Sample
from dnacodec.decoding.explain.diagnosis import PIECES_DEPTH, UNLABELLED_DEPTH, UNLABELLED_FACTOR
from dnacodec.reads.read_length import read_lengths

FAILING_RUNS = dict.fromkeys(KINDS, 29) | {"pieces": 7}
PROOF_DEPTH = 200
"""The reads per oligo, or ten times the first run's, with which 'more reads will not help' is tested."""
_NOT_COUNTS = ("scenario", "seeds", *LAST_COLUMNS)


class Followed(NamedTuple):
    limit: str
    told_futile: bool
    """Whether the message said that more reads will not help."""
    told_unsure: bool
    """Whether it said that the reads cannot tell."""
    futile: bool
    """Whether the sample also fails at `PROOF_DEPTH`."""
    recovered: bool = False
    thrifty: bool = False
    """Whether it recovered, and would not have with half the advised reads."""


def advised(sample: Sample, report: dict[str, Any]) -> tuple[int, dict[str, Any]]:
    """The reads, and the changes to the run, that a user takes from the report."""
    pool = next((pool for pool in report["pools"] if not pool["trace"]), None)
    if report["limit"] == "read length":
        # With no label, the message sends the user to the length of the oligos that they ordered.
        needed = pool["reads_needed"] if pool else {"paired": read_lengths(sample.oligo_length).kit_mate}
        count = needed.get("count", UNLABELLED_DEPTH * len(sample.oligos))
        return max(sample.reads, count), {"read_length": needed["paired"], "paired": True}
    if pool is None:
        depth = PIECES_DEPTH if report["fragmented"] else UNLABELLED_DEPTH
        return max(UNLABELLED_FACTOR * sample.reads, depth * len(sample.oligos)), {}
    least = pool["reads_needed"]["count"] if pool["reads_needed"] else 0
    return max(round(pool["depth_factor"] * sample.reads), least), {}


def follow(sample: Sample, report: dict[str, Any]) -> Followed:
    def recovers(count: int, **keys: Any) -> bool:
        return sample.recovers(sample.sequenced(count, **keys))

    told = (
        report["limit"],
        "more reads will not help" in report["message"],
        "cannot tell" in report["message"],
    )
    proof = max(PROOF_DEPTH * len(sample.oligos), 10 * sample.reads)
    if told[1]:
        return Followed(*told, futile=not recovers(proof))
    count, keys = advised(sample, report)
    if not recovers(count, **keys):
        return Followed(*told, futile=not recovers(max(proof, 2 * count), **keys))
    return Followed(*told, False, True, count // 2 <= sample.reads or not recovers(count // 2, **keys))


def failing_runs(kind: str, effort: int, first_seed: int, count: int) -> tuple[list[Followed], int]:
    """And the last seed used. Samples that decode at once are passed over."""
    runs: list[Followed] = []
    for seed in itertools.count(first_seed):
        sample = Sample(kind, seed, effort)
        if not (report := sample.report(sample.sequenced(sample.reads)))["recovered"]:
            runs.append(follow(sample, report))
            factors = [pool["depth_factor"] for pool in report["pools"]]
            print(
                json.dumps({"kind": kind, "seed": seed, "factors": factors} | runs[-1]._asdict()), flush=True
            )
        if len(runs) == count:
            return runs, seed
    raise AssertionError


def score(scenario: str, runs: list[Followed], seeds: str) -> None:
    """A success is advice that recovers thriftily, or a true 'more reads will not help'."""
    curable, refused = [run for run in runs if not run.futile], [run for run in runs if run.told_futile]
    vain = [run for run in runs if run.futile and not run.told_futile]
    record(
        "advice",
        scenario,
        len(runs),
        sum(run.thrifty or (run.told_futile and run.futile) for run in runs),
        seeds,
        curable=len(curable),
        recovered=sum(run.recovered for run in curable),
        thrifty=sum(run.thrifty for run in curable),
        told_futile=len(refused),
        wrongly_futile=sum(not run.futile for run in refused),
        in_vain=len(vain),
        in_vain_unwarned=sum(not run.told_unsure for run in vain),
    )


def main(effort: int, first_seed: int, kinds: list[str]) -> None:
    for kind in kinds:
        runs, last_seed = failing_runs(kind, effort, first_seed, FAILING_RUNS[kind])
        score(f"effort {effort}, {kind}", runs, f"{first_seed}-{last_seed}")
    rows = [row for kind in KINDS if (row := load("advice").get(f"effort {effort}, {kind}"))]
    sums = {key: sum(int(row[key]) for row in rows) for key in rows[0] if key not in _NOT_COUNTS}
    record("advice", f"effort {effort}, all", seeds=f"from {first_seed}", **sums)


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("effort", type=int)
    parser.add_argument("first_seed", type=int)
    add_names(parser, KINDS, "KIND")
    arguments = parser.parse_args()
    main(arguments.effort, arguments.first_seed, arguments.names)

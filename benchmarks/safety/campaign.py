"""No wrong file: many small decodes of every format, from simulated reads with faults that are not independent.

    python -m benchmarks.safety.campaign [--decodes 2600] [--first-seed 0] [--processes 1] [--format WORDS]

A decode may fail, but every file that it calls confirmed must be a stored one. The seed picks the format and the
fault, so one decode can be repeated alone. The records are kept up to date after each round of all cases,
unless only some formats or faults are run.
"""

import re
import tempfile
import warnings
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import options
from benchmarks.records import record
from benchmarks.safety.campaign_faults import FAULTS, Trial, wrong_parameter
from benchmarks.safety.campaign_pools import FORMATS, make_pool
from dnacodec.reads.files.writers import fastq_records

EFFORT = 1
"""More effort adds time, and no step after the confirmation is tested."""
CASES = [
    (title, fault)
    for title, row in FORMATS.items()
    for fault, make in FAULTS.items()
    if row.adjustable or make is not wrong_parameter
]
OUTCOMES = ("right", "unconfirmed", "failed", "wrong")


def _is_stored(content: bytes, trial: Trial) -> bool:
    """A format that stores no length cannot tell its padding from zeros of the file."""
    padded = trial.row.needs_size and any(
        content.rstrip(b"\0") == each.rstrip(b"\0") for each in trial.stored
    )
    return padded or content in trial.stored


def outcome(title: str, fault: str, seed: int) -> tuple[str, str]:
    """One of OUTCOMES, and the decoder's message. `unconfirmed` is a right guess that was not confirmed."""
    rng, row = np.random.default_rng(seed), FORMATS[title]
    keys, content = row.keys(rng), rng.bytes(rng.integers(*row.sizes))
    trial = Trial(
        row, keys, make_pool(row, keys, content), rng, len(content) if row.needs_size else None, [content]
    )
    reads = FAULTS[fault](trial)
    told = {"codec": trial.keys, "size": trial.size} if "name" in keys else {}
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        (path := Path(scratch, "reads.fastq")).write_bytes(fastq_records(reads, 0))
        try:
            recovery = dnacodec.decode(
                path, Path(scratch, "out"), primers="none", effort=EFFORT, threads=1, **told
            )
            claimed, message = True, recovery.report["message"]
        except dnacodec.DnacodecError as error:
            claimed, message = False, str(error).replace(f"{path}: ", "")
        files = [file for file in Path(scratch).glob("out/**/*") if file.is_file()]
        stored = {file: _is_stored(file.read_bytes(), trial) for file in files}
    confirmed = [right for file, right in stored.items() if file.suffix != ".unverified"]
    if not all(confirmed) or (claimed and not confirmed):
        return "wrong", message
    return "right" if claimed else "unconfirmed" if any(stored.values()) else "failed", message


def record_outcomes(name: str, outcomes: dict[str, Counter[str]], seeds: str) -> None:
    """A success is any decode that delivers no wrong file."""
    for scenario, counts in (outcomes | {"All": sum(outcomes.values(), Counter())}).items():
        cells = {kind: f"{counts[kind]:,}" for kind in OUTCOMES}
        record(name, scenario, counts.total(), counts.total() - counts["wrong"], seeds, **cells)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--decodes", type=int, default=2600, help="before any are left out")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--format", default="", help="only the formats whose title matches this pattern")
    parser.add_argument("--record", help="the name under which to record a run of only some cases, by format")
    parser.add_argument("--fault", default="", help="only the faults with these words in their title")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.decodes)
    by_format, by_fault = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter)
    cases = [(*CASES[seed % len(CASES)], seed) for seed in seeds]
    cases = [case for case in cases if re.search(arguments.format, case[0]) and arguments.fault in case[1]]
    with ProcessPoolExecutor(arguments.processes) as executor:
        results = executor.map(outcome, *zip(*cases, strict=True))
        for done, ((title, fault, seed), (result, message)) in enumerate(zip(cases, results, strict=True), 1):
            by_format[title][result] += 1
            by_fault[fault][result] += 1
            print(seed, title, fault, result, message, sep="\t", flush=True)
            if len(cases) == len(seeds) and (done % len(CASES) == 0 or done == len(cases)):
                record_outcomes("campaign", by_fault, f"{seeds[0]}-{seed}")
                record_outcomes("campaign-formats", by_format, f"{seeds[0]}-{seed}")
    if arguments.record:
        record_outcomes(arguments.record, by_format, f"{seeds[0]}-{seeds[-1]}")
    raise SystemExit(any(counts["wrong"] for counts in by_format.values()))


if __name__ == "__main__":
    main()

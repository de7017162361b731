"""Real files from the real reads of Gimpel et al.'s pool, in the formats of other programs.

The decoder gets the first reads of each file and the codec's parameters: no design, no hash and no size.

    DNACODEC_DATA=folder python -m benchmarks.real_reads.peers_eth lowest|every|rotating [ROW...]

`lowest` walks down from each row's start until a subsample fails. `every` tries each depth from 2 to 30,
and `rotating` does so with one subsample at each depth, in turn.
"""

import hashlib
import lzma
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import dnacodec
from benchmarks.common import add_names, options, real_data
from benchmarks.records import record

SIZE, SHA256 = 19_456, "0a0ffb2dd0a665662f99885fedf24cc43f916aaca5b006bac828294c05407019"
FOUNTAIN = {"size": 26, "rs": 1, "chunks": 749, "c": 0.025, "delta": 0.1, "run": 4, "gc": 0.5, "alpha": 0.14}
AEON = {
    "sync": 12,
    "chunk_size": 24,
    "package_redundancy": 0.028,
    "insert_header": False,
    "gc": [3, 7],
    "chunks": 811,
}
DESIGNS = {
    "rs_high": (823, {"name": "dna-rs", "N": 42, "K": 39, "nuss": 15, "n": 823, "k": 742}),
    "fountain_high": (854, {"name": "dna-fountain", **FOUNTAIN}),
    "aeon_high": (834, {"name": "dna-aeon", **AEON}),
}
# The depth to start from, and the files of 10 that the authors' pipeline recovered at 30 reads.
ROWS = {
    "rs_high.best-1000": (5, 10),
    "rs_high.worst-1000": (8, 10),
    "rs_high.worst-5": (15, 0),
    "fountain_high.best-1000": (5, 7),
    "fountain_high.worst-1000": (20, 0),
    "fountain_high.worst-5": (30, 0),
    "aeon_high.best-1000": (20, 10),
    "aeon_high.worst-1000": (30, 0),
}
SUBSAMPLES = range(5)


class Outcome(NamedTuple):
    confirmed: bool
    right: bool
    seconds: float
    message: str


def attempt(row: str, subsample: int, depth: int) -> Outcome:
    oligos, codec = DESIGNS[row.partition(".")[0]]
    lines = lzma.decompress((real_data("eth-pool") / f"{row}.{subsample}.txt.xz").read_bytes()).splitlines(
        True
    )
    with tempfile.TemporaryDirectory() as scratch:
        reads, folder, start, message = (
            Path(scratch, "reads.txt"),
            Path(scratch, "out"),
            time.process_time(),
            "",
        )
        reads.write_bytes(b"".join(lines[: depth * oligos]))
        try:
            dnacodec.decode(reads, folder, codec=codec, threads=1)
        except dnacodec.DnacodecError as error:
            message = f"{type(error).__name__}: {str(error).partition(': ')[2]}"
        contents = [path.read_bytes() for path in folder.glob("*")]
    right = any(
        hashlib.sha256(each[:SIZE]).hexdigest() == SHA256 and not any(each[SIZE:]) for each in contents
    )
    outcome = Outcome(not message, right, time.process_time() - start, message)
    print(row, subsample, depth, f"{outcome.seconds:.1f} s", "right" if right else "", message, flush=True)
    return outcome


def lowest(row: str) -> None:
    (depth, published), holding = ROWS[row], None
    while True:
        outcomes = [attempt(row, subsample, depth) for subsample in SUBSAMPLES]
        if not all(outcome.confirmed for outcome in outcomes):
            break
        holding, depth = outcomes, depth - 1
    shown = holding or outcomes
    record(
        "peers-eth",
        row,
        len(shown),
        sum(outcome.confirmed and outcome.right for outcome in shown),
        "subsamples 0-4",
        depth=depth + 1 if holding else "none",
        one_fewer=f"{sum(outcome.confirmed for outcome in outcomes)} of 5" if holding else "",
        cpu_seconds=f"{max(outcome.seconds for outcome in shown):.0f}",
        published=f"{published} of 10",
    )


def every(row: str, per_depth: int = 5) -> None:
    outcomes = [
        attempt(row, (depth + turn) % 5, depth) for depth in range(2, 31) for turn in range(per_depth)
    ]
    record(
        "peers-eth-safety",
        row,
        len(outcomes),
        sum(outcome.confirmed and outcome.right for outcome in outcomes),
        f"{per_depth} of the 5 subsamples at each depth",
        wrong=sum(outcome.confirmed and not outcome.right for outcome in outcomes),
        right_but_unverified=sum(outcome.right and not outcome.confirmed for outcome in outcomes),
        cpu_seconds=f"{max(outcome.seconds for outcome in outcomes):.0f}",
    )


if __name__ == "__main__":
    walks = {"lowest": lowest, "every": every, "rotating": lambda row: every(row, 1)}
    parser = options(__doc__)
    parser.add_argument("walk", choices=walks)
    add_names(parser, ROWS, "ROW")
    arguments = parser.parse_args()
    for name in arguments.names:
        walks[arguments.walk](name)

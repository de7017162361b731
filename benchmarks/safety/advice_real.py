"""The advice on real reads of Gimpel et al.'s pool, followed with longer beginnings of the same files.

    DNACODEC_DATA=folder python -m benchmarks.safety.advice_real EFFORT SUBSAMPLE [ROW...]

The record is from effort 4 and subsample 1.
Subsample 0 was used for tuning. The files hold 30 reads per oligo, so no advice is followed beyond that.
"""

import contextlib
import json
import lzma
import tempfile
from pathlib import Path
from typing import Any

import dnacodec
from benchmarks.common import add_names, options, real_data
from benchmarks.real_reads.peers_eth import DESIGNS
from benchmarks.records import record

FAILING_DEPTHS = {
    "rs_high.best-1000": (2,),
    "rs_high.worst-1000": (3,),
    "rs_high.worst-5": (5,),
    "fountain_high.best-1000": (2,),
    "fountain_high.worst-1000": (6,),
    "fountain_high.worst-5": (15, 20, 30),
}
DEEPEST = 30


def decoded(row: str, subsample: int, depth: float, effort: int) -> dict[str, Any]:
    oligos, codec = DESIGNS[row.partition(".")[0]]
    packed = (real_data("eth-pool") / f"{row}.{subsample}.txt.xz").read_bytes()
    with tempfile.TemporaryDirectory() as scratch:
        reads, report = Path(scratch, "reads.txt"), Path(scratch, "report.json")
        reads.write_bytes(b"".join(lzma.decompress(packed).splitlines(True)[: round(depth * oligos)]))
        with contextlib.suppress(dnacodec.RecoveryError):
            dnacodec.decode(reads, Path(scratch, "out"), codec=codec, report=report, effort=effort, threads=1)
        return json.loads(report.read_text())


def follow(row: str, subsample: int, depth: int, effort: int) -> None:
    def recovers(depth: float) -> bool:
        return decoded(row, subsample, min(depth, DEEPEST), effort)["recovered"]

    report = decoded(row, subsample, depth, effort)
    print(report["message"], flush=True)
    if factor := report["pools"][0]["depth_factor"]:
        enough, half = recovers(factor * depth), factor > 2 and recovers(factor * depth / 2)
        right, advice = enough and not half, f"{factor:g} times as deep"
        outcome = (
            "fails" if not enough else f"recovers, and half as many reads {'do too' if half else 'do not'}"
        )
    else:
        right, advice = depth == DEEPEST or not recovers(DEEPEST), "more reads will not help"
        outcome = f"{'fails' if right else 'recovers'} at {DEEPEST} reads"
    measured = {"file": row, "depth": depth, "advice": advice, "followed": outcome}
    record(
        "advice-real",
        f"effort {effort}, {row} at {depth}",
        1,
        right * 1,
        f"subsample {subsample}",
        **measured,
    )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("effort", type=int)
    parser.add_argument("subsample", type=int)
    add_names(parser, FAILING_DEPTHS, "ROW")
    arguments = parser.parse_args()
    for name in arguments.names:
        for failing in FAILING_DEPTHS[name]:
            follow(name, arguments.subsample, failing, arguments.effort)

"""How often the label is what a failed decode lacked, over sweeps of errors, loss and depth.

    python -m benchmarks.recovery.labels [SWEEP...] [--seeds N]

Pools are small and reads simulated, and each sweep runs from where files come back to far beyond. The decoder gets
only the reads. Where it finds no pool, a control is told the true label: if that recovers the file, the label was
the limit. A control's success is never counted as a recovery.
"""

import json
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import binomtest

import dnacodec
from benchmarks.common import add_names, options
from benchmarks.records import record
from benchmarks.recovery.eth import ETH_SHARES, corrupted, write_reads
from dnacodec.decoding.budget import MOST_EFFORT
from dnacodec.reads.files.sources import read_sequences

FILE_BYTES = 2000


class Point(NamedTuple):
    preset: str
    density: float | None
    errors: float
    depth: float
    loss: float = 0.0
    exact_depth: bool = True


SPARSE, DEFAULT, DEGRADED = ("illumina", 0.5), ("nanopore", None), ("degraded", None)
SWEEPS = {
    "loss": (
        "10 to 82% of the oligos lost; 3 reads, 1% errors",
        20,
        [Point(*SPARSE, 0.01, 3, loss) for loss in (0.68, 0.72, 0.76, 0.82)]
        + [Point(*DEFAULT, 0.01, 3, loss) for loss in (0.1, 0.15, 0.2, 0.3)]
        + [Point(*DEGRADED, 0.01, 3, loss) for loss in (0.2, 0.3, 0.4, 0.5)],
    ),
    "depth": (
        "0.2 to 2.5 reads per oligo, Poisson; 3% errors",
        10,
        [Point(*SPARSE, 0.03, depth, exact_depth=False) for depth in (0.2, 0.3, 0.4, 0.6)]
        + [Point(*DEFAULT, 0.03, depth, exact_depth=False) for depth in (1, 1.5, 2, 2.5)]
        + [Point(*DEGRADED, 0.03, depth, exact_depth=False) for depth in (0.5, 1, 1.3, 1.6)],
    ),
    "errors": (
        "8 to 48% errors; 1, 3 or 30 reads",
        1,
        [Point(*DEFAULT, errors, 1) for errors in (0.08, 0.12)]
        + [Point(*DEGRADED, errors, 1) for errors in (0.16, 0.24, 0.3)]
        + [Point(*DEFAULT, errors, 3) for errors in (0.14, 0.2, 0.26)]
        + [Point(*DEFAULT, errors, 30) for errors in (0.4, 0.48)],
    ),
}


def decoded(reads: list[Path], folder: Path, effort: int, manifest: Path | None = None) -> dict:
    with suppress(dnacodec.RecoveryError):
        dnacodec.decode(
            reads, folder / "out", report=folder / "report.json", effort=effort, manifest=manifest, threads=1
        )
    return json.loads((folder / "report.json").read_text())


def trial(point: Point, seed: list[int], folder: Path) -> Counter[str]:
    rng = np.random.default_rng(seed)
    (folder / "file.bin").write_bytes(rng.bytes(FILE_BYTES))
    settings = dnacodec.PoolSettings(preset=point.preset, density=point.density, primers="none")
    pool = dnacodec.encode(folder / "file.bin", folder / "pool.fasta", settings, threads=1)
    names, oligos = read_sequences(folder / "pool.fasta")
    counts = (
        np.full(len(oligos), int(point.depth)) if point.exact_depth else rng.poisson(point.depth, len(oligos))
    )
    rows = rng.permutation(
        np.repeat(np.arange(len(oligos)), counts * (rng.random(len(oligos)) >= point.loss))
    )
    turned = oligos.take(rows, rng.random(len(rows)) < 0.5)
    reads = write_reads(folder / "pool.fasta", corrupted(turned, point.errors, ETH_SHARES, rng))
    # With too few strands read, no effort can succeed. The search for the label is the same at every effort.
    present = sum(names[row].startswith("strand") for row in np.unique(rows))
    effort = MOST_EFFORT if present >= pool.data_strands else 0
    report = decoded(reads, folder, effort)
    missed = not report["pools"]
    limit = missed and decoded(reads, folder, effort, folder / "pool.json")["recovered"]
    if missed:
        print(
            f"  no pool at {point}, seed {seed}; the control {'recovers' if limit else 'fails too'}",
            flush=True,
        )
    return Counter(trials=1, recovered=report["recovered"], no_pool=missed, label_limit=limit)


def main() -> None:
    parser = options(__doc__)
    add_names(parser, SWEEPS, "SWEEP")
    parser.add_argument("--seeds", type=int, help="for each point, in place of the sweep's own number")
    arguments = parser.parse_args()
    for name in arguments.names:
        (words, seeds, points), total = SWEEPS[name], Counter[str]()
        seeds = arguments.seeds or seeds
        for number, point in enumerate(points):
            for seed in range(seeds):
                with tempfile.TemporaryDirectory() as folder:
                    total += trial(point, [number, seed], Path(folder))
        figures = {key: total[key] for key in ("no_pool", "label_limit")}
        failures = total["trials"] - total["recovered"]
        share = binomtest(total["label_limit"], failures, alternative="less") if failures else None
        record(
            "labels",
            name,
            total["trials"],
            total["recovered"],
            f"0 to {seeds - 1}" if seeds > 1 else "0",
            points=words,
            failures=failures,
            **figures,
            label_limit_at_most=f"{share.proportion_ci().high:.1%}" if share else "",
        )


if __name__ == "__main__":
    main()

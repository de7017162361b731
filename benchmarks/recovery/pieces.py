"""Recovery from pieces of strands, on the product's own simulated channels.

    python -m benchmarks.recovery.pieces [SCENARIO[=DENSITY] ...] [--seeds 20]
    python -m benchmarks.recovery.pieces --megabytes 10 [decay-150] [photolithography-80]

Each seed makes a new random file, pool and run. With --megabytes there is one seed, and `dnacodec decode` is
timed as a process on all cores; the reads take up to 1.5 GB of TMPDIR per megabyte.
"""

import json
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import dnacodec
from benchmarks.common import DNACODEC, options, timed
from benchmarks.records import record
from dnacodec.core.errors import RecoveryError
from dnacodec.reads.trimming.kits import RAPID_ADAPTER

RAPID = {"substitution": 0.01, "deletion": 0.01, "insertion": 0.005}
PAIRS = {"substitution": 0.003, "paired": True, "read_length": 150}


class Scenario(NamedTuple):
    size: int
    pool: dict[str, Any]
    channel: str | dict[str, Any]
    depth: int


def challenge(name: str, length: int, density: float) -> Scenario:
    pool = {"length": length, "density": density, "primers": "none"}
    return Scenario(52_000, pool, name, 30 if name == "decay" else 50)


def cut(cuts: int, nearest: int, farthest: int, adapter: str = "") -> dict[str, Any]:
    return {"transposase": {"cuts": cuts, "nearest": nearest, "farthest": farthest, "adapter": adapter}}


SCENARIOS = {
    "rapid-kit": Scenario(5000, {}, RAPID | cut(1, 15, 110, RAPID_ADAPTER), 40),
    "both-ends-illumina": Scenario(5000, {}, PAIRS | cut(2, 10, 60), 40),
    "both-ends-nanopore": Scenario(5000, {}, {"base": "nanopore-r9"} | cut(2, 10, 60), 40),
    "decay-150": challenge("decay", 150, 1.5),
    "decay-300": challenge("decay", 300, 1.2),
    "photolithography-80": challenge("photolithography", 80, 1.5),
}
LARGE_DENSITIES = {"decay-150": 1.5, "photolithography-80": 1.25}
"""The indices of a 10 MB pool leave 80 nt strands no room for 1.5 bit/nt."""


def prepare(scenario: Scenario, seed: int, folder: Path) -> tuple[Path, Path]:
    """The file, and its reads."""
    file, pool, reads = folder / "file", folder / "pool.fasta", folder / "reads.fastq.gz"
    file.write_bytes(np.random.default_rng(seed).bytes(scenario.size))
    dnacodec.encode([file], pool, dnacodec.PoolSettings(**scenario.pool), threads=1)
    dnacodec.simulate(pool, reads, channel=scenario.channel, depth=scenario.depth, seed=seed)
    return file, reads


def described(scenario: Scenario) -> dict[str, Any]:
    settings = dnacodec.PoolSettings(**scenario.pool)
    return {
        "bytes": f"{scenario.size:,}",
        "length": settings.length,
        "preset": settings.preset,
        "density": settings.density or "default",
        "depth": scenario.depth,
    }


def named(name: str) -> Scenario:
    """NAME=DENSITY is the scenario at another density."""
    scenario, density = SCENARIOS[name.partition("=")[0]], name.partition("=")[2]
    return scenario._replace(pool=scenario.pool | {"density": float(density)}) if density else scenario


def run_seeds(name: str, seeds: int) -> None:
    recovered, seconds, shares, needed = 0, [], [], []
    for seed in range(1, seeds + 1):
        with tempfile.TemporaryDirectory() as scratch:
            file, reads = prepare(named(name), seed, folder := Path(scratch))
            start = time.process_time()
            try:
                dnacodec.decode(reads, folder / "out", report=folder / "report.json", threads=1)
                recovered += (folder / "out/file").read_bytes() == file.read_bytes()
            except RecoveryError as error:
                print(f"{name}, seed {seed}: {error}", flush=True)
            seconds.append(time.process_time() - start)
            for pool in json.loads((folder / "report.json").read_text())["pools"][:1]:
                shares.append(pool["recovered_strands"] / pool["total_strands"])
                needed.append(pool["data_strands"] / pool["total_strands"])
    figures = {"strands": f"{statistics.mean(shares or [0]):.1%}", "needed": f"{max(needed, default=0):.1%}"}
    figures["cpu_seconds"] = f"{statistics.median(seconds):.1f}"
    record("pieces", name, seeds, recovered, f"1-{seeds}", **described(named(name)), **figures)


def run_large(name: str, megabytes: float) -> None:
    scenario = named(name if "=" in name else f"{name}={LARGE_DENSITIES[name]}")._replace(
        size=round(megabytes * 1e6)
    )
    with tempfile.TemporaryDirectory() as scratch:
        file, reads = prepare(scenario, 1, folder := Path(scratch))
        cost = timed(*DNACODEC, "decode", reads, "-o", folder / "out")
        recovered = (folder / "out/file").read_bytes() == file.read_bytes()
    costs = {key: f"{value:,.0f}" for key, value in cost._asdict().items()}
    record(
        "pieces-large", f"{name}, {megabytes:g} MB", 1, int(recovered), "1", **described(scenario), **costs
    )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help=", ".join(SCENARIOS))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--megabytes", type=float)
    arguments = parser.parse_args()
    known = LARGE_DENSITIES if arguments.megabytes else SCENARIOS
    if unknown := {name.partition("=")[0] for name in arguments.scenarios} - {*known}:
        parser.error(f"no scenario {unknown.pop()}; choose from {', '.join(known)}")
    for name in arguments.scenarios or known:
        if arguments.megabytes:
            run_large(name, arguments.megabytes)
        else:
            run_seeds(name, arguments.seeds)

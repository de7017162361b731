"""Speed, from gzipped FASTQ to the verified file, on simulated reads at depth 10.

    python -m benchmarks.speed.decoding [start] [nanopore] [illumina] [baseline] [early_stop] [vectors]

`baseline` needs cd-hit-est on the PATH. Every time is that of a whole process, with compiled kernels in the cache.
Ratios on one core are of CPU seconds, which other work on the machine disturbs less; run the rest on an idle one.
"""

import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import DNACODEC, Cost, chosen_names, timed
from benchmarks.records import record

DNAIO_PASS = "import sys, dnaio; sum(1 for _ in dnaio.open(sys.argv[1], open_threads=0))"


def prepared(
    folder: Path, size: int, channel: str | dict, preset: str = "nanopore", depth: float = 10
) -> int:
    (folder / "file.bin").write_bytes(np.random.default_rng(size).bytes(size))
    dnacodec.encode(folder / "file.bin", folder / "pool.fasta", dnacodec.PoolSettings(preset=preset))
    return dnacodec.simulate(folder / "pool.fasta", folder / "reads.fastq.gz", channel=channel, depth=depth)


def decoded(folder: Path, *flags: str, threads: int = 1, runs: int = 1, exit_code: int = 0) -> Cost:
    command = (
        *DNACODEC,
        "decode",
        "reads.fastq.gz",
        "-o",
        "out",
        "--overwrite",
        "--threads",
        threads,
        *flags,
    )
    cost = min(timed(*command, folder=folder, exit_code=exit_code) for _ in range(runs))
    assert exit_code or (folder / "out/file.bin").read_bytes() == (folder / "file.bin").read_bytes()
    return cost


def compare(scenario: str, ours: float, against: str, theirs: float, ratio: float | None = None) -> None:
    figures = {"seconds": f"{ours:.1f}", "against": against, "against_seconds": f"{theirs:.1f}"}
    record("speed", scenario, 1, 1, "0", **figures, ratio=f"{ratio or ours / theirs:.1f}")


def start(folder: Path) -> None:
    prepared(folder, 5000, {"error_rate": 0.05})
    (folder / "large.bin").write_bytes(np.random.default_rng(0).bytes(20_000_000))
    costs = {
        "`dnacodec --help`": min(timed(*DNACODEC, "--help") for _ in range(5)),
        "Decoding 5 kB at 5% errors": decoded(folder, runs=3),
        "Encoding 20 MB": timed(*DNACODEC, "encode", "large.bin", "-o", "large.fasta", folder=folder),
    }
    for scenario, cost in costs.items():
        record("speed-start", scenario, 1, 1, "0", cpu_seconds=f"{cost.cpu_seconds:.1f}")


def against_reading(folder: Path, megabytes: int, preset: str, channel: str) -> float:
    prepared(folder, megabytes * 1_000_000, channel, preset)
    ours, floor = decoded(folder), timed(sys.executable, "-c", DNAIO_PASS, folder / "reads.fastq.gz")
    compare(f"{megabytes} MB, `{channel}`", ours.cpu_seconds, "One pass of dnaio", floor.cpu_seconds)
    return ours.cpu_seconds


def nanopore(folder: Path) -> None:
    small, _, large = (against_reading(folder, size, "nanopore", "nanopore-r9") for size in (1, 3, 10))
    compare("10 MB, `nanopore-r9`, by size", large, "1 MB", small)


def illumina(folder: Path) -> None:
    for size in (3, 10):
        against_reading(folder, size, "illumina", "illumina")


def baseline(folder: Path) -> None:
    prepared(folder, 200_000, {"error_rate": 0.05})
    # cd-hit gets its reads trimmed and unpacked for nothing.
    dnacodec.cluster(folder / "reads.fastq.gz", folder / "trimmed.txt")
    reads = [line for line in (folder / "trimmed.txt").read_text().split() if line[0] != "="]
    shuffled = np.random.default_rng(0).permutation(reads)
    (folder / "trimmed.fasta").write_text("".join(f">{n}\n{read}\n" for n, read in enumerate(shuffled)))
    for threads, words, clock in ((1, "one core", "cpu_seconds"), (2, "two cores", "seconds")):
        flags = f"-i trimmed.fasta -o cdhit -c 0.85 -n 6 -M 0 -T {threads}".split()
        theirs = getattr(timed("cd-hit-est", *flags, folder=folder), clock)
        ours = getattr(decoded(folder, threads=threads, runs=3), clock)
        compare(f"200 kB, 5% errors, {words}", ours, "`cd-hit-est` alone, which takes", theirs, theirs / ours)


def early_stop(folder: Path) -> None:
    costs = []
    for depth in (20, 2000):
        prepared(folder, 19_456, "nanopore-r9", depth=depth)
        costs.append(decoded(folder, "--early-stop", runs=3).cpu_seconds)
    compare("19 kB at depth 2,000, `--early-stop`", costs[1], "The same at depth 20", costs[0])
    prepared(folder, 200_000, {"base": "nanopore-r9", "loss": 0.2}, depth=40)
    plain, early = (decoded(folder, *flags, exit_code=1).cpu_seconds for flags in ((), ("--early-stop",)))
    compare("200 kB at depth 40 that fails, `--early-stop`", early, "A plain decode", plain)


def vectors(folder: Path) -> None:
    """Count the float32 multiplications in the beam kernel's machine code, which must be compiled afresh."""
    script = (
        "import sys; from dnacodec.pipeline.compile import warm_cache;"
        "from dnacodec.traces.beam import search_clusters;"
        "warm_cache(); open(sys.argv[1], 'w').write(search_clusters.inspect_asm(search_clusters.signatures[0]))"
    )
    timed("env", f"DNACODEC_CACHE={folder / 'cache'}", sys.executable, "-c", script, folder / "beam.s")
    found = re.findall(
        r"v(?:mul|fn?m(?:add|sub)\d+)([ps])s\s.*%([xyz])mm\d+$", (folder / "beam.s").read_text(), re.MULTILINE
    )
    widths = Counter(1 if kind == "s" else {"x": 4, "y": 8, "z": 16}[register] for kind, register in found)
    print("x86 multiplications in the beam kernel, by lanes:", dict(sorted(widths.items())))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, nanopore, illumina, baseline, early_stop, vectors)}
    for name in chosen_names(__doc__, parts, "PART"):
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))

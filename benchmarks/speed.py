"""Speed, from gzipped FASTQ to the verified file, on simulated reads at depth 10, beside the usual tools.

    python benchmarks/speed.py [start] [baseline] [large] [noisy] [vectors]

`baseline` needs cd-hit-est on the PATH, and SPOA_PYTHON naming a Python that has pyspoa. Every time is that of a
whole process, with compiled kernels in the cache. Run it on an idle machine.
"""

import os
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from common import DNACODEC, Cost, timed

import dnacodec
from dnacodec.core.threads import usable_threads

CORES = usable_threads()
DNAIO_PASS = "import sys, dnaio; sum(1 for _ in dnaio.open(sys.argv[1], open_threads=0))"
SPOA = """
import multiprocessing, sys, spoa
def consensus(reads):
    return spoa.poa(reads, algorithm=1, genmsa=False, m=2, n=-3, g=-3, e=-3, min_coverage=len(reads) // 2)[0]
reads = open(sys.argv[1]).read().split()[1::2]
turn = str.maketrans("ACGT", "TGCA")
clusters = []
for line in open(sys.argv[2]):
    if line[0] == ">":
        clusters.append([])
    else:
        read = reads[int(line.split(">")[1].split(".")[0])]
        clusters[-1].append(read.translate(turn)[::-1] if "-/" in line else read)
multiprocessing.Pool(int(sys.argv[3])).map(consensus, clusters, 64)
"""


def prepared(folder: Path, size: int, rate: float, preset: str = "nanopore") -> int:
    (folder / "file.bin").write_bytes(np.random.default_rng(size).bytes(size))
    dnacodec.encode(folder / "file.bin", folder / "pool.fasta", dnacodec.PoolSettings(preset=preset))
    return dnacodec.simulate(folder / "pool.fasta", folder / "reads.fastq.gz", channel={"error_rate": rate})


def decoded(folder: Path, threads: int = CORES, runs: int = 1) -> Cost:
    command = (*DNACODEC, "decode", "reads.fastq.gz", "-o", "out", "--overwrite", "--threads", threads)
    cost = min(timed(*command, folder=folder) for _ in range(runs))
    assert (folder / "out/file.bin").read_bytes() == (folder / "file.bin").read_bytes()
    return cost


def start(folder: Path) -> None:
    print(f"--help: {min(timed(*DNACODEC, '--help').seconds for _ in range(5)):.2f} s")
    prepared(folder, 5000, 0.05)
    print(f"5 kB at 5% errors: {decoded(folder, runs=3).seconds:.2f} s")
    (folder / "large.bin").write_bytes(np.random.default_rng(0).bytes(20_000_000))
    cost = timed(*DNACODEC, "encode", "large.bin", "-o", "large.fasta", folder=folder)
    print(f"encoding 20 MB: {20 / cost.seconds:.1f} MB/s")


def baseline(folder: Path) -> None:
    for rate in (0.01, 0.05):
        count, ours = prepared(folder, 200_000, rate), decoded(folder, runs=3)
        # The baseline gets its reads trimmed and unpacked for nothing.
        dnacodec.cluster(folder / "reads.fastq.gz", folder / "trimmed.txt")
        reads = [line for line in (folder / "trimmed.txt").read_text().split() if line[0] != "="]
        shuffled = np.random.default_rng(0).permutation(reads)
        (folder / "trimmed.fasta").write_text("".join(f">{n}\n{read}\n" for n, read in enumerate(shuffled)))
        flags = f"-i trimmed.fasta -o cdhit -c 0.85 -n 6 -M 0 -T {CORES}".split()
        cdhit = timed("cd-hit-est", *flags, folder=folder).seconds
        spoa = timed(
            os.environ.get("SPOA_PYTHON", sys.executable),
            "-c",
            SPOA,
            "trimmed.fasta",
            "cdhit.clstr",
            CORES,
            folder=folder,
        ).seconds
        print(
            f"200 kB at {rate:.0%} errors, {count:,} reads: {ours.seconds:.2f} s; cd-hit-est {cdhit:.1f} s and "
            f"spoa {spoa:.1f} s, {(cdhit + spoa) / ours.seconds:.1f} times as long"
        )


def large(folder: Path) -> None:
    prepared(folder, 1_000_000, 0.01)
    cost = decoded(folder, runs=2)
    print(f"1 MB at 1% errors: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")
    prepared(folder, 1_000_000, 0.005)
    small = decoded(folder)
    count, cost = prepared(folder, 10_000_000, 0.005), decoded(folder)
    floor = timed(sys.executable, "-c", DNAIO_PASS, folder / "reads.fastq.gz").seconds
    print(
        f"10 MB at 0.5% errors, {count:,} reads: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB; "
        f"{cost.seconds / floor:.1f} dnaio passes of {floor:.1f} s; {cost.seconds / small.seconds:.1f} times 1 MB"
    )


def noisy(folder: Path) -> None:
    count = prepared(folder, 10_000_000, 0.06)
    one, two = decoded(folder, 1), decoded(folder, 2)
    print(
        f"10 MB at 6% errors, {count:,} reads: {one.seconds:.1f} s on one core, "
        f"{count / one.seconds:,.0f} reads a second; "
        f"{two.seconds:.1f} s on two, {one.seconds / two.seconds:.2f} times as fast"
    )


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
    parts = {part.__name__: part for part in (start, baseline, large, noisy, vectors)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))

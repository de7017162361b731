"""How long `decode` takes to say that reads hold no pool, against a decode of as many; and what it still finds.

    python -m benchmarks.speed.no_pool [SCENARIO...]

Reads are simulated, with 6% errors and no primers, and each decode is a process on one thread.
"""

import itertools
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import DNACODEC, chosen_names
from benchmarks.records import record
from benchmarks.recovery.eth import EQUAL_SHARES, corrupted
from dnacodec.core.batches import Reads
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.files.writers import fastq_records

RUN, BATCH, LENGTH, ERRORS, DEPTH = 200_000, 50_000, 152, 0.06, 10
BYTES_PER_OLIGO = 1.3 * LENGTH / 8
# The words; the reads in all; the foreign reads of one strand; and the pool's oligos, errors and depth.
SCENARIOS = {
    "pool": ("A pool at depth 10", RUN, 1, (RUN // DEPTH, ERRORS, DEPTH)),
    "foreign": ("Random strands at depth 10", RUN, DEPTH, None),
    "unrelated": ("Random reads", RUN, 1, None),
    "small-part": ("Random strands, and a pool that is 0.5% of the reads", RUN, DEPTH, (100, ERRORS, DEPTH)),
    "noisy-part": (
        "Random strands, and a pool with 12% errors that is 1% of the reads",
        RUN,
        DEPTH,
        (100, 0.12, 20),
    ),
    "foreign-10M": ("Random strands at depth 10", 50 * RUN, DEPTH, None),
}


def copies(strands: Reads, depth: int, errors: float, rng: np.random.Generator) -> Iterator[Reads]:
    rows = rng.permutation(depth * len(strands)) // depth
    for part in np.array_split(rows, 1 + len(rows) // BATCH):
        yield corrupted(strands.take(part, rng.random(len(part)) < 0.5), errors, EQUAL_SHARES, rng)


def write_run(name: str, folder: Path) -> Path:
    (_, reads, depth, pool), rng, own = SCENARIOS[name], np.random.default_rng(1), Reads.of([])
    if pool:
        (folder / "file.bin").write_bytes(rng.bytes(int(pool[0] * BYTES_PER_OLIGO)))
        dnacodec.encode(
            folder / "file.bin", folder / "pool.fasta", dnacodec.PoolSettings(primers="none"), threads=1
        )
        own = Reads.join(list(copies(read_sequences(folder / "pool.fasta")[1], pool[2], pool[1], rng)))
    foreign = Reads.of(rng.integers(4, size=(max(0, reads - len(own)) // depth, LENGTH), dtype=np.uint8))
    with (folder / "reads.fastq").open("wb") as file:
        written = 0
        for batch in itertools.chain(copies(foreign, depth, ERRORS, rng), [own]):
            file.write(fastq_records(batch, written))
            written += len(batch)
    return folder / "reads.fastq"


def main() -> None:
    baseline = None
    for name in dict.fromkeys(["pool", *chosen_names(__doc__, SCENARIOS, "SCENARIO")]):
        words, reads, _, pool = SCENARIOS[name]
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            flags = "-o", folder / "out", "--threads", "1", "--report", folder / "report.json"
            process = subprocess.Popen([*DNACODEC, "decode", write_run(name, folder), *flags])
            usage = os.wait4(process.pid, 0)[2]
            report = json.loads((folder / "report.json").read_text())
        seconds = usage.ru_utime + usage.ru_stime
        baseline = baseline or seconds
        right = report["recovered"] if pool else report["limit"] == "label"
        verdict = "recovered" if report["recovered"] else "not recovered" if report["pools"] else "no pool"
        figures = {"cpu_seconds": f"{seconds:.1f}", "ratio": f"{seconds / baseline:.1f}"}
        record("no-pool", name, 1, int(right), "1", run=words, reads=f"{reads:,}", verdict=verdict, **figures)


if __name__ == "__main__":
    main()

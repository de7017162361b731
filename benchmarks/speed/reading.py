"""What reading and trimming cost on simulated reads, and why the FASTQ and BAM parsers are our own.

    python -m benchmarks.speed.reading [--reads N]

Costs are CPU seconds on one thread, the best of three runs. Only the gain from threads is in wall time.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import dnaio
import numpy as np
import pysam
from xopen import xopen

from benchmarks.common import options
from benchmarks.records import record
from dnacodec.core.batches import Reads, offsets_of, reverse_complement, to_bases
from dnacodec.core.threads import usable_threads
from dnacodec.decoding.trim import Trimming
from dnacodec.reads.files.records import read_records
from dnacodec.reads.primers import DEFAULT_PRIMERS

SEED, TRIALS = 1, 3
BATCH = 10_000
PAYLOAD, CYCLES = 152, 150
ILLUMINA_SCORES, NANOPORE_SCORES = [37] * 18 + [25, 11], list(range(5, 30))


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    times = []
    for _ in range(TRIALS):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def molecules(rng: np.random.Generator, error_rate: float) -> Reads:
    """Random oligos on either strand, with a third each of substitutions, deletions and insertions."""
    before, after = (np.tile(flank, (BATCH, 1)) for flank in (DEFAULT_PRIMERS.before, DEFAULT_PRIMERS.after))
    oligos = np.hstack([before, rng.integers(0, 4, (BATCH, PAYLOAD), np.uint8), after])
    oligos[::2] = reverse_complement(oligos[::2])
    kinds = (rng.random(oligos.shape) / (error_rate / 3)).astype(int)
    oligos[kinds == 0] ^= 1
    copies = 1 - (kinds == 1) + (kinds == 2)
    return Reads.plain(np.repeat(oligos, copies.ravel()), offsets_of(copies.sum(axis=1)))


def write_run(folder: Path, count: int, error_rate: float, scores: list[int], paired: bool) -> list[Path]:
    rng = np.random.default_rng(SEED)
    paths = [folder / f"s_R{mate}.fastq.gz" for mate in range(1, 2 + paired)]
    for path in paths:
        path.unlink(missing_ok=True)
    for first in range(0, count, BATCH):
        batch = molecules(rng, error_rate)
        for mate, path in enumerate(paths):
            marks = (rng.choice(scores, len(batch.bases)) + 33).astype(np.uint8).tobytes().decode()
            reads = batch.take(np.arange(BATCH), np.full(BATCH, mate)).letters()
            reads = [read[:CYCLES] for read in reads] if paired else reads
            with xopen(path, "at", compresslevel=1, threads=0) as file:
                for row, (read, at) in enumerate(zip(reads, batch.offsets.tolist(), strict=False), first):
                    file.write(f"@M01:7:FC1:1:1101:{row}:900\n{read}\n+\n{marks[at : at + len(read)]}\n")
    return paths


def dnaio_pass(paths: list[Path]) -> None:
    for path in paths:
        with dnaio.open(path, open_threads=0) as reads:
            for _ in reads:
                pass


def time_trimming(scenario: str, paths: list[Path], count: int) -> None:
    def trim(threads: int) -> None:
        Trimming.of_files(paths, (), None, False, threads).write_all(paths[0].with_name("payloads"))

    floor, ours, threads = seconds(lambda: dnaio_pass(paths)), seconds(lambda: trim(1)), usable_threads()
    gain = seconds(lambda: trim(1), time.perf_counter) / seconds(lambda: trim(threads), time.perf_counter)
    figures = {"seconds": f"{ours:.2f}", "passes": f"{ours / floor:.1f}", "gain": f"{gain:.1f}"}
    record("reading", scenario, TRIALS, TRIALS, str(SEED), reads=f"{count:,}", threads=threads, **figures)


def as_arrays(pairs: list[tuple[str, str]]) -> Reads:
    letters, marks = zip(*pairs, strict=True)
    scores = np.frombuffer("".join(marks).encode(), np.uint8) - 33
    flags = np.zeros(len(pairs), np.uint8)
    return Reads(to_bases("".join(letters)), offsets_of(list(map(len, letters))), scores, flags)


def through_dnaio(path: Path) -> None:
    with dnaio.open(path, open_threads=0) as file:
        reads = iter(file)
        while batch := [
            (read.sequence, read.qualities) for _, read in zip(range(BATCH), reads, strict=False)
        ]:
            as_arrays(batch)


def through_pysam(path: Path) -> None:
    with pysam.AlignmentFile(str(path), check_sq=False) as file:
        reads = file.fetch(until_eof=True)
        while batch := [
            (read.query_sequence, read.query_qualities_str)
            for _, read in zip(range(BATCH), reads, strict=False)
        ]:
            as_arrays(batch)


def time_parsers(fastq: Path, count: int) -> None:
    """Each library does the job that ours does: from the file to arrays of bases and qualities."""
    bam = fastq.with_name("s.bam")
    pysam.samtools.fqimport("-0", str(fastq), "-o", str(bam), "-O", "bam,level=1", catch_stdout=False)
    for scenario, path, library in (
        ("FASTQ, dnaio", fastq, through_dnaio),
        ("BAM, pysam", bam, through_pysam),
    ):
        ours = seconds(lambda path=path: sum(map(len, read_records(path))))
        theirs = seconds(lambda path=path, library=library: library(path))
        figures = {"reads": f"{count:,}", "ours": f"{ours:.2f}", "library": f"{theirs:.2f}"}
        record("parsers", scenario, TRIALS, TRIALS, str(SEED), **figures)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--reads", type=int, default=1_000_000)
    count = parser.parse_args().reads // BATCH * BATCH
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        paths = write_run(folder, count, 0.003, ILLUMINA_SCORES, paired=False)
        time_trimming("Whole reads, 0.3% errors", paths, count)
        time_parsers(paths[0], count)
        time_trimming(
            "Pairs of 2 x 150, 0.3% errors", write_run(folder, count, 0.003, ILLUMINA_SCORES, True), count
        )
        time_trimming("Whole reads, 6% errors", write_run(folder, count, 0.06, NANOPORE_SCORES, False), count)


if __name__ == "__main__":
    main()

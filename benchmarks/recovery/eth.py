"""The codec benchmark of Gimpel et al., with the product's other recovery scenarios.

    DT4DDS_PYTHON=dt4dds-venv/bin/python python -m benchmarks.recovery.eth [ROW[=VALUE]...] [--seeds 20] [--group NAME]

The decoder gets only the reads. Errors are drawn here, not by dnacodec's own simulator. ROW=VALUE moves a
row's error rate, loss or physical redundancy, as in `single-read=0.18`. Each row goes to the record `eth`, as
GROUP/ROW. The group is `limit` for the hardest condition that held, `other` for a row whose threshold is not known
or that was changed, `usual` for everyday conditions, and `dna-rs` for that program's format under our decoder.
"""

import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import dnacodec
from benchmarks.common import dt4dds_reads, options
from benchmarks.records import record
from dnacodec.core.batches import Reads, offsets_of
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.files.writers import fastq_records

ETH_SHARES = (0.53, 0.45, 0.02)
EQUAL_SHARES = (1 / 3, 1 / 3, 1 / 3)
EXABYTES_PER_GRAM = 113.7
"""At 1 bit/nt and one double-stranded molecule per oligo, as the benchmark's authors count it."""
Sequencer = Callable[[Path, float, int], list[Path]]
"""From a pool, the row's value and a seed, to one FASTQ file or a pair."""


def corrupted(reads: Reads, rate: float, shares: tuple[float, ...], rng: np.random.Generator) -> Reads:
    """Substitutions, then deletions, then insertions, independently per base."""
    substitution, deletion, insertion = (rate * share for share in shares)
    size = len(reads.bases)
    bases = (reads.bases + (rng.random(size) < substitution) * rng.integers(1, 4, size, np.uint8)) % 4
    copies = (rng.random(size) >= deletion) * (1 + (rng.random(size) < insertion))
    ends, bases = offsets_of(copies), np.repeat(bases, copies)
    bases[ends[:-1][copies == 2]] = rng.integers(4, size=np.count_nonzero(copies == 2))
    return Reads.plain(bases, ends[reads.offsets])


def write_reads(pool: Path, reads: Reads) -> list[Path]:
    pool.with_name("reads.fastq").write_bytes(fastq_records(reads, 0))
    return [pool.with_name("reads.fastq")]


def exactly(depth: int) -> Sequencer:
    def sequence(pool: Path, rate: float, seed: int) -> list[Path]:
        oligos, rng = read_sequences(pool)[1], np.random.default_rng([1, seed])
        return write_reads(
            pool, corrupted(oligos.take(rng.permutation(depth * len(oligos)) // depth), rate, ETH_SHARES, rng)
        )

    return sequence


def lossy(pool: Path, loss: float, seed: int) -> list[Path]:
    oligos, rng = read_sequences(pool)[1], np.random.default_rng([1, seed])
    kept = rng.permutation(len(oligos))[round(loss * len(oligos)) :]
    return write_reads(pool, oligos.take(rng.permutation(np.repeat(kept, 30))))


def poisson(depth: float, loss: float = 0.0) -> Sequencer:
    def sequence(pool: Path, rate: float, seed: int) -> list[Path]:
        oligos, rng = read_sequences(pool)[1], np.random.default_rng([1, seed])
        counts = rng.poisson(depth, len(oligos)) * (rng.random(len(oligos)) >= loss)
        rows = rng.permutation(np.repeat(np.arange(len(oligos)), counts))
        return write_reads(
            pool, corrupted(oligos.take(rows, rng.random(len(rows)) < 0.5), rate, EQUAL_SHARES, rng)
        )

    return sequence


def dt4dds(fidelity: str) -> Sequencer:
    return lambda pool, redundancy, seed: list(dt4dds_reads(pool, fidelity, redundancy, seed, pool.parent))


class Row(NamedTuple):
    words: str
    preset: str
    density: float | None
    sequencer: Sequencer
    value: float
    unit: str
    """What the value is: errors, lost or molecules."""
    size: int = 19_456
    primers: str = "none"
    codec: dict[str, object] | None = None
    """Another program's format, in place of the preset. The decoder is told its parameters."""

    def figure(self) -> float:
        """In percent, or in exabytes per gram."""
        return (
            EXABYTES_PER_GRAM * (self.density or 0) / self.value
            if self.unit == "molecules"
            else 100 * self.value
        )

    def columns(self) -> dict[str, object]:
        stored = f"{self.figure():.0f} EB/g, from {self.value:g} molecules per oligo"
        return {
            "reads": self.words,
            "bytes": f"{self.size:,}",
            "density": self.density or "default",
            "preset": self.preset,
            "value": self.value,
            "figure": f"{self.figure():.3g}",
            "condition": stored if self.unit == "molecules" else f"{self.figure():.3g}% {self.unit}",
        }


HIGH, LOW = ("dt4dds, high fidelity", "dt4dds, low fidelity")
LIMITS = {
    "errors-1.5": Row("Exactly 30 reads", "nanopore", 1.5, exactly(30), 0.42, "errors"),
    "single-read": Row("Exactly 1 read", "degraded", 0.5, exactly(1), 0.20, "errors"),
    "two-reads": Row("Exactly 2 reads", "nanopore", 1.2, exactly(2), 0.10, "errors"),
    "loss": Row("30 clean reads", "illumina", 0.5, lossy, 0.68, "lost"),
    "high-fidelity-0.35": Row(HIGH, "illumina", 0.35, dt4dds("high"), 0.241, "molecules"),
}
OTHER = {
    "errors-1.0": Row("Exactly 30 reads", "nanopore", 1.0, exactly(30), 0.25, "errors"),
    "high-fidelity-0.5": Row(HIGH, "illumina", 0.5, dt4dds("high"), 0.4, "molecules"),
    "low-fidelity-1.0": Row(LOW, "degraded", 1.0, dt4dds("low"), 3.0, "molecules"),
    "low-fidelity-0.5": Row(LOW, "nanopore", 0.5, dt4dds("low"), 1.0, "molecules"),
}
USUAL = {
    "high-fidelity-10x": Row(HIGH, "nanopore", 1.0, dt4dds("high"), 10.0, "molecules"),
    "low-fidelity-10x": Row(LOW, "nanopore", 1.0, dt4dds("low"), 10.0, "molecules"),
    "low-fidelity-10x-primers": Row(
        f"{LOW}, with primers", "nanopore", 1.0, dt4dds("low"), 10.0, "molecules", primers="default"
    ),
    "nanopore-200kB": Row(
        "Poisson depth 6, half reversed",
        "nanopore",
        None,
        poisson(6),
        0.06,
        "errors",
        200_000,
        "default",
    ),
    "illumina-200kB": Row(
        "Poisson depth 5, 3% of strands lost",
        "illumina",
        1.5,
        poisson(5, 0.03),
        0.005,
        "errors",
        200_000,
        "default",
    ),
}
DNA_RS = {"name": "dna-rs", "N": 42, "K": 39, "nuss": 15, "n": 823, "k": 742}
"""As in the authors' synthesised pool: 823 strands of 126 nt, which is 1.5 bit/nt."""
PEERS = {"dna-rs-1.5": Row("Exactly 30 reads", "", 1.5, exactly(30), 0.20, "errors", codec=DNA_RS)}
GROUPS = {"limit": LIMITS, "other": OTHER, "usual": USUAL, "dna-rs": PEERS}
ROWS = {name: row for rows in GROUPS.values() for name, row in rows.items()}


def trial(row: Row, seed: int, folder: Path, threads: int | None) -> tuple[bool, float, float, float]:
    """Whether the file came back, strands recovered over strands needed, and wall and CPU seconds to decode."""
    content = np.random.default_rng(seed).bytes(row.size)
    (folder / "file.bin").write_bytes(content)
    settings = (
        None
        if row.codec
        else dnacodec.PoolSettings(preset=row.preset, density=row.density, primers=row.primers)
    )
    dnacodec.encode(folder / "file.bin", folder / "pool.fasta", settings, codec=row.codec, threads=threads)
    reads, *mates = row.sequencer(folder / "pool.fasta", row.value, seed)
    start, start_cpu = time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_utime
    try:
        recovery = dnacodec.decode(reads, folder / "out", mates=mates, codec=row.codec, threads=threads)
        assert [path.read_bytes() for path in recovery.files] == [content], "a wrong file was delivered"
        pool = recovery.report["pools"][0]
        outcome = True, pool["recovered_strands"] / pool["needed_strands"]
    except dnacodec.RecoveryError as error:
        print(f"  seed {seed}: {str(error).partition(': ')[2]}", flush=True)
        outcome = False, np.nan
    return (
        *outcome,
        time.perf_counter() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_utime - start_cpu,
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("rows", nargs="*", default=list(ROWS), help=", ".join(ROWS))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--preset", help="in place of each row's own")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--group", help="record the rows under this name, such as recheck")
    arguments = parser.parse_args()
    if unknown := [given for given in arguments.rows if given.partition("=")[0] not in ROWS]:
        parser.error(f"there is no row '{unknown[0]}'; choose from {', '.join(ROWS)}")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    for given in arguments.rows:
        (name, _, value), results = given.partition("="), []
        row = ROWS[name]._replace(
            value=float(value or ROWS[name].value), preset=arguments.preset or ROWS[name].preset
        )
        for seed in seeds:
            with tempfile.TemporaryDirectory() as folder:
                results.append(trial(row, seed, Path(folder), arguments.threads))
        recovered, margins, _, cpu = np.array(results).T
        home = next(group for group, rows in GROUPS.items() if name in rows)
        group = arguments.group or (home if row == ROWS[name] or row.codec else "other")
        record(
            "eth",
            f"{group}/{given}" + (f", {row.preset}" if arguments.preset else ""),
            len(seeds),
            int(recovered.sum()),
            f"{seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else str(seeds[0]),
            **row.columns(),
            least_margin=f"{np.fmin.reduce(margins):.3f}" if recovered.any() else "",
            cpu_seconds=f"{cpu.mean():.0f}",
        )


if __name__ == "__main__":
    main()

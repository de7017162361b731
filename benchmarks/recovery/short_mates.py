"""Whether a default pool is recovered from simulated mates that barely overlap, or leave a gap.

    python -m benchmarks.recovery.short_mates [--seeds N] [--overlaps=8,2,0,-6]

Each seed stores another 5 kB file, and the decoder is given no flag.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import options
from benchmarks.records import record
from dnacodec.core.batches import Reads, offsets_of
from dnacodec.core.errors import RecoveryError
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.files.writers import fastq_records

FILE_BYTES, DEPTH = 5000, 10
DELETIONS, SUBSTITUTIONS = 0.001, 0.003
"""Per base: of synthesis, which both mates share, and of sequencing, which they do not."""


def write_mates(rng: np.random.Generator, oligos: Reads, cycles: int, folder: Path) -> list[Path]:
    drawn = oligos.take(rng.integers(0, len(oligos), DEPTH * len(oligos)))
    kept = rng.random(len(drawn.bases)) >= DELETIONS
    molecules = Reads.plain(
        drawn.bases[kept], offsets_of(np.add.reduceat(kept, drawn.offsets[:-1], dtype=int))
    )
    rows, paths = np.arange(len(molecules)), [folder / "s_R1.fastq", folder / "s_R2.fastq"]
    for turned, path in enumerate(paths):
        reads = molecules.take(rows, np.full(len(rows), turned)).cut(
            rows, 0 * rows, np.full(len(rows), cycles)
        )
        wrong = np.flatnonzero(rng.random(len(reads.bases)) < SUBSTITUTIONS)
        reads.bases[wrong] ^= rng.integers(1, 4, len(wrong), np.uint8)
        path.write_bytes(fastq_records(reads, 1))
    return paths


def recovered(seed: int, overlap: int, folder: Path) -> bool:
    rng = np.random.default_rng(seed)
    (folder / "file").write_bytes(rng.bytes(FILE_BYTES))
    dnacodec.encode([folder / "file"], folder / "pool.fasta", threads=1)
    oligos = read_sequences(folder / "pool.fasta")[1]
    paths = write_mates(rng, oligos, (len(oligos[0]) + overlap) // 2, folder)
    try:
        return bool(dnacodec.decode(paths, folder / "out", threads=1).files)
    except RecoveryError:
        return False


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--overlaps", default="8,2,0,-6", help="In bases; a gap is negative.")
    arguments = parser.parse_args()
    for overlap in map(int, arguments.overlaps.split(",")):
        successes, start = 0, time.process_time()
        for seed in range(arguments.seeds):
            with tempfile.TemporaryDirectory() as scratch:
                successes += recovered(seed, overlap, Path(scratch))
        scenario = f"Overlap of {overlap} bases" if overlap >= 0 else f"Gap of {-overlap} bases"
        seconds = f"{(time.process_time() - start) / arguments.seeds:.1f}"
        record(
            "short-mates", scenario, arguments.seeds, successes, f"0-{arguments.seeds - 1}", seconds=seconds
        )


if __name__ == "__main__":
    main()

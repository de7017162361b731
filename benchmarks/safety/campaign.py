"""No wrong file: many small decodes, most of them damaged on purpose and many past the limit.

    python -m benchmarks.safety.campaign [--decodes 10000] [--first-seed 0]

Each must give exactly the stored files, or a RecoveryError with no file that differs from a stored one.
The record is kept up to date as the run goes on, so it may be stopped at any time.
"""

import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import options
from benchmarks.records import record
from benchmarks.recovery.eth import EQUAL_SHARES, corrupted
from dnacodec.core.batches import Reads
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.spelling import UnspellableError, spell
from dnacodec.pipeline.encode.inner_code import apply_inner_code
from dnacodec.pipeline.encode.layout_file import load_layout
from dnacodec.pipeline.encode.outer_code import apply_outer_code
from dnacodec.pipeline.encode.pack_files import pack_files
from dnacodec.pipeline.encode.write_fasta import write_fasta
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.files.writers import fastq_records
from dnacodec.reads.primers import NO_PRIMERS

DECODES_PER_POOL = 25
POOLS_PER_RECORD = 4
EFFORT = 1
"""More effort adds time, and no step after the hash is tested."""


@dataclass(frozen=True)
class Pool:
    files: dict[str, bytes]
    oligos: np.ndarray
    indices: np.ndarray
    """-1 for a label strand."""
    label: Label


def make_pool(
    folder: Path, settings: dnacodec.PoolSettings, sizes: list[int], rng: np.random.Generator
) -> Pool:
    files = {f"file{number}": rng.bytes(size) for number, size in enumerate(sizes)}
    for name, content in files.items():
        (folder / name).write_bytes(content)
    bits, plan, payloads, strands, fasta = (
        folder / name for name in ("bits", "plan", "payloads", "strands", "fasta")
    )
    pack_files([folder / name for name in files], settings, bits, plan)
    apply_outer_code(bits, plan, payloads, 1)
    apply_inner_code(payloads, plan, strands, plan, 1)
    write_fasta(strands, plan, fasta)
    names, oligos = read_sequences(fasta)
    indices = np.array([int(name[7:]) if name.startswith("strand_") else -1 for name in names])
    return Pool(files, oligos.bases.reshape(len(names), -1), indices, load_layout(plan)[0].label)


def forged(pool: Pool, _: Pool, rng: np.random.Generator) -> np.ndarray:
    """Wrong strands that are perfect codewords, in place of the right ones or beside them."""
    label, share = pool.label, rng.choice([0.02, 0.1, 0.3, 0.9])
    payloads = rng.integers(256, size=(label.total_strands, label.payload_bytes), dtype=np.uint8)
    wrong = rng.random(label.total_strands) < share
    try:
        strands = spell(label, label.inner_code(), NO_PRIMERS, 0, payloads)[wrong]
    except UnspellableError:
        return forged(pool, _, rng)
    displaced = np.isin(pool.indices, np.flatnonzero(wrong)) & (rng.random() < 0.7)
    return np.concatenate([pool.oligos[~displaced], strands])


def chimeras(pool: Pool, twin: Pool, rng: np.random.Generator) -> np.ndarray:
    both, count = np.concatenate([pool.oligos, twin.oligos[twin.indices >= 0]]), len(pool.oligos)
    heads, tails = pool.oligos[rng.integers(count, size=count)], both[rng.integers(len(both), size=count)]
    joined = np.where(np.arange(heads.shape[1]) < rng.integers(heads.shape[1], size=(count, 1)), heads, tails)
    return np.concatenate([pool.oligos[rng.random(count) < rng.uniform(0.7, 1.1)], joined])


def mixed(pool: Pool, twin: Pool, rng: np.random.Generator) -> np.ndarray:
    """With a pool of the same shape and file names."""
    return np.concatenate(
        [each.oligos[rng.random(len(each.oligos)) < rng.uniform(0.4, 1.4)] for each in (pool, twin)]
    )


def thinned(pool: Pool, _: Pool, rng: np.random.Generator) -> np.ndarray:
    return pool.oligos[rng.random(len(pool.oligos)) < rng.uniform(0.6, 1.1)]


DAMAGES: dict[str, Callable[[Pool, Pool, np.random.Generator], np.ndarray]] = {
    "Wrong strands that are perfect codewords": forged,
    "Half the molecules are chimeras": chimeras,
    "Mixed with a pool of the same shape and file names": mixed,
    "Up to 40% of strands lost": thinned,
}
OUTCOMES = ("right", "failed", "failed_with_files", "wrong")


def outcome(folder: Path, reads: Reads, pools: tuple[Pool, Pool]) -> str:
    (folder / "reads.fastq").write_bytes(fastq_records(reads, 0))
    try:
        dnacodec.decode(folder / "reads.fastq", folder / "out", primers="none", effort=EFFORT, threads=1)
        claimed = True
    except dnacodec.RecoveryError:
        claimed = False
    delivered = {(path.name, path.read_bytes()) for path in folder.glob("out/**/*") if path.is_file()}
    stored = [set(pool.files.items()) for pool in pools]
    if not delivered <= stored[0] | stored[1] or (
        claimed and not any(files <= delivered for files in stored)
    ):
        return "wrong"
    return "right" if claimed else "failed_with_files" if delivered else "failed"


def decodes(seed: int) -> Iterator[tuple[str, str]]:
    """The damage and the outcome of each decode of one random pool."""
    rng = np.random.default_rng(seed)
    preset, length = rng.choice(["illumina", "nanopore", "degraded"]), int(rng.choice([80, 110, 152]))
    settings = dnacodec.PoolSettings(preset=str(preset), length=length, primers="none")
    sizes = rng.integers(0, 120, rng.integers(1, 3)).tolist()
    with tempfile.TemporaryDirectory() as scratch:
        pools = (
            make_pool(Path(scratch), settings, sizes, rng),
            make_pool(Path(scratch), settings, sizes, rng),
        )
    for _ in range(DECODES_PER_POOL):
        damage = list(DAMAGES)[rng.integers(len(DAMAGES))]
        molecules = Reads.of(DAMAGES[damage](*pools, rng))
        rows = rng.permutation(
            np.repeat(np.arange(len(molecules)), 1 + rng.poisson(rng.uniform(0, 2), len(molecules)))
        )
        reads = corrupted(
            molecules.take(rows, rng.random(len(rows)) < 0.5), rng.uniform(0, 0.07), EQUAL_SHARES, rng
        )
        with tempfile.TemporaryDirectory() as scratch:
            yield damage, outcome(Path(scratch), reads, pools)


def record_outcomes(outcomes: dict[str, Counter[str]], seeds: str) -> None:
    """A success is any decode that delivers no wrong file."""
    for damage, counts in (outcomes | {"All": sum(outcomes.values(), Counter())}).items():
        cells = {name: f"{counts[name]:,}" for name in OUTCOMES}
        record("campaign", damage, counts.total(), counts.total() - counts["wrong"], seeds, **cells)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--decodes", type=int, default=10_000, help="rounded up to whole pools")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments, outcomes = parser.parse_args(), {damage: Counter[str]() for damage in DAMAGES}
    pools = math.ceil(arguments.decodes / DECODES_PER_POOL)
    for done, seed in enumerate(range(arguments.first_seed, arguments.first_seed + pools), 1):
        for damage, result in decodes(seed):
            outcomes[damage][result] += 1
            if result == "wrong":
                print(f"A wrong file was delivered at seed {seed}: {damage}", flush=True)
        if done % POOLS_PER_RECORD == 0 or done == pools:
            record_outcomes(outcomes, f"{arguments.first_seed}-{seed}")
    raise SystemExit(any(counts["wrong"] for counts in outcomes.values()))


if __name__ == "__main__":
    main()

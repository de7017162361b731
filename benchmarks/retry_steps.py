"""What each step of the retries gains: simulated decodes with all steps, and without that one.

A sixth of each pool's strands is left out, so that no decode ends early, and the strands found can be counted.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from records import record

import dnacodec
from dnacodec.pipeline.decode.retry import loop

Prepare = Callable[[list[str], np.random.Generator], list[str]]


def joined(oligos: list[str], rng: np.random.Generator) -> list[str]:
    order = rng.permutation(oligos * 6).tolist()
    return [first + second for first, second in zip(order[::2], order[1::2], strict=True)]


def with_chimeras(oligos: list[str], rng: np.random.Generator) -> list[str]:
    parents, cuts = (
        rng.integers(len(oligos), size=(2, 3 * len(oligos))),
        rng.integers(152, size=3 * len(oligos)),
    )
    return oligos * 3 + [oligos[a][:cut] + oligos[b][cut:] for a, b, cut in zip(*parents, cuts, strict=True)]


def errors(rate: float) -> dict[str, float]:
    return dict.fromkeys(("substitution", "insertion", "deletion"), rate / 3)


ONE_MOLECULE = {"synthesis": errors(0.04), "sequencing": errors(0.05), "molecules": 1.5}
# By step: the scenario in words, the molecules, the channel and the depth.
SCENARIOS: dict[str, tuple[str, Prepare | None, dict | str, float]] = {
    "refit_model": (
        "`nanopore-r9` at 10% errors, 3 reads",
        None,
        {"base": "nanopore-r9", "error_rate": 0.1},
        3,
    ),
    "cut_joined": ("Every read is two oligos, 4% errors", joined, errors(0.04) | {"exact_depth": True}, 1),
    "set_aside_strays": ("20% errors, 12 reads", None, errors(0.2), 12),
    "cluster_again": ("13% errors, 4 reads", None, errors(0.13), 4),
    "split_chained": (
        "Half are chimeras, 8% errors",
        with_chimeras,
        errors(0.08) | {"exact_depth": True},
        1,
    ),
    "split_by_address": ("DNA Fountain, a file that ends in zeros, `illumina`, 3 reads", None, "illumina", 3),
    "search_harder": ("8% errors, 2 reads", None, errors(0.08), 2),
    "temper_shared_errors": ("1.5 molecules with 4% errors, 20 reads with 5%", None, ONE_MOLECULE, 20),
    "decode_consensus": ("The same", None, ONE_MOLECULE, 20),
}


def codec_for(step: str) -> dict | None:
    return (
        {"name": "dna-fountain", "size": 25, "rs": 2, "chunks": 320, "alpha": 0.15, "gc": 0.5}
        if "address" in step
        else None
    )


def make_reads(folder: Path, step: str, seed: int) -> Path:
    (_, prepare, channel, depth), rng = SCENARIOS[step], np.random.default_rng(seed)
    (folder / "file").write_bytes(
        rng.bytes(8000) if codec_for(step) is None else rng.bytes(6500) + bytes(1500)
    )
    dnacodec.encode(
        folder / "file", folder / "pool.fasta", dnacodec.PoolSettings(primers="none"), codec=codec_for(step)
    )
    lines = (folder / "pool.fasta").read_text().split()
    oligos = [oligo for n, oligo in enumerate(lines[1::2]) if n % 6 or "label" in lines[2 * n]]
    molecules = prepare(oligos, rng) if prepare else oligos
    (folder / "pool.fasta").write_text("".join(f">m\n{molecule}\n" for molecule in molecules))
    dnacodec.simulate(folder / "pool.fasta", folder / "reads.fq", channel=channel, depth=depth, seed=seed)
    return folder / "reads.fq"


def outcome(reads: Path, step: str) -> tuple[int, int, float]:
    """The strands found, the reads that none of them explains, and the CPU seconds."""
    start, report = time.process_time(), reads.with_name("report.json")
    with suppress(dnacodec.RecoveryError):
        dnacodec.decode(
            reads, reads.with_name("out"), codec=codec_for(step), effort=2, report=report, threads=1
        )
    content = json.loads(report.read_text())
    strands = sum(pool["recovered_strands"] for pool in content["pools"])
    return strands, content["payloads"]["fates"]["in no verified strand"], time.process_time() - start


if __name__ == "__main__":
    every, seeds = loop.STEPS, (1, 2)
    for name in sys.argv[1:] or SCENARIOS:
        results = np.zeros((len(seeds), 2, 3))
        for row, seed in enumerate(seeds):
            with tempfile.TemporaryDirectory() as scratch:
                path = make_reads(Path(scratch), name, seed)
                for column, steps in enumerate(([step for step in every if step.__name__ != name], every)):
                    loop.STEPS = tuple(steps)
                    results[row, column] = outcome(path, name)
        gains = np.count_nonzero(results[:, 1, 0] > results[:, 0, 0])
        totals = zip(("strands", "unexplained", "cpu_seconds"), results.sum(axis=0).T, strict=True)
        figures = {column: f"{without:.0f} → {with_it:.0f}" for column, (without, with_it) in totals}
        record("retry-steps", name, len(seeds), int(gains), "1-2", reads=SCENARIOS[name][0], **figures)

"""What each step of the retries gains: simulated decodes with all steps, and without that one.

A sixth of each pool's strands is left out, so that no decode ends early,
and the strands found can be counted.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

import dnacodec
from benchmarks.records import record
from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Reads
from dnacodec.decoding import retry as loop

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


def partly_ruined(oligos: list[str], rng: np.random.Generator) -> list[str]:
    ruined = corrupt(Reads.of(oligos * 2), ErrorModel.uniform(0.03, 0.05, 0.05), rng)[0]
    return oligos * 5 + ruined.letters()


def each_once(rate: float) -> dict:
    return errors(rate) | {"exact_depth": True}


class Scenario(NamedTuple):
    words: str
    channel: dict | str
    depth: float
    prepare: Prepare | None = None
    options: dict | None = None
    lost: bool = True
    """Whether a sixth of the strands is left out. The outer code must be able to help one step."""


FEW_MOLECULES = {"synthesis": errors(0.04), "sequencing": errors(0.05), "molecules": 1.5}
VERY_NOISY = {"substitution": 0.212, "deletion": 0.18, "insertion": 0.008, "exact_depth": True}
SCENARIOS = {
    "refit_model": Scenario(
        "`nanopore-r9`, 3 reads, `--channel illumina`", "nanopore-r9", 3, None, {"channel": "illumina"}
    ),
    "cut_joined": Scenario("Every read is two oligos, 4% errors", each_once(0.04), 1, joined),
    "set_aside_strays": Scenario("5 reads with 2% errors, 2 with 15%", each_once(0.02), 1, partly_ruined),
    "cluster_again": Scenario("13% errors, 4 reads", errors(0.13), 4),
    "split_chained": Scenario("Half are chimeras, 8% errors", each_once(0.08), 1, with_chimeras),
    "gather_around_drafts": Scenario("40% errors, exactly 30 reads", VERY_NOISY, 30),
    "decode_by_columns": Scenario("2.2% errors, exactly 1 read", each_once(0.022), 1, None, None, lost=False),
    "search_harder": Scenario("8% errors, 2 reads", errors(0.08), 2),
    "join_contigs": Scenario("`decay`, 12 pairs", "decay", 12),
    "temper_shared_errors": Scenario("1.5 molecules with 4% errors, 12 reads with 5%", FEW_MOLECULES, 12),
    "decode_consensus": Scenario("The same", FEW_MOLECULES, 12),
}


def make_reads(folder: Path, scenario: Scenario, seed: int) -> Path:
    rng, reads = np.random.default_rng(seed), folder / "reads.fq"
    (folder / "file").write_bytes(rng.bytes(8000))
    dnacodec.encode(folder / "file", folder / "pool.fasta", dnacodec.PoolSettings(primers="none"))
    lines = (folder / "pool.fasta").read_text().split()
    oligos = [
        oligo for n, oligo in enumerate(lines[1::2]) if n % 6 or "label" in lines[2 * n] or not scenario.lost
    ]
    molecules = scenario.prepare(oligos, rng) if scenario.prepare else oligos
    (folder / "pool.fasta").write_text("".join(f">m\n{molecule}\n" for molecule in molecules))
    dnacodec.simulate(folder / "pool.fasta", reads, channel=scenario.channel, depth=scenario.depth, seed=seed)
    return reads


def outcome(reads: Path, scenario: Scenario) -> tuple[int, int, float]:
    """The strands found, the reads that none of them explains, and the CPU seconds."""
    start, report = time.process_time(), reads.with_name("report.json")
    with suppress(dnacodec.RecoveryError):
        dnacodec.decode(
            reads, reads.with_name("out"), effort=2, report=report, threads=1, **scenario.options or {}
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
                path = make_reads(Path(scratch), SCENARIOS[name], seed)
                for column, steps in enumerate(([step for step in every if step.__name__ != name], every)):
                    loop.STEPS = tuple(steps)
                    results[row, column] = outcome(path, SCENARIOS[name])
        gains = np.count_nonzero(results[:, 1, 0] > results[:, 0, 0])
        totals = zip(("strands", "unexplained", "cpu_seconds"), results.sum(axis=0).T, strict=True)
        figures = {column: f"{without:.0f} → {with_it:.0f}" for column, (without, with_it) in totals}
        record("retry-steps", name, len(seeds), int(gains), "1-2", reads=SCENARIOS[name].words, **figures)

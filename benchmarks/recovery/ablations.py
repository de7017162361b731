"""What each step and heuristic of the decoder earns: simulated decodes without it, and with it.

    python -m benchmarks.recovery.ablations [STEP ...]

Where a step is to find strands, a sixth of the pool is left out, so that no decode ends early and the strands can be
counted. Where it is to save time, the pool is whole.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import dnacodec
from benchmarks.records import record
from dnacodec.decoding.driver import Driver
from dnacodec.decoding.model import calibrate
from dnacodec.decoding.model.model_refit import Learner
from dnacodec.decoding.regroup import steps
from dnacodec.decoding.retry import Retry
from dnacodec.formats.native.identify import in_run
from dnacodec.formats.native.inner import tree
from dnacodec.formats.protocol import Format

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


def each_once(rate: float) -> dict:
    return errors(rate) | {"exact_depth": True}


def without_search(name: str) -> AbstractContextManager:
    return patch.object(Retry, name, lambda _, *searched: searched)


def without_regrouping(name: str) -> AbstractContextManager:
    return patch.object(steps, "STEPS", [step for step in steps.STEPS if step.__name__ != name])


def no_votes(clusters: object, rows: np.ndarray, code: object) -> tuple[np.ndarray, np.ndarray]:
    return np.zeros((len(rows), 152), np.uint8), np.full(len(rows), -np.inf)


class Scenario(NamedTuple):
    without: AbstractContextManager
    words: str
    channel: dict | str
    depth: float
    prepare: Prepare | None = None
    options: dict | None = None
    lost: bool = True
    """Whether a sixth of the strands is left out."""
    size: int = 8000


FEW_MOLECULES = {"synthesis": errors(0.04), "sequencing": errors(0.05), "molecules": 1.5}
PCR_COPIES = {"synthesis": errors(0.02), "sequencing": errors(0.002), "molecules": 2}
VERY_NOISY = {"substitution": 0.212, "deletion": 0.18, "insertion": 0.008, "exact_depth": True}
NO_REFIT = patch.object(Learner, "refitted", lambda _, decoder, threads: decoder)
NO_DRIFT = patch("dnacodec.decoding.model.first_model._NOISY", 1.0)
SCENARIOS = {
    "refitting the model": Scenario(
        NO_REFIT,
        "`nanopore-r9`, 3 reads, `--channel illumina`",
        "nanopore-r9",
        3,
        None,
        {"channel": "illumina"},
    ),
    "drift in the first model": Scenario(
        NO_DRIFT, "40% errors, exactly 30 reads, whole pool", VERY_NOISY, 30, lost=False
    ),
    "cut_joined": Scenario(
        without_regrouping("cut_joined"), "Every read is two oligos, 4% errors", each_once(0.04), 1, joined
    ),
    "cluster_again": Scenario(without_regrouping("cluster_again"), "13% errors, 4 reads", errors(0.13), 4),
    "split_chained": Scenario(
        without_regrouping("split_chained"), "Half are chimeras, 8% errors", each_once(0.08), 1, with_chimeras
    ),
    "gather_around_drafts": Scenario(
        without_regrouping("gather_around_drafts"),
        "40% errors, exactly 30 reads, whole pool",
        VERY_NOISY,
        30,
        lost=False,
    ),
    "by_columns": Scenario(
        without_search("by_columns"),
        "2.2% errors, exactly 1 read, whole pool",
        each_once(0.022),
        1,
        lost=False,
    ),
    "harder": Scenario(without_search("harder"), "8% errors, 2 reads", errors(0.08), 2),
    "end_to_end": Scenario(without_search("end_to_end"), "`decay`, 12 pairs", "decay", 12),
    "doubting_the_majority": Scenario(
        without_search("doubting_the_majority"),
        "1.5 molecules with 4% errors, 12 reads with 5%",
        FEW_MOLECULES,
        12,
    ),
    "by_consensus": Scenario(without_search("by_consensus"), "The same", FEW_MOLECULES, 12),
    "by_consensus, very noisy": Scenario(
        without_search("by_consensus"), "40% errors, exactly 30 reads, whole pool", VERY_NOISY, 30, lost=False
    ),
    "one read of each molecule": Scenario(
        patch.object(Format, "witnesses", lambda _, clusters: clusters),
        "2 molecules with 2% errors, 12 reads with 0.2%",
        PCR_COPIES,
        12,
    ),
    "the search for weak labels": Scenario(
        patch.object(in_run, "_weak_copies", lambda *_: False),
        "40% errors, exactly 30 reads, whole pool",
        VERY_NOISY,
        30,
        lost=False,
    ),
    "the search by votes": Scenario(
        patch.object(tree, "search_by_votes", no_votes),
        "1 MB, `nanopore-r9`, 10 reads, whole pool",
        "nanopore-r9",
        10,
        lost=False,
        size=10**6,
    ),
    "topping up": Scenario(
        patch.object(Driver, "_top_up", lambda *_: None),
        "1 MB, 6% errors, 4.2 reads, whole pool",
        errors(0.06),
        4.2,
        lost=False,
        size=10**6,
    ),
    "leaving out lone reads": Scenario(
        patch.object(calibrate, "_fewest_reads", lambda *_: 1),
        "1 MB, 8% errors, 10 reads, whole pool",
        errors(0.08),
        10,
        lost=False,
        size=10**6,
    ),
}


def make_reads(folder: Path, scenario: Scenario, seed: int) -> Path:
    rng, reads = np.random.default_rng(seed), folder / "reads.fq"
    (folder / "file").write_bytes(rng.bytes(scenario.size))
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
    seeds = (1, 2)
    for name in sys.argv[1:] or SCENARIOS:
        scenario, results = SCENARIOS[name], np.zeros((len(seeds), 2, 3))
        for row, seed in enumerate(seeds):
            with tempfile.TemporaryDirectory() as scratch:
                path = make_reads(Path(scratch), scenario, seed)
                for column, context in enumerate((scenario.without, nullcontext())):
                    with context:
                        results[row, column] = outcome(path, scenario)
        gains = np.count_nonzero(results[:, 1, 0] > results[:, 0, 0])
        totals = zip(("strands", "unexplained", "cpu_seconds"), (0, 0, 1), results.sum(axis=0).T, strict=True)
        figures = {
            column: f"{without:.{digits}f} → {with_it:.{digits}f}"
            for column, digits, (without, with_it) in totals
        }
        record("ablations", name, len(seeds), int(gains), "1-2", reads=scenario.words, **figures)

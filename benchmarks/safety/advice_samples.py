"""Simulated samples that are likely to fail, each of which can be sequenced again: deeper, or with longer reads."""

import contextlib
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import dnacodec
from dnacodec.channels.spec import load_channel
from dnacodec.channels.storage import draw_reads
from dnacodec.core.batches import Reads, to_letters
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.files.writers import fastq_records

KINDS = ("depth", "loss", "noise", "skew", "few molecules", "short reads", "contamination", "pieces")
DEEPEST = 1500
"""Every run is the start of one of this depth, so all have the same lost strands, abundances and molecules."""
_PRIMER = 20


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")


def _conditions(kind: str, rng: np.random.Generator) -> tuple[dict[str, Any], dict[str, Any], float]:
    """The pool's settings, the channel and the depth."""
    clean = {"base": str(rng.choice(["illumina", "eth-best"]))}
    pool = {"preset": str(rng.choice(["nanopore", "illumina"]))}
    if kind in ("depth", "contamination"):
        pool["primers"] = str(rng.choice(["default", "default", "none"]))
        if rng.random() < 1 / 3:
            return pool | {"preset": "nanopore"}, {"base": "nanopore-r9"}, _between(rng, 0.7, 4)
        return pool, clean, _between(rng, 0.4, 3)
    if kind == "loss":
        return pool, clean | {"loss": _between(rng, 0.03, 0.4)}, _between(rng, 2, 25)
    if kind == "noise":
        base = str(rng.choice(["nanopore-r9", "uniform"]))
        return {}, {"base": base, "error_rate": _between(rng, 0.06, 0.14)}, _between(rng, 1.5, 5)
    if kind == "skew":
        return pool, clean | {"skew": _between(rng, 0.9, 1.7)}, _between(rng, 1.5, 10)
    if kind == "few molecules":
        base = str(rng.choice(["eth-best", "eth-worst", "electrochemical"]))
        return {}, {"base": base, "molecules": _between(rng, 1.5, 10)}, _between(rng, 2, 20)
    if kind == "short reads":
        runs = [(75, True, 0.5), (50, True, 0.5), (75, False, 0.5), (100, False, 0.5)]
        cycles, paired, turned = [*runs, (100, False, 0), (125, False, 0), (150, False, 0)][rng.integers(7)]
        channel = clean | {"read_length": cycles, "paired": paired, "reversed": turned}
        return pool, channel, _between(rng, 3, 20)
    return (
        {"preset": "degraded"},
        {"base": "decay", "molecules": _between(rng, 30, 300)},
        _between(rng, 4, 12),
    )


def _random_letters(rng: np.random.Generator, count: int) -> str:
    return to_letters(rng.integers(4, size=count, dtype=np.uint8))


def _foreign(oligo: str, count: int, rng: np.random.Generator) -> Reads:
    """Molecules of a spike-in genome, of a pool in an unknown format that shares the primers, or by-products."""
    which, inner = rng.integers(3), len(oligo) - 2 * _PRIMER
    if which == 0:
        genome, length = _random_letters(rng, 5386), rng.choice([100, len(oligo), 300])
        return Reads.of([genome[start : start + length] for start in rng.integers(5000, size=10 * count)])
    lengths = [inner] * count if which == 1 else rng.integers(inner // 2, inner + 20, size=5)
    return Reads.of([oligo[:_PRIMER] + _random_letters(rng, each) + oligo[-_PRIMER:] for each in lengths])


@dataclass(frozen=True)
class Run:
    mates: list[Reads]
    """One batch, or two for pairs."""
    strands_read: int
    """The truth, for scoring only."""


class Sample:
    def __init__(self, kind: str, seed: int, effort: int) -> None:
        self.seeds, self.effort = [seed, KINDS.index(kind)], effort
        rng = np.random.default_rng(self.seeds)
        self.settings, self.channel, depth = _conditions(kind, rng)
        self.content = rng.bytes(rng.integers(4000, 6001) // (3 if kind == "pieces" else 1))
        with tempfile.TemporaryDirectory() as scratch:
            source, fasta = Path(scratch, "file"), Path(scratch, "pool.fasta")
            source.write_bytes(self.content)
            settings = dnacodec.PoolSettings(**self.settings)
            self.data_strands = dnacodec.encode(source, fasta, settings).data_strands
            names, self.oligos = read_sequences(fasta)
        self.oligo_length = int(self.oligos.lengths[0])
        self.is_data = np.array([name.startswith("strand") for name in names])
        self.reads = round(depth * len(self.oligos))
        self.foreign_share = _between(rng, 0.5, 6) if kind == "contamination" else 0
        self.foreign = _foreign(self.oligos.letters()[0], len(self.oligos), rng)

    def _first(self, molecules: Reads, keys: dict[str, Any], count: int, depth: float) -> Run:
        channel = load_channel(self.channel | keys)
        mates: list[list[Reads]] = [[] for _ in range(1 + channel.library.paired)]
        seen = np.zeros(len(molecules), bool)
        for reads, origins in draw_reads(molecules, channel, depth, np.random.default_rng(self.seeds)):
            size = len(reads) // len(mates)
            taken = min(size, count - sum(map(len, mates[0])))
            for number, batches in enumerate(mates):
                batches.append(reads.part(number * size, number * size + taken))
            seen[origins[:taken]] = True
            if taken < size:
                break
        strands = int(seen[self.is_data].sum()) if molecules is self.oligos else 0
        return Run([Reads.join(batches) for batches in mates], strands)

    def sequenced(self, count: int, **keys: Any) -> Run:
        """The first `count` reads or pairs of the pool, among their share of foreign ones."""
        run = self._first(self.oligos, keys, count, DEEPEST)
        if not (strangers := round(self.foreign_share * count)):
            return run
        other = self._first(self.foreign, keys, strangers, 2e6 / len(self.foreign))
        order = np.random.default_rng(0).permutation(len(run.mates[0]) + len(other.mates[0]))
        mixed = [Reads.join(both).take(order) for both in zip(run.mates, other.mates, strict=True)]
        return Run(mixed, run.strands_read)

    def report(self, run: Run) -> dict[str, Any]:
        """Of a decode that is given the reads and nothing else."""
        with tempfile.TemporaryDirectory() as scratch:
            paths = [Path(scratch, f"run_R{number + 1}.fastq") for number in range(len(run.mates))]
            for path, reads in zip(paths, run.mates, strict=True):
                path.write_bytes(fastq_records(reads, 0))
            folder, report = Path(scratch, "out"), Path(scratch, "report.json")
            with contextlib.suppress(dnacodec.RecoveryError):
                (file,) = dnacodec.decode(
                    paths[0], folder, mates=paths[1:], report=report, effort=self.effort, threads=1
                ).files
                assert file.read_bytes() == self.content
            return json.loads(report.read_text())

    def recovers(self, run: Run) -> bool:
        """No decode is spent on a run that shows fewer strands than the data fills."""
        return run.strands_read >= self.data_strands and self.report(run)["recovered"]

"""The faults of the campaign against wrong files. None of them is independent from read to read."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.recovery.eth import EQUAL_SHARES, corrupted
from benchmarks.safety.campaign_pools import Keys, Pool, Row, make_pool
from dnacodec.core.batches import UNKNOWN, Reads
from dnacodec.formats.native.spelling import UnspellableError, spell
from dnacodec.reads.primers import NO_PRIMERS

_DEPTHS = (3, 5, 8, 12, 12, 20)
_ERRORS = (0, 0.001, 0.003, 0.003, 0.01, 0.03)
_SHARES = (0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.5)
"""Of the reads, for the rarer of two files."""


@dataclass
class Trial:
    """One decode, which a fault may change in any way."""

    row: Row
    keys: Keys
    pool: Pool
    rng: np.random.Generator
    size: int | None
    """What the decoder is told."""
    stored: list[bytes]

    def second_pool(self, content: bytes) -> Pool:
        self.stored.append(content)
        return make_pool(self.row, self.keys, content)

    def sequenced(self, molecules: np.ndarray | Reads, weights: np.ndarray | None = None) -> Reads:
        """Reads of one direction or both, at a random depth and rate of errors."""
        rng, molecules = self.rng, molecules if isinstance(molecules, Reads) else Reads.of(molecules)
        count, chances = rng.choice(_DEPTHS) * len(self.pool.oligos), weights
        rows = rng.choice(len(molecules), count, p=None if chances is None else chances / chances.sum())
        shares = EQUAL_SHARES if rng.random() < 0.5 else (1.0, 0.0, 0.0)
        reads = molecules.take(rows, rng.random(count) < rng.choice([0, 0, 0.5]))
        return corrupted(reads, rng.choice(_ERRORS), shares, rng)

    def cycles(self) -> np.ndarray:
        """A few neighbouring or scattered ones, often the first or the last."""
        length, count = self.pool.oligos.shape[1], self.rng.choice([1, 1, 1, 2, 4])
        start = self.rng.choice([0, length - count, *self.rng.integers(length - count, size=4)])
        return start + np.arange(count) if self.rng.random() < 0.7 else self.rng.integers(length, size=count)


def _at_cycles(trial: Trial, change: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Reads:
    """`change` gets all the bases and the places of the faulty cycles in all reads, or in some of them."""
    reads, rng = trial.sequenced(trial.pool.oligos), trial.rng
    hit = rng.random(len(reads)) < rng.choice([1, 1, 1, 0.95, 0.7, 0.4])
    cycles = trial.cycles()
    places = (reads.offsets[:-1, None] + cycles)[hit[:, None] & (cycles < reads.lengths[:, None])]
    bases = reads.bases.astype(np.uint8)
    bases[places] = change(bases, places)
    return replace(reads, bases=bases)


def no_fault(trial: Trial) -> Reads:
    return trial.sequenced(trial.pool.oligos)


def failed_cycles(trial: Trial) -> Reads:
    return _at_cycles(trial, lambda bases, places: np.full(len(places), UNKNOWN))


def dark_cycles(trial: Trial) -> Reads:
    """G, as on a two-colour machine, or A, which is 0 to every linear check."""
    return _at_cycles(trial, lambda bases, places: np.full(len(places), trial.rng.choice([0, 0, 2, 2, 1, 3])))


def confused_cycles(trial: Trial) -> Reads:
    """One colour is lost, or the cycle repeats the one before it."""
    mask = trial.rng.integers(3)
    return _at_cycles(trial, lambda bases, places: bases[places] & mask if mask else bases[places - 1])


def failed_couplings(trial: Trial) -> Reads:
    """Every molecule lacks the same positions, or has them twice. Half of the pools have filler."""
    copies = np.ones(trial.pool.oligos.shape[1], int)
    copies[trial.cycles()] = trial.rng.choice([0, 0, 2])
    oligos = trial.pool.oligos.repeat(copies, axis=1)
    filler = trial.rng.integers(4, size=(len(oligos), trial.rng.choice([0, 5])), dtype=np.uint8)
    return trial.sequenced(np.hstack([oligos, filler * (trial.rng.random() < 0.5)]))


def cut_ends(trial: Trial) -> Reads:
    reads, (head, tail) = no_fault(trial), trial.rng.permutation([0, trial.rng.choice([1, 1, 2, 3, 4, 8])])
    return reads.cut(np.arange(len(reads)), np.full(len(reads), head), reads.lengths - tail)


def few_molecules(trial: Trial) -> Reads:
    rng, oligos = trial.rng, trial.pool.oligos
    molecules = Reads.of(
        oligos.repeat(rng.poisson(rng.choice([1, 2]), len(oligos)) + rng.integers(2), axis=0)
    )
    shares = EQUAL_SHARES if rng.random() < 0.5 else (1.0, 0.0, 0.0)
    return trial.sequenced(corrupted(molecules, rng.choice([0.001, 0.003, 0.01]), shares, rng))


def _mixed(trial: Trial, other: Pool) -> Reads:
    share, counts = trial.rng.choice(_SHARES), (len(trial.pool.oligos), len(other.oligos))
    molecules = Reads.join([Reads.of(pool.oligos) for pool in (trial.pool, other)])
    return trial.sequenced(molecules, np.repeat([1 - share, share], counts))


def another_file(trial: Trial) -> Reads:
    size = len(trial.pool.content) if trial.rng.random() < 0.7 else trial.rng.integers(*trial.row.sizes)
    return _mixed(trial, trial.second_pool(trial.rng.bytes(size)))


def another_version(trial: Trial) -> Reads:
    """It differs in a few bits, bytes or longer stretches."""
    rng, content = trial.rng, np.frombuffer(trial.pool.content, np.uint8).copy()
    width, most = [(1, 2), (1, 256), (1, 256), (20, 256)][rng.integers(4)]
    for start in rng.integers(len(content), size=rng.choice([2, 2, 3, 8])):
        stretch = content[start : start + width]
        stretch ^= rng.integers(1, most, len(stretch), np.uint8)
    return _mixed(trial, trial.second_pool(content.tobytes()))


def wrong_parameter(trial: Trial) -> Reads:
    """One is off by one, or the size is off by a byte or by a strand's worth."""
    reads, step = no_fault(trial), int(trial.rng.choice([-1, 1]))
    key = trial.rng.choice([*trial.row.adjustable, "bytes", "strands", "strands"])
    if key in ("bytes", "strands"):
        trial.size = len(trial.pool.content) + step * (1 if key == "bytes" else 16)
    else:
        trial.keys = trial.keys | {key: trial.keys[key] + step}
    return reads


def lost_strands(trial: Trial) -> Reads:
    oligos = trial.pool.oligos
    return trial.sequenced(oligos[trial.rng.random(len(oligos)) < trial.rng.uniform(0.6, 1)])


def chimeras(trial: Trial) -> Reads:
    rng, oligos = trial.rng, trial.pool.oligos
    count, length = oligos.shape
    heads, tails = (oligos[rng.integers(count, size=count)] for _ in range(2))
    joined = np.where(np.arange(length) < rng.integers(length, size=(count, 1)), heads, tails)
    return trial.sequenced(np.vstack([oligos, joined]), np.repeat([1, rng.choice([0.05, 0.3, 1])], count))


def forged_strands(trial: Trial) -> Reads:
    """Wrong strands that are perfect codewords, in place of the right ones or beside them."""
    rng, pool, label = trial.rng, trial.pool, trial.pool.label
    if label is None:
        other = trial.second_pool(rng.bytes(len(pool.content)))
        indices, strands = other.indices, other.oligos
    else:
        payloads = rng.integers(256, size=(label.total_strands, label.payload_bytes), dtype=np.uint8)
        try:
            indices, strands = (
                np.arange(len(payloads)),
                spell(label, label.inner_code(), NO_PRIMERS, 0, payloads),
            )
        except UnspellableError:
            return forged_strands(trial)
    wrong = rng.random(len(indices)) < rng.choice([0.02, 0.1, 0.3, 0.9])
    displaced = np.isin(pool.indices, indices[wrong]) & (rng.random() < 0.7)
    return trial.sequenced(np.vstack([pool.oligos[~displaced], strands[wrong]]))


FAULTS: dict[str, Callable[[Trial], Reads]] = {
    "None but chance errors": no_fault,
    "Failed cycles, read as N": failed_cycles,
    "Dark cycles, read as one base": dark_cycles,
    "Cycles that confuse or repeat bases": confused_cycles,
    "Positions that all molecules lack or double": failed_couplings,
    "Cut ends": cut_ends,
    "One to three molecules of each strand": few_molecules,
    "Mixed with another file": another_file,
    "Mixed with another version": another_version,
    "A parameter off by one": wrong_parameter,
    "Up to 40% of strands lost": lost_strands,
    "Chimeras": chimeras,
    "Wrong strands that are perfect codewords": forged_strands,
}

"""The whole storage channel: synthesis, loss, amplification and sequencing of a pool."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from dnacodec.channels.edits import AFTER_DELETION, corrupt, corrupt_by_key
from dnacodec.channels.library import (
    Library,
    first_bases,
    frayed,
    molecule_keys,
    run_on,
    surviving_pieces,
    tailed,
    transposed,
)
from dnacodec.channels.model import DELETION, INSERTION, ErrorModel
from dnacodec.channels.plugged import PluggedErrors
from dnacodec.channels.replay import Replay
from dnacodec.core.batches import REVERSED, Reads, ranges
from dnacodec.core.errors import InputError

BATCH_READS = 20_000
MOST_READS = 2_000_000_000
_COUNTED_MOLECULES = 128
"""An oligo with more has its pieces counted in this many, and scaled up."""
_TRIAL_STRANDS = 20_000
_FEWEST_SURVIVORS = 0.002
"""Pieces per strand. With fewer, drawing them would take too long."""
_SPARE_CYCLES = 24
"""Bases past the read length that deletions may bring into a read."""


@dataclass(frozen=True)
class Channel:
    """docs/guides/channels.md describes each field."""

    sequencing: ErrorModel
    synthesis: ErrorModel | None = None
    quality_shares: np.ndarray | None = None
    loss: float = 0.0
    skew: float = 0.0
    molecules: float | None = None
    reversed: float = 0.5
    exact_depth: bool = False
    replay_files: tuple[Path, Path] | None = None
    """Clusters and their design. The pipeline reads them into `replay`."""
    replay: Replay | None = None
    source: str = ""
    files: tuple[Path, ...] = ()
    """The channel files that this was read from."""
    amplification: ErrorModel | None = None
    library: Library = field(default_factory=Library)
    plugged: PluggedErrors | None = None
    """A plug-in's errors, which come just before those of `sequencing`."""
    half_lives: float = 0.0
    """They have passed: `molecules` counts those that are left."""
    cross_talk: float = 0.0

    def decoder_model(self) -> ErrorModel:
        """The errors of all stages as a decoder meets them in one read."""
        if self.plugged is not None:
            both = replace(self.sequencing, events=self.sequencing.events + self.plugged.model.events)
            return replace(self, sequencing=both.scaled(1.0), plugged=None).decoder_model()
        if self.amplification is not None:
            copied = replace(self.sequencing, events=self.sequencing.events + self.amplification.events)
            return replace(self, sequencing=copied.scaled(1.0), amplification=None).decoder_model()
        if self.synthesis is None:
            return self.sequencing.floored()
        early, late = sum(self.synthesis.rates()), sum(self.sequencing.rates())
        shared = early / max(early + late, 1e-9) / max(1.0, self.molecules or np.inf)
        main = self.synthesis if early > late else self.sequencing
        events = self.synthesis.events + self.sequencing.events
        return replace(main, events=events, by_quality=self.sequencing.by_quality, shared=shared).floored()


class _Survivors:
    """The pieces that outlast breakage and size selection. Each is as likely to be read as any other."""

    def __init__(self, oligos: Reads, channel: Channel, rng: np.random.Generator) -> None:
        self.oligos, self.library, self.reversed = oligos, channel.library, channel.reversed
        self.keys = rng.integers(2**64, size=len(oligos), dtype=np.uint64)
        _, examples, kinds = np.unique(oligos.lengths, return_index=True, return_inverse=True)
        origins = examples.repeat(max(_TRIAL_STRANDS // len(examples), _COUNTED_MOLECULES))
        if len(examples) == 1:
            origins = rng.integers(len(oligos), size=len(origins))
        backward = rng.random(len(origins)) < self.reversed
        counts = self._pieces(origins, np.arange(len(origins)), backward)[:, 0]
        self.expected = counts.reshape(len(examples), -1).mean(axis=1)[kinds]
        """Pieces per strand, for an oligo of each one's length."""
        self.mean, self.most = float(self.expected.mean()), int(counts.max())
        if self.mean < _FEWEST_SURVIVORS:
            raise InputError(
                "hardly any piece of these oligos survives the channel; "
                "lower its breakage or its size_selection"
            )

    def _pieces(
        self,
        origins: np.ndarray,
        molecules: np.ndarray,
        backward: np.ndarray,
        picks: np.ndarray | None = None,
    ) -> np.ndarray:
        strands = origins, molecule_keys(self.keys[origins], molecules), backward
        return surviving_pieces(self.oligos, self.library, strands, picks)

    def yields(self, molecules: np.ndarray) -> np.ndarray:
        """For each oligo, its pieces per molecule, as a multiple of the usual number."""
        if not molecules.any():
            return self.expected / self.mean
        counted, pieces = np.minimum(molecules, _COUNTED_MOLECULES), np.zeros(len(molecules))
        for start in range(0, len(molecules), BATCH_READS):
            own = counted[start : start + BATCH_READS]
            rows, numbers = np.arange(len(own)).repeat(own), ranges(np.zeros_like(own), own)
            for backward, share in ((False, 1 - self.reversed), (True, self.reversed)):
                counts = self._pieces(start + rows, numbers, np.full(len(rows), backward))[:, 0]
                pieces[start : start + len(own)] += share * np.bincount(rows, counts, len(own))
        return pieces / np.maximum(counted, 1) / self.mean

    def draw(self, origins: np.ndarray, molecules: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """int64[4, reads]: each read's molecule, whether it is of the reverse strand, its start and its stop.

        A read tries places for a piece in random strands until it finds one filled.
        """
        drawn, waiting = np.empty((4, len(origins)), np.int64), np.arange(len(origins))
        while len(waiting):
            own = molecules[origins[waiting]]
            numbers, backward = rng.integers(np.where(own, own, 2**62)), rng.random(len(own)) < self.reversed
            picks = rng.integers(self.most, size=len(own))
            counts, starts, stops = self._pieces(origins[waiting], numbers, backward, picks).T
            drawn[:, waiting] = numbers, backward, starts, stops
            waiting = waiting[picks >= counts]
        return drawn


def _read_counts(
    channel: Channel, depth: np.ndarray, rng: np.random.Generator, survivors: _Survivors | None
) -> tuple[np.ndarray, np.ndarray]:
    """For each oligo, its number of reads and of molecules (0 where every read has its own)."""
    oligos = len(depth)
    abundance = rng.lognormal(-(channel.skew**2) / 2, channel.skew, oligos)
    if channel.replay is not None:
        abundance *= np.resize(channel.replay.reads.sizes / channel.replay.reads.sizes.mean(), oligos)
    molecules = np.zeros(oligos, np.int64)
    if channel.molecules is not None:
        molecules = rng.poisson(channel.molecules * abundance)
        abundance = molecules / channel.molecules
    if survivors:
        abundance *= survivors.yields(molecules)
    abundance[rng.permutation(oligos)[: round(channel.loss * oligos)]] = 0
    if channel.exact_depth:
        return (depth.astype(np.int64) + (rng.random(oligos) < depth % 1)) * (abundance > 0), molecules
    return rng.poisson(depth * abundance), molecules


def _qualities(channel: Channel, events: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if channel.quality_shares is None:
        rate = sum(channel.sequencing.rates()) + (
            sum(channel.plugged.model.rates()) if channel.plugged else 0
        )
        return np.full(len(events), max(0, round(-10 * np.log10(rate + 1e-4))), np.uint8)
    factors = channel.sequencing.by_quality
    weights = np.zeros((2 * AFTER_DELETION, len(factors)))
    weights[: INSERTION + 1] = channel.quality_shares * factors[:, : INSERTION + 1].T
    weights[AFTER_DELETION:] = weights[:AFTER_DELETION] * factors[:, DELETION]
    steps = np.arange(0.5, 1 << 16) / (1 << 16)
    table = np.array([np.searchsorted(np.cumsum(row), steps * row.sum()) for row in weights], np.uint8)
    return table[events, rng.integers(1 << 16, size=len(events), dtype=np.uint16)]


def _synthesised(reads: Reads, channel: Channel, keys: np.ndarray, oligo_keys: np.ndarray) -> Reads:
    """The molecules with these `keys`, and with the sequencing errors that all reads of an oligo share."""
    if channel.library.fraying:
        reads = frayed(reads, channel.library.fraying, keys)
    if channel.synthesis is not None:
        reads = corrupt_by_key(reads, channel.synthesis, keys)[0]
    if shared := channel.sequencing.shared:
        reads = corrupt_by_key(reads, channel.sequencing.scaled(shared), oligo_keys)[0]
    return reads


def _prepared(pieces: Reads, channel: Channel, keys: np.ndarray, rng: np.random.Generator) -> Reads:
    """The inserts that reach the sequencer, each from its 5' end."""
    library = channel.library
    if library.tail:
        pieces = tailed(pieces, library.tail, keys)
    if channel.amplification is not None:
        pieces = corrupt(pieces, channel.amplification, rng)[0]
    return transposed(pieces, library.transposase, rng) if library.transposase else pieces


def _sequenced(
    inserts: Reads,
    backward: np.ndarray,
    channel: Channel,
    replayed: tuple[np.ndarray, np.ndarray],
    rng: np.random.Generator,
) -> Reads:
    """A read of each insert. The error model runs along the designed strand, so `backward` ones are turned."""
    rows, cycles = np.arange(len(inserts)), channel.library.read_length
    if channel.plugged is not None:
        inserts = channel.plugged.transmit(inserts, rng)
    if cycles:
        inserts = run_on(inserts, cycles + _SPARE_CYCLES, rng)
    reads = replace(inserts.take(rows, backward), flags=(backward * REVERSED).astype(np.uint8))
    if channel.replay is not None:
        reads = channel.replay.apply(reads, *replayed)
    else:
        reads, events = corrupt(reads, channel.sequencing.scaled(1 - channel.sequencing.shared), rng)
        reads = replace(reads, qualities=_qualities(channel, events, rng))
    reads = reads.take(rows, backward)
    return first_bases(reads, cycles) if cycles else reads


class Run:
    """The reads of one sequencing run. Its batches can be drawn in any order, on any thread, once each."""

    def __init__(
        self,
        oligos: Reads,
        channel: Channel,
        depth: float,
        rng: np.random.Generator,
        yields: np.ndarray | None = None,
    ) -> None:
        """With `yields`, each oligo gets that share of `depth`."""
        if not 0 <= depth * len(oligos) <= MOST_READS:
            raise InputError(
                f"depth {depth:g} cannot be simulated; use 0 to {MOST_READS // max(len(oligos), 1):,}"
            )
        self.oligos, self.channel = oligos, channel
        self.survivors = (
            _Survivors(oligos, channel, rng) if channel.library.loses_pieces and len(oligos) else None
        )
        depths = depth * (np.ones(len(oligos)) if yields is None else yields)
        counts, self.molecules = _read_counts(channel, depths, rng, self.survivors)
        self.order, self.ends = rng.permutation(int(counts.sum())), np.cumsum(counts)
        self.keys, self.turn = (
            rng.integers(2**64, size=(2, len(oligos)), dtype=np.uint64),
            rng.integers(1 << 20),
        )
        self.batches = range(-(-len(self.order) // BATCH_READS))
        self._generators = [rng, *rng.spawn(max(len(self.batches) - 1, 0))]

    def batch(self, number: int) -> tuple[Reads, np.ndarray, np.ndarray]:
        """Shuffled reads, the oligo that each came from, and whether it is of the reverse strand."""
        channel, library, rng = self.channel, self.channel.library, self._generators[number]
        numbers = self.order[number * BATCH_READS : (number + 1) * BATCH_READS]
        origins, rows = np.searchsorted(self.ends, numbers, side="right"), np.arange(len(numbers))
        molecule = copies = self.ends[origins] - 1 - numbers
        designs, stored = self.oligos.take(origins), self.molecules[origins]
        if self.survivors:
            molecule, strands, starts, stops = self.survivors.draw(origins, self.molecules, rng)
            backward = strands > 0
        else:
            if channel.synthesis is not None or library.fraying or library.tail:
                molecule = np.where(stored, rng.integers(np.maximum(stored, 1)), copies)
            backward = rng.random(len(rows)) < channel.reversed
            starts, stops = np.zeros_like(rows), designs.lengths
        keys = molecule_keys(self.keys[0, origins], molecule)
        made = _synthesised(designs, channel, keys, self.keys[1, origins]).take(rows, backward)
        if self.survivors:
            # The breaks were placed on the design, whose length a molecule's indels change a little.
            made = made.cut(
                rows, *(at * made.lengths // np.maximum(designs.lengths, 1) for at in (starts, stops))
            )
        inserts = _prepared(made, channel, keys + (2 * starts + backward).astype(np.uint64), rng)
        if library.paired:
            inserts = Reads.join([inserts, inserts.take(rows, np.ones(len(rows), bool))])
            backward, origins = np.concatenate([backward, ~backward]), np.tile(origins, 2)
            copies = np.concatenate([2 * copies, 2 * copies + 1])
        return _sequenced(inserts, backward, channel, (origins, copies + self.turn), rng), origins, backward


def draw_directed(
    oligos: Reads, channel: Channel, depth: float, rng: np.random.Generator
) -> Iterator[tuple[Reads, np.ndarray, np.ndarray]]:
    """Like `draw_reads`, and also whether each read is of the reverse strand."""
    run = Run(oligos, channel, depth, rng)
    yield from map(run.batch, run.batches)


def draw_reads(
    oligos: Reads, channel: Channel, depth: float, rng: np.random.Generator
) -> Iterator[tuple[Reads, np.ndarray]]:
    """Batches of shuffled reads, with the oligo that each came from. `depth` is per oligo that is not lost.

    In a paired channel `depth` counts pairs, and the second half of a batch holds the mates of the first.
    """
    return (drawn[:2] for drawn in draw_directed(oligos, channel, depth, rng))

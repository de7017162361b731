"""Whether the bases that no read showed follow from those that some read did.

Such bases are filled alike in every strand, which may satisfy every check. No algebra of a format is needed to find
out: another file is written in the same format, given the same blind spots, and decoded. It must come back.
"""

import zlib
from dataclasses import dataclass

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding.account.cycles import Blindness, Cycles
from dnacodec.decoding.account.lost_variety import LostVariety, lopsided
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.protocol import Assembly
from dnacodec.formats.rewritten import Rewritten, StandIn

_ALIKE_SHARE, _FEWEST_ALIKE = 0.05, 3
"""Fewer strands with a blind spot at one position are chance errors, which the odds of the parity cover."""
_MOST_BLIND = 0.25
"""The share of a strand beyond which no inner code fills it in."""
_REPLAYS, _SMALL_REPLAYS = 2, 8
"""One stand-in may happen to hold the base that is filled in, or to break a check that another would pass."""
_CLEAN = ErrorModel.uniform(0.002, 0.0001, 0.0001)
_SURE = 30.0
"""Bits of evidence, so that a stand-in is not left unconfirmed for having one read of each strand."""
_RANDOM_RATIO, _PROBED_BYTES = 0.97, 1 << 16
"""A file that zlib shrinks no further has no structure that could explain a pattern in its strands."""
_SMALLEST, _SMALL = 12, 22
"""Random data strands have only two bases at one of 150 positions in a fifth of the pools of the first size, and in
1 of 5,000 of the second."""
_MOST_NAMED = 4


def _positions(marked: np.ndarray) -> str:
    places = (np.flatnonzero(marked) + 1).tolist()
    if len(places) > 2 and places[-1] - places[0] < len(places):
        return f"positions {places[0]} to {places[-1]}"
    more = f" and {len(places) - _MOST_NAMED} more" * (len(places) > _MOST_NAMED)
    return f"position{'s' * (len(places) > 1)} {', '.join(map(str, places[:_MOST_NAMED]))}{more}"


def not_shown(marked: np.ndarray) -> str:
    return (
        f"the reads do not show {_positions(marked)} of the strands, and the checks cannot make up for that"
    )


def _looks_random(content: bytes) -> bool:
    return len(zlib.compress(content[:_PROBED_BYTES], 1)) >= _RANDOM_RATIO * len(content[:_PROBED_BYTES])


def _gives(assembly: Assembly, content: bytes) -> bool:
    guess = assembly.entries[0] if assembly.entries else assembly.unverified
    return guess is not None and guess.stored is not None and guess.stored[: len(content)] == content


@dataclass(frozen=True)
class _Replay:
    pool: PoolProgress
    rewritten: Rewritten
    blindness: Blindness
    lost: LostVariety
    threads: int

    def of(self, stand_in: StandIn) -> Assembly:
        """What the decoder makes of a stand-in, whose reads are perfect apart from the blind spots."""
        _, ours, theirs = np.intersect1d(self.rewritten.indices, stand_in.indices, return_indices=True)
        blind, lead = self.blindness.cells[ours], self.rewritten.lead
        kept = (blind & ~self.blindness.constant).mean(axis=1) <= _MOST_BLIND
        strands = np.where(blind, self.blindness.letters, self.lost.inflicted(stand_in.strands[theirs]))[kept]
        inserts = np.random.default_rng(0).integers(
            4, size=(len(strands), self.pool.shape.length), dtype=np.uint8
        )
        inserts[:, lead : lead + strands.shape[1]] = strands
        decoder, rows = ClusterDecoder(stand_in.format, _CLEAN, flips=(False,)), np.arange(len(inserts) + 1)
        efforts = range(self.pool.effort + 1)
        found = decoder.decode(Clusters(Reads.of(inserts), rows), rows[:-1], efforts, self.threads).strands
        evidence = np.where(found.evidence > 0, found.evidence + _SURE, found.evidence).astype(np.float32)
        return stand_in.format.decode_outer(found.with_evidence(evidence), self.threads)

    def comes_back(self, seed: int) -> bool:
        stand_in = self.rewritten.stand_in(seed)
        return _gives(self.of(stand_in), stand_in.content)

    def deceives(self, seed: int) -> bool:
        result = self.of(stand_in := self.rewritten.stand_in(seed))
        return result.complete and not _gives(result, stand_in.content)


def blind_doubt(
    pool: PoolProgress, content: bytes, rewritten: Rewritten, cycles: Cycles, read: np.ndarray, threads: int
) -> str | None:
    """Why the file rests on bases that were not observed, if it does. `read` marks the strands that have a read."""
    others, count = rewritten.stand_in(0).strands, pool.shape.data_strands
    random = rewritten.scrambled or _looks_random(content)
    blindness = cycles.blindness(others)
    telling = random & (np.minimum(count, np.count_nonzero(~blindness.cells, axis=0)) >= _SMALLEST)
    lost = LostVariety.of(rewritten.strands, ~blindness.cells & telling, others)
    replay = _Replay(pool, rewritten, blindness, lost, threads)
    alike = blindness.cells[read].sum(axis=0) >= max(_FEWEST_ALIKE, _ALIKE_SHARE * read.sum())
    if (unseen := alike & ~blindness.constant).any() and not all(map(replay.comes_back, range(_REPLAYS))):
        return not_shown(unseen)
    # A small or regular file may truly have such strands. That is believed if the checks would notice a fault.
    uniform, small = blindness.constant | lost.positions, count < _SMALL
    if random and not small:
        uniform |= lopsided(rewritten.strands, others, min(count, len(others)))
    if uniform.any() and (
        (random and not small) or any(map(replay.deceives, range(_SMALL_REPLAYS if small else 1)))
    ):
        return f"its strands are too much alike at {_positions(uniform)}, as after a dark cycle, which no check sees"
    return None

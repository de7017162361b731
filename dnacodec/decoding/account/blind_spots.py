"""Whether the bases that no read showed follow from those that some read did.

Such bases are filled alike in every strand, which may satisfy every check. No algebra of a format is needed to find
out: another file is written in the same format, given the same blind spots, and decoded. It must come back.
"""

import zlib

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding.account.cycles import Blindness, Cycles, base_shares
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.protocol import Assembly
from dnacodec.formats.rewritten import Rewritten, StandIn

_ALIKE_SHARE, _FEWEST_ALIKE = 0.05, 3
"""Fewer strands with a blind spot at one position are chance errors, which the odds of the parity cover."""
_MOST_BLIND = 0.25
"""The share of a strand beyond which no inner code fills it in."""
_REPLAYS = 2
"""One stand-in may happen to hold the base that is filled in."""
_CLEAN = ErrorModel.uniform(0.002, 0.0001, 0.0001)
_SURE = 30.0
"""Bits of evidence, so that a stand-in is not left unconfirmed for having one read of each strand."""
_RANDOM_RATIO, _PROBED_BYTES = 0.97, 1 << 16
"""A file that zlib shrinks no further has no structure that could explain a pattern in its strands."""
_FEWEST_RANDOM = (24, 48)
"""The data strands and the strands, from which such a pattern is chance in under 1 of 10,000 pools."""
_MOST_NAMED = 4


def _replayed(
    pool: PoolProgress, stand_in: StandIn, rewritten: Rewritten, blindness: Blindness, threads: int
) -> Assembly:
    """What the decoder makes of a stand-in, whose reads are perfect apart from the blind spots."""
    _, ours, theirs = np.intersect1d(rewritten.indices, stand_in.indices, return_indices=True)
    blind = blindness.cells[ours]
    kept = (blind & ~blindness.constant).mean(axis=1) <= _MOST_BLIND
    strands = np.where(blind, blindness.letters, stand_in.strands[theirs])[kept]
    inserts = np.random.default_rng(0).integers(4, size=(len(strands), pool.shape.length), dtype=np.uint8)
    inserts[:, rewritten.lead : rewritten.lead + strands.shape[1]] = strands
    decoder = ClusterDecoder(stand_in.format, _CLEAN, flips=(False,))
    clusters = Clusters(Reads.of(inserts), np.arange(len(inserts) + 1))
    found = decoder.decode(clusters, np.arange(len(inserts)), range(pool.effort + 1), threads).strands
    evidence = np.where(found.evidence > 0, found.evidence + _SURE, found.evidence).astype(np.float32)
    return stand_in.format.decode_outer(found.with_evidence(evidence), threads)


def _gives(assembly: Assembly, content: bytes) -> bool:
    guess = assembly.entries[0] if assembly.entries else assembly.unverified
    return guess is not None and guess.stored is not None and guess.stored[: len(content)] == content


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


def _pair_counts(strands: np.ndarray) -> np.ndarray:
    """For each position but the last, how many of the 16 pairs of bases begin there."""
    return np.bitwise_count(np.bitwise_or.reduce(np.uint16(1) << (strands[:, :-1] << 2 | strands[:, 1:])))


def _impoverished(content: bytes, data_strands: int, strands: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Where a random-looking file's strands lack half of the pairs, as when a cycle repeats or confuses bases."""
    probed, varied = content[:_PROBED_BYTES], base_shares(strands).max(axis=1) < 1
    random = len(zlib.compress(probed, 1)) >= _RANDOM_RATIO * len(probed)
    enough = data_strands >= _FEWEST_RANDOM[0] and len(strands) >= _FEWEST_RANDOM[1]
    poor = (_pair_counts(strands) <= 8) & (_pair_counts(others) > 12)
    return poor & varied[:-1] & varied[1:] & random & enough


def blind_doubt(
    pool: PoolProgress, content: bytes, rewritten: Rewritten, cycles: Cycles, read: np.ndarray, threads: int
) -> str | None:
    """Why the file rests on bases that were not observed, if it does. `read` marks the strands that have a read."""
    stand_in = rewritten.stand_in(0)
    poor = _impoverished(content, pool.shape.data_strands, rewritten.strands, stand_in.strands)
    if poor.any():
        return (
            f"its strands lack half of the bases that are due at {_positions(poor)}, as after a faulty cycle"
        )
    blindness = cycles.blindness(stand_in.strands)
    alike = blindness.cells[read].sum(axis=0) >= max(_FEWEST_ALIKE, _ALIKE_SHARE * read.sum())
    if (unseen := alike & ~blindness.constant).any():
        for seed in range(_REPLAYS):
            stand_in = rewritten.stand_in(seed) if seed else stand_in
            if not _gives(_replayed(pool, stand_in, rewritten, blindness, threads), stand_in.content):
                return not_shown(unseen)
    elif alike.any():
        # The file may truly be so. That is believed if the checks would have noticed a dark cycle.
        result = _replayed(pool, stand_in, rewritten, blindness, threads)
        if result.complete and not _gives(result, stand_in.content):
            return (
                f"every strand has the same base at {_positions(alike)}, which its checks cannot tell from a "
                "dark cycle"
            )
    return None

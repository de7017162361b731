"""The joint search of a tree code whose messages begin with an address, and go on with bits that are known for it.

It asks only for the address and the next few unknown bits. Later errors of a read then do no harm, and earlier ones
are put right by the known bits, so it succeeds on many clusters that the search for a whole strand gives up.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.channels.molecules import read_weight
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import Clusters
from dnacodec.core.jit import inlined, kernel
from dnacodec.traces import beam as steps
from dnacodec.traces.beam import CREDIT, FOREIGN_ODDS, HOPELESS, SCORE, TALLY, Beam, Code, new_beam
from dnacodec.traces.forward import Bands, Scoring, new_bands, scoring, weigh_read
from dnacodec.traces.joint import MAX_READS, as_kernel_code

_SETTLED = 2.0**-12
"""The search reads on past the wanted bits until their doubt is this small, the strand ends, or the beam is lost."""


class Heads(NamedTuple):
    """What is known of the messages, and what is wanted."""

    address_bits: int
    rows: np.ndarray
    """int32[2 ** address_bits]: each address's row in `known`; -1 if no strand that is sought has it."""
    known: np.ndarray
    """uint8[rows, bits]: the bits that follow the address."""
    wanted_bits: int
    """So many follow those."""


class Guesses(NamedTuple):
    addresses: np.ndarray
    words: np.ndarray
    """The wanted bits as a number, the first highest."""
    evidence: np.ndarray
    """The log2 odds that both are right; -inf where there is no guess."""

    @classmethod
    def blank(cls, count: int) -> "Guesses":
        return cls(np.zeros(count, np.int64), np.zeros(count, np.int64), np.full(count, -np.inf))

    def take(self, rows: np.ndarray) -> "Guesses":
        return Guesses(*(column[rows] for column in self))

    def put(self, rows: np.ndarray, others: "Guesses") -> None:
        for column, new in zip(self, others, strict=True):
            column[rows] = new


@inlined
def _follow_bits(heads: Heads, guess: int, used: int, key: int) -> tuple[int, float]:
    """A child's guess, which is its address and then its wanted bits; and the factor for its prior."""
    first_wanted, factor = heads.address_bits + heads.known.shape[1], 1.0
    for step in range(key & 3):
        place, bit = used + step, key >> 1 + (key & 3) - step & 1
        if heads.address_bits <= place < first_wanted:
            factor *= 2.0 * (heads.known[heads.rows[guess], place - heads.address_bits] == bit)
        elif place < first_wanted + heads.wanted_bits:
            guess = guess << 1 | bit
            if place == heads.address_bits - 1 and heads.rows[guess] < 0:
                return guess, 0.0
    return guess, factor


@inlined
def _apply_heads(heads: Heads, beam: Beam, guesses: np.ndarray, side: int, children: int) -> float:
    """Weigh the children by what is known, note their guesses in row 2, and give the best score."""
    best = 0.0
    for child in range(children):
        parent = beam.children[child, 0] >> 2
        used, weights = beam.nodes[side, parent, TALLY] >> 32, beam.child_weights[child]
        guesses[2, child], factor = _follow_bits(heads, guesses[side, parent], used, beam.children[child, 1])
        weights[SCORE], weights[CREDIT] = weights[SCORE] * factor, weights[CREDIT] * factor
        best = max(best, weights[SCORE])
    return best


@inlined
def _support(beam: Beam, guesses: np.ndarray, side: int, count: int, leader: int) -> tuple[float, float]:
    """The credit of the prefixes that make the leader's guess, and of the others."""
    own = rivals = 0.0
    for prefix in range(count):
        same = guesses[side, prefix] == guesses[side, leader]
        own += beam.weights[side, prefix, CREDIT] * same
        rivals += beam.weights[side, prefix, CREDIT] * (not same)
    return own, rivals


@inlined
def _search(
    model: Scoring,
    code: Code,
    heads: Heads,
    bands: Bands,
    beam: Beam,
    guesses: np.ndarray,
    reads: int,
    cutoff: float,
    temper: float,
) -> tuple[int, float]:
    """The guess for one opened cluster, and its log2 odds."""
    length = len(beam.kept)
    all_bits = heads.address_bits + heads.known.shape[1] + heads.wanted_bits
    steps.plant_root(code, beam)
    guesses[0, 0], count, missed, missed_early, guess, doubt = 0, 1, FOREIGN_ODDS, FOREIGN_ODDS, 0, np.inf
    for position in range(length):
        side = position & 1
        for read in range(reads):
            weigh_read(model, bands, read, length - 1 - position)
        children, _, dropped = steps.expand(model, code, bands, beam, reads, position, count, cutoff, temper)
        best = _apply_heads(heads, beam, guesses, side, children)
        if best == 0:
            break
        count, pruned = steps.prune(beam, children, best, cutoff)
        for prefix in range(count):
            guesses[1 - side, prefix] = guesses[2, beam.table[prefix]]
        leader, credit = steps.descend(model, code, bands, beam, reads, position, count, best)
        missed += dropped + pruned
        if count == 0 or credit < missed * HOPELESS:
            break
        steps.follow_leader(bands, beam, reads, 1 - side, count, leader)
        if beam.nodes[1 - side, leader, TALLY] >> 32 < all_bits:
            missed_early = missed
        else:
            # What is dropped from here on may be a rival's or the leader's own, so it is shared as the beam is.
            own, rivals = _support(beam, guesses, 1 - side, count, leader)
            missed_early += (dropped + pruned) * (rivals / credit)
            if (rivals + missed_early) / own < doubt:
                guess, doubt = guesses[1 - side, leader], (rivals + missed_early) / own
            if doubt < _SETTLED:
                break
        shrunk = steps.shrink_credit(beam, 1 - side, count, credit)
        missed, missed_early = missed / shrunk, missed_early / shrunk
    return guess, -np.log2(doubt)


@kernel(allocates=False)
def _guess_clusters(
    model: Scoring,
    code: Code,
    heads: Heads,
    scratch: tuple[Bands, Beam, np.ndarray],
    reads: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    bounds: np.ndarray,
    cutoff: float,
    correlation: float,
    results: tuple[np.ndarray, np.ndarray],
) -> None:
    bands, beam, guesses = scratch
    for cluster in range(len(bounds) - 1):
        size = steps.open_cluster(model, bands, beam, reads, bounds[cluster], bounds[cluster + 1])
        if size:
            temper = read_weight(correlation, size)
            found = _search(model, code, heads, bands, beam, guesses, size, cutoff, temper)
            results[0][cluster], results[1][cluster] = found


def guess_words(
    clusters: Clusters, model: ErrorModel, code: TreeCode, heads: Heads, beam: int, margin: float
) -> Guesses:
    """For each cluster, on one thread. `beam` and `margin` are those of `search`."""
    guesses, evidence = np.zeros(len(clusters), np.int64), np.full(len(clusters), -np.inf)
    if most := min(int(clusters.sizes.max(initial=0)), MAX_READS):
        reads = clusters.reads
        scratch = (
            new_bands(most, code.length),
            new_beam(beam, most, code.length),
            np.empty((3, 4 * beam), np.int64),
        )
        _guess_clusters(
            scoring(model, code.length),
            as_kernel_code(code),
            heads,
            scratch,
            (reads.bases, reads.offsets, reads.qualities, reads.flags),
            clusters.bounds,
            2.0**-margin,
            float(model.shared),
            (guesses, evidence),
        )
    return Guesses(guesses >> heads.wanted_bits, guesses & (1 << heads.wanted_bits) - 1, evidence)

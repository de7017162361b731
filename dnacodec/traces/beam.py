"""The joint decoder's kernel: a beam search over prefixes of the strand, scored by all reads at once.

Each prefix has two weights. Its `score` is prior times likelihood, and ranks it. Its `credit`
multiplies, base by base, the prior by how much likelier than average the reads made that base. A
wrong prefix's descendants keep its credit on average, so the credit of all that was pruned
estimates what the search may have missed; docs/internals/searches.md explains the verdict built on it.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import CONTEXTS
from dnacodec.channels.molecules import read_weight
from dnacodec.codes.tree import TreeRules, branches, follow
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.lanes import load, total
from dnacodec.core.prng import mix
from dnacodec.traces.forward import (
    LEAVE_JUNK,
    STATE,
    Bands,
    Scoring,
    advance,
    band_move,
    length_weights,
    move_state,
    open_read,
    score_bases,
    weigh_read,
)

FOREIGN_ODDS = 0.25
"""The prior odds that a cluster is no strand of this code at all."""
HOPELESS = 2.0**-16
"""The search stops when the beam holds this little of the credit."""
LARGEST_CREDIT = 1e200
SCORE, CREDIT, _MERGED = range(3)
_STATE, TALLY, _HISTORY = range(3)
_BINS = 1024


class Code(NamedTuple):
    """A tree code or, when `priors` is not empty, a trellis."""

    rules: TreeRules
    next_state: np.ndarray
    priors: np.ndarray
    history_mask: int
    """Prefixes in one trellis state are merged when these bits of their last bases agree."""


class Beam(NamedTuple):
    """Scratch space. A first axis of 2 holds this depth and the next; a child is 4 * parent + base."""

    states: np.ndarray
    """float32[2 * width * reads * STATE]."""
    junk: np.ndarray
    """float32[2 * width * reads]."""
    fits: np.ndarray
    """float32[width * reads, 5]: each read's fit to the four children, and the junk in each."""
    weights: np.ndarray
    """float64[2, width, 3]: score, credit, and the score of merged prefixes as a multiple of it."""
    nodes: np.ndarray
    """int64[2, width, 3]: code state, tree tally, last bases."""
    child_weights: np.ndarray
    """float64[4 * width, 3]."""
    children: np.ndarray
    """int64[4 * width, 2]: the child, and a key: its message bits in a tree, its identity in a trellis."""
    table: np.ndarray
    """int64[a power of two, at least 8 * width and 1024]: hash slots, or histogram bins."""
    kept: np.ndarray
    """int32[length, width]: the child that became each prefix."""
    offset: np.ndarray
    """uint8[length]: a tree code's strand is its codeword XOR this."""


def new_beam(width: int, reads: int, length: int) -> Beam:
    return Beam(
        np.empty(2 * width * reads * STATE, np.float32),
        np.empty(2 * width * reads, np.float32),
        np.empty((width * reads, 5), np.float32),
        np.empty((2, width, 3)),
        np.empty((2, width, 3), np.int64),
        np.empty((4 * width, 3)),
        np.empty((4 * width, 2), np.int64),
        np.empty(max(_BINS, 1 << (8 * width - 1).bit_length()), np.int64),
        np.empty((length, width), np.int32),
        np.zeros(length, np.uint8),
    )


@inlined
def likelihoods(
    model: Scoring, bands: Bands, beam: Beam, reads: int, slot: int, prefix: int
) -> tuple[float, float, float, float]:
    """The product over reads of the fit of each next base."""
    a = c = g = t = 1.0
    enter = np.float32(model.enter_junk / 4)
    for read in range(reads):
        fit = score_bases(bands, read, beam.states, (slot + read) * STATE)
        junk = beam.junk[np.uint64(slot + read)] + enter * (fit[0] + fit[1] + fit[2] + fit[3])
        floor = junk + np.float32(1e-12)
        fits = beam.fits[np.uint64(prefix * reads + read)]
        for base in range(4):
            fits[base] = fit[base] + floor
        fits[4] = junk
        a, c, g, t = a * fits[0], c * fits[1], g * fits[2], t * fits[3]
    return a, c, g, t


@inlined
def expand(
    model: Scoring,
    code: Code,
    bands: Bands,
    beam: Beam,
    reads: int,
    position: int,
    count: int,
    cutoff: float,
    temper: float,
) -> tuple[int, float, float]:
    """List the children within `cutoff` of the best: their number, the best score, the credit left out."""
    side, width = position & 1, beam.weights.shape[1]
    children, best, dropped, offset = 0, 1e-300, 0.0, int(np.int64(beam.offset[position]))
    for prefix in range(count):
        likely = likelihoods(model, bands, beam, reads, (side * width + prefix) * reads, prefix)
        if temper != 1.0:
            likely = likely[0] ** temper, likely[1] ** temper, likely[2] ** temper, likely[3] ** temper
        weights, node = beam.weights[side, prefix], beam.nodes[side, prefix]
        average = (likely[0] + likely[1] + likely[2] + likely[3]) / 4
        bits, bases = 2, 0b11100100
        if not len(code.priors):
            allowed, bits, bases = branches(code.rules, position, np.uint64(node[_STATE]), node[TALLY])
            if allowed != 0b1111:
                inside = choices = 0.0
                for base in range(4):
                    inside += likely[base ^ offset] * (allowed >> base & 1)
                    choices += allowed >> base & 1
                average = max(average, inside / choices)
        prior = (1.0, 0.5, 0.25)[bits]
        credit = weights[CREDIT] / (average + 1e-300)
        for value in range(1 << bits):
            base, key = bases >> 2 * value & 3 ^ offset, value << 2 | bits
            if len(code.priors):
                prior = code.priors[position, node[_STATE], base]
                history = (node[_HISTORY] << 2 | base) & code.history_mask
                key = history ^ int(np.int64(code.next_state[position, node[_STATE], base])) << 40
            gain = likely[base] * prior
            score = weights[SCORE] * gain
            best = max(best, score)
            # Always written, and kept by moving on: a branch here would be mispredicted half the time.
            child, entry = beam.child_weights[np.uint64(children)], beam.children[np.uint64(children)]
            child[SCORE], child[CREDIT], child[_MERGED] = score, credit * gain, weights[_MERGED]
            entry[0], entry[1] = 4 * prefix + base, key
            keep = score > best * cutoff
            children += keep
            dropped += credit * gain * (not keep)
    return children, best, dropped


@inlined
def _merge(beam: Beam, children: int) -> None:
    """Of children with one future, keep the best, which remembers the others' share."""
    slots = 8
    while slots < 2 * children:
        slots *= 2
    for slot in range(slots):
        beam.table[slot] = -1
    for child in range(children):
        key = beam.children[child, 1]
        slot = int(np.int64(mix(np.uint64(key)) >> np.uint64(32))) & slots - 1
        while beam.table[slot] >= 0 and beam.children[beam.table[slot], 1] != key:
            slot = slot + 1 & slots - 1
        rival, beam.table[slot] = beam.table[slot], child
        if rival >= 0:
            winner, loser = beam.child_weights[child], beam.child_weights[rival]
            if loser[SCORE] >= winner[SCORE]:
                winner, loser, beam.table[slot] = loser, winner, rival
            winner[_MERGED] += (1 + loser[_MERGED]) * loser[SCORE] / winner[SCORE]
            loser[SCORE] = 0.0


@inlined
def _rank(score: float, best: float, coarseness: int) -> int:
    """A logarithmic bin of the score, 0 for the best, read off the bits of the floats."""
    return int(np.float64(best).view(np.int64) - np.float64(score).view(np.int64)) >> coarseness


@inlined
def prune(beam: Beam, children: int, best: float, cutoff: float) -> tuple[int, float]:
    """Move the best children to the front: their number, and the credit of the rest."""
    width = beam.weights.shape[1]
    coarseness = 51 if width <= 32 else 49
    last, room = min(_BINS - 1, _rank(best * cutoff, best, coarseness)), width
    if children > width:
        for rank in range(last + 1):
            beam.table[rank] = 0
        for child in range(children):
            beam.table[min(_rank(beam.child_weights[child, SCORE], best, coarseness), last)] += 1
        for rank in range(last):
            if beam.table[rank] >= room:
                last = rank
                break
            room -= beam.table[rank]
    count, dropped = 0, 0.0
    for child in range(children):
        rank = _rank(beam.child_weights[child, SCORE], best, coarseness)
        keep = (rank < last) | (rank == last) & (room > 0)
        room -= rank == last
        dropped += beam.child_weights[child, CREDIT] * (not keep)
        beam.table[np.uint64(count)] = child
        count += keep
    return count, dropped


@inlined
def descend(
    model: Scoring, code: Code, bands: Bands, beam: Beam, reads: int, position: int, count: int, best: float
) -> tuple[int, float]:
    """Make the kept children the next depth's prefixes: the leader among them, and their credit."""
    side, width = position & 1, beam.weights.shape[1]
    leader, leading, credit, rescale = 0, 0.0, 0.0, 1 / best
    for prefix in range(count):
        chosen = np.uint64(beam.table[prefix])
        child, key = beam.children[chosen, 0], beam.children[chosen, 1]
        parent, base = child >> 2, child & 3
        beam.kept[position, prefix] = child
        old, new = beam.nodes[side, np.uint64(parent)], beam.nodes[1 - side, prefix]
        new[_HISTORY] = old[_HISTORY] << 2 | base
        if len(code.priors):
            new[_STATE] = code.next_state[position, old[_STATE], base]
        else:
            spelt = base ^ np.int64(beam.offset[position])
            new[_STATE], new[TALLY] = follow(np.uint64(old[_STATE]), old[TALLY], key & 3, key >> 2, spelt)
        given, weights = beam.child_weights[chosen], beam.weights[1 - side, prefix]
        weights[SCORE], weights[CREDIT], weights[_MERGED] = (
            given[SCORE] * rescale,
            given[CREDIT],
            given[_MERGED],
        )
        credit += given[CREDIT]
        if given[SCORE] > leading:
            leader, leading = prefix, given[SCORE]
        context = new[_HISTORY] & CONTEXTS - 1
        source, target = (side * width + parent) * reads, ((1 - side) * width + prefix) * reads
        for read in range(reads):
            fits = beam.fits[np.uint64(parent * reads + read)]
            scale = np.float32(1) / fits[base]
            junk = fits[4] * scale
            beam.junk[np.uint64(target + read)] = junk * (np.float32(1) - LEAVE_JUNK)
            at, to = (source + read) * STATE, (target + read) * STATE
            advance(model, bands, read, context, scale, junk, beam.states, at, to)
    return leader, credit


@inlined
def follow_leader(bands: Bands, beam: Beam, reads: int, side: int, count: int, leader: int) -> None:
    first = side * beam.weights.shape[1]
    for read in range(reads):
        move = band_move(bands, read, beam.states, ((first + leader) * reads + read) * STATE)
        bands.starts[read] += 1 + move
        if move:
            for prefix in range(first, first + count):
                move_state(beam.states, (prefix * reads + read) * STATE, move)


@inlined
def end_likelihood(model: Scoring, bands: Bands, beam: Beam, reads: int, slot: int) -> float:
    """The product over reads of the fit of the strand's ending here."""
    likelihood = 1.0
    for read in range(reads):
        at = (slot + read) * STATE
        forward = load(beam.states, at) + load(beam.states, at + STATE // 2)
        likelihood *= total(forward * length_weights(model, bands, read, 0, 0)) + beam.junk[slot + read]
    return likelihood


@inlined
def _conclude(
    model: Scoring, code: Code, bands: Bands, beam: Beam, reads: int, count: int, temper: float
) -> tuple[int, float, float]:
    """The best whole codeword (-1 if none), its score, and the score of all others."""
    side, width = len(beam.kept) & 1, beam.weights.shape[1]
    winner, best, mass = -1, 0.0, 0.0
    for prefix in range(count):
        if not len(code.priors) and beam.nodes[side, prefix, TALLY] >> 32 < code.rules.bits_due[-1]:
            continue
        likelihood = end_likelihood(model, bands, beam, reads, (side * width + prefix) * reads)
        score = beam.weights[side, prefix, SCORE] * likelihood**temper
        mass += score * beam.weights[side, prefix, _MERGED] + min(score, best)
        if score > best:
            winner, best = prefix, score
    return winner, best, mass


@inlined
def open_cluster(
    model: Scoring,
    bands: Bands,
    beam: Beam,
    reads: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    first: int,
    last: int,
) -> int:
    """Lay out as many of the reads from `first` to `last` as there is room for, and give their number."""
    (bases, offsets, qualities, flags), size = reads, min(last - first, len(bands.starts))
    for read in range(size):
        start, stop = offsets[first + read], offsets[first + read + 1]
        open_read(
            model, bands, read, bases[start:stop], qualities[start:stop], flags[first + read], beam.states
        )
        beam.junk[read] = 0.0
    return size


@inlined
def shrink_credit(beam: Beam, side: int, count: int, credit: float) -> float:
    """Keep a long strand's credit from overflowing. Gives the number that it was divided by."""
    if credit < LARGEST_CREDIT:
        return 1.0
    for prefix in range(count):
        beam.weights[side, prefix, CREDIT] /= credit
    return credit


@inlined
def plant_root(code: Code, beam: Beam) -> None:
    weights, root, is_tree = beam.weights[0, 0], beam.nodes[0, 0], not len(code.priors)
    weights[SCORE], weights[CREDIT], weights[_MERGED] = 1.0, np.float64(is_tree), 0.0
    root[_STATE], root[TALLY], root[_HISTORY] = np.int64(code.rules.root) * is_tree, 0, 0


@inlined
def _search(
    model: Scoring,
    code: Code,
    bands: Bands,
    beam: Beam,
    reads: int,
    cutoff: float,
    temper: float,
    strand: np.ndarray,
) -> tuple[float, float]:
    """Search one opened cluster: log2 odds that `strand` is right, and log2 of its score."""
    length, is_tree = len(strand), not len(code.priors)
    plant_root(code, beam)
    count, missed, scale, exponent = 1, FOREIGN_ODDS, 1.0, 0.0
    for position in range(length):
        for read in range(reads):
            weigh_read(model, bands, read, length - 1 - position)
        children, best, dropped = expand(model, code, bands, beam, reads, position, count, cutoff, temper)
        if not is_tree:
            _merge(beam, children)
        count, pruned = prune(beam, children, best, cutoff)
        missed += dropped + pruned
        leader, credit = descend(model, code, bands, beam, reads, position, count, best)
        if count == 0 or (is_tree and credit < missed * HOPELESS):
            return -np.inf, -np.inf
        follow_leader(bands, beam, reads, 1 - (position & 1), count, leader)
        scale *= best
        if not 1e-30 < scale < 1e30:
            scale, exponent = 1.0, exponent + np.log2(scale)
        missed /= shrink_credit(beam, 1 - (position & 1), count, credit)
    winner, best, others = _conclude(model, code, bands, beam, reads, count, temper)
    if winner < 0:
        return -np.inf, -np.inf
    doubt = others / best + (missed / beam.weights[length & 1, winner, CREDIT] if is_tree else 0.0)
    for position in range(length - 1, -1, -1):
        child = beam.kept[position, winner]
        strand[position], winner = child & 3, child >> 2
    return -np.log2(doubt + cutoff), exponent + np.log2(scale * best)


@kernel(allocates=False)
def search_clusters(
    model: Scoring,
    code: Code,
    bands: Bands,
    beam: Beam,
    reads: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    bounds: np.ndarray,
    cutoff: float,
    correlation: float,
    strands: np.ndarray,
    results: np.ndarray,
) -> None:
    """Fill `strands` uint8[clusters, length] and `results` float64[clusters, 2]; see `_search`. A tree
    code's offsets are in `strands` on entry."""
    for cluster in range(len(strands)):
        size = open_cluster(model, bands, beam, reads, bounds[cluster], bounds[cluster + 1])
        for position in range(strands.shape[1]):
            beam.offset[position] = strands[cluster, position]
        if size:
            temper = read_weight(correlation, size)
            found = _search(model, code, bands, beam, size, cutoff, temper, strands[cluster])
            results[cluster, 0], results[cluster, 1] = found

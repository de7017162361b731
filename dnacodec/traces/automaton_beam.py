"""The kernel of the joint search for a code that is given as an automaton, such as another program's tree code.

Such a code may spell one prefix from many states, and reach one state by many prefixes. So there are two beams: one
of prefixes, which holds the costly alignments of beam.py, and one of nodes, each a state that points at a prefix.
Nodes with equal states merge, and the edges that are kept form a lattice, which gives the odds of each choice.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dnacodec.channels.molecules import read_weight
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.prng import mix
from dnacodec.traces.beam import (
    CREDIT,
    HOPELESS,
    SCORE,
    Beam,
    Code,
    descend,
    end_likelihood,
    follow_leader,
    likelihoods,
    open_cluster,
    plant_root,
    prune,
    shrink_credit,
)
from dnacodec.traces.forward import Bands, Scoring, weigh_read

_PREFIX = _LEADING = 2
"""The column of a node's prefix, and that of a child's best edge."""
_PARENT, _CHILD, _LABEL = range(3)


class Lattice(NamedTuple):
    """Scratch space. A label is 4 * value + base."""

    nodes: Beam
    """Its `nodes` hold a state's two words and a prefix, and its `children` a state."""
    likely: np.ndarray
    """float64[prefixes, 4]: the reads' fit to each next base."""
    spelt: np.ndarray
    """int64[4 * nodes]: each child's prefix, as 4 * parent + base."""
    places: np.ndarray
    """int64[4 * nodes]: where each child is kept, or -1."""
    scores: np.ndarray
    """float64[4 * nodes], of the newest edges."""
    edges: np.ndarray
    """int32[4 * nodes * length, 3]: parent, child and label."""
    shares: np.ndarray
    """float32, for each edge: its part of its child's score."""
    firsts: np.ndarray
    """int64[length + 1]: where each position's edges begin."""


@inlined
def _weigh_prefixes(
    model: Scoring,
    bands: Bands,
    beam: Beam,
    likely: np.ndarray,
    reads: int,
    position: int,
    count: int,
    temper: float,
) -> None:
    for read in range(reads):
        weigh_read(model, bands, read, len(beam.kept) - 1 - position)
    first = (position & 1) * beam.weights.shape[1]
    for prefix in range(count):
        fits = likelihoods(model, bands, beam, reads, (first + prefix) * reads, prefix)
        for base in range(4):
            likely[prefix, base] = fits[base] if temper == 1.0 else fits[base] ** temper


@inlined
def _usual_fit(likely: np.ndarray, allowed: int) -> float:
    """That of a random base, or of a random allowed one if that is more."""
    every = inside = choices = 0.0
    for base in range(4):
        every += likely[base]
        inside += likely[base] * (allowed >> base & 1)
        choices += allowed >> base & 1
    return max(every / 4, inside / choices) + 1e-300


@inlined
def _child_in(nodes: Beam, slots: int, children: int, first: int, second: int) -> int:
    """The child with this state, which is number `children` if it is new."""
    slot = int(np.int64(mix(np.uint64(first * 0x1E3779B97F4A7C15 + second)) >> np.uint64(32))) & slots - 1
    while nodes.table[slot] >= 0:
        child = nodes.table[slot]
        if nodes.children[child, 0] == first and nodes.children[child, 1] == second:
            return int(child)
        slot = slot + 1 & slots - 1
    nodes.table[slot], nodes.children[children, 0], nodes.children[children, 1] = children, first, second
    for column in range(3):
        nodes.child_weights[children, column] = 0.0
    return children


@inlined
def _keep_prefixes(
    beam: Beam, lattice: Lattice, prefixes: int, children: int, cutoff: float
) -> tuple[int, float]:
    """Choose the next prefixes by their best nodes, and point the children at them: their count, the best score."""
    weights, best = lattice.nodes.child_weights, 0.0
    for spelt in range(4 * prefixes):
        beam.child_weights[spelt, SCORE] = beam.child_weights[spelt, CREDIT] = 0.0
        beam.children[spelt, 0], beam.children[spelt, 1] = spelt, -1
    for child in range(children):
        row = beam.child_weights[lattice.spelt[child]]
        row[SCORE], best = max(row[SCORE], weights[child, SCORE]), max(best, weights[child, SCORE])
    count = prune(beam, 4 * prefixes, best, cutoff)[0]
    for prefix in range(count):
        beam.children[beam.table[prefix], 1] = prefix
    for child in range(children):
        lattice.spelt[child] = beam.children[lattice.spelt[child], 1]
        weights[child, SCORE] *= lattice.spelt[child] >= 0
    return count, best


@inlined
def _keep_nodes(lattice: Lattice, position: int, children: int, count: int, best: float) -> float:
    """Make the pruned children the next nodes, with their edges. Gives their credit."""
    nodes, side, credit = lattice.nodes, 1 - (position & 1), 0.0
    for child in range(children):
        lattice.places[child] = -1
    for node in range(count):
        child = nodes.table[node]
        new, weights = nodes.nodes[side, node], nodes.child_weights[child]
        new[0], new[1], new[_PREFIX] = (
            nodes.children[child, 0],
            nodes.children[child, 1],
            lattice.spelt[child],
        )
        nodes.weights[side, node, SCORE] = weights[SCORE] / best
        nodes.weights[side, node, CREDIT] = weights[CREDIT]
        lattice.places[child], credit = node, credit + weights[CREDIT]
    first = kept = lattice.firsts[position]
    for edge in range(first, lattice.firsts[position + 1]):
        old, new = lattice.edges[edge], lattice.edges[kept]
        node = lattice.places[old[_CHILD]]
        if node >= 0:
            lattice.shares[kept] = lattice.scores[edge - first] / nodes.child_weights[old[_CHILD], SCORE]
            new[_PARENT], new[_CHILD], new[_LABEL] = old[_PARENT], node, old[_LABEL]
            kept += 1
    lattice.firsts[position + 1] = kept
    return credit


@inlined
def _trace_back(lattice: Lattice, count: int, labels: np.ndarray, doubts: np.ndarray) -> None:
    """From the last nodes' scores, fill in the best path and the chances of the others."""
    weights, side, node, whole = lattice.nodes.weights, len(labels) & 1, 0, 1e-300
    for other in range(count):
        whole += weights[side, other, SCORE]
        node = other if weights[side, other, SCORE] > weights[side, node, SCORE] else node
    for position in range(len(labels) - 1, -1, -1):
        later, earlier, taken = weights[1 - (position & 1)], weights[position & 1], -1
        earlier[0, SCORE] = 0.0
        for edge in range(lattice.firsts[max(position - 1, 0)], lattice.firsts[position]):
            earlier[lattice.edges[edge, _CHILD], SCORE] = 0.0
        for edge in range(lattice.firsts[position], lattice.firsts[position + 1]):
            if lattice.edges[edge, _CHILD] == node and (
                taken < 0 or lattice.shares[edge] > lattice.shares[taken]
            ):
                taken = edge
        node, label = lattice.edges[taken, _PARENT], lattice.edges[taken, _LABEL]
        other_bases = other_values = other_edges = 0.0
        for edge in range(lattice.firsts[position], lattice.firsts[position + 1]):
            row = lattice.edges[edge]
            chance = later[row[_CHILD], SCORE] * lattice.shares[edge]
            earlier[row[_PARENT], SCORE] += chance
            other_bases += chance * (row[_LABEL] & 3 != label & 3)
            other_values += chance * (row[_LABEL] >> 2 != label >> 2)
            other_edges += chance * (edge != taken)
        labels[position], doubts[position, 0] = label, other_bases / whole
        doubts[position, 1], doubts[position, 2] = other_values / whole, other_edges / whole


def search_kernel(choices: Callable[..., Any], follow: Callable[..., Any]) -> Any:
    """The search for one code, whose two inlined functions `Automaton` describes."""

    @inlined
    def expand(rules: Any, lattice: Lattice, position: int, count: int, cutoff: float) -> tuple[int, float]:
        """List the children and their edges: the number of children, and the credit left out."""
        nodes, first, slots = lattice.nodes, lattice.firsts[position], 8
        while slots < 8 * count:
            slots *= 2
        for slot in range(slots):
            nodes.table[slot] = -1
        children, edge, best, dropped = 0, first, 1e-300, 0.0
        for parent in range(count):
            node, weights = nodes.nodes[position & 1, parent], nodes.weights[position & 1, parent]
            allowed, values, bases = choices(rules, position, node[0], node[1])
            likely = lattice.likely[node[_PREFIX]]
            credit = weights[CREDIT] / _usual_fit(likely, allowed)
            for value in range(values):
                base = bases >> 2 * value & 3
                one, other, prior = follow(rules, position, node[0], node[1], value, base)
                gain = prior * likely[base]
                score = weights[SCORE] * gain
                best = max(best, score)
                if score <= best * cutoff:
                    dropped += credit * gain
                    continue
                child = _child_in(nodes, slots, children, one, other)
                children, sums = max(children, child + 1), nodes.child_weights[child]
                sums[SCORE] += score
                sums[CREDIT] += credit * gain
                if score > sums[_LEADING]:
                    sums[_LEADING], lattice.spelt[child] = score, 4 * node[_PREFIX] + base
                row, lattice.scores[edge - first] = lattice.edges[edge], score
                row[_PARENT], row[_CHILD], row[_LABEL] = parent, child, 4 * value + base
                edge += 1
        lattice.firsts[position + 1] = edge
        return children, dropped

    @kernel(allocates=False)
    def search_clusters(
        model: Scoring,
        uncoded: Code,
        rules: Any,
        bands: Bands,
        beam: Beam,
        lattice: Lattice,
        reads: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
        bounds: np.ndarray,
        cutoff: float,
        correlation: float,
        foreign_odds: float,
        paths: tuple[np.ndarray, np.ndarray, np.ndarray],
    ) -> None:
        """Fill in each cluster's labels, doubts and odds of a miss. The last are left alone where it finds no path."""
        (labels, doubts, misses), nodes, length = paths, lattice.nodes, len(beam.kept)
        for cluster in range(len(labels)):
            size = open_cluster(model, bands, beam, reads, bounds[cluster], bounds[cluster + 1])
            temper = read_weight(correlation, max(size, 1))
            plant_root(uncoded, beam)
            root, weights = nodes.nodes[0, 0], nodes.weights[0, 0]
            root[0], root[1], root[_PREFIX], weights[SCORE], weights[CREDIT] = rules.root, 0, 0, 1.0, 1.0
            prefixes, count, missed, odds = 1, int(size > 0), foreign_odds, np.inf
            for position in range(length * count):
                _weigh_prefixes(model, bands, beam, lattice.likely, size, position, prefixes, temper)
                children, dropped = expand(rules, lattice, position, count, cutoff)
                prefixes, best = _keep_prefixes(beam, lattice, prefixes, children, cutoff)
                count, pruned = prune(nodes, children, best, cutoff)
                credit = _keep_nodes(lattice, position, children, count, best)
                if position < rules.coded:
                    missed += dropped + pruned
                    odds = missed / credit
                if not count or odds * HOPELESS > 1:
                    count = 0
                    break
                leader = descend(model, uncoded, bands, beam, size, position, prefixes, best)[0]
                follow_leader(bands, beam, size, 1 - (position & 1), prefixes, leader)
                missed /= shrink_credit(nodes, 1 - (position & 1), count, credit)
            for node in range(count):
                slot = ((length & 1) * beam.weights.shape[1] + nodes.nodes[length & 1, node, _PREFIX]) * size
                nodes.weights[length & 1, node, SCORE] *= (
                    end_likelihood(model, bands, beam, size, slot) ** temper
                )
            if count:
                _trace_back(lattice, count, labels[cluster], doubts[cluster])
                misses[cluster] = odds

    return search_clusters

"""The joint search over all reads of a cluster, for any code that spells its strands base by base from a state."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.trellis import Trellis
from dnacodec.core.batches import Clusters
from dnacodec.traces.automaton_beam import Lattice, search_kernel
from dnacodec.traces.beam import FOREIGN_ODDS, new_beam
from dnacodec.traces.forward import ENTER_JUNK, new_bands, scoring
from dnacodec.traces.joint import MAX_READS, as_kernel_code

ANY_BASE = 0b1111, 4, 0b11100100
"""The `choices` where the value is the base."""


class Paths(NamedTuple):
    """The best way through the code, for each cluster. All but `missed` are [clusters, length]."""

    strands: np.ndarray
    values: np.ndarray
    base_doubts: np.ndarray
    value_doubts: np.ndarray
    """The chances that the strand has another base there, and another value."""
    edge_doubts: np.ndarray
    """The chance that the strand takes any other edge there. In a tree that covers all choices so far."""
    missed: np.ndarray
    """The odds that the search lost the strand, or that the cluster has none; infinite where no path was found."""

    @classmethod
    def none(cls, clusters: int, length: int) -> "Paths":
        bases, doubts = np.zeros((2, clusters, length), np.uint8), np.ones((3, clusters, length), np.float32)
        return cls(bases[0], bases[1], doubts[0], doubts[1], doubts[2], np.full(clusters, np.inf))


class Automaton:
    """A code's two inlined functions. A state is two int64 words, and equal states must end in the same bases.

        choices(rules, position, *state) -> the allowed bases as a mask, the number of values, their bases in 2 bits
        follow(rules, position, *state, value, base) -> the next state's two words, and that edge's prior

    `rules` is a named tuple with the code's parameters. The first state is (`rules.root`, 0), and the bases after the
    first `rules.coded` are filler.
    """

    def __init__(self, choices: Callable[..., Any], follow: Callable[..., Any]) -> None:
        self._kernel = search_kernel(choices, follow)

    def search(
        self,
        rules: Any,
        length: int,
        clusters: Clusters,
        model: ErrorModel,
        *,
        prefixes: int,
        nodes: int,
        margin: float,
        correlation: float = 0.0,
        foreign_odds: float = FOREIGN_ODDS,
    ) -> Paths:
        """On one thread. It keeps so many `prefixes` and `nodes`; the other settings are those of `joint.search`."""
        count, most, nodes = (
            len(clusters),
            min(int(clusters.sizes.max(initial=0)), MAX_READS),
            max(nodes, prefixes),
        )
        labels, doubts = np.zeros((count, length), np.uint8), np.ones((count, length, 3), np.float32)
        missed, reads = np.full(count, np.inf), clusters.reads
        if most:
            lattice = Lattice(
                new_beam(nodes, 0, 0),
                np.empty((prefixes, 4)),
                np.empty(4 * nodes, np.int64),
                np.empty(4 * nodes, np.int64),
                np.empty(4 * nodes),
                np.empty((4 * nodes * length, 3), np.int32),
                np.empty(4 * nodes * length, np.float32),
                np.zeros(length + 1, np.int64),
            )
            self._kernel(
                scoring(model, length, ENTER_JUNK),
                as_kernel_code(Trellis.uncoded(length)),
                rules,
                new_bands(most, length),
                new_beam(prefixes, most, length),
                lattice,
                (reads.bases, reads.offsets, reads.qualities, reads.flags),
                clusters.bounds,
                2.0**-margin,
                float(correlation),
                float(foreign_odds),
                (labels, doubts, missed),
            )
        return Paths(labels & 3, labels >> 2, doubts[..., 0], doubts[..., 1], doubts[..., 2], missed)

"""Some verified strands with their reads, from which a large run's errors are counted at little cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dnacodec.core.arrays import ArrayFile
from dnacodec.core.batches import PAIR_SHIFT, Clusters
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.formats.strands import VERIFIED
from dnacodec.reads.primers import NO_PRIMERS, Primers

_READS, _READS_EACH = 4000, 40
"""A rate of 0.1% is then known to within a twentieth of itself, from a hundred strands or more."""


class Examples(NamedTuple):
    found: Candidates
    clusters: Clusters
    """One for each of `found`, lying as its strand does."""

    @classmethod
    def of(cls, part: ArrayFile, found: Candidates) -> "Examples | None":
        """`found` are candidates for the clusters of `part`."""
        if not len(rows := np.flatnonzero(found.strands.evidence >= VERIFIED)):
            return None
        chosen = found.take(rows[:: 1 + int(np.minimum(found.depths[rows], _READS_EACH).sum()) // _READS])
        clusters = ClusterFile(part).take(chosen.clusters)
        return cls(chosen, clusters.take(np.arange(len(chosen)), chosen.flipped, _READS_EACH))

    def primers(self, found_in_run: Sequence[str]) -> Primers:
        """The pool's own pair. Reads do not tell which primer is the forward one, but strands do."""
        pairs, number = (
            [*dict.fromkeys(found_in_run)],
            np.bincount(self.clusters.reads.flags >> PAIR_SHIFT).argmax(),
        )
        pair = Primers.parse(pairs[number]) if number < len(pairs) else NO_PRIMERS
        return Primers(pair.reverse, pair.forward) if self.found.flipped.mean() > 0.5 else pair

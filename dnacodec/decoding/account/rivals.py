"""Find the strands that the reads hold besides those of a design: valid ones, with the index of a designed one."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, offsets_of
from dnacodec.decoding.account.assignment import SHORTEST_OVERLAP, Assigned, Design
from dnacodec.decoding.account.overlap import DELETED, KINDS
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.formats.strands import VERIFIED
from dnacodec.reads.clustering.distance import Pairs, distances

FAR = 0.2
"""Edits per base from which a rival is another strand altogether, and no variant of the designed one."""
_BY_CHANCE = 0.05
"""Reads that share a substitution are decoded on their own if chance would do that in fewer of the strands."""
_LEAST_SHARE = 0.04
"""Fewer of a strand's reads decide nothing, and in a deep run every strand has such a group."""
_LEAST_RATE = 1e-3
_HEAVY_SPREADS = 3
"""A read with so many standard deviations more substitutions than usual is decoded even if it is alone."""
_NOISY = 0.15
"""With more errors, every strand has scraps of a few reads, which decode to variants of it unless they verify."""
_MOST_EFFORT = 1
"""A file that could displace ours has strands that need no more."""
_PROBED_BASES = SHORTEST_OVERLAP
"""A rival with an end of this length from another designed strand is a chimera, or has a misread index."""


class Rivals(NamedTuple):
    rows: np.ndarray
    """The designed strand whose index each has."""
    differences: np.ndarray
    """uint8[count, length]: its bases XOR the designed ones."""
    reads: np.ndarray
    far: np.ndarray
    assigned: np.ndarray
    """Whether its reads were counted as the designed strand's."""

    def take(self, rows: np.ndarray) -> "Rivals":
        return Rivals(*(column[rows] for column in self))

    @classmethod
    def merged(cls, parts: list["Rivals"]) -> "Rivals":
        """With the reads of equal rivals added up, since one strand's may lie in several clusters."""
        joined = cls(*map(np.concatenate, zip(*parts, strict=True)))
        keys = np.column_stack([joined.rows[:, None].view(np.uint8), joined.differences])
        _, firsts, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        return joined.take(firsts)._replace(reads=np.bincount(which.ravel(), joined.reads).astype(np.int64))


def substitutions(assigned: Assigned) -> tuple[np.ndarray, np.ndarray]:
    """The read of each substitution, and the edit itself."""
    chosen = assigned.edits % KINDS < DELETED
    return assigned.edit_rows[chosen], assigned.edits[chosen]


def _dissenters(reads: Reads, assigned: Assigned, length: int, rate: float) -> Clusters:
    """For each strand, the reads that share its weightiest substitution, where noise does not explain that."""
    rows, edits = substitutions(assigned)
    keys, which, counts = np.unique(
        assigned.oligos[rows] * length * KINDS + edits, return_inverse=True, return_counts=True
    )
    oligos, usual = keys // (length * KINDS), rate * length
    depths = np.bincount(assigned.oligos[assigned.oligos >= 0])[oligos]
    weights = np.bincount(which, np.bincount(rows)[rows], len(keys))
    ways = gammaln(depths + 1) - gammaln(counts + 1) - gammaln(depths - counts + 1)
    shared = math.log(3 * length) + ways + counts * math.log(rate / 3) < math.log(_BY_CHANCE)
    heavy = weights > counts * (usual + _HEAVY_SPREADS * math.sqrt(usual) + 1)
    order = np.lexsort((-weights, oligos))
    order = order[((shared | heavy) & (counts >= _LEAST_SHARE * depths))[order]]
    best = order[np.diff(oligos[order], prepend=-1) != 0]
    members = np.flatnonzero(np.isin(which, best))
    members = rows[members[np.argsort(which[members], kind="stable")]]
    return Clusters(reads.take(members, assigned.flipped[members]), offsets_of(counts[best]))


def _are_artefacts(design: Design, strands: np.ndarray, differences: np.ndarray) -> np.ndarray:
    """Which strands have an end that is not their designed strand's, but another's."""
    heads, tails = slice(_PROBED_BASES), slice(-_PROBED_BASES, None)
    ends = Reads.of(np.vstack([strands[:, heads], strands[:, tails]]))
    ends.flags[:] = OPEN_START | OPEN_END
    found, changed = design.assign(ends), np.vstack([differences[:, heads], differences[:, tails]])
    foreign = (found.oligos >= 0) & (found.counts < np.count_nonzero(changed, axis=1) - 1)
    return foreign.reshape(2, -1).any(axis=0)


@dataclass(frozen=True)
class RivalSearch:
    pool: PoolProgress
    indices: np.ndarray
    strands: np.ndarray
    lead: int
    """These three are as in `Rewritten`."""

    @cached_property
    def design(self) -> Design:
        return Design.of([Reads.of(self.strands)], flanked=True)

    def among(self, clusters: Clusters, assigned: Assigned, threads: int) -> Rivals:
        """Decode the reads that fit no designed strand, and those that agree against theirs."""
        decoder, length = replace(self.pool.decoder, flips=(False, True)), self.strands.shape[1]
        near = _dissenters(clusters.reads, assigned, length, max(_LEAST_RATE, decoder.model.rates()[0]))
        groups = Clusters.join([near, clusters.keep(assigned.oligos < 0)])
        efforts = range(min(self.pool.effort, _MOST_EFFORT) + 1)
        found = decoder.decode(groups, np.flatnonzero(groups.sizes), efforts, threads)
        least = VERIFIED if decoder.error_rate > _NOISY else 0
        found = found.take((found.strands.evidence > least) & np.isin(found.strands.indices, self.indices))
        rows = np.searchsorted(self.indices, found.strands.indices)
        strands = decoder.spell(found)[:, self.lead : self.lead + length]
        differences, spelt = strands ^ self.strands[rows], Reads.of(strands)
        apart = distances(spelt, self.design.oligos, Pairs.of(np.arange(len(rows)), rows))[0]
        far, changed = apart >= FAR, np.count_nonzero(differences, axis=1)
        # One lost base shifts all that follow, which no change of a file does.
        in_place = (changed > 0) & (changed < 2 * apart * length + 1)
        kept = np.where(far, ~_are_artefacts(self.design, strands, differences), in_place)
        return Rivals(rows, differences, found.depths, far, found.clusters < len(near)).take(kept)

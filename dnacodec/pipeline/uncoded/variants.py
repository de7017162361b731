"""List where each cluster's reads differ from its reconstructed strand, and which reads share each difference."""

from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.core.jit import kernel
from dnacodec.reads.clustering.alignment import (
    DELETED,
    EDITS_PER_BASE,
    INSERTED,
    MOST_EDITS,
    align,
    new_wavefronts,
)
from dnacodec.traces.joint import MAX_READS

SUBSTITUTION, INSERTION, DELETION = range(3)
_FOREIGN = 0.35
"""A read with more edits a base is no witness of this strand: unrelated reads have about 0.5."""


class Variants(NamedTuple):
    """Cluster c has variants `bounds[c]` to `bounds[c + 1]`."""

    bounds: np.ndarray
    sizes: np.ndarray
    witnesses: np.ndarray
    """How many of a cluster's first MAX_READS reads were aligned. The fields below have a row per variant."""
    owners: np.ndarray
    places: np.ndarray
    bases: np.ndarray
    """The base that is read, inserted or deleted."""
    kinds: np.ndarray
    carriers: np.ndarray
    """A bit for each witness that has it."""
    chances: np.ndarray
    reverse_chances: np.ndarray
    """The share of the errors of its kind that it makes up, and the same for the error that would undo it."""


@kernel
def _list_variants(
    strands: np.ndarray, bases: np.ndarray, offsets: np.ndarray, flags: np.ndarray, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    length, fronts, edits = strands.shape[1], new_wavefronts(), np.empty(MOST_EDITS, np.int64)
    carriers = np.zeros((length + 1) * EDITS_PER_BASE, np.int64)
    ends, witnesses = np.zeros(len(strands) + 1, np.int64), np.zeros(len(strands), np.int64)
    found_edits, found_carriers = [0] * 0, [0] * 0
    for cluster in range(len(strands)):
        for row in range(bounds[cluster], min(bounds[cluster + 1], bounds[cluster] + MAX_READS)):
            read, start, stop = bases[offsets[row] : offsets[row + 1]], 0, length
            if flags[row] & OPEN_END:
                stop = min(length, len(read))
            elif flags[row] & OPEN_START:
                start = max(0, length - len(read))
            count = align(strands[cluster, start:stop], read, fronts, edits)
            if not 0 <= count <= _FOREIGN * (stop - start):
                continue
            for step in range(count):
                event = edits[step] % EDITS_PER_BASE
                gap = edits[step] - edits[step + 1] if step + 1 < count else MOST_EDITS
                # A burst of deletions or insertions is one accident, listed at its first base.
                in_burst = gap == EDITS_PER_BASE if event == DELETED else gap <= event - INSERTED
                if event < DELETED or not in_burst:
                    carriers[start * EDITS_PER_BASE + edits[step]] |= 1 << witnesses[cluster]
            witnesses[cluster] += 1
        for edit in range(len(carriers)):
            if carriers[edit]:
                found_edits.append(edit)
                found_carriers.append(carriers[edit])
                carriers[edit] = 0
        ends[cluster + 1] = len(found_edits)
    return ends, witnesses, np.array(found_carriers), np.array(found_edits)


def _runs_before(
    strands: np.ndarray, owners: np.ndarray, places: np.ndarray, bases: np.ndarray
) -> np.ndarray:
    """How many of each base stand directly before its place."""
    runs, going = np.zeros(len(places), np.int64), np.arange(len(places))
    while len(going := going[places[going] > runs[going]]):
        going = going[strands[owners[going], places[going] - runs[going] - 1] == bases[going]]
        runs[going] += 1
    return runs


def variants_of(clusters: Clusters, strands: np.ndarray, confusions: np.ndarray) -> Variants:
    """`confusions` is float64[4, 4]: how much likelier than average each base is to be read as each other."""
    reads, length = clusters.reads, strands.shape[1]
    bounds, witnesses, carriers, edits = _list_variants(
        np.ascontiguousarray(strands), reads.bases, reads.offsets, reads.flags, clusters.bounds
    )
    owners = np.repeat(np.arange(len(strands)), np.diff(bounds))
    places, events = np.divmod(edits, EDITS_PER_BASE)
    kinds = np.select([events < DELETED, events == DELETED], [SUBSTITUTION, DELETION], INSERTION)
    ours = strands[owners, np.minimum(places, length - 1)]
    theirs = np.where(kinds == DELETION, ours, events % INSERTED)
    # Any base of a homopolymer may be the one that was lost or added.
    deleting = (1 + _runs_before(strands, owners, places, theirs)) / length
    inserting = deleting / 4
    chances = np.choose(kinds, [confusions[ours, theirs] / (3 * length), inserting, deleting])
    reverse_chances = np.choose(kinds, [confusions[theirs, ours] / (3 * length), deleting, inserting])
    sizes = clusters.sizes.astype(float)
    return Variants(
        bounds, sizes, witnesses, owners, places, theirs, kinds, carriers, chances, reverse_chances
    )

"""Whether rival strands add up to another file, and whether ours could then be a blend of the two."""

from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from dnacodec.core.batches import UNKNOWN
from dnacodec.decoding.account.assignment import Assigned
from dnacodec.decoding.account.overlap import KINDS
from dnacodec.decoding.account.rivals import Rivals, substitutions

MINOR_SHARE = 0.2
"""Of the reads. Another file with less is a contaminant, and another version with less is outvoted."""
_MOST_BLEND_RISK, _FEWEST_WITNESSES = 1e-6, 3
"""Any change of a file alters three strands or more. Their reads must hardly ever be all the rarer version's."""
_CHANCE_PATTERN = 0.002
"""The share of pools in which faulty molecules would pile up on one base, as a change of the file does."""
_TELLING_PATTERN = 3
"""Two faulty molecules do not differ from their strands in the same three bases."""
_FEW_RECURRING = 0.05
"""While fewer of all possible changes recur, sharing three with other variants is as telling."""
_FEWEST_ECHOES = 2
"""Two faulty molecules may have one error in common, but hardly two, and nor do three."""
_CHANCE_RECURRENCE = 0.02
"""The share of pools with a few faulty molecules in which as many changes would recur."""
_REWRITTEN_BASES, _FEWEST_REWRITTEN = 7, 8
"""In HEDGES a change of the file rewrites at least so many bases, at another place in each of 33 strands. No faulty
molecule gives a valid strand so far from ours, and only a few groups of noisy reads are misread as one."""
_FEWEST_FAR = 2
_BUNCHED = 1.5
"""How much more often than by chance two reads of a strand must share an error, for it to be no noisy cycle. A
version that touches half of the strands gives 2."""
_MOST_NOISE = 0.3
"""A cycle that misreads a base more often may have put the wrong one into the file."""
_EVERYWHERE = 0.6
"""The share of the strands that an unrelated file has a rival for, at least, once its depth is allowed for."""
_CLEAR_LEAD = 4.0
"""Standard deviations by which a file must have more reads than an unrelated one, in each part."""


class Story(NamedTuple):
    """Another file that the reads tell of."""

    strands: int
    share: float
    """Of the reads of the strands that it touches."""
    unrelated: bool
    """Or a version of ours."""
    outvoted: bool
    """Whether no part of our file can have come from it."""
    cycle: bool = False
    """Whether a faulty cycle could have given such strands too."""


class Bunching:
    """For each position: whether its substitutions fall on a few strands, or on all alike that have the same base."""

    def __init__(self, strands: np.ndarray) -> None:
        self._strands, self._error_pairs = strands, np.zeros(strands.shape[1])
        self._errors, self._reads, self._read_pairs = np.zeros((3, strands.shape[1], UNKNOWN))

    def add(self, assigned: Assigned) -> None:
        (rows, edits), length = substitutions(assigned), self._strands.shape[1]
        cells, counts = np.unique(assigned.oligos[rows] * length + edits // KINDS, return_counts=True)
        np.add.at(self._errors, (cells % length, self._strands.ravel()[cells]), counts)
        self._error_pairs += np.bincount(cells % length, counts * (counts - 1), length)
        oligos, depths = np.unique(assigned.oligos[assigned.oligos >= 0], return_counts=True)
        for base in range(UNKNOWN):
            holding = self._strands[oligos] == base
            self._reads[:, base] += np.einsum("s,sp->p", depths, holding)
            self._read_pairs[:, base] += np.einsum("s,sp->p", depths * (depths - 1), holding)

    def faulty_cycles(self) -> tuple[np.ndarray, np.ndarray]:
        """The positions whose errors are a cycle's: those with too few to outvote the truth, and the others."""
        rates = self._errors / np.maximum(self._reads, 1)
        even = self._error_pairs < _BUNCHED * (rates**2 * self._read_pairs).sum(axis=1)
        mild = rates.max(axis=1) < _MOST_NOISE
        return even & mild, even & ~mild


def _mean_reads(reads: np.ndarray) -> float:
    """Of strands that are seen only if they have a read (Plackett, Biometrics, 1953); never 0."""
    return float(reads[reads > 1].sum() + 1) / max(1, len(reads))


def _recur_too_often(by_change: np.ndarray) -> bool:
    """Whether more changes recur than would if each kind fell anywhere. A weak parity repeats each only once."""
    totals, recurring = by_change.sum(axis=1), np.count_nonzero(by_change > 1)
    expected = (totals * (totals - 1)).sum() / 2 / by_change.shape[1]
    return bool(recurring > 1 and pdtrc(recurring - 1, expected) < _CHANCE_RECURRENCE)


def _in_step(differences: np.ndarray, faulty_cycles: np.ndarray) -> np.ndarray:
    """Which variants differ where others do. A change of the file recurs in the parity; a faulty molecule is alone."""
    changed, length = np.count_nonzero(differences, axis=1), differences.shape[1]
    differences = differences * ~(faulty_cycles & (changed == 1)[:, None])
    _, which, repeats = np.unique(differences, axis=0, return_inverse=True, return_counts=True)
    in_step = (repeats[which.ravel()] > 1) & (changed >= _TELLING_PATTERN)
    by_change = np.stack([(differences == change).sum(axis=0) for change in range(4)]) * [[0], [1], [1], [1]]
    if np.mean(by_change[1:] > 1) < _FEW_RECURRING:
        shared = np.count_nonzero(by_change[differences, np.arange(length)] > 1, axis=1)
        in_step |= shared >= (1 if _recur_too_often(by_change) else np.maximum(_TELLING_PATTERN, changed / 2))
    for change, counts in enumerate(by_change[1:], 1):
        # Neither the median nor the share of zeros is moved by the few positions that a change touches.
        usual = max(np.median(counts), -np.log(max(np.mean(counts == 0), 0.5)), 1 / length)
        piled = (counts > 1) & (3 * length * pdtrc(np.maximum(counts - 1, 0), usual) < _CHANCE_PATTERN)
        in_step |= (differences[:, piled] == change).any(axis=1)
    return in_step & (np.count_nonzero(in_step) > 1)  # One alone shares a little with each of several.


def _echoed(differences: np.ndarray, loci: np.ndarray) -> np.ndarray:
    """Which variants differ as others do in the same bases of the file, where strands overlap."""
    rows, places = np.nonzero(differences * (loci[:, : differences.shape[1]] >= 0))
    _, which, counts = np.unique(
        UNKNOWN * loci[rows, places] + differences[rows, places], return_inverse=True, return_counts=True
    )
    return np.bincount(rows, counts[which] - 1, len(differences)) >= _FEWEST_ECHOES


def _leads_everywhere(far: Rivals, own: np.ndarray, parts: np.ndarray) -> bool:
    """Whether the rivals are all over each part that they touch, and in each have clearly fewer reads."""
    count, touched = parts.max() + 1, np.bincount(parts[far.rows]).nonzero()[0]
    ours, theirs = np.bincount(parts, own, count), np.bincount(parts[far.rows], far.reads, count)
    strands = np.bincount(parts[far.rows], minlength=count) / -np.expm1(-_mean_reads(far.reads))
    spread = strands >= _EVERYWHERE * np.bincount(parts, own > 0, count)
    return bool((spread & (ours - theirs > _CLEAR_LEAD * np.sqrt(ours + theirs)))[touched].all())


def _has_a_rare_part(far: Rivals, own: np.ndarray, parts: np.ndarray) -> bool:
    """Whether a part is nearer in depth to the rivals than to the rest, as if it stood in for one that was lost."""
    depths = np.bincount(parts, own * (own > 1)) / np.maximum(1, np.bincount(parts, own > 0))
    return bool(depths.min() < np.sqrt(depths.max() * _mean_reads(far.reads)) < depths.max())


def stories(
    rivals: Rivals,
    depths: np.ndarray,
    bunching: Bunching,
    parts: np.ndarray | None,
    loci: np.ndarray | None = None,
) -> list[Story]:
    """`depths` are the reads that were assigned to each designed strand. `parts` is as in `Rewritten`, and
    `loci` are the `Format.loci` of the rivals."""
    own = np.maximum(0, depths - np.bincount(rivals.rows, rivals.reads * rivals.assigned, len(depths)))
    every = own + np.bincount(rivals.rows, rivals.reads, len(depths))
    depth, told = max(1.0, _mean_reads(every[own > 0])), []
    mild, severe = bunching.faulty_cycles()
    far, near = rivals.take(rivals.far), rivals.take(~rivals.far)
    if len(near.rows) and loci is None:
        rewritten = (np.count_nonzero(near.differences, axis=1) >= _REWRITTEN_BASES) & (near.reads > 1)
        rewritten &= np.count_nonzero(rewritten) >= _FEWEST_REWRITTEN
        near = near.take(rewritten | _in_step(near.differences, mild))
    elif loci is not None:
        near = near.take(_echoed(near.differences, loci[~rivals.far]))
    for group, fewest in ((far, _FEWEST_FAR), (near, 1)):
        if len(group.rows) >= fewest:
            share = min(1.0, _mean_reads(group.reads) / depth)
            rare = share < MINOR_SHARE and share ** (_FEWEST_WITNESSES * depth) < _MOST_BLEND_RISK
            apart = group is far and parts is not None and _leads_everywhere(far, own, parts)
            mended = group is far and parts is not None and _has_a_rare_part(far, own, parts)
            one_base = np.median(np.count_nonzero(group.differences, axis=1)) == 1
            cycle = bool(one_base or group.differences[:, severe].any())
            told.append(Story(len(group.rows), share, group is far, (rare or apart) and not mended, cycle))
    return told

"""Strands that differ in length by design: notice them, and find the likeliest length of each cluster."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import Levenshtein

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, to_letters
from dnacodec.decoding.model.strand_length import LONGEST_STRAND
from dnacodec.decoding.model.uncoded_learning import FEWEST_VOTERS, GUESS, search_all
from dnacodec.traces.joint import Found

_FAR_BASES, _FAR_DEVIATIONS = 4, 3
"""A cluster is far from a length if it is off by more bases than this, and by more standard deviations of its reads."""
_MIXED_SHARE, _FEWEST_CLUSTERS = 0.1, 4
"""So many clusters of another length are no accidents of synthesis or PCR."""
_WIDEST_WINDOW = 4
"""The lengths that are tried for a cluster lie at most this far from the one that its reads suggest."""
_SAMPLED_READS = 12_000
_SHORT_QUANTILE = 0.1
"""Errors are learnt on as many bases as all but this share of the strands have."""


def _whole_reads(clusters: Clusters) -> Clusters:
    return clusters.keep(clusters.reads.flags & (OPEN_START | OPEN_END) == 0)


def usual_lengths(clusters: Clusters) -> np.ndarray:
    """The median length of each cluster's whole reads; 0 where it has none."""
    whole = _whole_reads(clusters)
    ordered = np.append(whole.reads.lengths[np.lexsort((whole.reads.lengths, whole.owners))], 0)
    return ordered[np.where(whole.sizes, whole.bounds[:-1] + whole.sizes // 2, -1)]


def _expected(length: np.ndarray | int, model: ErrorModel) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the standard deviation of the length of a read."""
    _, insertion, deletion = model.rates()
    return np.multiply(length, 1 + insertion - deletion), np.sqrt(np.multiply(length, insertion + deletion))


def contradict(clusters: Clusters, length: int, model: ErrorModel) -> np.ndarray:
    """Which clusters' whole reads are too long or too short to be of a strand of `length`."""
    usual, (mean, deviation) = usual_lengths(clusters), _expected(length, model)
    return (usual > 0) & (abs(usual - mean) > _FAR_BASES + _FAR_DEVIATIONS * deviation)


def shown_lengths(clusters: Clusters) -> range | None:
    """The span of the strands' lengths, if the deeper clusters show that there are several."""
    whole = _whole_reads(clusters)
    deep = whole.take(np.flatnonzero(whole.sizes >= FEWEST_VOTERS))
    usual, least = usual_lengths(deep), max(_FEWEST_CLUSTERS, _MIXED_SHARE * len(deep))
    if len(deep) < least or usual.max() > LONGEST_STRAND:
        return None
    counts = np.bincount(usual)
    deviation = np.sqrt(
        np.mean(np.minimum(abs(deep.reads.lengths - usual[deep.owners]), 2 * _FAR_BASES) ** 2)
    )
    far = np.count_nonzero(abs(usual - np.median(usual)) > max(_FAR_BASES, _FAR_DEVIATIONS * deviation))
    # Faulty molecules make one peak of lengths with a tail, and never a second peak.
    top = int(counts.argmax())
    peaks = (
        2 * counts[min(top, other) : max(top, other)].min() + _FEWEST_CLUSTERS <= counts[other]
        for other in np.flatnonzero(counts >= least).tolist()
        if other != top
    )
    return range(int(usual.min()), int(usual.max()) + 1) if far >= least or any(peaks) else None


def _place_in_read(strand: str, place: int, read: str) -> int:
    edits = Levenshtein.editops(strand, read)
    return place + sum(
        (each.tag == "insert") - (each.tag == "delete") for each in edits if each.src_pos < place
    )


def of_one_length(clusters: Clusters, threads: int) -> tuple[Clusters, int]:
    """A sample of the clusters, cut off where their strands have a common length; and that length."""
    whole = _whole_reads(clusters)
    rows = np.random.default_rng(0).permutation(np.flatnonzero(whole.sizes))
    whole = whole.take(rows[: np.searchsorted(np.cumsum(whole.sizes[rows]), _SAMPLED_READS) + 1])
    usual = usual_lengths(whole)
    common, parts = int(np.quantile(usual[whole.owners], _SHORT_QUANTILE)), []
    for length in np.unique(usual[(usual >= common) & (usual <= LONGEST_STRAND)]).tolist():
        group = whole.take(np.flatnonzero(usual == length))
        drafts = list(map(to_letters, search_all(group, GUESS, length, True, threads).strands))
        reads = zip(group.owners, group.reads.letters(), strict=True)
        stops = np.array([_place_in_read(drafts[owner], common, read) for owner, read in reads])
        parts.append(Clusters(group.reads.cut(np.arange(len(stops)), 0 * stops, stops), group.bounds))
    return Clusters.join(parts), common


@dataclass(frozen=True)
class Lengths:
    """What is known of the strands' lengths."""

    usual: int
    designed: tuple[int, ...] | None
    """All that there are, in order; None if a strand may have any."""
    imposed: bool = False
    """Whether each strand is given the usual length all the same."""

    @classmethod
    def one(cls, length: int) -> "Lengths":
        return cls(length, (length,))

    @property
    def mixed(self) -> bool:
        return self.designed is None or len(self.designed) > 1

    def has_neighbour(self, length: int) -> bool:
        """Whether a molecule that has lost or gained a base could pass for a whole strand."""
        return self.designed is None or length + 1 in self.designed or length - 1 in self.designed

    def _candidates(self, clusters: Clusters, model: ErrorModel) -> np.ndarray:
        """int[pairs, 2]: clusters, each with a length to try."""
        fixed = np.stack(np.broadcast_arrays(np.arange(len(clusters)), self.usual), axis=1)
        if not self.mixed:
            return fixed
        usual = usual_lengths(clusters)
        growth, _ = _expected(1, model)
        centres = np.where(usual, np.rint(usual / growth), self.usual).astype(int)
        spread = _FAR_DEVIATIONS * _expected(centres, model)[1] / np.sqrt(clusters.sizes)
        offsets = np.arange(-_WIDEST_WINDOW, _WIDEST_WINDOW + 1)
        rows, columns = np.nonzero(abs(offsets) <= np.maximum(np.ceil(spread), 1)[:, None])
        lengths = np.clip(centres[rows] + offsets[columns], 1, LONGEST_STRAND)
        if self.designed:
            designed = np.array(self.designed)
            lengths = designed[np.searchsorted((designed[1:] + designed[:-1]) / 2, lengths)]
        return np.unique(np.concatenate([np.stack([rows, lengths], axis=1), *[fixed] * self.imposed]), axis=0)

    def search(
        self, clusters: Clusters, model: ErrorModel, directions_known: bool, threads: int
    ) -> Iterator[tuple[np.ndarray, Found, np.ndarray]]:
        """For each length: the clusters that it suits best, their strands, and the chance that it is their length."""
        pairs, best, total = self._candidates(clusters, model), *np.full((2, len(clusters)), -np.inf)
        chosen, tried = np.zeros(len(clusters), int), {}
        for length in np.unique(pairs[:, 1]).tolist():
            rows = pairs[pairs[:, 1] == length, 0]
            found = search_all(clusters.take(rows), model, length, directions_known, threads)
            # Summed over all strands of this length, not only the best.
            with np.errstate(invalid="ignore"):
                scores = np.nan_to_num(
                    found.scores + np.logaddexp2(0, -found.evidence), nan=-1e9, neginf=-1e9
                )
            total[rows] = np.logaddexp2(total[rows], scores)
            better = (scores > best[rows]) & (length == self.usual or not self.imposed)
            chosen[rows[better]], best[rows[better]] = length, scores[better]
            tried[length] = rows, found
        for length, (rows, found) in tried.items():
            if (kept := chosen[rows] == length).any():
                rows = rows[kept]
                # No read shows the length of a strand that has no whole read.
                taken = clusters.take(rows)
                possible = ~contradict(taken, length, model) & ((usual_lengths(taken) > 0) | (not self.mixed))
                chances = np.exp2(best[rows] - total[rows]) * possible
                yield rows, Found(found.strands[kept], found.evidence[kept], found.scores[kept]), chances

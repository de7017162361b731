"""Find the label strands among clusters, knowing nothing about the pool or its errors.

Labels have no run of three bases, and most other strands have several, so only a few clusters need a search.
This is the quick search of one copy at a time; `in_run.py` holds what follows when it finds too little.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Clusters, Reads, each_alone
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.core.threads import map_ranges
from dnacodec.formats.native.label import (
    MAX_LENGTH,
    SPANS,
    Label,
    MissingPluginError,
    NewerFormatError,
    UnnamedPluginError,
    label_codes,
    packed_label,
)
from dnacodec.formats.native.name_strands import is_name
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.pieces.overlaps import LOOSE
from dnacodec.reads.clustering.pieces.pileup import as_whole_reads, in_pieces
from dnacodec.reads.margins import Margins
from dnacodec.traces.joint import search

SURE = 16.0
"""The evidence, in bits, at which a label is believed."""
LABEL_LIKE = 0.016
"""Runs of three per base; a random strand has 0.06."""
_MOST_LABEL_LIKE = 20_000
"""In one batch. More clusters than this without runs are a pool whose data has none either."""
_COUNTED_READS = 12
"""More reads of a cluster hardly sharpen its rate of runs."""
_SMALL_CLUSTER_HANDICAP = 0.01
"""Added to a single read's rate of runs when clusters are ranked, since many have few by chance."""
_MOST_DOUBLES = 0.18
"""Runs of two per base in noisy reads of a label that has none; other labels have 0.2, and data 0.25."""
_MODEL = ErrorModel.uniform(0.02, 0.02, 0.02)
_READS, _BEAM, _MARGIN, _CORRELATION = 4, 16, 18.0, 0.03
"""A search of some 30 microseconds, which reads most labels of a run with under 10% errors."""
_STRETCH = 0.07
"""How far the length of such a read may be from its strand's."""
_STITCHED = 128
"""Clusters of pieces that are stitched whatever their runs, which their ragged ends make harder to count."""
_TASK_CLUSTERS = 256
_KEPT_COPIES = 12
_OTHER_ENDING = 0.06
"""Edits per base, beyond those of a cluster's best read. Another pool's name costs a read about twice as many."""
_MOST_MIXED, _MOST_DISSENTERS = 8, 2048
"""If none of a task's clusters gave a label, the largest are searched read by read; and of all such reads, so many.
That is twenty for each of a hundred pools."""

Hit = tuple[TreeCode, np.ndarray, Reads]
"""A code of labels, one of its strands, and the reads that gave it."""


@dataclass
class Sightings:
    """The labels found so far, each with the edits per base of its reads."""

    errors: dict[Label, list[float]] = field(default_factory=dict)
    copies: Counter[Label] = field(default_factory=Counter)
    unreadable: dict[int, NewerFormatError] = field(default_factory=dict)
    newer: NewerFormatError | None = None
    """Set by two copies of one unreadable label. Nearly any false label would pass for a newer one."""
    names: set[int] = field(default_factory=set)
    """From the name strands of pools with plug-ins."""
    waiting: list[tuple[MissingPluginError, Hit]] = field(default_factory=list)
    """The labels that stand for a plug-in which is not known, and which a further name may yet explain."""
    _kept: dict[Label, list[tuple[list[str], Reads]]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        named = (not isinstance(error, UnnamedPluginError) for error, _ in self.waiting)
        return bool(self.errors or self.newer or any(named))

    @property
    def refusal(self) -> InputError | None:
        """Why a pool cannot be read. A label with no name needs a second copy, as a newer one does."""
        texts = [str(error) for error, _ in self.waiting]
        sure = (
            error
            for error, _ in self.waiting
            if not isinstance(error, UnnamedPluginError) or texts.count(str(error)) > 1
        )
        return self.newer or next(sure, None)

    def _add_name(self, packed: int) -> None:
        if packed not in self.names:
            self.names.add(packed)
            waiting, self.waiting = self.waiting, []
            for _, sighting in waiting:
                self.add(*sighting)

    def add(self, code: TreeCode, strand: np.ndarray, reads: Reads) -> None:
        message = code.invert(strand[None])[0]
        if is_name(packed := packed_label(message[0])):
            self._add_name(packed)
        try:
            label = Label.from_int(packed, self.names)
        except MissingPluginError as error:
            self.waiting.append((error, (code, strand, reads)))
            return
        except NewerFormatError as error:
            self.newer = self.unreadable.get(packed, self.newer)
            self.unreadable[packed] = error
            return
        if label is not None:
            pairs = Pairs.of(np.arange(len(reads)), np.zeros(len(reads), int))
            spelt = Reads.of(code.lengthened(max(label.length, code.length)).encode(message))
            self.errors.setdefault(label, []).extend(distances(reads, spelt, pairs)[0].tolist())
            self.copies[label] += 1
            if self.copies[label] <= _KEPT_COPIES:
                self._kept.setdefault(label, []).append((reads.letters()[:_READS], spelt))

    def shows_margins(self, label: Label) -> bool:
        """Whether the reads of its first copies begin or end elsewhere than their strands do."""
        reads, strands = zip(*self._kept[label], strict=True)
        return bool(Margins.measured(Clusters.of(reads), Reads.join(strands)))


@kernel
def _run_rates(bases: np.ndarray, offsets: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """float32[clusters, 3]: runs of two per base, runs of three per base, and the mean length."""
    rates = np.empty((len(bounds) - 1, 3), np.float32)
    for cluster in range(len(rates)):
        first, last = bounds[cluster], min(bounds[cluster + 1], bounds[cluster] + _COUNTED_READS)
        joined, doubles, triples = bases[offsets[first] : offsets[last]], 0, 0
        for place in range(len(joined) - 2):
            double = (joined[place] == joined[place + 1]) & (joined[place] != UNKNOWN)
            doubles, triples = doubles + double, triples + (double & (joined[place] == joined[place + 2]))
        rates[cluster, 0], rates[cluster, 1] = (
            doubles / (len(joined) + 1),
            (triples + 0.5) / (len(joined) + 1),
        )
        rates[cluster, 2] = len(joined) / max(1, last - first)
    return rates


def run_rates(clusters: Clusters) -> np.ndarray:
    return _run_rates(clusters.reads.bases, clusters.reads.offsets, clusters.bounds)


def least_runs_first(rows: np.ndarray, rates: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    handicaps = _SMALL_CLUSTER_HANDICAP / np.sqrt(np.maximum(sizes[rows], 1))
    return rows[np.argsort(rates[rows, 1] + handicaps, kind="stable")]


def from_the_start(clusters: Clusters) -> Clusters:
    """The reads that show where the strand begins. Its length is not known yet, so their ends say nothing."""
    kept = clusters.keep(clusters.reads.flags & OPEN_START == 0)
    kept.reads.flags[:] |= OPEN_END
    return kept


def fitting_codes(
    rates: np.ndarray, stretch: float, joined: bool = False
) -> Iterator[tuple[TreeCode, np.ndarray]]:
    """Each code of labels, with the clusters whose length and runs it could explain."""
    limits = dict(zip(SPANS, (*SPANS[1:], MAX_LENGTH), strict=True))
    for code in label_codes():
        fits = rates[:, 2] >= code.length * (1 - stretch)
        if not joined:
            fits &= rates[:, 2] <= limits[code.length] * (1 + stretch / 2)
        yield code, fits & ((rates[:, 0] < _MOST_DOUBLES) | (code.constraints.max_run > 1))


def _try_clusters(clusters: Clusters, joined: bool) -> dict[int, Hit]:
    """By the cluster's row."""
    hits, waiting = {}, np.ones(len(clusters), bool)
    for code, fits in fitting_codes(run_rates(clusters), _STRETCH, joined):
        for flip in (False, True):
            rows = np.flatnonzero(fits & waiting)
            if not len(rows):
                continue
            turned = from_the_start(clusters.take(rows, np.full(len(rows), flip)))
            chosen = turned.take(np.arange(len(rows)), most=_READS)
            found = search(chosen, _MODEL, code, _BEAM, margin=_MARGIN, correlation=_CORRELATION)
            for row in np.flatnonzero(found.evidence >= SURE).tolist():
                hits[int(rows[row])] = code, found.strands[row], turned.part(row, row + 1).reads
                waiting[rows[row]] = False
    return hits


def _dissenters(clusters: Clusters, hits: dict[int, Hit]) -> Reads:
    """The reads that may be of another label than their cluster gave. The labels of pools of one size and kind
    differ only near their end, and so share a cluster."""
    rows = np.flatnonzero((run_rates(clusters)[:, 1] < LABEL_LIKE) & (clusters.sizes > _READS) & (not hits))
    reads = [clusters.take(rows[np.argsort(-clusters.sizes[rows])[:_MOST_MIXED]]).reads]
    for _, strand, own in hits.values():
        heads = own.cut(rows := np.arange(len(own)), 0 * rows, np.minimum(own.lengths, len(strand)))
        apart = distances(heads, Reads.of(strand[None]), Pairs.of(rows, 0 * rows))[0]
        reads.append(own.take(np.flatnonzero(apart > apart.min() + _OTHER_ENDING)))
    joined = Reads.join(reads)
    return joined.take(np.arange(0, len(joined), 1 + len(joined) // _MOST_DISSENTERS))


def _hidden_labels(clusters: Clusters, hits: dict[int, Hit]) -> list[Hit]:
    """Those that two single reads show. One alone may be a chimera."""

    def packed(hit: Hit) -> int:
        return packed_label(hit[0].invert(hit[1][None])[0][0])

    more = list(_try_clusters(each_alone(_dissenters(clusters, hits)), False).values())
    labels, known = list(map(packed, more)), set(map(packed, hits.values())) if more else set()
    counts = Counter(labels)
    return [hit for hit, label in zip(more, labels, strict=True) if counts[label] > 1 and label not in known]


def _with_pieces_stitched(clusters: Clusters) -> Clusters:
    """Of the clusters of pieces, only those with the fewest runs of three are stitched; the rest are dropped."""
    if not (broken := in_pieces(clusters)).any():
        return clusters
    rates = run_rates(clusters)
    rows = least_runs_first(np.flatnonzero(broken), rates, clusters.sizes)
    rows = rows[: max(_STITCHED, int(np.count_nonzero(rates[rows, 1] < LABEL_LIKE)))]
    # A read beside a primer may be too noisy to stitch, and still do by itself.
    placed = clusters.keep(~broken[clusters.owners] | (clusters.reads.flags & LOOSE != LOOSE))
    return Clusters.join([as_whole_reads(clusters.take(rows), _READS), placed])


def label_hits(clusters: Clusters, fewest: int, threads: int, joined: bool = False) -> list[Hit]:
    """Search each cluster with as few runs as a label, and at least the `fewest` that come nearest to that.
    With `joined`, a read may hold more oligos behind the label."""
    clusters = clusters if joined else _with_pieces_stitched(clusters)
    rates = run_rates(clusters)
    rows = np.flatnonzero(np.any([fits for _, fits in fitting_codes(rates, _STRETCH, joined)], axis=0))
    label_like = min(int(np.sum(rates[rows, 1] < LABEL_LIKE)), _MOST_LABEL_LIKE)
    rows = least_runs_first(rows, rates, clusters.sizes)[: max(fewest, label_like)]

    def attempt(start: int, stop: int) -> list[Hit]:
        chosen = clusters.take(rows[start:stop])
        hits = _try_clusters(chosen, joined)
        return [*hits.values(), *(() if joined else _hidden_labels(chosen, hits))]

    return [hit for hits in map_ranges(attempt, len(rows), _TASK_CLUSTERS, threads) for hit in hits]


def search_labels(
    clusters: Clusters, fewest: int, sightings: Sightings, threads: int, joined: bool = False
) -> None:
    for hit in label_hits(clusters, fewest, threads, joined):
        sightings.add(*hit)

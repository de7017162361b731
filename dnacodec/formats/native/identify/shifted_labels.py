"""Labels in reads that do not begin where their strand does, and the margins that a known label shows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, REVERSED, Clusters, Reads
from dnacodec.core.threads import map_threads
from dnacodec.formats.native.identify.label_search import (
    LABEL_LIKE,
    SURE,
    Hit,
    fitting_codes,
    least_runs_first,
    run_rates,
)
from dnacodec.formats.native.label import MIN_LENGTH, NONCE_BITS, Label, label_strands, packed_label
from dnacodec.formats.protocol import Part
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.reads.margins import MOST_ADDED, MOST_MISSING, Margins, beside_strands
from dnacodec.reads.primers import NO_PRIMERS
from dnacodec.traces.joint import search

_SCREENED_READS = 1_000_000
"""They hold dozens of labels of a pool of any size."""
_TRIED, _TRIED_IF_CUT, _MEASURED = 32, 12, 400
"""The clusters with the fewest runs of three that are searched, where bases were added and where they are
missing; and those that are compared with a known label."""
_READS, _MEASURED_READS = 4, 12
_MODEL = ErrorModel.uniform(0.02, 0.02, 0.02)
_BEAM, _BEAMS_IF_CUT = 16, {1: 64, 2: 256, 3: 1024} | dict.fromkeys(range(4, 9), 4096)
"""By the bases missing."""
_MARGIN_BITS, _CORRELATION = 18.0, 0.03
_MOST_RUNS_IF_ADDED = 0.03
"""Runs of three per base in a label that has random bases for up to half of its read."""
_STRETCH = 0.1
"""The share of a label's end that may be missing too."""
_COPIES = 2
"""So many shifts are tried that one copy could be chance."""


def label_like_clusters(parts: Sequence[Part]) -> Clusters:
    """Of whole reads, those with the fewest runs of three first."""
    best, screened = Clusters.of([]), 0
    for _, slab in (slab for part in parts for slab in part.slabs()):
        clusters, screened = Clusters.join([best, slab]), screened + len(slab.reads)
        rates = run_rates(clusters)
        rows = np.flatnonzero((rates[:, 2] >= MIN_LENGTH - 2 * MOST_MISSING) & ~in_pieces(clusters))
        best = clusters.take(least_runs_first(rows, rates, clusters.sizes)[:_MEASURED], most=_MEASURED_READS)
        if screened >= _SCREENED_READS:
            break
    return best


def _hits_behind(both_ways: Clusters, before: int) -> list[Hit]:
    moved = Margins.everywhere(before).applied(both_ways)
    moved = Clusters(replace(moved.reads, flags=moved.reads.flags & REVERSED | OPEN_END), moved.bounds)
    hits: list[Hit] = []
    rates, beam = run_rates(moved), _BEAMS_IF_CUT.get(-before, _BEAM)
    for code, fits in fitting_codes(rates, _STRETCH, joined=before >= 0):
        fitting = moved.take(np.flatnonzero(fits))
        found = search(fitting, _MODEL, code, beam, margin=_MARGIN_BITS, correlation=_CORRELATION)
        for row in np.flatnonzero(found.evidence >= SURE).tolist():
            hits.append((code, found.strands[row], fitting.part(row, row + 1).reads))
    return hits


def _best_copies(clusters: Clusters, shifts: Sequence[int], threads: int) -> list[Hit]:
    """For each label, its copies at the shift that gives most of them."""
    rows = np.arange(2 * len(clusters))
    both_ways, best = clusters.take(rows // 2, rows % 2, _READS), dict[int, list[Hit]]()
    for hits in map_threads(lambda before: _hits_behind(both_ways, before), shifts, threads):
        packed = [packed_label(code.invert(strand[None])[0][0]) for code, strand, _ in hits]
        for label, copies in Counter(packed).items():
            if copies >= max(_COPIES, len(best.get(label, ())) + 1):
                best[label] = [hit for hit, each in zip(hits, packed, strict=True) if each == label]
    return [hit for hits in best.values() for hit in hits]


def shifted_hits(label_like: Clusters, any_known: bool, threads: int) -> Iterator[Hit]:
    """The costly search of cut reads is left for when no label is known."""
    runs = run_rates(label_like)[:, 1]
    rest = np.flatnonzero(runs < _MOST_RUNS_IF_ADDED)
    if len(rest) < _COPIES:
        return
    yield from (hits := _best_copies(label_like.take(rest[:_TRIED]), range(MOST_ADDED + 1), threads))
    rest = rest[runs[rest] < LABEL_LIKE][:_TRIED_IF_CUT]
    for missing in _BEAMS_IF_CUT if len(rest) >= _COPIES else ():
        if not hits and not any_known:
            yield from (hits := _best_copies(label_like.take(rest), [-missing], threads))


def label_margins(label: Label, label_like: Clusters) -> Margins:
    """A label has few enough copies to spell them all, and to lay the reads beside them."""
    strands = np.unique(label_strands(label, NO_PRIMERS, 1 << NONCE_BITS), axis=0)
    return Margins.measured(*beside_strands(label_like, Reads.of(strands)))

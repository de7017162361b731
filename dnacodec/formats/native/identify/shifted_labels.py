"""Labels in reads that do not begin where their strand does, and the margins that a known label shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, REVERSED, Clusters, Reads
from dnacodec.core.threads import map_threads
from dnacodec.formats.native.identify.label_search import (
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
_MOST_RUNS_IF_CUT = 0.9
"""In a read of a label, which only its errors give any."""
_SEPARATE_RUNS = 0.7
"""The share of runs of three that are not part of a longer run."""
_LEAST_LEFT = 5
"""Beside a label that has been read, fewer clusters like it are no other pool's: each has eight copies or more."""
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


def count_without_runs(clusters: Clusters) -> np.ndarray:
    """How many clusters of several reads have no run of three, as labels do; and how many data strands should."""
    _, runs, lengths = run_rates(clusters)[clusters.sizes > 1].T
    by_chance = np.exp(-_SEPARATE_RUNS * np.median(runs) * lengths).sum() if len(runs) else 0
    return np.array(
        [np.count_nonzero((runs * lengths < 0.5) & (lengths >= MIN_LENGTH - MOST_MISSING)), by_chance]
    )


def _hits_behind(clusters: Clusters, before: int) -> dict[int, Hit]:
    """By cluster."""
    rows = np.arange(2 * len(clusters))
    moved = Margins.everywhere(before).applied(clusters.take(rows // 2, rows % 2, _READS))
    moved = Clusters(replace(moved.reads, flags=moved.reads.flags & REVERSED | OPEN_END), moved.bounds)
    hits: dict[int, Hit] = {}
    beam = _BEAMS_IF_CUT.get(-before, _BEAM)
    for code, fits in fitting_codes(run_rates(moved), _STRETCH, joined=before >= 0):
        found = search(
            moved.take(rows[fits]), _MODEL, code, beam, margin=_MARGIN_BITS, correlation=_CORRELATION
        )
        sure = found.evidence >= SURE
        for row, strand in zip(rows[fits][sure].tolist(), found.strands[sure], strict=True):
            hits[row // 2] = code, strand, moved.part(row, row + 1).reads
    return hits


def _best_copies(clusters: Clusters, shifts: Sequence[int], threads: int) -> dict[int, Hit]:
    """For each label, its copies at the shift that gives most of them."""
    best: dict[int, dict[int, Hit]] = {}
    for hits in map_threads(lambda before: _hits_behind(clusters, before), shifts, threads):
        copies: dict[int, dict[int, Hit]] = defaultdict(dict)
        for row, hit in hits.items():
            copies[packed_label(hit[0].invert(hit[1][None])[0][0])][row] = hit
        best |= {
            key: each for key, each in copies.items() if len(each) >= max(_COPIES, len(best.get(key, ())) + 1)
        }
    return {row: hit for hits in best.values() for row, hit in hits.items()}


def shifted_hits(label_like: Clusters, threads: int) -> Iterator[Hit]:
    """Shift after shift, in the clusters that no earlier one has explained. The costly search of cut reads takes
    only those that are surely like labels."""
    _, runs, lengths = run_rates(label_like).T
    likely, sure = runs < _MOST_RUNS_IF_ADDED, runs * lengths < _MOST_RUNS_IF_CUT
    rounds: list[tuple[Sequence[int], np.ndarray, int]] = [
        ([0], likely, _MEASURED),
        (range(1, MOST_ADDED + 1), likely, _TRIED),
    ]
    waiting, any_found = np.ones(len(label_like), bool), False
    for shifts, chosen, most in rounds + [([-missing], sure, _TRIED_IF_CUT) for missing in _BEAMS_IF_CUT]:
        if np.count_nonzero(waiting & (sure if any_found else chosen)) < (
            _LEAST_LEFT if any_found else _COPIES
        ):
            return
        rows = np.flatnonzero(waiting & chosen)[:most]
        hits = _best_copies(label_like.take(rows), shifts, threads)
        waiting[rows[list(hits)]], any_found = False, any_found or bool(hits)
        yield from hits.values()


def label_margins(label: Label, label_like: Clusters) -> Margins:
    """A label has few enough copies to spell them all, and to lay the reads beside them."""
    strands = np.unique(label_strands(label, NO_PRIMERS, 1 << NONCE_BITS), axis=0)
    return Margins.measured(*beside_strands(label_like, Reads.of(strands)))

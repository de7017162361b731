"""Settle, on a sample of reads, which primer pairs are present and how long their payloads are."""

import itertools
from dataclasses import replace

import numpy as np

from dnacodec.core.batches import OPEN_END, Reads, to_letters
from dnacodec.pool.primers import Primers, shipped_primers
from dnacodec.reads.trimming.anchors import find_anchors, flank_many
from dnacodec.reads.trimming.ends import stop_short
from dnacodec.reads.trimming.flanks import SHORTEST_PAYLOAD, WIDEST_PRIMER, Flanking, Spans, locate

_LEAST_READS = 12
_LEAST_SHARE = 0.005
"""Of the sample, for a pool to be discovered."""
_MOST_POOLS = 16
_TRIAL_READS = 600
_SHORTEST_DISCOVERED = 40


def _spans(reads: Reads, primers: Primers) -> Spans:
    return locate(reads, [Flanking(primers, 0)])[0]


def _near(gaps: np.ndarray, length: float) -> np.ndarray:
    return abs(gaps - length) <= 0.15 * length


def _usual_length(gaps: np.ndarray) -> int:
    near = gaps[_near(gaps, np.convolve(np.bincount(gaps, minlength=9), np.ones(9), "same").argmax().item())]
    counts = np.bincount(near if len(near) else gaps)
    return int(counts.argmax() if counts.max() >= 0.2 * len(near) else np.median(near))


def _lengths(spans: Spans) -> list[int]:
    """The payload lengths of the pools that share one primer pair, commonest first."""
    gaps = spans.stops - spans.starts
    lengths = [_usual_length(gaps)]
    gaps = gaps[gaps < 1.9 * lengths[0] + 40]  # Longer ones are two oligos with a primer missed.
    while len(gaps := gaps[~_near(gaps, lengths[-1])]):
        length = _usual_length(gaps)
        if np.count_nonzero(abs(gaps - length) <= 4) < max(_LEAST_READS, 0.08 * len(spans)):
            break
        lengths.append(length)
    return lengths


def _length_from_remnant(reads: Reads, spans: Spans, primers: Primers) -> int:
    """The payload length of reads that stop a few bases into the far primer, or 0."""
    spans = spans.where(spans.open_ends == OPEN_END)
    for turned, far in ((False, primers.after), (True, Primers(primers.reverse, primers.forward).after)):
        ours = spans.where(spans.turned == turned)
        for size in range(min(len(far), 8) if len(ours) >= _LEAST_READS else 0, 0, -1):
            last = reads.bases[(reads.offsets[ours.rows] + ours.stops)[:, None] - np.arange(size, 0, -1)]
            if (last == far[:size]).all(axis=1).mean() > 0.7:
                return int(np.median(ours.stops - ours.starts)) - size
    return 0


def _measure(reads: Reads, spans: Spans, primers: Primers) -> list[Flanking]:
    closed = spans.closed()
    # Where reads stop short, the few that show both ends are those with deletions.
    if len(closed) > (0.15 if stop_short(reads) else 0.02) * len(spans):
        return [Flanking(primers, length) for length in _lengths(closed)]
    length = _length_from_remnant(reads, spans, primers)
    return [Flanking(primers, length if length >= SHORTEST_PAYLOAD else 0)]


def _unexplained(reads: Reads, layouts: list[Flanking]) -> Reads:
    spans = locate(reads, layouts)[0]
    # A read with one primer may be of a pool that shares it, unless hardly any read shows both.
    explained = spans.closed() if len(spans.closed()) > 0.1 * len(spans) else spans
    return reads.take(np.flatnonzero(~explained.covers(len(reads))))


def _is_pool(reads: Reads, spans: Spans, primers: Primers) -> bool:
    holders = reads.take(np.unique(spans.rows))
    return flank_many([primers.forward, primers.reverse], holders, spans.payloads(reads))


def _best_pair(reads: Reads, anchors: list[str], least: float) -> list[Flanking]:
    """Of the anchors that face each other at a steady distance, the two that explain most."""
    trial = reads.take(np.arange(0, len(reads), 1 + len(reads) // _TRIAL_READS))
    pairs = [Primers(*pair) for pair in itertools.combinations_with_replacement(anchors, 2)]
    scores = [_spans(trial, primers).closed().scores.sum() for primers in pairs]
    for number in np.argsort(scores)[::-1][:3]:
        primers = pairs[number]
        spans = _spans(reads, primers)
        closed = spans.closed()
        if len(closed) < max(least, (0.15 if stop_short(reads) else 0.05) * len(spans)):
            continue
        gaps = closed.stops - closed.starts
        steady = closed.where(_near(gaps, _usual_length(gaps)) & (gaps >= _SHORTEST_DISCOVERED))
        if len(steady) >= max(least, 0.4 * len(closed)) and _is_pool(reads, steady, primers):
            if steady.turned.mean() > 0.5:
                primers = Primers(primers.reverse, primers.forward)
            return _measure(reads, spans, primers)
    return []


def _nested(reads: Reads, outer: list[Flanking], least: float) -> list[Flanking]:
    """The primers just inside `outer`. An adapter that leads to many pools looks like a primer itself."""
    payloads = locate(reads, outer)[0].closed().payloads(reads)
    inner = _discover_pairs(payloads, least, nested=False)
    spans = locate(payloads, inner)[0].closed()
    margins = np.maximum(spans.starts, payloads.lengths[spans.rows] - spans.stops)
    return inner if np.count_nonzero(margins <= 2 * WIDEST_PRIMER) > len(payloads) / 2 else []


def _discover_pairs(reads: Reads, least: float, nested: bool = True) -> list[Flanking]:
    layouts: list[Flanking] = []
    while len(reads) >= least and len(layouts) < _MOST_POOLS:
        found = _best_pair(reads, find_anchors(reads), least)
        if not found and not layouts:
            found = _best_pair(reads, find_anchors(reads, heads=True), least)
        if not found:
            break
        found = (nested and _nested(reads, found, least)) or found
        layouts += found
        reads = _unexplained(reads, found)
    return layouts


def _discover_lone(reads: Reads) -> tuple[list[Flanking], list[Flanking]]:
    """Flanks that no read shows together: primers that open reads, and adapters that only close them."""
    opening, adapters = [], []
    least, rest = max(_LEAST_READS, 0.05 * len(reads)), reads
    for anchor in find_anchors(reads):
        spans = _spans(rest, Primers(anchor, ""))
        if len(spans) < least or not _is_pool(rest, spans, Primers(anchor, "")):
            continue
        if spans.turned.mean() > 0.95:
            adapters += _measure(rest, spans, Primers("", anchor))[:1]
        else:
            opening.append(_measure(rest, spans, Primers(anchor, ""))[0])
        rest = rest.take(np.flatnonzero(~spans.covers(len(rest))))
    seen = [layout.primers.forward for layout in opening]
    known = [pair for pair in shipped_primers().values() if {*seen} <= {pair.forward, pair.reverse}]
    if len(seen) == 2 or (seen and known):  # The reads stop before the far primer.
        primers = known[0] if known else Primers(*seen)
        opening = _measure(reads, _spans(reads, primers), primers)
    return opening, adapters


def _shipped_layouts(reads: Reads) -> list[Flanking]:
    """Knowing the likely primers makes do with fewer and noisier reads than discovery does."""
    pairs = list(shipped_primers().values())
    every = locate(reads, [Flanking(primers, 0) for primers in pairs])[0]
    layouts = []
    for number, primers in enumerate(pairs):
        spans = every.where(every.layouts == number)
        paired = len(spans.closed()) >= max(min(len(reads), 3), 0.002 * len(reads), 0.1 * len(spans))
        each_seen = min(spans.turned.sum(), (~spans.turned).sum()) > 0.02 * len(reads)
        if paired or (each_seen and stop_short(reads)):
            layouts += _measure(reads, spans, primers)
    return layouts


def discover_layouts(reads: Reads, lone: bool = True) -> tuple[list[Flanking], list[Flanking]]:
    """The layouts that `reads` show, and those that only stand for a trailing adapter.

    With `lone`, a flank needs no partner where no pair is found at all.
    """
    layouts = _shipped_layouts(reads)
    layouts += _discover_pairs(_unexplained(reads, layouts), max(_LEAST_READS, _LEAST_SHARE * len(reads)))
    return _discover_lone(reads) if lone and not layouts else (layouts, [])


def match_layouts(reads: Reads, primers: Primers) -> tuple[list[Flanking], list[Flanking]]:
    """The layouts with `primers`, in either spelling of the reverse one; and rivals that share a primer."""
    spellings = [primers, Primers(primers.forward, to_letters(primers.after))]
    found = [_spans(reads, spelling) for spelling in spellings]
    best = int(np.argmax([spans.scores.sum() for spans in found]))
    spans = found[best]
    if not len(spans.closed()) and len(spans) < max(1, _LEAST_SHARE * len(reads)):
        return [], []
    layouts = _measure(reads, spans, spellings[best])
    ours = locate(reads, layouts)[0].closed().covers(len(reads))
    doubtful = reads.take(np.flatnonzero(spans.covers(len(reads)) & ~ours))
    rivals = _discover_pairs(doubtful, max(_LEAST_READS, 0.02 * len(spans))) if ours.any() else []
    sure = reads.take(np.flatnonzero(ours))
    return layouts, [each for each in rivals if len(locate(sure, [each])[0].closed()) < 0.2 * len(sure)]


def with_counts(reads: Reads, layouts: list[Flanking]) -> list[Flanking]:
    """`layouts`, each with the number of `reads` that hold it, commonest first."""
    spans = locate(reads, layouts)[0]
    counted = [
        replace(layout, reads=len(np.unique(spans.rows[spans.layouts == number])))
        for number, layout in enumerate(layouts)
    ]
    return sorted(counted, key=lambda layout: -layout.reads)

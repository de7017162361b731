"""Settle, on a sample of reads, which primer pairs are present and how long their payloads are."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dnacodec.core.batches import OPEN_END, UNKNOWN, Reads, to_letters
from dnacodec.reads.primers import SHORTEST_PRIMER, Primers, shipped_primers
from dnacodec.reads.trimming.anchors import find_anchors, flank_many
from dnacodec.reads.trimming.designed_pairs import designed_pairs
from dnacodec.reads.trimming.ends import stop_short
from dnacodec.reads.trimming.flanks import SHORTEST_PAYLOAD, WIDEST_PRIMER, Flanking, Spans, locate
from dnacodec.reads.trimming.kits import RAPID_ADAPTER
from dnacodec.reads.trimming.raggedness import ends_go_with_starts, starts_are_ragged
from dnacodec.reads.trimming.samples import sample_of, turned_over, with_unknowns_guessed, without_dominant

_LEAST_READS = 12
"""Fewer reads than this agree on a flank or a length by chance."""
_LEAST_SHARE = 0.005
"""Of the sample, for a pool to be discovered."""
_MOST_POOLS = 16
"""Each layout costs a scan of every read that has none of the others."""
_TRIAL_READS, _PAIRS_TRIED = 600, 3
"""All pairs of anchors are ranked on a few reads, and only the best are tried on the whole sample."""
_SHORTEST_DISCOVERED = 40
"""Anchors that lie closer together are parts of one adapter."""
_LENGTH_TOLERANCE = 0.15
"""How far the indels of the noisiest reads move a payload's length."""
_LENGTH_JITTER = 4
"""How far those of a usual read do, in bases."""
_SHARP_MODE = 0.2
"""If this share of the payloads have exactly one length, it is the designed one; if not, the median is."""
_TWO_OLIGOS = (1.9, 40)
"""A span of this many lengths, plus these bases, is two oligos with the primers between them missed."""
_SECOND_LENGTH_SHARE = 0.08
"""Of a pair's payloads, for another length to count as another pool."""
_REMNANT_BASES, _REMNANT_SHARE = 8, 0.7
"""Up to this much of the far primer, too little to locate, is believed when most reads end in it."""
_CLOSED_SHARE, _CLOSED_SHARE_DISCOVERED, _CLOSED_SHARE_SHIPPED = 0.02, 0.05, 0.1
"""The share of payloads with both primers that gives a length, that makes a pair, and that rules out
stray hits of a shipped pair."""
_CLOSED_SHARE_SHORT_READS = 0.15
"""Where reads stop short, up to this share show both ends only because they have deletions."""
_STEADY_SHARE = 0.4
"""Of the spans between two primers, at the usual length. Joined oligos and dimers make up the rest."""
_CLOSED_SHARE_MIXED = 0.5
"""Of the payloads, for a pair of flanks with no usual length between them."""
_LONE_SHARE = 0.05
"""Of the sample, for a flank with no partner, which is weaker evidence than a pair."""
_ONLY_CLOSES = 0.95
"""A flank that closes this share of its reads, and opens hardly any, is an adapter that they ran into."""
_SHIPPED_SHARE, _SHIPPED_LEAST = 0.002, 3
"""Shipped primers need not be spelt from the reads, so fewer reads prove them."""
_LEAD_READS = 100
"""Enough to guess the commonest shipped pair; a wrong guess costs only time."""
_EACH_SIDE_SHARE = 0.02
"""Of the sample, for each primer of a shipped pair that no read shows together."""
_RIVAL_SHARE, _RIVAL_OVERLAP = 0.02, 0.2
"""A rival pool has this share of the reads with a given primer, and fits few of the given pool's own."""


def _spans(reads: Reads, primers: Primers) -> Spans:
    return locate(reads, [Flanking(primers, 0)])[0]


def _near(gaps: np.ndarray, length: float) -> np.ndarray:
    return abs(gaps - length) <= _LENGTH_TOLERANCE * length


def _usual_length(gaps: np.ndarray) -> int:
    window = np.ones(2 * _LENGTH_JITTER + 1)
    peak = np.convolve(np.bincount(gaps, minlength=len(window)), window, "same").argmax().item()
    near = gaps[_near(gaps, peak)]
    counts = np.bincount(near if len(near) else gaps)
    return int(counts.argmax() if counts.max() >= _SHARP_MODE * len(near) else np.median(near))


def _lengths(spans: Spans) -> list[int]:
    """The payload lengths of the pools that share one primer pair, commonest first."""
    gaps = spans.stops - spans.starts
    lengths = [_usual_length(gaps)]
    gaps = gaps[gaps < _TWO_OLIGOS[0] * lengths[0] + _TWO_OLIGOS[1]]
    while len(gaps := gaps[~_near(gaps, lengths[-1])]):
        length = _usual_length(gaps)
        if np.count_nonzero(abs(gaps - length) <= _LENGTH_JITTER) < max(
            _LEAST_READS, _SECOND_LENGTH_SHARE * len(spans)
        ):
            break
        lengths.append(length)
    return lengths


def _length_from_remnant(reads: Reads, spans: Spans, primers: Primers) -> int:
    """The payload length of reads that stop a few bases into the far primer, or 0."""
    spans = spans.where(spans.open_ends == OPEN_END)
    for turned, far in ((False, primers.after), (True, Primers(primers.reverse, primers.forward).after)):
        ours = spans.where(spans.turned == turned)
        for size in range(min(len(far), _REMNANT_BASES) if len(ours) >= _LEAST_READS else 0, 0, -1):
            last = reads.bases[(reads.offsets[ours.rows] + ours.stops)[:, None] - np.arange(size, 0, -1)]
            if (last == far[:size]).all(axis=1).mean() > _REMNANT_SHARE:
                return int(np.median(ours.stops - ours.starts)) - size
    return 0


def _measure(reads: Reads, spans: Spans, primers: Primers) -> list[Flanking]:
    closed = spans.closed()
    if len(closed) > (_CLOSED_SHARE_SHORT_READS if stop_short(reads) else _CLOSED_SHARE) * len(spans):
        return [Flanking(primers, length) for length in _lengths(closed)]
    length = _length_from_remnant(reads, spans, primers)
    return [Flanking(primers, length if length >= SHORTEST_PAYLOAD else 0)]


def measured_layouts(reads: Reads, primers: Primers) -> list[Flanking]:
    """A layout for each length of payload that lies between `primers`."""
    return _measure(reads, _spans(reads, primers), primers)


def further_lengths(reads: Reads, misfits: np.ndarray, layouts: list[Flanking]) -> list[Flanking]:
    """Layouts for the pools that have the primers of `layouts`, and lengths beyond their reach."""
    odd, found = sample_of(reads.take(misfits)), list[Flanking]()
    least = max(_LEAST_READS, _LEAST_SHARE * len(reads) * len(odd) / len(misfits))
    for primers in dict.fromkeys(
        each.primers for each in layouts if each.primers.forward and each.primers.reverse
    ):
        spans = _spans(odd, primers).closed()
        spans = spans.where(spans.stops - spans.starts >= _SHORTEST_DISCOVERED)
        while len(layouts + found) < _MOST_POOLS:
            for layout in (each for each in layouts + found if each.primers == primers):
                spans = spans.where(~layout.reaches(spans.stops - spans.starts))
            if len(gaps := spans.stops - spans.starts) < least:
                break
            near = _near(gaps, length := _usual_length(gaps))
            if np.count_nonzero(near) >= least and is_pool(odd, spans.where(near), primers):
                found.append(Flanking(primers, length))
            spans = spans.where(~near)
    return found


def _unexplained(reads: Reads, layouts: list[Flanking]) -> Reads:
    spans = locate(reads, layouts)[0]
    # A read with one primer may be of a pool that shares it, unless hardly any read shows both.
    explained = spans.closed() if len(spans.closed()) > _CLOSED_SHARE_SHIPPED * len(spans) else spans
    return reads.take(np.flatnonzero(~explained.covers(len(reads))))


def is_pool(reads: Reads, spans: Spans, primers: Primers) -> bool:
    holders = reads.take(np.unique(spans.rows))
    return flank_many([primers.forward, primers.reverse], holders, spans.payloads(reads))


def _is_cut_library(payloads: Reads) -> bool:
    """Whether one of the two flanks is a transposase's adapter, which leads to any place in a strand."""
    if np.mean(abs(payloads.lengths - np.median(payloads.lengths)) <= _LENGTH_JITTER) > 0.5:
        return False
    return any(starts_are_ragged(each, by_lengths=False) for each in (payloads, turned_over(payloads)))


def _of_mixed_design(spans: Spans, closed: Spans, reads: Reads) -> bool:
    """Whether payloads differ in length by design: most show both primers, and each strand has its own length."""
    return len(closed) > _CLOSED_SHARE_MIXED * len(spans) and ends_go_with_starts(closed.payloads(reads))


def _best_pair(reads: Reads, anchors: list[str], least: float) -> list[Flanking]:
    """Of the anchors that face each other at a steady distance, the two that explain most."""
    trial = reads.take(np.arange(0, len(reads), 1 + len(reads) // _TRIAL_READS))
    anchors = [anchor for anchor in anchors if anchor[-SHORTEST_PRIMER:] not in RAPID_ADAPTER]
    pairs = [Primers(*pair) for pair in itertools.combinations_with_replacement(anchors, 2)]
    scores = [_spans(trial, primers).closed().scores.sum() for primers in pairs]
    for number in np.argsort(scores)[::-1][:_PAIRS_TRIED]:
        primers = pairs[number]
        spans = _spans(reads, primers)
        closed = spans.closed()
        share = _CLOSED_SHARE_SHORT_READS if stop_short(reads) else _CLOSED_SHARE_DISCOVERED
        if len(closed) < max(least, share * len(spans)):
            continue
        gaps = closed.stops - closed.starts
        steady = closed.where(_near(gaps, _usual_length(gaps)) & (gaps >= _SHORTEST_DISCOVERED))
        if len(steady) < _STEADY_SHARE * len(closed):
            steady = closed.where((gaps >= _SHORTEST_DISCOVERED) & _of_mixed_design(spans, closed, reads))
        if len(steady) >= max(least, _STEADY_SHARE * len(closed)) and is_pool(reads, steady, primers):
            if _is_cut_library(closed.payloads(reads)):
                continue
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
    least, rest = max(_LEAST_READS, _LONE_SHARE * len(reads)), reads
    for anchor in find_anchors(reads):
        spans = _spans(rest, Primers(anchor, ""))
        if len(spans) < least or not is_pool(rest, spans, Primers(anchor, "")):
            continue
        if spans.turned.mean() > _ONLY_CLOSES:
            adapters += _measure(rest, spans, Primers("", anchor))[:1]
        else:
            opening.append(_measure(rest, spans, Primers(anchor, ""))[0])
        rest = rest.take(np.flatnonzero(~spans.covers(len(rest))))
    seen = [layout.primers.forward for layout in opening]
    known = [pair for pair in shipped_primers().values() if {*seen} <= {pair.forward, pair.reverse}]
    if len(seen) == 2 or (seen and known):  # The reads stop before the far primer.
        primers = known[0] if known else Primers(*seen)
        opening = measured_layouts(reads, primers)
    return opening, adapters


def _shipped_layouts(reads: Reads) -> list[Flanking]:
    """Knowing the likely primers makes do with fewer and noisier reads than discovery does."""
    pairs = list(shipped_primers().values())
    candidates = [Flanking(primers, 0) for primers in pairs]
    # Each pair costs a scan of whole reads, so the others are tried only on what the commonest leaves over.
    hits = locate(sample_of(reads, _LEAD_READS), candidates)[0].layouts
    lead = int(np.bincount(hits, minlength=1).argmax())
    leading = _spans(reads, pairs[lead])
    others = np.flatnonzero(~leading.closed().covers(len(reads)))
    every = locate(reads.take(others), candidates)[0]
    every = replace(every, rows=others[every.rows])
    layouts = []
    for number, primers in enumerate(pairs):
        spans = leading if number == lead else every.where(every.layouts == number)
        least = max(min(len(reads), _SHIPPED_LEAST), _SHIPPED_SHARE * len(reads))
        paired = len(spans.closed()) >= max(least, _CLOSED_SHARE_SHIPPED * len(spans))
        each_seen = min(spans.turned.sum(), (~spans.turned).sum()) > _EACH_SIDE_SHARE * len(reads)
        if paired or (each_seen and stop_short(reads)):
            layouts += _measure(reads, spans, primers)
    return layouts


def designed_layouts(reads: Reads) -> list[Flanking]:
    """A tube may have far more pools than discovery finds, each with too small a share for it."""
    pairs = designed_pairs(reads) if len(reads) >= _LEAST_READS else []
    spans = locate(reads, [Flanking(primers, 0) for primers in pairs])[0].closed()
    own = ((primers, spans.where(spans.layouts == number)) for number, primers in enumerate(pairs))
    return [Flanking(primers, length) for primers, its in own if len(its) for length in _lengths(its)]


def _pairs_in(reads: Reads) -> list[Flanking]:
    layouts = _shipped_layouts(reads) if len(reads) else []
    least, rest = max(_LEAST_READS, _LEAST_SHARE * len(reads)), _unexplained(reads, layouts)
    if designed := designed_layouts(rest):
        rest = _unexplained(rest, designed)
    return layouts + designed + _discover_pairs(rest, least)


def _past_failed_cycle(reads: Reads, layout: Flanking) -> Flanking:
    """An N that opens every payload may be the primer's last base. It is, if the other primer is one longer."""
    forward, reverse = layout.primers.forward, layout.primers.reverse
    if abs(len(forward) - len(reverse)) != 1:
        return layout
    payloads = locate(reads, [layout])[0].payloads(reads)
    edges = payloads.offsets[:-1] if len(forward) < len(reverse) else payloads.offsets[1:] - 1
    if 2 * np.count_nonzero(payloads.bases[edges] == UNKNOWN) <= len(edges):
        return layout
    size = max(len(forward), len(reverse))
    return Flanking(Primers(forward.ljust(size, "A"), reverse.ljust(size, "A")), max(layout.length - 1, 0))


def discover_layouts(reads: Reads, lone: bool = True) -> tuple[list[Flanking], list[Flanking]]:
    """The layouts that `reads` show, and those that only stand for a trailing adapter.

    With `lone`, a flank needs no partner where no pair is found at all.
    """
    guessed = with_unknowns_guessed(reads)
    diverse = without_dominant(guessed)
    layouts, adapters = _pairs_in(diverse), list[Flanking]()
    if len(diverse) < len(reads):  # What looked dominant may have been the adapter behind short inserts.
        known = [layout.primers for layout in layouts]
        layouts += [each for each in _pairs_in(_unexplained(guessed, layouts)) if each.primers not in known]
    if lone and not layouts:
        layouts, adapters = _discover_lone(diverse)
        if len(diverse) < len(reads) and not layouts:
            layouts, adapters = _discover_lone(guessed)
    return [
        _past_failed_cycle(reads, layout) for layout in layouts
    ] if guessed is not reads else layouts, adapters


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
    rivals = _discover_pairs(doubtful, max(_LEAST_READS, _RIVAL_SHARE * len(spans))) if ours.any() else []
    sure = reads.take(np.flatnonzero(ours))
    return layouts, [
        each for each in rivals if len(locate(sure, [each])[0].closed()) < _RIVAL_OVERLAP * len(sure)
    ]


def match_pairs(
    sample: Reads, reads: Reads, pairs: Sequence[Primers]
) -> tuple[list[Flanking], list[Flanking]]:
    """`match_layouts` for each pair: in the sample or, since a pool may be rare, in all `reads`."""
    layouts, rivals = list[Flanking](), list[Flanking]()
    for pair in pairs:
        found = match_layouts(sample, pair)
        if not found[0] and len(sample) < len(reads):
            found = match_layouts(reads, pair)
        layouts, rivals = layouts + found[0], rivals + found[1]
    if len(pairs) > 1 and rivals:  # Pools that share a primer are each other's rivals.
        ours = locate(sample, layouts)[0].closed().covers(len(sample))
        covered = [locate(sample, [rival])[0].closed().covers(len(sample)) for rival in rivals]
        rivals = [
            rival for rival, its in zip(rivals, covered, strict=True) if (its & ~ours).sum() > its.sum() / 2
        ]
    return layouts, rivals


def with_counts(reads: Reads, layouts: list[Flanking]) -> list[Flanking]:
    """`layouts`, each with the number of `reads` that hold it, commonest first."""
    spans = locate(reads, layouts)[0]
    counted = [
        replace(layout, reads=len(np.unique(spans.rows[spans.layouts == number])))
        for number, layout in enumerate(layouts)
    ]
    return sorted(counted, key=lambda layout: -layout.reads)

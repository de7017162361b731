"""Recognise a library that holds pieces of strands, and clear its reads of what the kit added."""

from dataclasses import dataclass, replace

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads
from dnacodec.reads.primers import Primers, shipped_primers
from dnacodec.reads.trimming.anchors import find_anchors
from dnacodec.reads.trimming.ends import stop_short, trim_poly_g
from dnacodec.reads.trimming.flanks import Flanking, Spans, locate
from dnacodec.reads.trimming.kits import Tail, cut_adapter, kit_adapters_in, remnant_lengths
from dnacodec.reads.trimming.layouts import is_pool, measured_layouts
from dnacodec.reads.trimming.raggedness import share_at_modes, starts_are_ragged
from dnacodec.reads.trimming.samples import turned_over

OPEN = OPEN_START | OPEN_END
_WHOLE_SHARE = 0.75
"""Where this share of the payloads lie between two primers, the library is not one of pieces."""
_OPEN_START_SHARE = 0.1
"""Of the payloads beside a primer. Reads that are only too short never begin inside the strand."""
_PRIMER_SHARE, _LEAST_READS = 0.01, 12
"""A primer is believed in this many reads: when both ends are cut, few pieces keep one."""


@dataclass(frozen=True)
class Library:
    """How the kit and the sample's age have changed the strands' ends."""

    adapters: tuple[str, ...] = ()
    tails: tuple[Tail, ...] = ()
    open_ends: int = 0
    """The ends, as sequenced, at which a read without a primer may stop anywhere in its strand."""

    @property
    def fragmented(self) -> bool:
        return bool(self.open_ends & OPEN_START)

    def inserts(self, reads: Reads) -> tuple[Reads, np.ndarray]:
        """The reads less adapters and tails, with their open ends flagged; and the row of each."""
        rows = np.arange(len(reads))
        for adapter in self.adapters:
            reads, sources = cut_adapter(reads, adapter)
            rows = rows[sources]
        reads = trim_poly_g(reads)
        for tail in self.tails:
            reads = _shortened(reads, tail.lengths(reads), tail.at_end)
        return replace(reads, flags=reads.flags | np.uint8(self.open_ends)), rows

    def without_remnants(self, payloads: Reads, layouts: list[Flanking]) -> Reads:
        """Cut from open ends the few bases of a primer or an adapter that were too few to locate."""
        primers = [each for layout in layouts for each in (layout.primers.forward, layout.primers.reverse)]
        flanks = [*self.adapters, *primers]
        for at_end, flag in ((False, OPEN_START), (True, OPEN_END)) if flanks and self.fragmented else ():
            remnants = remnant_lengths(payloads, flanks, at_end) * (payloads.flags & flag > 0)
            payloads = _shortened(payloads, remnants, at_end)
        return payloads


def _shortened(reads: Reads, by: np.ndarray, at_end: bool) -> Reads:
    """An end that is cut is open, since nothing marks the place of the cut to the base."""
    by, rows = np.minimum(by, reads.lengths), np.arange(len(reads))
    cut = reads.cut(rows, 0 * by, reads.lengths - by) if at_end else reads.cut(rows, by, reads.lengths)
    cut.flags[by > 0] |= OPEN_END if at_end else OPEN_START
    return cut


def _as_sequenced(reads: Reads, spans: Spans) -> Reads:
    return replace(reads.cut(spans.rows, spans.starts, spans.stops), flags=spans.open_ends.astype(np.uint8))


def _least(reads: Reads) -> float:
    return max(_LEAST_READS, _PRIMER_SHARE * len(reads))


def _other_flanks(reads: Reads) -> tuple[list[str], list[str]]:
    """Constant sequences that lead to the start of a strand, which are primers; and to any place in it."""
    primers: list[str] = []
    adapters: list[str] = []
    for anchor in find_anchors(reads):
        spans = locate(reads, [Flanking(Primers(anchor, ""), 0)])[0]
        known = any(anchor[-12:] in other or other[-12:] in anchor for other in primers + adapters)
        if known or len(spans) < _least(reads) or not is_pool(reads, spans, Primers(anchor, "")):
            continue
        # Behind a primer, pieces differ in length too; so lengths alone do not make an adapter.
        (adapters if starts_are_ragged(spans.payloads(reads), by_lengths=False) else primers).append(anchor)
    return primers, adapters


def _piece_layouts(reads: Reads, found: list[str]) -> list[Flanking]:
    pairs = list(shipped_primers().values())
    spans = locate(reads, [Flanking(primers, 0) for primers in pairs])[0]
    seen = [pair for number, pair in enumerate(pairs) if np.sum(spans.layouts == number) >= _least(reads)]
    if not seen and found:
        seen = [Primers(found[0], found[1] if len(found) > 1 else "")]
    return [layout for pair in seen for layout in measured_layouts(reads, pair)]


def discover_library(
    reads: Reads, layouts: list[Flanking], find_primers: bool
) -> tuple[Library, list[Flanking]] | None:
    """None for a library of plain, whole strands. `layouts` are those found on that assumption."""
    paired = [layout for layout in layouts if layout.primers.forward and layout.primers.reverse]
    spans = locate(reads, paired)[0]
    if len(spans) and len(spans.closed()) >= _WHOLE_SHARE * len(spans):
        return None
    tailed = any(Tail.shown_by(reads, at_end) for at_end in (True, False))
    if not (tailed or stop_short(reads)) and share_at_modes(reads.lengths) > _WHOLE_SHARE:
        return None
    library = Library(tuple(kit_adapters_in(reads)))
    primers, adapters = _other_flanks(library.inserts(reads)[0])
    library = Library((*library.adapters, *adapters))
    inserts = library.inserts(reads)[0]
    library = replace(
        library, tails=tuple(filter(None, (Tail.shown_by(inserts, end) for end in (True, False))))
    )
    inserts = library.inserts(reads)[0]
    if find_primers:
        # A pair of which no read shows both may be an adapter and a primer, so it is judged afresh.
        layouts = [layout for layout in paired if layout.length] or _piece_layouts(inserts, primers)
    if layouts:
        pieces = _as_sequenced(inserts, locate(inserts, layouts)[0])
        open_starts = np.count_nonzero(pieces.flags & OPEN_START)
        broken = open_starts >= _OPEN_START_SHARE * len(pieces) and starts_are_ragged(pieces, only_open=True)
        return (replace(library, open_ends=OPEN), layouts) if broken else None
    if starts_are_ragged(inserts):
        return replace(library, open_ends=OPEN if starts_are_ragged(turned_over(inserts)) else OPEN_START), []
    return (library, []) if library.tails else None

"""Locate payloads between known primers, in noisy reads of either strand.

A primer's match is scored in bits: how unlikely so few edits are by chance. A payload is the span
between two matches whose bits, less a charge for an unusual length, are enough; or what follows one
strong match.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads, to_bases
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.threads import map_ranges
from dnacodec.reads.primers import Primers

SHORTEST_PAYLOAD = 24
"""Less than this behind a primer is a dimer, or too little to place in a strand."""
LONGEST_PAYLOAD = 1200
"""Holds only while a layout's length is unknown."""
WIDEST_PRIMER = 40
"""Of a longer primer, the bases next to the payload are searched."""

_SEED_BITS = 12
"""A match is followed up from this score. Chance gives one in a few thousand bases."""
_PAIR_BITS, _PAIR_BITS_ANY_LENGTH = 25, 34
"""For two matches together. With no length to go by, there are some 500 times as many chances."""
_PARTNER_BITS, _PARTNER_BITS_ANY_LENGTH = 7, 16
"""For the weaker of the two, so that it locates the end and is not carried by the stronger."""
_LONE_BITS, _LONE_BITS_AT_EDGE = 24, 18
"""For a match with no partner. Near the read's end, where primers belong, there are fewer chances."""
_EDGE_BASES = 4
"""A primer counts as being at the read's end with this many bases before it."""
_EDGE_BITS = 10
"""What the end of the read is worth in place of an empty primer."""
_BITS_PER_STRAY_BASE, _MOST_LENGTH_BITS = 0.4, 14
"""The charge for an unusual length. It is capped, since one long deletion can explain any shortfall."""
_PARTIAL_STRAY_FACTOR = 3
"""A few bases of a primer at the read's end match by chance easily, so their place counts more."""
_BITS_PER_FARTHER_BASE = 0.03
"""With no length known, this favours the nearer partner, since the farther may close the next oligo."""
_BITS_PER_EDIT_KIND = 2.3
"""An edit has about five kinds."""
_GOOD_BITS_PER_BASE = 1.1
"""Up to three edits in 20 bases. Two such primers at the usual distance need no further search; nor do one
and a fair partner, where no other pool could share the one."""
_SLACK = 8
"""Bases by which indels may shorten a read that still takes the fast path."""
_EXACT_SLACK = 3
"""The same for the payload between two flawless primers."""
_DIMER_OVERLAP = 8
"""Primers that annealed to each other share up to this many bases."""
_BARE_END_TOLERANCE = 8
"""With one primer only, the read's end closes a payload whose length is right to one part in this many."""
_HINT_WORD = 4
"""Words this short survive in a noisy primer, and suggest which strand to try first."""
_READS_PER_TASK = 4096
"""Few enough that the scratch arrays stay in the processor's cache."""
_ROW, _START, _STOP, _VIEW, _OPEN, _SCORE = range(6)


@dataclass(frozen=True)
class Flanking:
    """The form of one pool's oligos, as the reads show it."""

    primers: Primers
    length: int
    """The usual length of a payload, or 0 when no read shows both of its ends."""
    reads: int = 0
    """How many of the sampled reads have this layout."""

    def reaches(self, lengths: np.ndarray) -> np.ndarray:
        """Which of these lengths of payload are found whole."""
        return (lengths >= self.length // 2) & (lengths <= (self.length * 3 // 2 or LONGEST_PAYLOAD))


@dataclass(frozen=True)
class Spans:
    """Located payloads, in the order of their reads. Every field has one entry for each."""

    rows: np.ndarray
    starts: np.ndarray
    stops: np.ndarray
    layouts: np.ndarray
    turned: np.ndarray
    """Whether the read shows the payload's reverse complement."""
    open_ends: np.ndarray
    """OPEN_START and OPEN_END, in the read's own direction."""
    scores: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, kept: np.ndarray) -> "Spans":
        return Spans(*(column[kept] for column in vars(self).values()))

    def closed(self) -> "Spans":
        """Those with both ends located."""
        return self.where(self.open_ends == 0)

    def stop_within(self, reads: Reads) -> np.ndarray:
        """Which have an open end that is not the read's, because their layout's length was reached."""
        late = (self.open_ends & OPEN_START > 0) & (self.starts > 0)
        return late | ((self.open_ends & OPEN_END > 0) & (self.stops < reads.lengths[self.rows]))

    def covers(self, count: int) -> np.ndarray:
        """Which of `count` reads hold a payload."""
        return np.bincount(self.rows, minlength=count) > 0

    def payloads(self, reads: Reads) -> Reads:
        payloads = reads.cut(self.rows, self.starts, self.stops, self.turned)
        swapped = ((self.open_ends & OPEN_START) << 1) | ((self.open_ends & OPEN_END) >> 1)
        payloads.flags[:] &= ~np.uint8(OPEN_START | OPEN_END)
        payloads.flags[:] |= np.where(self.turned, swapped, self.open_ends).astype(np.uint8)
        return payloads


@functools.cache
def _bits_table() -> np.ndarray:
    """[bases compared, edits]. Each edit has a place and a kind."""
    table = np.zeros((WIDEST_PRIMER + 1, WIDEST_PRIMER + 1), np.float32)
    for size in range(WIDEST_PRIMER + 1):
        for edits in range(size // 2 + 1):
            table[size, edits] = max(
                0, 2 * size - math.log2(math.comb(size, edits)) - _BITS_PER_EDIT_KIND * edits
            )
    return table


@inlined
def _advance(matches: int, rising: int, falling: int, last: int) -> tuple[int, int, int]:
    """One column of Myers's bit-parallel edit distance (J. ACM 46, 1999), and the change at row `last`."""
    vertical = matches | falling
    horizontal = (((matches & rising) + rising) ^ rising) | matches
    up, down = falling | ~(horizontal | rising), rising & horizontal
    change = ((up >> last) & 1) - ((down >> last) & 1)
    return (down << 1) | ~(vertical | (up << 1)), (up << 1) & vertical, change


@inlined
def _scan(
    read: np.ndarray, masks: np.ndarray, sizes: np.ndarray, table: np.ndarray, steps: int, bits: np.ndarray
) -> None:
    """`bits[0, i]` for a payload that starts at i, `bits[1, i]` for one that stops there.

    Each side goes `steps` bases in from its end of the read. The first column is all zeros, so a
    primer may hang over that end.
    """
    count, left, right = len(read), sizes[0], sizes[1]
    left_rising = left_falling = left_edits = right_rising = right_falling = right_edits = 0
    bits[0, 0], bits[1, count] = 0 if left else _EDGE_BITS, 0 if right else _EDGE_BITS
    for step in range(1, steps + 1):
        left_rising, left_falling, change = _advance(
            masks[0, read[np.uint64(step - 1)]], left_rising, left_falling, left - 1 if left else 63
        )
        left_edits = left_edits + change if left else 0
        right_rising, right_falling, change = _advance(
            masks[1, read[np.uint64(count - step)]], right_rising, right_falling, right - 1 if right else 63
        )
        right_edits = right_edits + change if right else 0
        bits[0, np.uint64(step)] = table[np.uint64(min(step, left)), np.uint64(left_edits)]
        bits[1, np.uint64(count - step)] = table[np.uint64(min(step, right)), np.uint64(right_edits)]


@inlined
def _is_exact(read: np.ndarray, masks: np.ndarray, size: int, outer: int, step: int) -> bool:
    for place in range(size):  # noqa: SIM110 (numba compiles no generator)
        if not (masks[read[outer + step * place]] >> place) & 1:
            return False
    return True


@inlined
def _exact_span(read: np.ndarray, masks: np.ndarray, sizes: np.ndarray, length: int) -> tuple[int, int]:
    """The payload between two primers that have no error, or (0, 0)."""
    left, right = sizes[0], sizes[1]
    for outer in range(max(len(read) - left - length - right, 0) + 1):
        if _is_exact(read, masks[0], left, outer, 1):
            for tried in range(2 * _EXACT_SLACK + 1):
                stop = outer + left + length + (tried + 1) // 2 * (-1 if tried & 1 else 1)
                if stop + right <= len(read) and _is_exact(read, masks[1], right, stop + right - 1, -1):
                    return outer + left, stop
    return 0, 0


@inlined
def _peak(bits: np.ndarray, first: int, last: int, expected: int) -> int:
    """The best place from `first` to `last`; of two nearly equal, the one nearer to `expected`."""
    best, best_score = first, np.float32(-1e9)
    for place in range(first, last + 1):
        score = bits[np.uint64(place)] - np.float32(_BITS_PER_STRAY_BASE) * np.float32(abs(place - expected))
        if score > best_score:
            best, best_score = place, score
    return best


@inlined
def _likeliest_view(read: np.ndarray, hints: np.ndarray, size: int) -> int:
    """The view whose opening primer shares most short words with the read's first `size` bases."""
    best, most = 0, 0
    for view in range(len(hints)):
        word = shared = 0
        for place in range(np.uint64(min(size, len(read)))):
            word = (word << 2 | read[place] & 3) & (4**_HINT_WORD - 1)
            shared += hints[view, np.uint64(word)]
        if shared > most:
            best, most = view, shared
    return best


@inlined
def _noisy_span(
    read: np.ndarray, views: tuple, view: int, steps: int, bits: np.ndarray
) -> tuple[int, int, float]:
    """The payload between two good primers that lie within `steps` bases of the ends, or a stop of 0."""
    masks, sizes, lengths, table, _ = views
    count, left, right, length = len(read), sizes[view, 0], sizes[view, 1], lengths[view]
    _scan(read, masks[view], sizes[view], table, steps, bits)
    start = _peak(bits[0], 0, steps, left)
    lone_pool = len(lengths) == 2
    if bits[0, start] >= (_SEED_BITS if lone_pool else _GOOD_BITS_PER_BASE * left):
        stop = _peak(bits[1], count - steps, count, start + length)
        start = _peak(bits[0], 0, steps, stop - length)
        first, second = bits[0, start], bits[1, stop]
        good = min(first / left, second / right) >= _GOOD_BITS_PER_BASE
        if lone_pool and max(first / left, second / right) >= _GOOD_BITS_PER_BASE:
            good |= min(first, second) - _BITS_PER_STRAY_BASE * abs(stop - start - length) >= _SEED_BITS
        if good and stop - start >= SHORTEST_PAYLOAD:
            return start, stop, first + second + 0.0
    return 0, 0, 0.0


@inlined
def _may_be_plain(count: int, left: int, right: int, length: int) -> bool:
    return left > 0 and right > 0 and -_SLACK <= count - left - length - right < length // 2


@inlined
def _plain_span(read: np.ndarray, views: tuple, bits: np.ndarray) -> tuple[int, int, int, float]:
    """The fast paths, for a read of one whole oligo with good primers: start, stop, view and score.

    The stop is 0 for any other read.
    """
    masks, sizes, lengths, _, hints = views
    count = len(read)
    for view in range(len(lengths)):
        if _may_be_plain(count, sizes[view, 0], sizes[view, 1], lengths[view]):
            start, stop = _exact_span(read, masks[view], sizes[view], lengths[view])
            if stop:
                return start, stop, view, 2.0 * (sizes[view, 0] + sizes[view, 1])
    likeliest = _likeliest_view(read, hints, sizes[0, 0])
    for tried in range(-1, len(lengths)):
        view = likeliest if tried < 0 else tried
        left, right, length = sizes[view, 0], sizes[view, 1], lengths[view]
        if not _may_be_plain(count, left, right, length):
            continue
        # Most reads begin and end with their primers, so the first try looks no further than those reach.
        steps = min(max(left, right) + _SLACK if tried < 0 else count - length + _SLACK, count)
        start, stop, score = _noisy_span(read, views, view, steps, bits)
        if stop and (tried >= 0 or max(start, count - stop) <= steps - _EDGE_BASES):
            return start, stop, view, score
    return 0, 0, 0, 0.0


@inlined
def _extend(
    bits: np.ndarray, count: int, sizes: np.ndarray, length: int, side: int, seed: int
) -> tuple[int, float, bool]:
    """From a match on one `side`: the payload's length, its score, and whether its far end was located.

    The length is 0 for no payload, and -1 for a dimer or a stub.
    """
    step, own, other = 1 - 2 * side, bits[side, seed], bits[1 - side]
    room = seed if side else count - seed
    shortest = max(length // 2, SHORTEST_PAYLOAD)
    best_gap, best, dimer = 0, -100.0, False
    for gap in range(
        -min(_DIMER_OVERLAP, count - room), min(room, length * 3 // 2 if length else LONGEST_PAYLOAD) + 1
    ):
        partner = other[seed + step * gap]
        if gap < shortest:
            dimer |= partner >= _LONE_BITS
        elif partner > 0:
            partial = room - gap < sizes[1 - side]
            stray = min(
                _BITS_PER_STRAY_BASE * (_PARTIAL_STRAY_FACTOR if partial else 1) * abs(gap - length),
                _MOST_LENGTH_BITS,
            )
            score = partner - (stray if length else _BITS_PER_FARTHER_BASE * gap)
            # With no length to go by, a flawless primer vouches only for a good partner.
            least = _LONE_BITS if own >= 2 * sizes[side] and not partial else _PARTNER_BITS_ANY_LENGTH
            vouched = least <= partner <= own  # A better partner is judged as a seed itself.
            if score > best and (length > 0 or vouched or sizes[1 - side] == 0):
                best_gap, best = gap, score
    if best_gap and (best >= _LONE_BITS or not dimer):
        if not length:
            if own + other[seed + step * best_gap] >= _PAIR_BITS_ANY_LENGTH:
                return best_gap, own + max(best, 1.0), True
        elif own + best >= _PAIR_BITS and (
            best >= _PARTNER_BITS
            if sizes[1 - side]
            else abs(best_gap - length) <= length // _BARE_END_TOLERANCE
        ):
            return best_gap, own + max(best, 1.0), True
    if own < (_LONE_BITS_AT_EDGE if count - room <= sizes[side] + _EDGE_BASES else _LONE_BITS):
        return 0, 0.0, False
    if dimer or room < SHORTEST_PAYLOAD:
        return -1, 0.0, False
    return min(room, length if length else LONGEST_PAYLOAD), own + 0.0, False


@inlined
def _write(
    span: np.ndarray, row: int, start: int, stop: int, view: int, open_ends: int, score: float
) -> None:
    span[_ROW], span[_START], span[_STOP] = row, start, stop
    span[_VIEW], span[_OPEN], span[_SCORE] = view, open_ends, int(16 * score)


@inlined
def _keep_best(candidates: np.ndarray, spans: np.ndarray) -> int:
    """Copy candidates to `spans`, best first, passing over those that overlap a better one."""
    kept = 0
    while True:
        best = -1
        for each in range(len(candidates)):
            if candidates[each, _SCORE] > (candidates[best, _SCORE] if best >= 0 else 0):
                best = each
        if best < 0:
            return kept
        for column in range(spans.shape[1]):
            spans[kept, column] = candidates[best, column]
        for each in range(len(candidates)):
            if (
                candidates[each, _START] < spans[kept, _STOP]
                and spans[kept, _START] < candidates[each, _STOP]
            ):
                candidates[each, _SCORE] = 0
        kept += 1


@kernel(allocates=False)
def _locate(reads: tuple, views: tuple, scratch: tuple, spans: np.ndarray, stubs: np.ndarray) -> int:
    """Fill int64[room, 6] `spans` and bool[reads] `stubs`; return the number of spans.

    A view is a layout on one strand: masks int64[views, 2, 5], sizes [views, 2], lengths [views], the
    table of bits, and hints uint8[views, words] that mark the words of the opening primer.
    """
    bases, offsets, flags = reads
    masks, sizes, lengths, table, _ = views
    bits, candidates = scratch
    found = 0
    for row in range(len(offsets) - 1):
        read = bases[offsets[row] : offsets[row + 1]]
        start, stop, view, score = _plain_span(read, views, bits)
        if stop:
            _write(spans[found], row, start, stop, view, 0, score)
            found += 1
            continue
        count, proposed = len(read), 0
        for view in range(len(lengths)):
            _scan(read, masks[view], sizes[view], table, count, bits)
            for side in range(2):
                own = bits[side]
                for seed in range(count + 1):
                    if own[np.uint64(seed)] < _SEED_BITS or proposed == len(candidates):
                        continue
                    if own[seed] < own[max(seed - 1, 0)] or own[seed] < own[min(seed + 1, count)]:
                        continue
                    gap, score, located = _extend(bits, count, sizes[view], lengths[view], side, seed)
                    stubs[row] |= gap < 0
                    if gap > 0:
                        far = OPEN_START if side else OPEN_END
                        if located:
                            far &= 0 if sizes[view, 1 - side] else flags[row]
                        start = seed - side * gap
                        _write(candidates[proposed], row, start, start + gap, view, far, score)
                        proposed += 1
        found += _keep_best(candidates[:proposed], spans[found:])
    return found


def _views(layouts: Sequence[Flanking]) -> tuple:
    masks, sizes = np.zeros((len(layouts), 2, 2, 5), np.int64), np.zeros((len(layouts), 2, 2), np.int64)
    hints = np.zeros((len(layouts), 2, 4**_HINT_WORD), np.uint8)
    for number, layout in enumerate(layouts):
        for which, primer in enumerate((layout.primers.forward, layout.primers.reverse)):
            bases = to_bases(primer[-WIDEST_PRIMER:])
            weights = 1 << np.arange(len(bases))
            mask = np.array([weights[bases == base].sum() for base in range(4)])
            # A primer opens the reads of its own strand; read backwards, its complement opens the others.
            masks[number, which, 0, :4], masks[number, 1 - which, 1, :4] = mask, mask[::-1]
            sizes[number, which, 0] = sizes[number, 1 - which, 1] = len(bases)
            if len(bases):
                hints[number, which, np.convolve(bases, 4 ** np.arange(_HINT_WORD), "valid")] = 1
    lengths = np.repeat(np.array([layout.length for layout in layouts], np.int64), 2)
    return (
        masks.reshape(-1, 2, 5),
        sizes.reshape(-1, 2),
        lengths,
        _bits_table(),
        hints.reshape(-1, 4**_HINT_WORD),
    )


def locate(reads: Reads, layouts: Sequence[Flanking], threads: int = 1) -> tuple[Spans, np.ndarray]:
    """The payloads of `layouts` in `reads`, and which reads have a primer with too little behind it."""
    views, stubs = _views(layouts), np.zeros(len(reads), bool)

    def search(start: int, stop: int) -> np.ndarray:
        part = reads.part(start, stop)
        longest = int(part.lengths.max())
        scratch = np.empty((2, longest + 1), np.float32), np.empty((longest // 8 + 64, 6), np.int64)
        spans = np.empty((len(part.bases) // SHORTEST_PAYLOAD + len(part), 6), np.int64)
        spans = spans[
            : _locate((part.bases, part.offsets, part.flags), views, scratch, spans, stubs[start:stop])
        ]
        spans[:, _ROW] += start
        return spans

    parts = map_ranges(search, len(reads) if layouts else 0, _READS_PER_TASK, threads)
    rows, starts, stops, view, open_ends, scores = np.concatenate([np.empty((0, 6), np.int64), *parts]).T
    return Spans(rows, starts, stops, view // 2, view % 2 == 1, open_ends, scores / 16), stubs

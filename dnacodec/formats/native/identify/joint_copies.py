"""A beam search over the bits of one label, scored by the reads of several of its copies at once.

The copies differ in their nonce, so one message spells another strand in each. A prefix's credit is its prior
times, for each copy and base, how much likelier than average the copy's reads made that base, as in
`traces.beam`. A copy may be no label at all, so it counts only by its odds of being one.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import CONTEXTS, ErrorModel
from dnacodec.codes.tree import TreeCode, TreeRules, branches, follow
from dnacodec.core.batches import Clusters
from dnacodec.core.jit import inlined, kernel
from dnacodec.formats.native.identify.prior import Prior
from dnacodec.formats.native.label import NONCE_BITS
from dnacodec.traces.forward import (
    LEAVE_JUNK,
    STATE,
    Bands,
    Scoring,
    advance,
    band_move,
    move_state,
    new_bands,
    open_read,
    score_bases,
    scoring,
    weigh_read,
)

CERTAIN = 1e150
"""Odds that no run of bad bases can use up."""
_SHARED_ERROR = 0.02
"""The least credit of a base: the reads of a cluster may all carry one error."""
_RANKS_PER_BIT = 2
_STATE, _TALLY, _HISTORY = range(3)


class Limits(NamedTuple):
    beam: int
    margin: int
    """No prefix is kept that is more bits than this behind the best."""
    give_up: int
    """The search stops when the beam's credit is this many bits below what was pruned."""


class Reading(NamedTuple):
    """What the search made of each group of copies."""

    messages: np.ndarray
    """uint8[groups, bits]: the best message, or the best prefix where the search gave up."""
    evidence: np.ndarray
    """float64[groups]: log2 odds that the whole message is right; -inf where the search gave up."""
    peaks: np.ndarray
    """float64[groups]: the highest log2 odds that the beam reached against there being no label."""
    odds: np.ndarray
    """float64[copies]: that each copy carries its group's message."""


class _Beam(NamedTuple):
    """Scratch space. A first axis of 2 holds this depth and the next; a child is 4 * parent + its new bits."""

    states: np.ndarray
    """float32[2 * width * reads * STATE]."""
    junk: np.ndarray
    """float32[2, width, reads]."""
    fits: np.ndarray
    """float32[width, reads, 5]: each read's fit to the four bases, and the junk in each."""
    gains: np.ndarray
    """float64[width, copies, 4]."""
    messages: np.ndarray
    """uint8[2, width, bits]."""
    nodes: np.ndarray
    """int64[2, width, copies, 3]: code state, tree tally, last bases."""
    odds: np.ndarray
    """float64[2, width, copies]."""
    credits: np.ndarray
    """float64[width]."""
    children: np.ndarray
    """float64[4 * width]."""
    ranks: np.ndarray
    """int64[4 * width]."""
    histogram: np.ndarray


def _new_beam(limits: Limits, copies: int, reads: int, bits: int) -> _Beam:
    width = limits.beam
    return _Beam(
        np.empty(2 * width * reads * STATE, np.float32),
        np.empty((2, width, reads), np.float32),
        np.empty((width, reads, 5), np.float32),
        np.empty((width, copies, 4)),
        np.zeros((2, width, bits), np.uint8),
        np.empty((2, width, copies, 3), np.int64),
        np.empty((2, width, copies)),
        np.empty(width),
        np.empty(4 * width),
        np.empty(4 * width, np.int64),
        np.empty(_RANKS_PER_BIT * limits.margin + 1, np.int64),
    )


@inlined
def _slot(beam: _Beam, side: int, prefix: int, read: int) -> int:
    return ((side * beam.junk.shape[1] + prefix) * beam.junk.shape[2] + read) * STATE


@inlined
def _spell(rules: TreeRules, position: int, node: np.ndarray, message: np.ndarray, nonce: int) -> tuple:
    """A copy's next base: the number of bits that it takes, their value, and the base."""
    _, bits, bases = branches(rules, position, np.uint64(node[_STATE]), node[_TALLY])
    value, used = 0, node[_TALLY] >> 32
    for place in range(used, used + bits):
        value = value << 1 | message[place] ^ (nonce >> place & 1 if place < NONCE_BITS else 0)
    return bits, value, bases >> 2 * value & 3


@inlined
def _write_bits(prior: Prior, message: np.ndarray, start: int, stop: int, value: int) -> float:
    """Put `value` into the message, and give its prior."""
    chance = 1.0
    for place in range(start, stop):
        context, bit = 0, value >> stop - 1 - place & 1
        for earlier in range(place - prior.depths[place], place):
            context = context << 1 | message[earlier]
        message[place] = bit
        chance *= prior.ones[place, context] if bit else 1 - prior.ones[place, context]
    return chance


@inlined
def _weigh_bases(
    model: Scoring, bands: Bands, beam: _Beam, bounds: np.ndarray, side: int, prefix: int
) -> None:
    enter = np.float32(model.enter_junk / 4)
    for copy in range(len(bounds) - 1):
        gains = beam.gains[prefix, copy]
        for base in range(4):
            gains[base] = 1.0
        for read in range(bounds[copy] - bounds[0], bounds[copy + 1] - bounds[0]):
            fit = score_bases(bands, read, beam.states, _slot(beam, side, prefix, read))
            fits = beam.fits[prefix, read]
            fits[4] = beam.junk[side, prefix, read] + enter * (fit[0] + fit[1] + fit[2] + fit[3])
            for base in range(4):
                fits[base] = fit[base] + fits[4] + np.float32(1e-12)
                gains[base] *= fits[base]
        scale = 4 * (1 - _SHARED_ERROR) / (gains[0] + gains[1] + gains[2] + gains[3] + 1e-300)
        for base in range(4):
            gains[base] = gains[base] * scale + _SHARED_ERROR


@inlined
def _prune(beam: _Beam, children: int, best: float) -> tuple[int, float]:
    """List the best children at the front of `ranks`: their number, and the credit of the rest."""
    last, room = len(beam.histogram) - 1, len(beam.credits)
    least = best * 2.0 ** (-last / _RANKS_PER_BIT)
    for rank in range(last + 1):
        beam.histogram[rank] = 0
    for child in range(children):
        credit = beam.children[child]
        beam.ranks[child] = (
            min(last, int(_RANKS_PER_BIT * np.log2(best / credit))) if credit > least else last
        )
        beam.histogram[beam.ranks[child]] += 1
    worst = 0
    while worst < last - 1 and beam.histogram[worst] < room:
        room, worst = room - beam.histogram[worst], worst + 1
    count, dropped = 0, 0.0
    for child in range(children):
        rank = beam.ranks[child]
        if rank < worst or (rank == worst and room > 0):
            beam.ranks[count], count, room = child, count + 1, room - (rank == worst)
        else:
            dropped += beam.children[child]
    return count, dropped


@inlined
def _expand(
    rules: TreeRules, prior: Prior, beam: _Beam, nonces: np.ndarray, position: int, prefix: int
) -> float:
    """Set the credit of the prefix's four children, of which some may not exist, and give the highest."""
    side, start, stop = position & 1, rules.bits_due[position - 1] * (position > 0), rules.bits_due[position]
    bits, best = beam.messages[side, prefix], 0.0
    for value in range(4):
        credit = 0.0
        if value < 1 << stop - start:
            credit = beam.credits[prefix] * _write_bits(prior, bits, start, stop, value)
            for copy in range(len(nonces)):
                base = _spell(rules, position, beam.nodes[side, prefix, copy], bits, nonces[copy])[2]
                odds = beam.odds[side, prefix, copy]
                credit *= (1 + odds * beam.gains[prefix, copy, base]) / (1 + odds)
        beam.children[4 * prefix + value], best = credit, max(best, credit)
    return best


@inlined
def _descend(
    model: Scoring,
    rules: TreeRules,
    bands: Bands,
    beam: _Beam,
    bounds: np.ndarray,
    nonces: np.ndarray,
    position: int,
    prefix: int,
) -> None:
    """Make a kept child this prefix of the next depth."""
    side, start, stop = position & 1, rules.bits_due[position - 1] * (position > 0), rules.bits_due[position]
    child, bits = beam.ranks[prefix], beam.messages[1 - side, prefix]
    parent = child >> 2
    for place in range(start):
        bits[place] = beam.messages[side, parent, place]
    for place in range(start, stop):
        bits[place] = child >> stop - 1 - place & 1
    for copy in range(len(nonces)):
        old, new = beam.nodes[side, parent, copy], beam.nodes[1 - side, prefix, copy]
        taken, value, base = _spell(rules, position, old, bits, nonces[copy])
        context = (old[_HISTORY] << 2 | base) & CONTEXTS - 1
        new[_STATE], new[_TALLY] = follow(np.uint64(old[_STATE]), old[_TALLY], taken, value, base)
        new[_HISTORY] = context
        beam.odds[1 - side, prefix, copy] = beam.odds[side, parent, copy] * beam.gains[parent, copy, base]
        for read in range(bounds[copy] - bounds[0], bounds[copy + 1] - bounds[0]):
            rescale = np.float32(1) / beam.fits[parent, read, base]
            junk = beam.fits[parent, read, 4] * rescale
            beam.junk[1 - side, prefix, read] = junk * (np.float32(1) - LEAVE_JUNK)
            at, to = _slot(beam, side, parent, read), _slot(beam, 1 - side, prefix, read)
            advance(model, bands, read, context, rescale, junk, beam.states, at, to)


@inlined
def _follow_leader(bands: Bands, beam: _Beam, reads: int, side: int, count: int, leader: int) -> None:
    for read in range(reads):
        move = band_move(bands, read, beam.states, _slot(beam, side, leader, read))
        bands.starts[read] += 1 + move
        for prefix in range(count * abs(move)):
            move_state(beam.states, _slot(beam, side, prefix, read), move)


@inlined
def _search(
    model: Scoring,
    rules: TreeRules,
    prior: Prior,
    bands: Bands,
    beam: _Beam,
    bounds: np.ndarray,
    nonces: np.ndarray,
    give_up: float,
    message: np.ndarray,
    odds: np.ndarray,
) -> tuple[float, float]:
    """Search one opened group, and give its evidence and its peak. Credits are kept relative to the best."""
    length, reads = len(rules.bits_due), bounds[-1] - bounds[0]
    for copy in range(len(nonces)):
        root = beam.nodes[0, 0, copy]
        root[_STATE], root[_TALLY], root[_HISTORY] = np.int64(rules.root), 0, 0
        beam.odds[0, 0, copy] = odds[copy]
    beam.credits[0] = 1.0
    count, missed, exponent, peak, held = 1, 1.0, 0.0, 0.0, 1.0
    for position in range(length):
        side, best = position & 1, 1e-300
        for read in range(reads):
            weigh_read(model, bands, read, length - 1 - position)
        for prefix in range(count):
            _weigh_bases(model, bands, beam, bounds, side, prefix)
            best = max(best, _expand(rules, prior, beam, nonces, position, prefix))
        count, dropped = _prune(beam, 4 * count, best)
        missed, exponent, held, leader = (missed + dropped) / best, exponent + np.log2(best), 0.0, 0
        for prefix in range(count):
            _descend(model, rules, bands, beam, bounds, nonces, position, prefix)
            beam.credits[prefix] = beam.children[beam.ranks[prefix]] / best
            held += beam.credits[prefix]
            if beam.credits[prefix] > beam.credits[leader]:
                leader = prefix
        if count == 0 or held < missed * give_up:
            return -np.inf, peak
        height = exponent + np.log2(held)
        if height > peak or position == length - 1:
            peak = max(peak, height)
            for place in range(rules.bits_due[position]):
                message[place] = beam.messages[1 - side, leader, place]
            for copy in range(len(nonces)):
                odds[copy] = beam.odds[1 - side, leader, copy]
        _follow_leader(bands, beam, reads, 1 - side, count, leader)
    return -np.log2(max(held - 1, 0.0) + missed + 1e-30), peak


@kernel(allocates=False)
def _search_groups(
    model: Scoring,
    rules: TreeRules,
    prior: Prior,
    bands: Bands,
    beam: _Beam,
    reads: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    bounds: np.ndarray,
    nonces: np.ndarray,
    give_up: float,
    result: Reading,
) -> None:
    bases, offsets, qualities, flags = reads
    size = beam.odds.shape[2]
    for group in range(len(result.peaks)):
        first, last = group * size, (group + 1) * size
        for row in range(bounds[first], bounds[last]):
            read, start, stop = row - bounds[first], offsets[row], offsets[row + 1]
            open_read(model, bands, read, bases[start:stop], qualities[start:stop], flags[row], beam.states)
            beam.junk[0, 0, read] = 0.0
        given, found = (bounds[first : last + 1], nonces[first:last]), result.messages[group]
        result.evidence[group], result.peaks[group] = _search(
            model, rules, prior, bands, beam, given[0], given[1], give_up, found, result.odds[first:last]
        )


def search_copies(
    copies: Clusters,
    model: ErrorModel,
    code: TreeCode,
    prior: Prior,
    limits: Limits,
    nonces: np.ndarray | None = None,
    odds: float = CERTAIN,
) -> Reading:
    """Search all `copies` as one group, given their `nonces`; without those, each copy is a group of its own.

    `odds` are those of each copy being a label, before its reads are seen.
    """
    size, reads = 1 if nonces is None else len(copies), copies.reads
    groups, most = len(copies) // size, int(np.diff(copies.bounds[::size]).max(initial=1))
    messages = np.zeros((groups, code.message_bits), np.uint8)
    result = Reading(messages, np.empty(groups), np.empty(groups), np.full(len(copies), odds))
    _search_groups(
        scoring(model, code.length),
        code.rules,
        prior,
        new_bands(max(most, 1), code.length),
        _new_beam(limits, size, max(most, 1), code.message_bits),
        (reads.bases, reads.offsets, reads.qualities, reads.flags),
        copies.bounds,
        np.zeros(len(copies), np.int64) if nonces is None else nonces.astype(np.int64),
        2.0**-limits.give_up,
        result,
    )
    return result

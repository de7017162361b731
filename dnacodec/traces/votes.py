"""A quick search of a tree code, in which each read votes for the bases that add nothing to its edit distance.

It needs no error model and takes a sixth of the joint search's time, so it goes first and leaves that search the
clusters with few or very noisy reads. A read's alignments are bits, as in Wu and Manber's matching (CACM, 1992): one
for each of 15 diagonals, so that a 64-bit word serves four reads. The verdict rests on credit, as in `beam`.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.codes.tree import TreeCode, TreeRules, branches, follow
from dnacodec.core.batches import OPEN_START, Clusters
from dnacodec.core.jit import inlined, kernel
from dnacodec.traces.beam import FOREIGN_ODDS, HOPELESS, LARGEST_CREDIT

FEWEST_VOTERS, MOST_VOTERS = 3, 12
"""Two reads seldom settle a strand by votes, and more than a dozen hardly ever change one."""
_WIDTH, _MARGIN = 8, 2
"""The most prefixes that are kept, and the votes by which one may trail the best."""
_ODDS_OF_A_VOTE = 5.0
"""How much likelier each vote makes a base. A poor value costs right strands evidence, but gives wrong ones none."""
_DIAGONALS, _READS_PER_WORD = 15, 4
_WORDS, _MIDDLE = MOST_VOTERS // _READS_PER_WORD, _DIAGONALS // 2
_LOWEST, _BAND, _SPARE = (np.uint64(0x0001000100010001 * bits) for bits in (1, 0x7FFF, 0x8000))
"""In each read's 16 bits: the first, those of the diagonals, and the one that is left to catch a carry."""
_ONE, _TOP = np.uint64(1), np.uint64(_DIAGONALS)
_LIKELIHOODS = _ODDS_OF_A_VOTE ** np.arange(MOST_VOTERS + 1)
_STATE, _TALLY, _VOTES = range(3)


class _Scratch(NamedTuple):
    """A first axis of 2 holds this depth and the next."""

    letters: np.ndarray
    """uint16[length + 14, reads]: a bit for each read's base, down the first diagonal."""
    letter_words: np.ndarray
    """The same memory as uint64[length + 14, words]."""
    matches: np.ndarray
    """uint64[words, 4]: the diagonals on which each base would match next."""
    nearest: np.ndarray
    """uint64[2, width, words, 3]: the diagonals within 0, 1 and 2 edits of a read's best."""
    nodes: np.ndarray
    """int64[2, width, 3]: code state, tree tally, votes."""
    credits: np.ndarray
    """float64[2, width]."""
    children: np.ndarray
    """int64[4 * width, 3]: 4 * parent + base, its message bits, votes."""
    child_credits: np.ndarray
    kept: np.ndarray
    """int32[length, width]: the child that became each prefix."""


def _new_scratch(length: int) -> _Scratch:
    letters = np.empty((length + _DIAGONALS - 1, MOST_VOTERS), np.uint16)
    return _Scratch(
        letters,
        letters.view(np.uint64),
        np.empty((_WORDS, 4), np.uint64),
        np.empty((2, _WIDTH, _WORDS, 3), np.uint64),
        np.empty((2, _WIDTH, 3), np.int64),
        np.empty((2, _WIDTH)),
        np.empty((4 * _WIDTH, 3), np.int64),
        np.empty(4 * _WIDTH),
        np.empty((length, _WIDTH), np.int32),
    )


@inlined
def _seat(scratch: _Scratch, voter: int, read: np.ndarray) -> None:
    """Lay a read along the band, which is centred between the diagonals of its two ends."""
    lead = _MIDDLE - min(max((len(read) - len(scratch.kept)) >> 1, -_MIDDLE), _MIDDLE)
    for place in range(np.uint64(min(len(read), len(scratch.letters) - lead))):
        scratch.letters[place + np.uint64(lead), np.uint64(voter)] = 1 << read[place]
    start = 1 << _DIAGONALS - 1 - lead
    for edits in range(3):
        shift = np.uint64(16 * (voter % _READS_PER_WORD))
        scratch.nearest[0, 0, voter // _READS_PER_WORD, edits] |= np.uint64(start) << shift
        start |= start >> 1


@inlined
def _slide(scratch: _Scratch, row: int) -> None:
    for word in range(_WORDS):
        letters = scratch.letter_words[np.uint64(row), word]
        for base in range(4):
            older = scratch.matches[word, base] << _ONE & _BAND & ~_LOWEST
            scratch.matches[word, base] = older | letters >> np.uint64(base) & _LOWEST


@inlined
def _votes(scratch: _Scratch, side: int, prefix: int) -> np.uint64:
    """For each base, in 4 bits, the reads that have it next on one of their best diagonals."""
    votes = np.uint64(0)
    for word in range(_WORDS):
        best = scratch.nearest[np.uint64(side), np.uint64(prefix), word, 0]
        for base in range(4):
            votes += ((best & scratch.matches[word, base]) + _BAND & _SPARE) >> np.uint64(15 - 4 * base)
    return votes * _LOWEST >> np.uint64(48)


@inlined
def _votes_for(votes: np.uint64, base: int) -> np.uint64:
    return votes >> np.uint64(4 * base) & np.uint64(15)


@inlined
def _align(scratch: _Scratch, side: int, parent: int, prefix: int, base: int) -> None:
    """A deletion leads to the next diagonal, and an insertion to the one before."""
    for word in range(_WORDS):
        old = scratch.nearest[np.uint64(side), np.uint64(parent), word]
        matches = scratch.matches[word, np.uint64(base)]
        none = old[0] & matches
        one = (old[1] & matches | old[0] | old[0] << _ONE | none >> _ONE) & _BAND
        two = (old[2] & matches | old[1] | old[1] << _ONE | one >> _ONE) & _BAND
        three = (old[2] | old[2] << _ONE | two >> _ONE) & _BAND
        matched = none + _BAND & _SPARE
        missed = ~(matched - (matched >> _TOP))
        new = scratch.nearest[np.uint64(1 - side), np.uint64(prefix), word]
        new[0], new[1], new[2] = none | one & missed, one | two & missed, two | three & missed


@inlined
def _expand(rules: TreeRules, scratch: _Scratch, position: int, count: int) -> tuple[int, int, float]:
    """List the children within the margin of the best so far: their number, the most votes, the credit left out."""
    side, children, most, dropped = position & 1, np.uint64(0), 0, 0.0
    for prefix in range(np.uint64(count)):
        node, votes = scratch.nodes[np.uint64(side), prefix], _votes(scratch, side, prefix)
        allowed, bits, bases = branches(rules, position, np.uint64(node[_STATE]), node[_TALLY])
        everything, top = 0.0, 0
        for value in range(4):
            everything += _LIKELIHOODS[_votes_for(votes, value)]
            top = max(top, np.int64(_votes_for(votes, bases >> 2 * value & 3)) * (value >> bits == 0))
        average, most = everything / 4, max(most, node[_VOTES] + top)
        if allowed != 0b1111:
            inside = choices = 0.0
            for base in range(4):
                inside += _LIKELIHOODS[_votes_for(votes, base)] * (allowed >> base & 1)
                choices += allowed >> base & 1
            average = max(average, inside / choices)
        share, earlier = scratch.credits[np.uint64(side), prefix] / (average * (1 << bits)), node[_VOTES]
        for value in range(1 << bits):
            base = bases >> 2 * value & 3
            total = earlier + int(np.int64(_votes_for(votes, base)))
            credit, child = share * _LIKELIHOODS[_votes_for(votes, base)], scratch.children[children]
            child[0], child[1], child[_VOTES] = 4 * np.int64(prefix) + base, value << 2 | bits, total
            scratch.child_credits[children] = credit
            children += np.uint64(total >= most - _MARGIN)
            dropped += credit * (total < most - _MARGIN)
    return int(np.int64(children)), most, dropped


@inlined
def _descend(scratch: _Scratch, position: int, children: int, most: int) -> tuple[int, float, float]:
    """Make the best children the next prefixes: their number, their credit, and the credit of the rest."""
    side, least, room = position & 1, most - _MARGIN, _WIDTH
    if children > _WIDTH:
        for least in range(most, most - _MARGIN - 1, -1):
            equal = 0
            for child in range(np.uint64(children)):
                equal += scratch.children[child, _VOTES] == least
            if equal >= room or least == most - _MARGIN:
                break
            room -= equal
    count, held, dropped = 0, 0.0, 0.0
    for child in range(np.uint64(children)):
        entry, credit = scratch.children[child], scratch.child_credits[child]
        step, key, votes = entry[0], entry[1], entry[_VOTES]
        room -= votes == least
        if votes < least or (votes == least and room < 0):
            dropped += credit
            continue
        old = scratch.nodes[np.uint64(side), np.uint64(step >> 2)]
        new = scratch.nodes[np.uint64(1 - side), np.uint64(count)]
        new[_STATE], new[_TALLY] = follow(np.uint64(old[_STATE]), old[_TALLY], key & 3, key >> 2, step & 3)
        new[_VOTES], scratch.credits[np.uint64(1 - side), np.uint64(count)] = votes, credit
        scratch.kept[np.uint64(position), np.uint64(count)] = step
        _align(scratch, side, step >> 2, count, step & 3)
        count, held = count + 1, held + credit
    return count, held, dropped


@inlined
def _search(rules: TreeRules, scratch: _Scratch, strand: np.ndarray) -> float:
    """The log2 odds that `strand` is right."""
    length, count, missed, root = len(strand), 1, FOREIGN_ODDS, scratch.nodes[0, 0]
    root[_STATE], root[_TALLY], root[_VOTES], scratch.credits[0, 0] = np.int64(rules.root), 0, 0, 1.0
    for row in range(_DIAGONALS - 1):
        _slide(scratch, row)
    for position in range(length):
        _slide(scratch, position + _DIAGONALS - 1)
        children, most, dropped = _expand(rules, scratch, position, count)
        count, held, pruned = _descend(scratch, position, children, most)
        missed += dropped + pruned
        if held < missed * HOPELESS:
            return -np.inf
        if held > LARGEST_CREDIT:
            missed /= held
            for prefix in range(count):
                scratch.credits[1 - (position & 1), prefix] /= held
    nodes, credits, winner = scratch.nodes[length & 1], scratch.credits[length & 1], 0
    for prefix in range(1, count):
        missed += min(credits[prefix], credits[winner])
        winner = prefix if credits[prefix] > credits[winner] else winner
    if nodes[winner, _TALLY] >> 32 < rules.bits_due[-1]:
        return -np.inf
    odds = credits[winner] / missed
    for position in range(length - 1, -1, -1):
        step = scratch.kept[position, winner]
        strand[position], winner = step & 3, step >> 2
    return np.log2(odds)


@kernel(allocates=False)
def _vote_clusters(
    rules: TreeRules,
    scratch: _Scratch,
    reads: tuple[np.ndarray, np.ndarray, np.ndarray],
    starts: np.ndarray,
    stops: np.ndarray,
    strands: np.ndarray,
    evidence: np.ndarray,
) -> None:
    bases, offsets, flags = reads
    for cluster in range(len(strands)):
        scratch.letter_words[:] = 0
        scratch.nearest[0, 0] = 0
        voters = 0
        for row in range(starts[cluster], stops[cluster]):
            if voters < MOST_VOTERS and not flags[row] & OPEN_START:
                _seat(scratch, voters, bases[offsets[row] : offsets[row + 1]])
                voters += 1
        if voters >= FEWEST_VOTERS:
            evidence[cluster] = _search(rules, scratch, strands[cluster])


def search_by_votes(clusters: Clusters, rows: np.ndarray, code: TreeCode) -> tuple[np.ndarray, np.ndarray]:
    """A strand for each of the numbered clusters, and the log2 odds that it is right; -inf where none was found."""
    strands = np.zeros((len(rows), code.length), np.uint8)
    evidence, reads = np.full(len(rows), -np.inf, np.float32), clusters.reads
    arrays, spans = (
        (reads.bases, reads.offsets, reads.flags),
        (clusters.bounds[rows], clusters.bounds[rows + 1]),
    )
    _vote_clusters(code.rules, _new_scratch(code.length), arrays, *spans, strands, evidence)
    return strands, evidence

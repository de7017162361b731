"""Walk through the strands near a consensus, likeliest first, and keep those that pass an inner code's check.

Both peers' checks are linear, so a strand's syndrome is an XOR of one word for each base. With running XORs
of the consensus at each shift, a strand any number of edits away is checked in constant time.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.channels.model import DELETE, INSERT
from dnacodec.core.jit import kernel
from dnacodec.formats.peers.edit_odds import EDITS, Polished

SYNDROME, ADDRESS, IDENTITY = range(3)
LISTED = 8
_DRIFT = 8
"""The most bases by which a strand's insertions and deletions may differ in number."""
_MOST_EDITS = 16
_WIDENING = 8.0
"""Each pass takes in strands that are this much less likely than the last one's."""
_OTHER_LENGTH = 2.0**-14
"""The prior weight of filler that is longer or shorter than usual."""
_SURE = 2.0**-14
"""The search ends when what it has not seen could add no more doubt than this."""


class Checks(NamedTuple):
    words: np.ndarray
    """uint64[bases up to the strand's end, 4, 3]: each base's part in the syndrome, address and a hash."""
    addresses: np.ndarray
    """Sorted uint64: those that a strand may have."""
    length: int
    """With filler; 0 if that varies."""
    luck: float
    """The chance that a nearly right strand passes the check."""
    foreign: float
    """The prior odds of a foreign cluster, times the chance that a random strand passes."""


class Ranked(NamedTuple):
    strands: np.ndarray
    """uint8[clusters, LISTED, width], in no order, with the filler that the consensus has."""
    weights: np.ndarray
    """float64[clusters, LISTED]: likelihoods relative to the consensus; 0 for an unused place."""
    unlisted: np.ndarray
    """float64[clusters]: the weight of all other explanations."""


@kernel
def _completions(odds: np.ndarray, length: int, checks: Checks) -> np.ndarray:
    """float64[3, places, drifts]: of the weights of the ways to finish a strand, the sum, the greatest, and
    the greatest that takes a further edit."""
    table, end = np.zeros((3, length + 2, 2 * _DRIFT + 3)), len(checks.words)
    for place in range(length, -1, -1):
        edits, replaced, inserted, best_replaced, best_inserted = odds[place], 1.0, 0.0, 0.0, 0.0
        for base in range(4):
            replaced, best_replaced = replaced + edits[base], max(best_replaced, edits[base])
            inserted, best_inserted = (
                inserted + edits[INSERT + base],
                max(best_inserted, edits[INSERT + base]),
            )
        for lane in range(2 * _DRIFT + 1, 0, -1):
            written = place + lane - _DRIFT - 1
            total = replaced * table[0, place + 1, lane] + edits[DELETE] * table[0, place + 1, lane - 1]
            total += inserted * table[0, place, lane + 1]
            best = max(
                best_replaced * table[1, place + 1, lane], edits[DELETE] * table[1, place + 1, lane - 1]
            )
            best = max(best, best_inserted * table[1, place, lane + 1])
            table[2, place, lane] = max(best, table[2, place + 1, lane]) * (0 <= written < end)
            best = max(best, table[1, place + 1, lane])
            if written >= end:  # Edits in the filler give no other strand, so they are summed, not searched.
                total += (place == length) * (1.0 if written == checks.length else _OTHER_LENGTH)
                best = total = total if checks.length else 1.0
            table[0, place, lane], table[1, place, lane] = total * (written >= 0), best * (written >= 0)
    return table


@kernel
def _running_words(consensus: np.ndarray, words: np.ndarray) -> np.ndarray:
    """uint64[drifts, places, 3]: the XOR of the words of the bases before each place, shifted by the drift."""
    running = np.zeros((2 * _DRIFT + 3, len(consensus) + 1, 3), np.uint64)
    for lane in range(1, 2 * _DRIFT + 2):
        for place in range(len(consensus)):
            written = place + lane - _DRIFT - 1
            for column in range(3):
                word = words[written, consensus[place], column] if 0 <= written < len(words) else np.uint64(0)
                running[lane, place + 1, column] = running[lane, place, column] ^ word
    return running


@kernel
def _spell(consensus: np.ndarray, path: np.ndarray, strand: np.ndarray) -> None:
    """`path` has a row for each edit, which begins with its number plus 1."""
    size, step = 0, 0
    for place in range(len(consensus) + 1):
        base = np.int64(consensus[place]) if place < len(consensus) else DELETE
        while step < len(path) and (path[step, 0] - 1) // EDITS == place:
            edit, step = (path[step, 0] - 1) % EDITS, step + 1
            if edit < INSERT:
                base = edit
            elif size < len(strand):
                strand[size], size = edit - INSERT, size + 1
        if base != DELETE and size < len(strand):
            strand[size], size = base, size + 1


@kernel
def _is_listed(addresses: np.ndarray, address: np.uint64) -> bool:
    low, high = 0, len(addresses)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if addresses[middle] <= address else (low, middle)
    return addresses[low] == address


@kernel
def _search(
    consensus: np.ndarray,
    odds: np.ndarray,
    checks: Checks,
    steps: int,
    strands: np.ndarray,
    found: np.ndarray,
) -> float:
    """Fill one cluster's list, and return the weight of what is not on it."""
    table, running = _completions(odds, len(consensus), checks), _running_words(consensus, checks.words)
    words, best, end, middle = checks.words, table[1], len(checks.words), _DRIFT + 1
    # A row for each depth: the next edit to try and the drift's lane; the weight; the words so far.
    path, weights = np.zeros((_MOST_EDITS + 1, 2), np.int64), np.ones(_MOST_EDITS + 1)
    sums, identities = np.zeros((_MOST_EDITS + 1, 3), np.uint64), np.zeros(LISTED, np.uint64)
    unseen, overflow, above, least = table[0, 0, middle], 0.0, np.inf, best[0, middle] / 2
    while steps > 0 and least > checks.foreign / _WIDENING:
        depth, entered = 0, True
        path[0, 0], path[0, 1] = 0, middle
        while depth >= 0 and steps > 0:
            lane, weight, steps = path[depth, 1], weights[depth], steps - 1
            last = end - lane + middle
            whole = weight * best[last, lane] if entered and last <= len(consensus) else 0.0
            entered = False
            if least <= whole < above:
                unseen -= whole
                ending = running[lane, last]
                if sums[depth, SYNDROME] == ending[SYNDROME] and _is_listed(
                    checks.addresses, sums[depth, ADDRESS] ^ ending[ADDRESS]
                ):
                    identity, slot = sums[depth, IDENTITY] ^ ending[IDENTITY], 0
                    for other in range(LISTED):
                        if identities[slot] != identity and (
                            identities[other] == identity or found[other] < found[slot]
                        ):
                            slot = other
                    overflow += min(whole, found[slot]) * (identities[slot] != identity)
                    if whole > found[slot]:
                        found[slot], identities[slot] = whole, identity
                        _spell(consensus, path[:depth], strands[slot])
            place, edit = divmod(path[depth, 0], EDITS)
            if depth == _MOST_EDITS or weight * table[2, place, lane] < least:
                depth -= 1
                continue
            path[depth, 0] += 1
            onward, new_lane = place + (edit < INSERT), lane + (edit >= INSERT) - (edit == DELETE)
            weight *= odds[place, edit]
            if weight * best[onward, new_lane] >= least:
                for column in range(3):
                    word = (
                        sums[depth, column] ^ running[lane, place, column] ^ running[new_lane, onward, column]
                    )
                    if edit != DELETE:
                        word ^= words[place + lane - middle, edit % INSERT, column]
                    sums[depth + 1, column] = word
                depth, entered = depth + 1, True
                path[depth, 0], path[depth, 1], weights[depth] = onward * EDITS, new_lane, weight
        above, least, leader, total = least, least / _WIDENING, 0.0, overflow
        for weight in found:
            leader, total = max(leader, weight), total + weight
        if unseen * checks.luck < max(leader * _SURE, (total - leader) / _WIDENING):
            break
    return overflow + max(unseen, 0.0) * checks.luck + checks.foreign


@kernel
def _search_all(polished: Polished, checks: Checks, steps: int, ranked: Ranked) -> None:
    for row, length in enumerate(polished.lengths):
        consensus, odds = polished.strands[row, :length], polished.odds[row]
        ranked.unlisted[row] = _search(
            consensus, odds, checks, steps, ranked.strands[row], ranked.weights[row]
        )


def ranked_codewords(polished: Polished, checks: Checks, steps: int, width: int) -> Ranked:
    """Each cluster's search ends after `steps` edits have been tried, if not before."""
    count = len(polished.lengths)
    ranked = Ranked(np.zeros((count, LISTED, width), np.uint8), np.zeros((count, LISTED)), np.zeros(count))
    _search_all(polished, checks, steps, ranked)
    return ranked

"""Decode a packet from its strands' bytes and their doubts, and guess at strands that were taken for each other.

HEDGES does not scramble the file, so the strands of a run of zeros or of padding differ in their first bases only.
In noisy reads they fall into one cluster, and most of them go missing. The parity can test a guess at their bytes.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dnacodec.formats.hedges import outer_code
from dnacodec.formats.hedges.parameters import DATA_STRANDS
from dnacodec.formats.peers.hashless_format import MOST_RISK

SETTLED_RISK = MOST_RISK / 1000
"""Of a packet that more strands need not improve."""
_OTHER_STRAND = 0.5
"""A strand that is wrong in this share of the decoded words is taken to be wrong in the others too."""
_GUESSED = 0.1
"""The doubt of a guessed byte."""
_SHORTEST_GAP = 4
"""So many strands in a row hardly go missing by chance."""
_FILLS, _STEPS = (0x00, 0xFF, 0xFE), 8
"""The bytes tried for a gap with no repeated strand beside it, and the places tried for a change within a gap."""


class Packet(NamedTuple):
    data: bytes
    """Corrected where possible, or else as received, with zeros for what is missing."""
    risk: float
    whole: bool


def _decoded(payloads: np.ndarray, chances: np.ndarray) -> Packet:
    received, chances = outer_code.as_words(payloads), outer_code.as_words(chances)
    words, risks, enough = received.copy(), np.ones(len(received)), SETTLED_RISK / len(received)
    for _ in range(2):
        for row in np.flatnonzero(risks > enough):
            words[row], risks[row] = outer_code.decode_word(received[row], chances[row], enough)
        if (settled := risks < MOST_RISK).all() or not settled.any():
            break
        wrong = (words != received)[settled].mean(axis=0) >= _OTHER_STRAND
        chances = np.maximum(chances, _OTHER_STRAND * wrong)
    whole = np.count_nonzero(chances[0] < 1) >= DATA_STRANDS
    return Packet(outer_code.as_payloads(words)[:DATA_STRANDS].tobytes(), float(risks.sum()), bool(whole))


def _guesses(payloads: np.ndarray, missing: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Payloads whose gaps are filled from the repeated strands on either side, and which strands were so filled."""
    data, absent = payloads[:DATA_STRANDS], missing[:DATA_STRANDS]
    _, which, counts = np.unique(data[~absent], axis=0, return_inverse=True, return_counts=True)
    repeated = np.zeros(DATA_STRANDS + 1, bool)
    repeated[:-1][~absent] = (counts[which.ravel()] > 1) | (np.ptp(data[~absent], axis=1) == 0)
    runs = np.flatnonzero(np.diff(absent, prepend=False, append=False)).reshape(-1, 2).tolist()
    gaps = [(a, b) for a, b in runs if b - a >= _SHORTEST_GAP or repeated[a - 1] or repeated[b]]
    for (first, last), step in itertools.product(
        itertools.combinations_with_replacement(_FILLS, 2), range(_STEPS + 1)
    ):
        filled, guessed = payloads.copy(), np.zeros_like(missing)
        for start, stop in gaps:
            change = start + (stop - start) * step // _STEPS
            filled[start:change] = data[start - 1] if repeated[start - 1] else first
            filled[change:stop], guessed[start:stop] = data[stop] if repeated[stop] else last, True
        yield filled, guessed


def decoded_packet(payloads: np.ndarray, chances: np.ndarray) -> Packet:
    """Both are [STRANDS, payload bytes]. `chances` are those of a byte's being wrong, and 1 for a missing strand."""
    plain, missing = _decoded(payloads, chances), chances[:, 0] >= 1
    if plain.risk < SETTLED_RISK or missing[DATA_STRANDS:].all():
        return plain
    guesses = {
        filled.tobytes(): (filled, guessed)
        for filled, guessed in _guesses(payloads, missing)
        if guessed.any()
    }
    for filled, guessed in guesses.values():
        hopeful = np.where(guessed[:, None], _GUESSED, chances)
        word, doubts = outer_code.as_words(filled)[0], outer_code.as_words(hopeful)[0]
        if outer_code.decode_word(word, doubts, SETTLED_RISK)[1] < SETTLED_RISK:
            packet = _decoded(filled, hopeful)
            if (risk := packet.risk * len(guesses)) < min(plain.risk, MOST_RISK):
                return packet._replace(risk=risk)
    return plain

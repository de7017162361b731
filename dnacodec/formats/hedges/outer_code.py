"""The outer code of HEDGES: Reed-Solomon (255, 223) words, laid diagonally across the strands of a packet."""

import functools
import math
from typing import NamedTuple

import numpy as np

from dnacodec.codes.berlekamp_massey import wrong_points
from dnacodec.formats.hedges.parameters import DATA_STRANDS, STRANDS

_MODULUS, _FIRST_ROOT, _PERIOD = 0x187, 120, 255
_PARITY = STRANDS - DATA_STRANDS
_LOG_POINTS = np.arange(STRANDS - 1, -1, -1)
"""Symbol 0 is the highest power."""
_ERASED_SHARES = (0.0, 0.5, 0.25, 0.75, 1.0)
"""Of the spare symbols. An error costs two and an erasure one, so the least sure are erased in several numbers."""


class _Tables(NamedTuple):
    exp: np.ndarray
    log: np.ndarray
    """These two are as in `Field`."""
    differences: np.ndarray
    """int64[STRANDS, STRANDS]: the logarithm of the difference of two places' points; 0 for the same place."""


@functools.cache
def _tables() -> _Tables:
    powers = [1]
    while len(powers) < _PERIOD:
        powers.append(powers[-1] << 1 ^ (_MODULUS if powers[-1] >> 7 else 0))
    exp, log = np.zeros(4 * 256, np.uint16), np.full(256, 2 * _PERIOD, np.int32)
    exp[: 2 * _PERIOD], log[powers] = powers * 2, np.arange(_PERIOD)
    points = exp[_LOG_POINTS]
    return _Tables(exp, log, log[points[:, None] ^ points].astype(np.int64) % _PERIOD)


def _scales(erased: np.ndarray) -> np.ndarray:
    """The logarithms of the factors that make the other symbols' power sums the checks which the erasures leave."""
    return (_FIRST_ROOT * _LOG_POINTS + _tables().differences[erased].sum(axis=0)) % _PERIOD


def _filled(words: np.ndarray, erased: np.ndarray) -> np.ndarray:
    """uint8[count, STRANDS], with the symbols that the mask `erased` marks computed from the others."""
    (exp, log, differences), scales, filled = _tables(), _scales(erased), words.copy()
    factors = (scales[~erased] - scales[erased, None] - differences[erased][:, ~erased]) % _PERIOD
    filled[:, erased] = np.bitwise_xor.reduce(exp[log[words[:, None, ~erased]] + factors], axis=2)
    return filled


def as_words(packet: np.ndarray) -> np.ndarray:
    """[strands, payload bytes] to [words, strands]."""
    strands, width = np.arange(len(packet)), packet.shape[1]
    return packet[strands, (strands + np.arange(width)[:, None]) % width]


def as_payloads(words: np.ndarray) -> np.ndarray:
    strands = np.arange(words.shape[1])[:, None]
    return words[(np.arange(len(words)) - strands) % len(words), strands]


def with_parity(data: np.ndarray) -> np.ndarray:
    """The payloads of a whole packet, from those of its data strands."""
    words = as_words(np.pad(data, ((0, _PARITY), (0, 0))))
    return as_payloads(_filled(words, np.arange(STRANDS) >= DATA_STRANDS))


def _corrected(word: np.ndarray, erased: np.ndarray) -> np.ndarray | None:
    """The codeword within the errors that the checks can locate; None if there is none."""
    (exp, log, _), kept = _tables(), np.flatnonzero(~erased)
    terms = exp[log[word[kept]] + _scales(erased)[kept]]
    if (wrong := wrong_points(exp, log, terms, _LOG_POINTS[kept], len(kept) - DATA_STRANDS)) is None:
        return None
    right, unused = kept[~wrong], np.ones(STRANDS, bool)
    unused[right[:DATA_STRANDS]] = False
    codeword = _filled(word[None], unused)[0]
    return codeword if np.array_equal(codeword[right], word[right]) else None


def _risk(word: np.ndarray, codeword: np.ndarray, doubts: np.ndarray) -> float:
    """The odds of all other codewords. Each needs more wrong symbols, among those that agree, than there are spare
    ones, and then fits once in 256 for each spare one. Ours needs the errors that it corrects."""
    present, agree = doubts < 1, word == codeword
    right, wrong = doubts[present & agree], doubts[present & ~agree]
    spare = len(right) - DATA_STRANDS
    enough_wrong = min(0.0, (spare + 1) * math.log2(right.sum()) - math.lgamma(spare + 2) / math.log(2))
    # Where the doubts did not foresee the errors, any set of as many could have been blamed.
    foreseen = -np.log2(wrong).sum() - np.log2(1 - right).sum()
    blamed = math.log2(math.comb(int(present.sum()), len(wrong)))
    return 2.0 ** min(0.0, enough_wrong + min(foreseen, blamed) + 1 - 8 * spare)


def decode_word(word: np.ndarray, doubts: np.ndarray, enough: float) -> tuple[np.ndarray, float]:
    """The best codeword and the odds that it is wrong, or the word itself and 1. A missing symbol has a doubt of 1.

    This is Forney's generalised minimum distance decoding. It stops at odds below `enough`.
    """
    best, missing = (word, 1.0), int(np.count_nonzero(doubts >= 1))
    ranks = np.argsort(np.argsort(-doubts, kind="stable"))
    counts = (missing + int(share * (_PARITY - missing)) for share in _ERASED_SHARES if missing <= _PARITY)
    for count in dict.fromkeys(counts):
        if (codeword := _corrected(word, ranks < count)) is not None:
            if (risk := _risk(word, codeword, doubts)) < best[1] or best[0] is word:
                best = codeword, risk
            if risk < enough:
                break
    return best

"""DNA-Aeon's packets to its chunks, and the odds that these are right."""

from typing import NamedTuple

import numpy as np

from dnacodec.formats.dna_aeon import raptor
from dnacodec.formats.dna_fountain.droplets import Droplets, payloads_of, take
from dnacodec.formats.dna_fountain.elimination import solve
from dnacodec.formats.dna_fountain.rival_files import rival_odds
from dnacodec.formats.dna_fountain.wrong_droplets import solve_without_wrong

_CERTAIN = 1e-30
"""The doubt of a sum of the pre-code."""
_MOST_UNCHECKED = 64
"""Packets that may rest on their own CRCs. With more, there are too few checks to show a stray packet."""
_SURE = 1e-3
"""A packet with less doubt than this that disagrees is no misreading, but is of another file."""


class Solved(NamedTuple):
    chunks: np.ndarray
    """Some are arbitrary if the risk is infinite."""
    risk: float
    agree: np.ndarray
    """For each packet."""
    doubt: str | None = None


def _witnessed(sums: Droplets, rows: np.ndarray, values: np.ndarray, chunks: int) -> np.ndarray:
    """Which of these sums, none of which lies in a check, bear on a chunk that came out as all zeros.

    An error in one of them would be added to that chunk, and would hardly be just what cancels it.
    """
    errors = np.zeros((len(sums.offsets) - 1, _MOST_UNCHECKED), np.uint8)
    errors[rows, np.arange(len(rows))] = 1
    changes = solve(sums, np.packbits(errors, axis=1), len(values)).chunks[:chunks]
    borne = np.unpackbits(changes[~values[:chunks].any(axis=1)], axis=1)[:, : len(rows)]
    return np.count_nonzero(borne, axis=0) > 0


def solved(chunks: int, numbers: np.ndarray, payloads: np.ndarray, doubts: np.ndarray, used: int) -> Solved:
    """From the first `used` packets, less the wrong ones. The surest come first."""
    blocks = raptor.blocks_for(chunks)
    sums, added = raptor.equations(blocks, numbers), blocks.total - chunks
    payloads, doubts = np.pad(payloads, ((added, 0), (0, 0))), np.append(np.full(added, _CERTAIN), doubts)
    values, missing, *_ = solve_without_wrong(sums, payloads, added + used, blocks.total)
    residuals = payloads_of(sums, values) ^ payloads
    agree = ~residuals.any(axis=1)
    if missing or not agree[:added].all():
        return Solved(values[:chunks], np.inf, agree[added:])
    agreeing = take(sums, np.flatnonzero(agree))
    checks = solve(agreeing, payloads[agree], blocks.total).checks
    unchecked = np.count_nonzero(checks, axis=1) == 0
    alone = doubts[agree][added:][unchecked[added:]]
    doubt = f"no spare strand confirms {len(alone):,} of the {chunks:,} strands that it rests on"
    # Only checks that pass through the pre-code show that the number of chunks is right.
    if len(alone) > _MOST_UNCHECKED or 2 * np.count_nonzero(unchecked[:added]) > added:
        return Solved(values[:chunks], 1.0 + len(alone), agree[added:], doubt)
    if len(rows := added + np.flatnonzero(unchecked[added:])):
        # A stray packet of zeros could make a chunk of zeros itself.
        alone = alone[~(_witnessed(agreeing, rows, values, chunks) & payloads[agree][rows].any(axis=1))]
    strays = np.count_nonzero(~agree & (doubts < _SURE)) / len(numbers)
    risk = float((alone + strays).sum()) + rival_odds(sums, residuals, checks, doubts, blocks.total)
    doubt = doubt if len(alone) else "the spare strands that confirm it are too doubtful"
    return Solved(values[:chunks], min(1.0, risk), agree[added:], doubt)

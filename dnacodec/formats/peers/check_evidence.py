"""Which Reed-Solomon checks the strands of a survey pass, among those whose address shows a format."""

from collections.abc import Iterator

import numpy as np

from dnacodec.codes.fields import finite_field
from dnacodec.formats.recognition import RECOGNISED, Survey, bits_beyond_chance

_CLEAR_CHECK = RECOGNISED / 2
"""Bits. The addresses have shown the format, and only some thousand checks are tried."""
_SECOND_POOL = 0.25
"""A weaker check that ends where a stronger one does is another pool's if it holds in this share of the rest."""
_CLEAN_LENGTHS = 0.8
"""The share of lone reads with one length, from which they are taken for accurate."""
_FEWEST_EXACT, _CLEAN_READS, _CLEAN_CONSENSUS, _VOTERS = 8, 0.015, 0.06, 4
"""So many strands should be exact before the lack of a check is believed: any, if reads have fewer errors than the
first rate, and up to the second those with so many reads."""


def vanishing_roots(words: np.ndarray, order: int, most: int) -> np.ndarray:
    """int[rows, symbols + 1]: at how many of the roots 2^0, 2^1, ... each beginning of a row is 0."""
    field, roots = finite_field(order), np.arange(most)
    values, counts = (
        np.zeros((len(words), most), np.int64),
        np.zeros((len(words), words.shape[1] + 1), np.int64),
    )
    for place, symbols in enumerate(words.T, 1):
        values = field.exp[field.log[values] + roots] ^ symbols[:, None]
        counts[:, place] = np.cumprod(values == 0, axis=1).sum(axis=1) * words[:, :place].any(axis=1)
    return counts


def holding_checks(
    roots: np.ndarray, checks: list[tuple[int, int]], order: int
) -> Iterator[tuple[int, int, float, np.ndarray]]:
    """Of the `checks`, each an end and a number of parity symbols: those that pools have, best attested first,
    each with its bits and its rows. The first also gets the rows that pass none."""
    left, found = np.ones(len(roots), bool), list[tuple[int, int, float, np.ndarray]]()
    while checks and left.any():
        passing = [np.count_nonzero(roots[left, end] >= parity) for end, parity in checks]
        bits = [
            bits_beyond_chance(int(hits), int(left.sum()), float(order) ** -parity)
            for hits, (_, parity) in zip(passing, checks, strict=True)
        ]
        end, parity = checks[best := int(np.argmax(bits))]
        is_echo = any(end == each[0] for each in found) and passing[best] < _SECOND_POOL * left.sum()
        if bits[best] < _CLEAR_CHECK or is_echo:
            break
        found.append((end, parity, bits[best], rows := left & (roots[:, end] >= parity)))
        left = left & ~rows
    for number, (end, parity, evidence, rows) in enumerate(found):
        yield end, parity, evidence, rows | left if number == 0 else rows


def should_be_exact(survey: Survey, rows: np.ndarray) -> bool:
    """Whether enough of these strands are free of errors that a check would have shown."""
    sizes = survey.clusters.sizes[rows % len(survey)]
    noise = float(np.median(survey.errors[rows][sizes > 2])) if np.any(sizes > 2) else np.inf
    if noise == np.inf:  # With one or two reads of each, only their lengths tell.
        lengths = survey.strands.lengths[rows]
        noise = 0.0 if np.bincount(lengths).max() > _CLEAN_LENGTHS * len(rows) else np.inf
    exact = (
        len(rows) if noise < _CLEAN_READS else np.count_nonzero(sizes >= _VOTERS) * (noise < _CLEAN_CONSENSUS)
    )
    return bool(exact >= _FEWEST_EXACT)


def usual_length(survey: Survey, rows: np.ndarray) -> int:
    counts = np.bincount(lengths := survey.strands.lengths[rows])
    return int(counts.argmax() if 4 * counts.max() > len(rows) else np.median(lengths))

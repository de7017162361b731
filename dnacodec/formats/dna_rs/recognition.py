"""The parameters of DNA-RS strands: their masked indices show where they lie, and the inner check where they end."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dnacodec.formats.dna_rs.layout import INDEX_SYMBOLS, INNER_BITS, MASKS, index_mask
from dnacodec.formats.dna_rs.parameters import DnaRsParameters
from dnacodec.formats.peers.check_evidence import (
    holding_checks,
    should_be_exact,
    usual_length,
    vanishing_roots,
)
from dnacodec.formats.peers.symbols import from_digits
from dnacodec.formats.recognition import MOST_LEAD, RECOGNISED, Hypothesis, Survey, bits_beyond_chance

_DIMENSIONS, _LONGEST = range(11, 61, 7), 63
_INDEX_BASES, _INDICES = 3 * INDEX_SYMBOLS, 1 << INNER_BITS * INDEX_SYMBOLS
_BOUNDS = (1 << 10, 1 << 15, 1 << 20)
"""On the indices. The last leaves two constant bases, which prove nothing unless a check holds too."""


def _addressed(codec: DnaRsParameters, survey: Survey) -> Iterator[tuple[str, int, float, np.ndarray, bool]]:
    """The masks and the positions at which low indices stand out: their bits and rows, and whether those suffice."""
    width = min(int(survey.strands.lengths.max()), max(MOST_LEAD, codec.primer_length) + 3 * _LONGEST)
    lengths, places = survey.strands.lengths, survey.strands.offsets[:-1, None] + np.arange(width)
    bases, numbers = (
        survey.strands.bases[places % len(survey.strands.bases)] & 3,
        np.zeros(len(lengths), np.int64),
    )
    for stop in range(1, width + 1):
        numbers = (numbers << 2 | bases[:, stop - 1]) & _INDICES - 1
        rows = np.flatnonzero(lengths >= stop)
        for masks in MASKS if stop >= 3 * _DIMENSIONS[0] else ():
            indices = numbers[rows] ^ index_mask(masks)
            seen = np.unique(indices[indices < _BOUNDS[-1]])
            bits = [
                bits_beyond_chance(int(np.searchsorted(seen, each)), len(rows), each / _INDICES)
                for each in _BOUNDS
            ]
            if max(bits) >= RECOGNISED / 2:
                bound = _BOUNDS[int(np.argmax(bits))]
                yield masks, stop, max(bits), rows[indices < bound], max(bits[:-1]) >= RECOGNISED


def _keys(codec: DnaRsParameters, masks: str, length: int, dimension: int) -> dict[str, Any]:
    keys = {"N": length, "K": dimension, "nuss": 3 * (dimension - INDEX_SYMBOLS) // 7}
    return keys | ({"masks": masks} if masks != MASKS[0] or codec.masks else {})


def hypotheses(codec: DnaRsParameters, survey: Survey) -> list[Hypothesis]:
    found, told = list[Hypothesis](), "K" in codec.model_fields_set
    for masks, stop, bits, rows, suffice in _addressed(codec, survey):
        leads = {size: stop - 3 * size for size in _DIMENSIONS}
        leads = {
            size: lead for size, lead in leads.items() if 0 <= lead < MOST_LEAD or lead == codec.primer_length
        }
        earlier = len(found)
        for size, lead in leads.items():
            words = from_digits(survey.padded(rows, lead, 3 * _LONGEST), 3)
            roots = vanishing_roots(words, 1 << INNER_BITS, _LONGEST - size)
            roots *= lead + 3 * np.arange(_LONGEST + 1) <= survey.strands.lengths[rows, None]
            checks = [(end, end - size) for end in range(size + 1, _LONGEST + 1)]
            for end, _, more, ours in holding_checks(roots, checks, 1 << INNER_BITS):
                found.append(
                    Hypothesis(_keys(codec, masks, end, size), bits * ours.mean() + more, rows[ours], lead)
                )
        if len(found) == earlier and leads and suffice:
            size = codec.K if told and codec.K in leads else max(leads)
            by_length = min(_LONGEST, max(size, round((usual_length(survey, rows) - leads[size]) / 3)))
            length = (
                size if should_be_exact(survey, rows) else codec.N if told and size == codec.K else by_length
            )
            found.append(Hypothesis(_keys(codec, masks, length, size), bits, rows, leads[size]))
    return found

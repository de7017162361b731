"""The parameters of DNA Fountain's strands: their seeds show where they begin, and the check where they end."""

import functools
import math
from typing import Any

import numpy as np

from dnacodec.formats.dna_fountain.droplets import candidate_seeds
from dnacodec.formats.dna_fountain.parameters import SEED_BYTES, DnaFountainParameters
from dnacodec.formats.dna_fountain.screen import passes_screen
from dnacodec.formats.peers.check_evidence import (
    holding_checks,
    should_be_exact,
    usual_length,
    vanishing_roots,
)
from dnacodec.formats.peers.list_decoder import as_numbers
from dnacodec.formats.peers.placement import among
from dnacodec.formats.peers.symbols import from_digits
from dnacodec.formats.recognition import MOST_LEAD, RECOGNISED, Hypothesis, Survey, bits_beyond_chance

_KNOWN_SEEDS = 1 << 18
"""The first of the candidates. They are a third of those of the 2017 pool, and are sorted in 20 ms."""
_LONGEST, _MOST_CHECK_BYTES = 255, 16
_NEARLY_FITS = 0.9
"""Of a strand: noisy reads of this length do not contradict it."""
_GC_STEPS, _MISREAD_SHARE, _PLAINLY_SCREENED = 20, 0.005, 10
"""A screen is named if random strands would break it so many times as often as misread ones may."""


@functools.cache
def _known_seeds() -> np.ndarray:
    return np.sort(candidate_seeds(_KNOWN_SEEDS))


def _unchecked(codec: DnaFountainParameters, survey: Survey, rows: np.ndarray, lead: int) -> dict[str, Any]:
    """Where no check shows, only the reads' length is left, which filler makes too long."""
    room, told = usual_length(survey, rows) - lead, "size" in codec.model_fields_set
    parity = 0 if should_be_exact(survey, rows) else codec.rs
    fits = told and (parity == codec.rs and _NEARLY_FITS * codec.strand_length <= room)
    by_length = min(max(1, room // 4 - SEED_BYTES - parity), _LONGEST - SEED_BYTES - parity)
    if fits and (codec.strand_length <= room or not should_be_exact(survey, rows)):
        return {"size": codec.size, "rs": parity}
    return {"size": by_length, "rs": parity}


def hypotheses(codec: DnaFountainParameters, survey: Survey) -> list[Hypothesis]:
    found = list[Hypothesis]()
    for lead in range(MOST_LEAD):
        rows, starts = survey.windows(lead, 4 * SEED_BYTES)
        seeds = as_numbers(starts).astype(np.uint32)
        known = among(seeds, _known_seeds())
        bits = bits_beyond_chance(len(np.unique(seeds[known])), len(rows), _KNOWN_SEEDS / 2**32)
        if bits < RECOGNISED / 2:
            continue
        rows, earlier = rows[known], len(found)
        ends = min(_LONGEST, (int(survey.strands.lengths[rows].max()) - lead) // 4)
        most = max(_MOST_CHECK_BYTES, codec.rs + 1)
        roots = vanishing_roots(from_digits(survey.padded(rows, lead, 4 * ends), 4), 256, most)
        roots *= lead + 4 * np.arange(ends + 1) <= survey.strands.lengths[rows, None]
        shown = np.flatnonzero(np.count_nonzero(roots, axis=0) > 1).tolist()
        checks = [
            (end, rs) for end in shown for rs in range(1, min(roots[:, end].max(), end - SEED_BYTES - 1) + 1)
        ]
        for end, parity, more, ours in holding_checks(roots, checks, 256):
            keys = {"size": end - SEED_BYTES - parity, "rs": parity}
            found.append(Hypothesis(keys, bits * ours.mean() + more, rows[ours], lead))
        if len(found) == earlier:
            found.append(Hypothesis(_unchecked(codec, survey, rows, lead), bits, rows, lead))
    return found


def plain_screen(strands: np.ndarray) -> dict[str, Any]:
    """The limits that these strands keep to, and that random ones would not."""
    (count, length), keys = strands.shape, dict[str, Any]()
    unscreened = np.random.default_rng(0).integers(4, size=strands.shape, dtype=np.uint8)
    allowed = math.ceil(_MISREAD_SHARE * count)
    for key, values in (("run", range(1, length + 1)), ("gc", np.arange(_GC_STEPS // 2 + 1) / _GC_STEPS)):

        def failing(rows: np.ndarray, value: float, key: str = key) -> int:
            screen = (int(value), 0.5) if key == "run" else (length, float(value))
            return int(np.count_nonzero(~passes_screen(rows, *screen)))

        value = next(value for value in np.asarray(values).tolist() if failing(strands, value) < allowed)
        if failing(unscreened, value) >= _PLAINLY_SCREENED * allowed:
            keys[key] = value
    return keys

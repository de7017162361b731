"""The primer pair that flanks every oligo of a pool, and the pairs that ship with the library."""

import csv
import functools
import re
from dataclasses import dataclass

import numpy as np

from dnacodec.core.batches import reverse_complement, to_bases
from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.jit import kernel

SHORTEST_PRIMER = 12
"""A shorter one occurs by chance too often to be found in a read, or kept out of a payload."""
_WINDOW = 32


@kernel
def _contain(strands: np.ndarray, patterns: np.ndarray) -> np.ndarray:
    """Rows of `patterns`, uint32: length, mask, high bits, low bits, mismatches allowed (2 at most)."""
    count, length = strands.shape
    found = np.zeros(count, np.bool_)
    highs, lows = np.empty(length, np.uint32), np.empty(length, np.uint32)
    for row in range(count):
        window_high, window_low = 0, 0
        for position in range(length):
            window_high = (window_high << 1) | (strands[row, position] >> 1)
            window_low = (window_low << 1) | (strands[row, position] & 1)
            highs[position], lows[position] = window_high, window_low
        for pattern in range(len(patterns)):
            size, mask, high, low, allowed = patterns[pattern]
            first, second = np.uint32(allowed > 0), np.uint32(allowed > 1)
            fewest = np.uint32(mask)
            for end in range(np.uint64(size - 1), np.uint64(length)):
                differing = np.uint32(((highs[end] ^ high) | (lows[end] ^ low)) & mask)
                differing = np.uint32(differing & (differing - first))  # Forgives one mismatch.
                fewest = min(fewest, np.uint32(differing & (differing - second)))
            found[row] |= fewest == 0
    return found


@dataclass(frozen=True)
class Primers:
    """Both as ordered, 5' to 3': an oligo is `forward` + payload + reverse complement of `reverse`."""

    forward: str
    reverse: str

    def __post_init__(self) -> None:
        for side, primer in (("forward", self.forward), ("reverse", self.reverse)):
            if stray := re.search("[^ACGT]", primer):
                raise InputError(f"{side} primer '{primer}' holds '{stray[0]}'; use only A, C, G and T")
            if 0 < len(primer) < SHORTEST_PRIMER:
                raise InputError(
                    f"{side} primer '{primer}' is too short to find in a read; "
                    f"use at least {SHORTEST_PRIMER} nt, or leave it empty"
                )

    @classmethod
    def parse(cls, text: str) -> "Primers":
        """From 'FORWARD,REVERSE' (either may be empty), 'none', or the name of a shipped pair."""
        name = text.strip().lower()
        named = {"none": NO_PRIMERS, **shipped_primers()}
        if name in named:
            return named[name]
        parts = re.sub(r"\s|5['\u2032]-?|-?3['\u2032]", "", text).upper().replace("U", "T").split(",")
        if len(parts) == 2:
            return cls(*parts)
        if len(parts) > 2 or re.fullmatch("[ACGTN;/+-]*", parts[0]):
            raise InputError(f"primers '{text}': give two, as FORWARD,REVERSE, both 5' to 3'; or 'none'")
        raise unknown_name("primer pair", text, named)

    def __str__(self) -> str:
        return f"{self.forward},{self.reverse}" if self.forward or self.reverse else "none"

    @property
    def before(self) -> np.ndarray:
        """The bases ahead of the payload."""
        return to_bases(self.forward)

    @property
    def after(self) -> np.ndarray:
        """The bases behind the payload."""
        return reverse_complement(to_bases(self.reverse))

    def found_in(self, strands: np.ndarray) -> np.ndarray:
        """Which rows of uint8[count, length] hold a primer or its reverse complement.

        Two mismatches are allowed from 18 nt, and one from 15. Of a long primer, the last 32 nt count.
        """
        patterns = []
        for primer in filter(None, (self.forward, self.reverse)):
            bases = to_bases(primer[-_WINDOW:])
            weights = 1 << np.arange(len(bases))[::-1]
            allowed = min(2, (len(bases) - SHORTEST_PRIMER) // 3)
            for site in (bases, reverse_complement(bases)):
                patterns.append(
                    (len(site), weights.sum(), weights @ (site >> 1), weights @ (site & 1), allowed)
                )
        if not patterns:
            return np.zeros(len(strands), bool)
        return _contain(np.ascontiguousarray(strands, np.uint8), np.array(patterns, np.uint32))


@functools.cache
def shipped_primers() -> dict[str, Primers]:
    """The pairs of resources/primers.tsv, by name."""
    with bundled("resources/primers.tsv").open(encoding="utf-8") as table:
        rows = csv.DictReader(table, delimiter="\t")
        return {row["name"]: Primers(row["forward"], row["reverse"]) for row in rows}


NO_PRIMERS = Primers("", "")
DEFAULT_PRIMERS = shipped_primers()["default"]

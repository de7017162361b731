"""Motifs that no oligo may hold on either strand, such as restriction sites."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.reads.primers import NO_PRIMERS, Primers

LONGEST_MOTIF = 64
"""The search keeps a bit for each letter in one machine word."""
_IUPAC = "-ACMGRSVTWYHKDBN"
"""A letter's place has bit b set if it stands for base b of ACGT."""


@kernel
def _contain(
    strands: np.ndarray, before: np.ndarray, after: np.ndarray, masks: np.ndarray, size: int
) -> np.ndarray:
    """Which rows of uint8[count, length] hold a motif, between their flanks. A shift-and search.

    `masks` is uint64[4]: bit k of entry b says that the motif's letter k allows base b.
    """
    one = np.uint64(1)
    opening = np.uint64(0)
    for base in before:
        opening = (opening << one | one) & masks[base]
    found = np.zeros(len(strands), np.bool_)
    for row, strand in enumerate(strands):
        matched, ever = opening, np.uint64(0)
        for place in range(len(strand) + len(after)):
            base = strand[place] if place < len(strand) else after[place - len(strand)]
            matched = (matched << one | one) & masks[base & 3]
            ever |= matched
        found[row] = ever >> np.uint64(size - 1) & one
    return found


@functools.cache
def _site(motif: str) -> str:
    """The IUPAC letters of a motif as people write it, or of the enzyme that it names."""
    # Catalogues mark the cuts, as in G^AATTC or GGTCTC(1/5).
    letters = (
        re.sub(r"\(-?\d+/-?\d+\)|^5['\u2032]-?|-?3['\u2032]$|[\^/]", "", motif).upper().replace("U", "T")
    )
    if not re.fullmatch(f"[{_IUPAC[1:]}]+", letters):
        from Bio.Restriction.Restriction_Dictionary import rest_dict

        sites = {name.lower(): enzyme["site"] for name, enzyme in rest_dict.items()}
        letters = str(sites.get(motif.lower(), ""))
        if not letters.isalpha():
            raise InputError(
                f"forbidden motif '{motif}' is neither IUPAC letters nor a known restriction enzyme; "
                "write it like GAATTC, GGNCC or EcoRI, with commas between several"
            )
    letters = letters.strip("N")
    if not 0 < len(letters) <= LONGEST_MOTIF:
        raise InputError(
            f"forbidden motif '{motif}' cannot be used; give 1 to {LONGEST_MOTIF} letters, not all of them N"
        )
    return letters


@dataclass(frozen=True)
class Motifs:
    sites: tuple[str, ...] = ()
    """In IUPAC letters, 5' to 3'."""

    @classmethod
    def parse(cls, motifs: str | Sequence[str]) -> "Motifs":
        """Each string holds one motif or enzyme, or several with commas between them."""
        text = motifs if isinstance(motifs, str) else ",".join(motifs)
        return cls(tuple(dict.fromkeys(map(_site, filter(None, re.split(r"\s*[,;]\s*", text.strip()))))))

    def found_in(self, strands: np.ndarray, primers: Primers = NO_PRIMERS) -> np.ndarray:
        """Which rows of uint8[count, length] hold a motif on either strand, or make one with a primer.

        A motif that lies wholly in a primer does not count: it is there to be cut.
        """
        found, strands = np.zeros(len(strands), bool), np.ascontiguousarray(strands, np.uint8)
        for site in self.sites:
            allowed = np.array([_IUPAC.index(letter) for letter in site]) >> np.arange(4)[:, None] & 1
            reach, weights = len(site) - 1, 1 << np.arange(len(site), dtype=np.uint64)
            before, after = primers.before[::-1][:reach][::-1].copy(), primers.after[:reach].copy()
            for masks in np.unique(
                np.stack([allowed, allowed[::-1, ::-1]]).astype(np.uint64) @ weights, axis=0
            ):
                found |= _contain(strands, before, after, masks, len(site))
        return found

    def within(self, primers: Primers) -> list[str]:
        """The motifs that the primers themselves hold."""
        flanks = [flank[None] for flank in (primers.before, primers.after)]
        return [site for site in self.sites if any(Motifs((site,)).found_in(flank)[0] for flank in flanks)]


NO_MOTIFS = Motifs()

"""Design primer pairs that can share a tube (docs/guides/tubes.md). They are checked by calculation only."""

import hashlib
import itertools
from collections.abc import Iterable, Iterator

import numpy as np
from Bio.Seq import reverse_complement
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import extractOne

from dnacodec.core.batches import Reads, to_bases
from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.formats.native.motifs import NO_MOTIFS, Motifs
from dnacodec.pipeline.ordering.hairpins import hairpin_temperature
from dnacodec.pipeline.ordering.primer_check import LEAST_EDITS, melting_temperature, pairing
from dnacodec.reads.primer_ends import (
    DESIGNED_LENGTHS,
    END,
    Words,
    all_words,
    cannot_pair,
    is_designed,
    is_strong,
    random_bases,
    reserved_ends,
    reserved_words,
)
from dnacodec.reads.primers import Primers, shipped_primers

MOST_PAIRS = 1000
_HEADS = 512
"""The 5' parts tried on one reserved end."""
_GC_SHARE = 0.4, 0.6
_MELTING = 61.8, 65
"""One PCR programme then suits every pair. With Primer3's usual concentrations this is 57 to 62 °C."""
_HOTTEST_HAIRPIN = 37
"""Ten degrees under Primer3's limit, since the two models sometimes differ."""
_PARTNER_EDITS = 10
"""Between the two of a pair, by which the ends of a noisy read are told apart."""
_JOINT = 2
"""Some inner codes begin with fixed bases. So many cannot complete a reserved word that the primer starts."""
_FOLLOWING = all_words(_JOINT)


class PrimerDesigner:
    """Gives one pair after another, each fit to share a tube with those before, the `taken` and the shipped ones.

    `payloads` has the words of the tube's strands that were spelt without regard to designed primers.
    """

    def __init__(self, taken: Iterable[Primers] = (), payloads: Words | None = None) -> None:
        self._payloads, self._words, self._ends = payloads or Words(), Words(), Words()
        self._spellings: list[str] = []
        self._foreign: list[str] = []
        """The primers that are not known to pair with no designed one."""
        self._spent: set[tuple[int, int]] = set()
        """The lengths and reserved ends that give no further primer."""
        for pair in dict.fromkeys([*shipped_primers().values(), *taken]):
            for primer in filter(None, (pair.forward, pair.reverse)):
                self._take(primer)
                self._foreign += [primer] * (not is_designed(pair))

    def _take(self, primer: str) -> None:
        self._spellings += [primer, reverse_complement(primer)]
        self._words.add(to_bases(primer)[None])
        self._ends.add(to_bases(primer[-END:])[None])

    def _is_free(self, end: np.ndarray) -> bool:
        joints = np.hstack([np.tile(end[1:], (len(_FOLLOWING), 1)), _FOLLOWING])
        taken = self._payloads.counts(end[None]) + self._words.counts(end[None])
        return not (taken.any() or reserved_words().counts(joints).any())

    def _candidates(self, end: np.ndarray, length: int, key: int, motifs: Motifs) -> list[str]:
        primers = np.hstack([random_bases(key, _HEADS, length - END), np.tile(end, (_HEADS, 1))])
        gc = is_strong(primers).mean(axis=1)
        primers = primers[(gc >= _GC_SHARE[0]) & (gc <= _GC_SHARE[1]) & cannot_pair(primers)]
        unbound = (reserved_words().counts(primers) == 1) & (self._ends.counts(primers) == 0)
        return Reads.of(primers[unbound & ~motifs.found_in(primers)]).letters()

    def _is_sound(self, primer: str, partner: str) -> bool:
        """The dearest test comes last."""
        return (
            Levenshtein.distance(primer, partner) >= _PARTNER_EDITS
            and Levenshtein.distance(primer, reverse_complement(primer)) >= LEAST_EDITS
            and not extractOne(
                primer,
                self._spellings,
                scorer=Levenshtein.distance,
                score_cutoff=LEAST_EDITS - 1,
            )
            and _MELTING[0] <= melting_temperature(primer) <= _MELTING[1]
            and not any(pairing(primer, other) or pairing(other, primer) for other in self._foreign)
            and (hairpin_temperature(primer) or 0) <= _HOTTEST_HAIRPIN
        )

    def _primer(self, name: str, partner: str, motifs: Motifs) -> str:
        key, ends = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]), reserved_ends()
        rows = np.roll(np.arange(len(ends)), -(key % len(ends))).tolist()
        for length, row in itertools.product(DESIGNED_LENGTHS, rows):
            if (length, row) in self._spent:
                continue
            candidates = self._candidates(ends[row], length, key, motifs) if self._is_free(ends[row]) else []
            primer = next((each for each in candidates if self._is_sound(each, partner)), None)
            if primer or not motifs.sites:  # Another pool may allow the motifs that spoilt this end.
                self._spent.add((length, row))
            if primer:
                self._take(primer)
                return primer
        raise InputError(
            "no further primer pair fits beside the others and their pools; "
            "use fewer pools in one experiment, or forbid fewer motifs"
        )

    def pair(self, name: str, motifs: Motifs = NO_MOTIFS) -> Primers:
        """The search starts from the name, so a pool mostly gets the same pair whatever its neighbours are."""
        forward = self._primer(f"forward {name}", "", motifs)
        return Primers(forward, self._primer(f"reverse {name}", forward, motifs))


def numbered_pairs(
    count: int, taken: Iterable[Primers] = (), payloads: Words | None = None, motifs: Motifs = NO_MOTIFS
) -> Iterator[tuple[str, Primers]]:
    """With their names. A larger count gives the same pairs first."""
    if not 1 <= count <= MOST_PAIRS:
        raise InputError(f"{count:,} primer pairs cannot be designed; ask for 1 to {MOST_PAIRS:,}")
    designer = PrimerDesigner(taken, payloads)
    for number in range(1, count + 1):
        yield f"pair{number}", designer.pair(f"pair{number}", motifs)
        progress("Designing primers", number, count)

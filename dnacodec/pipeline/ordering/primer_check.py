"""Judge a primer pair by the usual rules of thumb for PCR (docs/guides/ordering.md)."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from Bio.Seq import reverse_complement
from Bio.SeqUtils import gc_fraction
from Bio.SeqUtils.MeltingTemp import Tm_NN
from rapidfuzz.distance import Levenshtein

from dnacodec.pipeline.ordering.hairpins import hairpin_temperature
from dnacodec.reads.primers import Primers, shipped_primers

_LENGTHS = 18, 35
_GC_PERCENT = 35, 65
_MELTING = 55, 72
_MELTING_GAP = 5
_LONGEST_RUN = 4
HAIRPIN_LIMIT = 47
"""In degrees Celsius: the default of Primer3's PRIMER_MAX_HAIRPIN_TH."""
SOUND_PAIRS = "default", "second", "fifth", "sixth"
"""The other shipped pairs have a hairpin, and stay for the pools that were made with them."""
_DIMER, _END_DIMER = 8, 6
LEAST_EDITS = 7
"""Between any two primers of a tube, on either strand."""
_LEAST_DISTANCE = 0.3
"""Edits per base. Nearer primers are mistaken for each other in noisy reads."""


def melting_temperature(letters: str) -> float:
    """In degrees Celsius, for 250 nM of the strand in a usual PCR buffer."""
    return round(Tm_NN(letters, dnac1=250, dnac2=0, Na=50, Mg=1.5, dNTPs=0.6, saltcorr=7), 1)


def gc_percent(letters: str) -> float:
    return round(100 * gc_fraction(letters), 1)


def _words(letters: str, size: int) -> list[str]:
    return [letters[start : start + size] for start in range(len(letters) - size + 1)]


def _faults(primer: str) -> Iterator[str]:
    for value, (low, high), what, unit in (
        (len(primer), _LENGTHS, "has a length of", " nt"),
        (gc_percent(primer), _GC_PERCENT, "has a GC content of", "%"),
        (melting_temperature(primer), _MELTING, "melts at", " °C"),
    ):
        if not low <= value <= high:
            yield f"{what} {value:g}{unit}; aim for {low} to {high}"
    if run := re.search(rf"(.)\1{{{_LONGEST_RUN},}}", primer):
        yield f"has the run {run[0]}; keep runs to {_LONGEST_RUN} bases"
    if (hairpin := hairpin_temperature(primer) or 0) > HAIRPIN_LIMIT:
        yield (
            f"folds into a hairpin that melts at {hairpin:.0f} °C, over the limit of {HAIRPIN_LIMIT}; "
            f"change it, or take a sound shipped pair: {', '.join(SOUND_PAIRS)}"
        )


def pairing(primer: str, partner: str) -> str | None:
    """The bases of `primer` that bind to `partner`. Fewer do at the 3' end, which the polymerase extends."""
    target = reverse_complement(partner)
    return next((word for word in [*_words(primer, _DIMER), primer[-_END_DIMER:]] if word in target), None)


def binding_primers(primers: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The places of every two for which `pairing` finds a word, without trying each against each."""
    bound = defaultdict(set)
    for place, target in enumerate(map(reverse_complement, primers)):
        for word in (*_words(target, _DIMER), *_words(target, _END_DIMER)):
            bound[word].add(place)
    for place, primer in enumerate(primers):
        for word in (*_words(primer, _DIMER), primer[-_END_DIMER:]):
            yield from ((place, other) for other in bound.get(word, ()))


def _alike(one: str, other: str) -> bool:
    spellings = other, reverse_complement(other)
    return min(Levenshtein.normalized_distance(one, spelling) for spelling in spellings) < _LEAST_DISTANCE


def _pair_faults(primers: Primers) -> Iterator[str]:
    forward, reverse = primers.forward, primers.reverse
    if (gap := abs(melting_temperature(forward) - melting_temperature(reverse))) > _MELTING_GAP:
        yield f"the primers melt {gap:.1f} °C apart; keep them within {_MELTING_GAP}"
    if _alike(forward, reverse):
        yield "the primers are alike, so the ends of a read are hard to tell apart; choose unrelated ones"
    if word := pairing(forward, reverse) or pairing(reverse, forward):
        yield f"the primers bind each other at {word}; change a base there"


def primer_warnings(primers: Primers) -> list[str]:
    """One line for each fault, with its remedy. An empty primer has none."""
    warnings = []
    for side, primer in vars(primers).items():
        if not primer:
            continue
        faults = list(_faults(primer))
        if word := pairing(primer, primer):
            faults.append(f"binds its own copies at {word}; change a base there")
        faults += [
            f"is close to a primer of the shipped pair '{name}'; keep such pools in separate tubes"
            for name, pair in shipped_primers().items()
            if pair != primers and (_alike(primer, pair.forward) or _alike(primer, pair.reverse))
        ]
        warnings += [f"the {side} primer {fault}" for fault in faults]
    return warnings + (list(_pair_faults(primers)) if primers.forward and primers.reverse else [])

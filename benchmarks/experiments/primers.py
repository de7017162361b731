"""Design 96 and 1,000 primer pairs, and hold them against Primer3.

It takes about two CPU minutes.
"""

import itertools
import time

import numpy as np
import primer3
from Bio.Seq import reverse_complement
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from benchmarks.common import chosen_names
from benchmarks.records import record
from dnacodec.pipeline.ordering.primer_check import HAIRPIN_LIMIT, binding_primers, primer_warnings
from dnacodec.pipeline.ordering.primer_design import numbered_pairs

SEED = 17
COUPLES = 100_000
"""Primer3 judges all couples of primers up to this number, and otherwise so many drawn at random."""
PRIMER3_MELTING = 57, 63
"""Its default limits; that for dimers is the same as for hairpins."""


def passes_primer3(primer: str) -> bool:
    folds = primer3.calc_hairpin_tm(primer), primer3.calc_homodimer_tm(primer)
    return PRIMER3_MELTING[0] <= primer3.calc_tm(primer) <= PRIMER3_MELTING[1] and max(folds) <= HAIRPIN_LIMIT


def measure(count: int) -> None:
    start = time.process_time()
    pairs = [pair for _, pair in numbered_pairs(count)]
    seconds = time.process_time() - start
    primers = [primer for pair in pairs for primer in (pair.forward, pair.reverse)]
    edits = cdist(primers, [*primers, *map(reverse_complement, primers)], scorer=Levenshtein.distance)
    np.fill_diagonal(edits, edits.max())
    couples = list(itertools.combinations(primers, 2))
    drawn = np.random.default_rng(SEED).permutation(len(couples))[:COUPLES]
    dimers = [primer3.calc_heterodimer(*couples[row]) for row in drawn]
    sound = sum(
        not primer_warnings(pair) and passes_primer3(pair.forward) and passes_primer3(pair.reverse)
        for pair in pairs
    )
    record(
        "primers",
        str(count),
        count,
        sound,
        str(SEED),
        seconds=f"{seconds:.2g}",
        lengths=" and ".join(map(str, sorted(set(map(len, primers))))),
        fewest_edits=edits.min(),
        binding=len(list(binding_primers(primers))),
        couples=f"{len(dimers):,} of {len(couples):,}",
        hottest_dimer=f"{max(dimer.tm for dimer in dimers):.0f}",
        stablest_dimer=f"{min(dimer.dg for dimer in dimers) / 1000:.1f}",
    )


if __name__ == "__main__":
    for name in chosen_names(__doc__, ("96", "1000"), "PAIRS"):
        measure(int(name))

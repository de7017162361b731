import primer3
import pytest
from Bio.Seq import reverse_complement

from dnacodec.core.batches import to_letters
from dnacodec.pipeline.ordering.hairpins import hairpin_temperature
from dnacodec.pipeline.ordering.primer_check import HAIRPIN_LIMIT, SOUND_PAIRS, primer_warnings
from dnacodec.reads.primers import DEFAULT_PRIMERS, NO_PRIMERS, Primers, shipped_primers

GOOD = "GTAAAACGACGGCCAGTGAA"
"""The M13 forward primer, and the three bases that follow it."""


@pytest.mark.parametrize("primers", [*map(Primers.parse, SOUND_PAIRS), NO_PRIMERS, Primers(GOOD, "")])
def test_good_primers_get_no_warning(primers):
    assert primer_warnings(primers) == []


@pytest.mark.parametrize(
    ("forward", "reverse", "complaint"),
    [
        (GOOD[:14], "", "length of 14 nt"),
        ("ATTAGTATCATAATGTATCA", "", "GC content of 20%"),
        ("", "GGCGGACGGGCAGGCGGTGGCG", "reverse primer melts at"),
        ("GTCAGCAAAAAAGCGTCAGC", "", "run AAAAAA"),
        ("GCAGTCATTTGACTGCATAG", "", "hairpin that melts at"),
        ("ACTGACCTAGTCAGGAATTC", "", "own copies at GAATTC"),
        (GOOD, "GACTAGTTCACTGGCTACGA", "bind each other"),
        (GOOD, reverse_complement(GOOD), "alike"),
        (GOOD, "ATTAGTATCATAATGTATCA", "°C apart"),
        (DEFAULT_PRIMERS.forward[:-1] + "C", "", "shipped pair 'default'"),
    ],
)
def test_each_fault_is_named(forward, reverse, complaint):
    assert any(complaint in warning for warning in primer_warnings(Primers(forward, reverse)))


@pytest.mark.parametrize(("name", "pair"), shipped_primers().items())
def test_shipped_pairs_are_judged_as_primer3_judges_them(name, pair):
    folded = [side for side, primer in vars(pair).items() if primer3.calc_hairpin_tm(primer) > HAIRPIN_LIMIT]
    assert folded == ([] if name in SOUND_PAIRS else ["reverse"])
    assert [warning.split()[1] for warning in primer_warnings(pair)] == folded


def test_hairpins_melt_where_primer3_says(rng):
    primers = [to_letters(rng.integers(0, 4, 20)) for _ in range(300)]
    both = [(hairpin_temperature(primer) or 0, primer3.calc_hairpin_tm(primer)) for primer in primers]
    assert sum(theirs > HAIRPIN_LIMIT for _, theirs in both) > 40
    assert sum(abs(ours - theirs) < 0.5 for ours, theirs in both) >= 280
    assert sum((ours > HAIRPIN_LIMIT) != (theirs > HAIRPIN_LIMIT) for ours, theirs in both) <= 3

import itertools
import re

import numpy as np
import pytest
from Bio.Seq import reverse_complement
from Bio.SeqUtils.MeltingTemp import Tm_NN
from rapidfuzz.distance import Hamming, Levenshtein

from dnacodec.core.batches import to_bases, to_letters
from dnacodec.core.errors import InputError
from dnacodec.reads.primers import DEFAULT_PRIMERS, NO_PRIMERS, Primers, shipped_primers

SHIPPED = [primer for pair in shipped_primers().values() for primer in (pair.forward, pair.reverse)]


def words(letters, size):
    return {letters[start : start + size] for start in range(len(letters) - size + 1)}


def test_an_oligo_ends_with_the_reverse_complement_of_the_reverse_primer():
    primers = Primers.parse(" 5'-acgu ACGTAACC-3', GGGTTTAAACCA ")
    assert (to_letters(primers.before), to_letters(primers.after)) == ("ACGTACGTAACC", "TGGTTTAAACCC")


@pytest.mark.parametrize("primers", [NO_PRIMERS, DEFAULT_PRIMERS, Primers("", "ACGTTGCAACGG")])
def test_the_text_of_a_pair_parses_back(primers):
    assert Primers.parse(str(primers)) == primers


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("ACGTACGTACGTACGT", "FORWARD,REVERSE"),
        ("ACGTACGTACGT,ACGTACGTACGT,ACGTACGTACGT", "give two"),
        ("ACGTNCGTACGTA,ACGTACGTACGT", "holds 'N'"),
        ("ACGTACGTACGT,ACG", "too short"),
        ("defualt", "did you mean 'default'"),
    ],
)
def test_a_bad_pair_is_explained(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Primers.parse(text)


@pytest.mark.parametrize("primer", SHIPPED)
def test_a_shipped_primer_suits_pcr(primer):
    assert (len(primer), len(re.findall("[GC]", primer))) == (20, 10)
    assert not re.search(r"(.)\1\1", primer)
    assert len(set(primer[-3:])) == 3
    assert not words(primer, 4) & words(reverse_complement(primer), 4)


def test_shipped_primers_melt_together_and_do_not_cross():
    assert np.ptp([Tm_NN(primer) for primer in SHIPPED]) < 1
    for one, other in itertools.permutations(SHIPPED, 2):
        assert min(Levenshtein.distance(one, each) for each in (other, reverse_complement(other))) >= 11
        assert not words(one, 6) & words(reverse_complement(other), 6)
        assert one[-4:] not in reverse_complement(other)


@pytest.mark.parametrize(("size", "allowed"), [(12, 0), (16, 1), (20, 2), (32, 2)])
def test_found_in_equals_brute_force(rng, size, allowed):
    primers = Primers(*(to_letters(rng.integers(0, 4, size)) for _ in range(2)))
    sites = [site for each in (primers.forward, primers.reverse) for site in (each, reverse_complement(each))]
    strands = rng.integers(0, 4, (300, 40), np.uint8)
    for strand in strands:
        site, start = to_bases(sites[rng.integers(4)]), rng.integers(41 - size)
        site[rng.choice(size, rng.integers(5), replace=False)] ^= 1
        strand[start : start + size] = site
    expected = [
        any(
            Hamming.distance(word, site) <= allowed for word in words(to_letters(row), size) for site in sites
        )
        for row in strands
    ]
    assert primers.found_in(strands).tolist() == expected
    assert not primers.found_in(strands[:, : size - 1]).any()
    assert not NO_PRIMERS.found_in(strands).any()

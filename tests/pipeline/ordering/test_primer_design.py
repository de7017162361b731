import hashlib
import itertools

import numpy as np
import primer3
import pytest
from Bio.Seq import reverse_complement
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import Reads, to_bases
from dnacodec.core.errors import InputError
from dnacodec.formats.native.motifs import Motifs
from dnacodec.pipeline.ordering.primer_check import pairing, primer_warnings
from dnacodec.pipeline.ordering.primer_design import PrimerDesigner, numbered_pairs
from dnacodec.pipeline.ordering.primer_table import read_primer_table, write_primer_table
from dnacodec.reads.primer_ends import Words, is_designed, reserved_ends
from dnacodec.reads.primers import NO_PRIMERS, Primers, shipped_primers
from tests.pipeline.lab import make_pool


@pytest.fixture(scope="module")
def pairs():
    return dict(numbered_pairs(24))


def primers_of(pairs):
    return [primer for pair in pairs for primer in (pair.forward, pair.reverse)]


def test_designed_pairs_pass_our_checks_and_primer3s(pairs):
    for pair in pairs.values():
        assert primer_warnings(pair) == [] and is_designed(pair)
    for primer in primers_of(pairs.values()):
        assert 57 <= primer3.calc_tm(primer) <= 63
        assert max(primer3.calc_hairpin_tm(primer), primer3.calc_homodimer_tm(primer)) < 47
    assert not any(map(is_designed, [NO_PRIMERS, *shipped_primers().values()]))


def test_designed_primers_are_far_apart_and_form_no_dimers(pairs):
    shipped = primers_of(shipped_primers().values())
    for one, other in itertools.combinations(primers_of(pairs.values()) + shipped, 2):
        if one not in shipped:
            assert min(Levenshtein.distance(one, each) for each in (other, reverse_complement(other))) >= 7
            assert not pairing(one, other) and not pairing(other, one)
            assert primer3.calc_heterodimer_tm(one, other) < 47


def test_more_pairs_begin_with_the_same_ones(pairs):
    assert list(numbered_pairs(3)) == list(pairs.items())[:3]
    with pytest.raises(InputError, match="ask for 1 to"):
        next(numbered_pairs(0))


def test_a_pair_gives_way_to_near_primers_payloads_and_motifs():
    usual = PrimerDesigner().pair("photo")
    near = Primers(reverse_complement(usual.forward[:-6] + "T" + usual.forward[-5:]), "")
    assert Levenshtein.distance(PrimerDesigner([near]).pair("photo").forward, usual.forward) >= 5
    payloads = Words()
    payloads.add(to_bases(f"GGT{reverse_complement(usual.reverse[-12:])}ACA")[None])
    avoiding = PrimerDesigner(payloads=payloads).pair("photo")
    assert avoiding.forward == usual.forward and avoiding.reverse[-12:] != usual.reverse[-12:]
    site = usual.forward[3:9]
    assert site not in str(PrimerDesigner().pair("photo", Motifs.parse(site)))


def test_the_reserved_ends_never_change():
    ends = reserved_ends()
    assert hashlib.sha256(ends.tobytes()).hexdigest()[:16] == "54735f0b79711d20"
    assert min(np.delete((ends != end).sum(axis=1), row).min() for row, end in enumerate(ends[:200])) == 3


@pytest.mark.parametrize("designed", [True, False])
def test_only_a_pool_with_designed_primers_avoids_every_reserved_end(tmp_path, rng, pairs, designed):
    primers = str(pairs["pair1"]) if designed else "default"
    oligos = make_pool(tmp_path, {"file": rng.bytes(3000)}, primers=primers)
    ends = Reads.of(reserved_ends()).letters()
    ends = {*ends, *map(reverse_complement, ends)}
    sites = sum(oligo[at : at + 12] in ends for oligo in oligos for at in range(9, len(oligo) - 20))
    assert (sites == 0) == designed


def test_a_table_is_read_as_it_was_written_or_as_a_spreadsheet_saves_it(tmp_path, pairs):
    write_primer_table(path := tmp_path / "primers.tsv", pairs, "Keep it.")
    assert read_primer_table(path) == pairs
    pair = pairs["pair1"]
    path.write_text(f"Reverse;note;Pool;Forward\r\n{pair.reverse.lower()};x;a;{pair.forward}\r\n", "utf-16")
    assert read_primer_table(path) == {"a": pair}


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("name\tsequence", "needs the columns"),
        ("pool\tforward\treverse\na\tACGTACGTACGTAA\tACGTNACGTACGTAA", "line 2: reverse primer .* holds 'N'"),
        ("pool\tforward\treverse\na\tACGTACGTACGTAA", "line 2: the row is cut short"),
        ("pool\tforward\treverse\na\t\t\na\t\t", "line 3: the pool 'a' is named twice"),
    ],
)
def test_a_damaged_table_is_refused(tmp_path, rows, complaint):
    (tmp_path / "primers.tsv").write_text(rows)
    with pytest.raises(InputError, match=complaint):
        read_primer_table(tmp_path / "primers.tsv")

import numpy as np
import pytest
from Bio.Seq import reverse_complement
from Bio.SeqUtils import nt_search

from dnacodec.core.batches import to_letters
from dnacodec.core.errors import InputError
from dnacodec.formats.native.motifs import Motifs
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.pipeline.ordering.order import order
from dnacodec.reads.primers import DEFAULT_PRIMERS
from tests.pipeline.lab import make_pool

BEFORE, AFTER = DEFAULT_PRIMERS.forward, reverse_complement(DEFAULT_PRIMERS.reverse)


def holds(oligo, site):
    """By Biopython's search; a site that lies wholly in a primer does not count."""
    starts = [start for each in (site, reverse_complement(site)) for start in nt_search(oligo, each)[1:]]
    return any(len(BEFORE) - len(site) < start < len(oligo) - len(AFTER) for start in starts)


@pytest.mark.parametrize(
    "site", ["GGTC", "RCNNGTY", "TAGAC", "CAGCT", "CGTAAG", "AC" + "N" * 60 + "CC", "BDHVKMSW"]
)
def test_the_search_equals_biopythons(rng, site):
    strands = rng.integers(0, 4, (200, 60), np.uint8)
    expected = [holds(BEFORE + to_letters(strand) + AFTER, site) for strand in strands]
    assert Motifs.parse(site).found_in(strands, DEFAULT_PRIMERS).tolist() == expected
    assert 0 < sum(expected) < len(expected)


def test_motifs_are_read_as_people_write_them():
    written = ["ecori, G^AATTC", "GGTCTC(1/5)", "5'-ggaucc-3'", "NNGGNCCN"]
    assert PoolSettings(forbidden_motifs=written).forbidden_motifs == ("GAATTC", "GGTCTC", "GGATCC", "GGNCC")


@pytest.mark.parametrize(
    ("motif", "complaint"), [("EcoRX", "neither"), ("NN", "not all"), ("A" * 65, "1 to 64")]
)
def test_a_bad_motif_is_refused(motif, complaint):
    with pytest.raises(InputError, match=complaint):
        PoolSettings(forbidden_motifs=motif)


def test_no_oligo_holds_a_motif_and_the_pool_decodes(tmp_path, rng):
    sites = ["GATC", "GGTCTC", "RGCGCY", BEFORE[-6:] + "M", "S" + AFTER[:6]]
    files = {"file": rng.bytes(3000)}
    plain = make_pool(tmp_path, files)
    assert all(any(holds(oligo, site) for oligo in plain) for site in sites)
    oligos = make_pool(tmp_path, files, forbidden_motifs=sites)
    assert not any(holds(oligo, site) for oligo in oligos for site in sites)
    assert len(set(oligos)) == len(oligos)
    assert order(tmp_path / "pool.fasta", [tmp_path / "file"]).check["compared"]


def test_a_motif_in_a_primer_stays_with_a_warning(tmp_path, caplog):
    oligos = make_pool(tmp_path, {"file": bytes(300)}, forbidden_motifs=BEFORE[4:10])
    assert "a primer holds the forbidden motif" in caplog.text
    assert not any(holds(oligo, BEFORE[4:10]) for oligo in oligos)


def test_a_motif_that_cannot_be_avoided_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot avoid CG and .* forbid fewer or longer motifs"):
        make_pool(tmp_path, {"file": bytes(300)}, forbidden_motifs="CG")

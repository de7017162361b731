"""Reading labels from weak copies, and doing without them."""

from dataclasses import replace

import numpy as np
import pytest

import dnacodec
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import Clusters, Reads, reverse_complement, to_letters
from dnacodec.decoding.identify.find_pools import restored_format
from dnacodec.formats.native.framing import frame
from dnacodec.formats.native.identify.from_strands import _format_of
from dnacodec.formats.native.identify.label_search import Sightings, search_labels
from dnacodec.formats.native.identify.prior import label_prior
from dnacodec.formats.native.identify.seeds import _LUCK, _Codes, find_code, run_limit
from dnacodec.formats.native.identify.unlabelled import InferredFormat, ManifestFormat
from dnacodec.formats.native.identify.weak_copies import combine, label_like, suspects_among
from dnacodec.formats.native.label import Label, label_strands
from dnacodec.reads.primers import NO_PRIMERS
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads
from tests.reads.simulated import noisy, random_letters, turned

LABEL = Label("tree", "reed-solomon", 152, 28, 1, 700, 800, Constraints(), 0x3FA2)
UNUSUAL = Label("tree", "ldpc", 121, 10, 5, 9000, 40_000, Constraints(3, 35, 55), 7)


def copies_of(label, count):
    return [to_letters(strand) for strand in label_strands(label, NO_PRIMERS, count)]


def clusters_of(rng, strands, depth, rate):
    ways = [turned(strand) if rng.random() < 0.5 else strand for strand in strands]
    return Clusters.of([[noisy(rng, strand, rate) for _ in range(depth)] for strand in ways])


def strangers(rng, count):
    return [random_letters(rng, 152) for _ in range(count)]


def read_together(suspects):
    combine(suspects, sightings := Sightings())
    return set(sightings.errors)


def cost_in_bits(label):
    prior, bits, cost = label_prior(150, nonce_known=True), f"{label.to_int():0104b}", 0.0
    for place, bit in enumerate(bits):
        one = prior.ones[place, int("0" + bits[place - prior.depths[place] : place], 2)]
        cost -= np.log2(one if bit == "1" else 1 - one)
    return cost


def test_the_prior_spares_a_third_of_a_usual_label_and_rules_out_none():
    assert 16 + 2 * 12 < cost_in_bits(LABEL) < 60 < cost_in_bits(UNUSUAL) < 104


def test_the_quick_search_reads_clean_labels_among_data(rng):
    search_labels(
        clusters_of(rng, copies_of(LABEL, 8) + strangers(rng, 300), 3, 0.02), 0, seen := Sightings(), 1
    )
    assert seen.copies == {LABEL: 8}
    assert 0.005 < np.mean(seen.errors[LABEL]) < 0.04


def test_copies_that_fail_alone_are_read_together(rng):
    clusters = clusters_of(rng, copies_of(LABEL, 20) + strangers(rng, 40), 1, 0.3)
    search_labels(clusters, len(clusters), alone := Sightings(), 1)
    weak = [suspect for suspect in suspects_among(clusters, 1) if suspect.bits < 22]
    assert not alone
    assert not any(read_together([suspect]) for suspect in weak[:8])
    assert read_together(weak) == {LABEL}


def test_the_weak_labels_of_two_pools_are_both_read(rng):
    other = replace(LABEL, seed=1, data_strands=300)
    strands = copies_of(LABEL, 8) + copies_of(other, 5) + copies_of(UNUSUAL, 8) + strangers(rng, 20)
    suspects = suspects_among(label_like(clusters_of(rng, strands, 3, 0.22), 1), 1)
    assert read_together(suspects) == {LABEL, other, UNUSUAL}


def test_strands_that_only_lack_runs_give_no_label(rng):
    strands = TreeCode(152, 200, Constraints(2, 0, 100)).encode(rng.integers(2, size=(100, 200)))
    assert not read_together(suspects_among(clusters_of(rng, map(to_letters, strands), 2, 0.05), 1))


def test_more_is_searched_where_the_data_lacks_runs_too(rng):
    def searched(max_run):
        strands = TreeCode(152, 200, Constraints(max_run, 0, 100)).encode(rng.integers(2, size=(3000, 200)))
        return len(label_like(Clusters(Reads.of(strands), np.arange(3001)), 1))

    assert searched(2) > 3 * searched(4)


def test_clean_clusters_with_runs_are_not_searched_but_noisy_ones_are(rng):
    strands = strangers(rng, 100)
    clean, rough = (len(label_like(clusters_of(rng, strands, 4, rate), 1)) for rate in (0.005, 0.3))
    assert clean <= 3
    assert rough >= 20


@pytest.mark.parametrize("limit", [0, 1, 3, 4])
def test_the_run_limit_shows_in_the_strands(rng, limit):
    strands = TreeCode(152, 130, Constraints(limit, 0, 100)).encode(rng.integers(2, size=(60, 130)))
    assert run_limit(strands) == limit


def test_a_codeword_scores_its_redundancy_under_its_own_seed_only(rng):
    free = Constraints(0, 0, 100)
    strand = TreeCode(100, 170, free, 77).encode(rng.integers(2, size=(1, 170)))
    scores = _Codes(strand, free).scores(np.arange(128), range(1), 200)
    assert scores[77, 170 - 20] == pytest.approx(200 - 170 - _LUCK)
    assert np.delete(scores, 77, axis=0).max() < 16


@pytest.mark.parametrize(
    ("length", "bits", "limits"), [(152, 283, Constraints()), (90, 70, Constraints(2, 48, 52))]
)
def test_a_code_is_found_from_its_codewords(rng, length, bits, limits):
    code = TreeCode(length, bits, limits, int(rng.integers(1 << 16)))
    strands = code.encode(rng.integers(2, size=(40, bits)))
    strands[::2] = reverse_complement(strands[::2])
    found = find_code(strands, 6, 1)
    assert (found.seed, found.message_bits) == (code.seed, bits)
    assert found.invert(strands[1::2])[1].all()


def test_random_strands_show_no_code(rng):
    assert find_code(rng.integers(4, size=(60, 100), dtype=np.uint8), 4, 1) is None


@pytest.mark.parametrize(("total", "salt_bits"), [(16, 0), (1024, 0), (1025, 1), (300_032, 3), (40_000, 6)])
def test_addresses_show_their_layout(rng, total, salt_bits):
    label = replace(LABEL, data_strands=9, total_strands=total, salt_bits=salt_bits)
    indices, salts = rng.permutation(total)[:60], (rng.geometric(0.8, 60) - 1) % (1 << salt_bits)
    payloads = rng.integers(256, size=(len(indices), label.payload_bytes), dtype=np.uint8)
    found = _format_of(label.inner_code().code, frame(label, indices, salts[: len(indices)], payloads))
    assert (found.label.payload_bytes, found.label.salt_bits) == (label.payload_bytes, salt_bits)
    assert found.total_strands == pytest.approx(total, rel=0.1)


@pytest.mark.parametrize("pool_format", [ManifestFormat(LABEL), InferredFormat(LABEL, 790)])
def test_another_job_gets_the_same_format(pool_format):
    assert restored_format(pool_format.saved()) == pool_format


def unlabelled(folder, files, **settings):
    make_pool(folder, files, **settings)
    records = (record.split() for record in (folder / "pool.fasta").read_text().split(">")[1:])
    return [oligo for name, oligo in records if name.startswith("strand")]


@pytest.mark.parametrize(
    ("settings", "lost"), [({}, slice(0, 5)), ({"outer": "ldpc", "length": 110}, slice(20, 23))]
)
def test_a_pool_comes_back_without_its_labels(rng, tmp_path, settings, lost):
    files = {"a.bin": rng.bytes(900), "b.bin": rng.bytes(500)}
    oligos = unlabelled(tmp_path, files, **settings)
    del oligos[lost]
    reads = write_reads(rng, tmp_path / "reads.fastq", sequence(rng, oligos, 5, 0.03))
    report = dnacodec.decode(reads, tmp_path / "out", threads=1).report
    assert files_in(tmp_path / "out") == files
    assert "its data strands told its parameters" in report["message"]
    assert report["pools"][0]["parameters_from"] == "strands"


def test_the_manifest_is_used_only_where_no_label_is_read(rng, tmp_path):
    files, options = {"a.bin": rng.bytes(700)}, {"manifest": tmp_path / "pool.json", "threads": 1}
    for oligos, needed in ((make_pool(tmp_path, files), False), (unlabelled(tmp_path, files), True)):
        reads = write_reads(rng, tmp_path / "reads.fastq", sequence(rng, oligos, 3, 0.02))
        report = dnacodec.decode(reads, tmp_path / str(needed), **options).report
        assert files_in(tmp_path / str(needed)) == files
        assert ("the manifest was used" in report["message"]) == needed


def test_the_manifest_of_another_pool_is_called_out(rng, tmp_path):
    make_pool(tmp_path / "other", {"b.bin": rng.bytes(700)})
    oligos = make_pool(tmp_path, {"a.bin": rng.bytes(700)})
    reads = write_reads(rng, tmp_path / "reads.fastq", sequence(rng, oligos, 2, 0.01))
    with pytest.warns(UserWarning, match="the manifest describes pool-.*, but the reads show only pool-"):
        dnacodec.decode(reads, tmp_path / "out", manifest=tmp_path / "other/pool.json", threads=1)
    assert list(files_in(tmp_path / "out")) == ["a.bin"]


@pytest.mark.parametrize(("count", "rate"), [(7, 0.005), (4, 0.05)])
def test_pools_of_one_size_are_all_found_although_their_labels_are_alike(rng, tmp_path, count, rate):
    files = {f"{number}.bin": rng.bytes(300) for number in range(count)}
    pools = [make_pool(tmp_path / f"pool{name}", {name: files[name]}) for name in files]
    reads = [
        read for number, pool in enumerate(pools) for read in sequence(rng, pool, 8 if number else 60, rate)
    ]
    dnacodec.decode(write_reads(rng, tmp_path / "reads.fq", reads), tmp_path / "out", threads=1)
    assert files_in(tmp_path / "out") == files

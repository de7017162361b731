import json

import numpy as np
import pytest

import dnacodec
from dnacodec.decoding.explain.depth_advice import Census, outlook
from dnacodec.decoding.explain.own_reads import Trials
from tests.pipeline.lab import make_pool, sequence, write_reads
from tests.reads.simulated import noisy, random_letters, turned

TOTAL, NEEDED = 1000, 880


def abundances(rng, skew=0.5, loss=0.0, total=TOTAL):
    return rng.lognormal(-(skew**2) / 2, skew, total) * (np.arange(total) >= loss * total)


def census(rng, rates, needs=1, needed=NEEDED):
    """Of a sample whose strands decode from `needs` reads; and the factor that would just do, by brute force."""
    needs, depths = np.broadcast_to(needs, len(rates)), rng.poisson(rates)
    passed = depths >= needs
    waits = rng.gamma((needs - depths)[~passed]) / np.maximum(rates[~passed], 1e-12)
    tried, missing = np.flatnonzero(passed & (depths > 1))[:96], needed - passed.sum()
    trials = Trials(needs[tried] - 1, needs[tried], depths[tried])
    return Census(depths[passed], trials, len(rates), missing), 1 + np.sort(waits)[missing - 1]


@pytest.mark.parametrize(
    ("depth", "skew", "need"), [(0.5, 0.5, 1), (1.5, 0.3, 1), (3, 1.5, 1), (2, 0.5, 3), (12, 0.5, 12)]
)
def test_the_factor_is_enough_and_at_most_twice_that(rng, depth, skew, need):
    needs = np.ceil(rng.lognormal(np.log(need), 0.3, TOTAL)).astype(int) if need > 1 else 1
    seen, least = census(rng, depth * abundances(rng, skew), needs)
    ahead = outlook(seen)
    assert least <= ahead.factor <= 2 * least
    assert (ahead.unread > 0.5) == (need == 1) and ahead.futile < 0.5


def test_absence_is_asserted_only_by_a_run_that_is_deep_enough(rng):
    rates = abundances(rng, loss=0.2)
    assert 0.05 < outlook(census(rng, 0.5 * rates)[0]).futile < 0.98
    assert outlook(census(rng, 12 * rates)[0]).futile > 0.98


def test_a_large_pool_with_little_parity_is_judged_as_well(rng):
    rates = abundances(rng, loss=0.05, total=200_000)
    assert outlook(census(rng, 20 * rates, needed=196_000)[0]).futile > 0.98
    seen, least = census(rng, 2 * abundances(rng, total=200_000), needed=196_000)
    assert least <= outlook(seen).factor <= 2 * least


def test_a_bound_on_the_total_is_not_taken_for_lost_strands(rng):
    seen, least = census(rng, 1.5 * abundances(rng))
    ahead = outlook(seen._replace(total=50 * TOTAL, total_is_bound=True))
    assert least <= ahead.factor <= 2 * least and ahead.futile < 0.5


def test_strands_that_are_right_but_unverified_keep_the_question_open(rng):
    seen = census(rng, 10 * abundances(rng, loss=0.15))[0]
    assert outlook(seen).futile > 0.98 > outlook(seen._replace(hinted=seen.missing)).futile


@pytest.fixture(scope="module")
def oligos(tmp_path_factory):
    return make_pool(tmp_path_factory.mktemp("pool"), {"data.bin": np.random.default_rng(1).bytes(3000)})


@pytest.fixture
def failure(rng, tmp_path):
    def run(reads, mates=None):
        path, report = tmp_path / "r.fastq", tmp_path / "report.json"
        write_reads(np.random.default_rng(0), path, reads)
        mates = write_reads(np.random.default_rng(0), tmp_path / "m.fastq", mates) if mates else ()
        with pytest.raises(dnacodec.RecoveryError):
            dnacodec.decode(path, tmp_path / "out", mates=mates, report=report, effort=1, threads=1)
        return json.loads(report.read_text())

    return run


def drawn(rng, oligos, depth, rate=0.003):
    return [noisy(rng, oligo, rate) for oligo in rng.choice(oligos, int(depth * len(oligos)))]


@pytest.mark.parametrize("kind", ["genome", "same primers", "by-product"])
def test_foreign_reads_do_not_move_the_diagnosis(rng, oligos, failure, kind):
    reads, genome = drawn(rng, oligos, 1.2), random_letters(rng, 3000)
    inserts = [random_letters(rng, 152) for _ in range(50 if kind == "same primers" else 1)]
    foreign = drawn(rng, [oligos[0][:20] + each + oligos[0][-20:] for each in inserts], 300 / len(inserts))
    if kind == "genome":
        foreign = [genome[start : start + 150] for start in rng.integers(2850, size=400)]
    alone, mixed = (failure(each)["pools"][0] for each in (reads, reads + foreign))
    assert alone["limit"] == mixed["limit"] == "depth"
    assert 1.7 < alone["depth_factor"] == pytest.approx(mixed["depth_factor"], rel=0.07)


def test_nothing_is_asserted_of_a_pool_whose_size_is_a_guess(rng, oligos, failure):
    data = [oligo for oligo in oligos if any(base * 3 in oligo[20:-20] for base in "ACGT")]
    report = failure(sequence(rng, data[1::2], 6, 0.003))
    assert report["pools"][0]["parameters_from"] == "strands" and "cannot tell" in report["message"]


def test_noisy_reads_are_told_from_too_few(rng, oligos, failure):
    report = failure(drawn(rng, oligos, 2, 0.09))
    assert report["limit"] == "noise" and 1.5 < report["pools"][0]["depth_factor"] < 6


def test_a_deep_run_in_which_nothing_decodes_is_not_called_shallow(rng, oligos, failure):
    labels = [oligo for oligo in oligos if not any(base * 3 in oligo[20:-20] for base in "ACGT")]
    report = failure(sequence(rng, labels, 6, 0.08))
    assert report["limit"] == "noise" and "cannot tell" in report["message"]
    assert report["pools"][0]["depth_factor"] == 3


def test_a_by_product_that_shows_both_primers_does_not_hide_short_reads(rng, oligos, failure):
    by_product = oligos[0][:20] + random_letters(rng, 90) + oligos[0][-20:]
    report = failure([read[:150] for read in drawn(rng, oligos, 1)] + [by_product] * 80)
    assert report["limit"] == "read length" and "2 x 150" in report["message"]


def test_short_reads_get_the_length_that_would_do(rng, oligos, failure):
    report = failure([read[:150] for read in drawn(rng, oligos, 2)])
    assert report["limit"] == "read length" and "single reads of 150 nt" in report["message"]
    pool = report["pools"][0]
    assert pool["depth_factor"] is None
    assert (pool["reads_needed"]["single"], pool["reads_needed"]["paired"]) == (192, 150)


@pytest.mark.parametrize("cycles", [60, 85])
def test_mates_that_do_not_meet_are_too_short(rng, oligos, failure, cycles):
    molecules = drawn(rng, oligos, 3)
    report = failure([each[:cycles] for each in molecules], [turned(each)[:cycles] for each in molecules])
    assert report["limit"] == "read length" and f"2 x {cycles}" in report["message"]


def test_short_foreign_reads_do_not_make_the_pool_s_reads_short(rng, oligos, failure):
    bare = [read[20:-20] for read in drawn(rng, oligos, 1)]
    assert failure(bare + [random_letters(rng, 100) for _ in range(400)])["limit"] == "depth"


def test_a_run_without_a_label_is_not_said_to_lack_strands(rng, failure):
    genome = random_letters(rng, 1000)
    report = failure([genome[start : start + 150] for start in rng.integers(850, size=100)])
    assert report["limit"] == "label" and "cannot tell" in report["message"]

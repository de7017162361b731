"""Whole decodes of simulated reads that were cut, tagged or spoilt before they came, and the advice if they fail."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import dnacodec
from dnacodec.channels.model import ErrorModel
from dnacodec.cli.encode import command as encode_command
from dnacodec.decoding.driver import scratch_driver
from dnacodec.decoding.explain.diagnosis import RunFacts, diagnose, is_fitted
from dnacodec.decoding.explain.report import decode_report
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.trim import Trimmed, Trimming
from dnacodec.formats.native.identify.unlabelled import ManifestFormat
from dnacodec.formats.native.manifest import given_manifest
from dnacodec.reads.clustering.agreement import Agreement
from dnacodec.report.advice import advise
from dnacodec.report.documents import SampleReport
from dnacodec.report.outcomes import sample_outcomes
from tests.pipeline.lab import make_pool, oligos_in, sequence
from tests.reads.formats import fastq, mates_of
from tests.reads.simulated import random_letters, turned

CONTENT = np.random.default_rng(3).bytes(640)
UNEQUAL = "GCTAAGTCCAGTACGA,TGACCTAGGATTCGAGCATTCAGG"
FOUNTAIN = {"name": "dna-fountain", "size": 20, "rs": 2, "alpha": 1.0}


@pytest.fixture(scope="module")
def oligos(tmp_path_factory):
    return make_pool(tmp_path_factory.mktemp("pool"), {"a": CONTENT})


@pytest.fixture
def decode(tmp_path):
    def decode(*sides, effort=1, **settings):
        """The report. A file that comes back is the stored one."""
        paths = [tmp_path / f"s_R{number}.fq" for number in range(1, len(sides) + 1)]
        for path, reads in zip(paths, sides, strict=True):
            path.write_text(fastq(reads))
        try:
            found = dnacodec.decode(
                paths, tmp_path / "out", report=tmp_path / "r.json", effort=effort, threads=1, **settings
            )
            assert [path.read_bytes() for path in found.files] == [CONTENT]
        except dnacodec.RecoveryError:
            pass
        return json.loads((tmp_path / "r.json").read_text())

    return decode


def margins_of(report):
    assert report["recovered"]
    return {(each["before"], each["behind"]) for each in report["pools"][0]["margins"]}


@pytest.mark.parametrize(("cut", "primers"), [(14, "default"), (20, None), (22, None)])
def test_a_fixed_cut_from_both_mates(rng, oligos, decode, cut, primers):
    sides = mates_of(sequence(rng, oligos, 4, 0.002), 150)
    report = decode(*([read[cut:] for read in side] for side in sides), primers=primers)
    assert margins_of(report) == {(20 - cut, 20 - cut)} - {(0, 0)}
    assert ("the reads have" in report["message"]) == (cut != 20)


def test_unequal_primers_leave_margins_that_only_the_code_can_tell(rng, tmp_path, decode):
    oligos = make_pool(tmp_path, {"a": CONTENT}, primers=UNEQUAL)
    assert margins_of(decode([read[17:-15] for read in sequence(rng, oligos, 6, 0.002)])) == {(-1, 9), (1, 7)}


def test_a_pool_that_was_cut_into_is_found_beside_one_that_was_not(rng, oligos, tmp_path):
    other = make_pool(tmp_path, {"b": rng.bytes(700)}, primers=UNEQUAL, length=130)
    (tmp_path / "r.fq").write_text(fastq([each[20:-20] for each in oligos + other] * 3))
    found = dnacodec.decode(tmp_path / "r.fq", tmp_path / "out", threads=1)
    assert sorted(path.name for path in found.files) == ["a", "b"]


def test_a_umi_and_a_spacer_on_noisy_reads_without_primers(rng, oligos, decode):
    reads = sequence(rng, [oligo[20:-20] for oligo in oligos], 8, 0.04)
    assert margins_of(decode([random_letters(rng, 9) + "TAC" + read for read in reads])) == {(12, 0), (0, 12)}


@pytest.mark.parametrize(("before", "behind"), [(-2, 0), (0, -2), (12, 0)])
def test_a_peers_reads_that_were_cut_or_tagged(rng, tmp_path, decode, before, behind):
    (tmp_path / "a").write_bytes(CONTENT)
    words = [str(tmp_path / "a"), "-o", str(tmp_path / "p.fa"), "--codec", json.dumps(FOUNTAIN)]
    assert CliRunner().invoke(encode_command, words).exit_code == 0
    inner = [each[max(-before, 0) : len(each) + min(behind, 0)] for each in oligos_in(tmp_path / "p.fa")] * 5
    reads = [
        random_letters(rng, max(before, 0)) + each + random_letters(rng, max(behind, 0)) for each in inner
    ]
    assert margins_of(decode(reads, codec=FOUNTAIN, size=len(CONTENT))) == {(before, behind)}


def test_a_cut_that_the_code_cannot_make_up_is_named(rng, oligos, decode):
    report = decode([each[24:-26] for each in oligos * 6])
    assert report["limit"] == "read length" and report["pools"][0]["depth_factor"] is None
    assert "4 bases too few at the strand's start and 6 bases too few" in report["message"]


def test_a_blank_second_read_is_named(rng, oligos, decode):
    firsts = mates_of(oligos * 5, 150)[0]
    report = decode(firsts, ["G" * 150] * len(firsts))
    assert report["limit"] == "blank reads" and "s_R2.fq: 100% of its reads are blank" in report["message"]
    assert "2 x 150" not in report["message"] + str(
        advise(sample_outcomes("s", SampleReport.model_validate(report))[0])
    )


def test_a_run_is_not_told_to_use_the_kit_that_it_used(rng, oligos, decode):
    firsts, seconds = mates_of(oligos * 5, 150)
    report = decode(firsts, [read[:30] + random_letters(rng, 120) for read in seconds])
    assert "2 x 150 should span these 192 nt" in report["message"] and "cycle kit" not in report["message"]
    assert (report["limit"], report["pools"][0]["depth_factor"]) == ("unexplained", None)


def test_good_deep_reads_that_give_no_strand_get_no_factor(rng, oligos, decode):
    labels = [oligo for oligo in oligos if not any(base * 3 in oligo[20:-20] for base in "ACGT")]
    spoilt = [each[:60] + turned(each[60:140]) + each[140:] for each in oligos if each not in labels]
    report = decode(sequence(rng, labels + spoilt, 6, 0.002))
    assert (report["limit"], report["pools"][0]["depth_factor"]) == ("unexplained", None)
    assert "something is unexplained" in report["message"] and "times as deep" not in report["message"]
    report = decode(sequence(rng, spoilt, 6, 0.002))
    assert report["limit"] == "label" and "good and deep" in report["message"]
    assert "times as deep" not in report["message"]


@pytest.mark.parametrize(("count", "limit"), [(5, "depth"), (400, "unexplained")])
def test_no_error_rate_is_quoted_that_was_not_measured(tmp_path, count, limit):
    make_pool(tmp_path, {"a": CONTENT})
    guess = ErrorModel.uniform(0.03, 0.03, 0.03)
    pool = PoolProgress(ClusterDecoder(ManifestFormat(given_manifest(tmp_path / "pool.json")), guess))
    trimmed = Trimmed("run", {"used": count}, [], [], count, 1, read_length=152)
    found = diagnose(pool, RunFacts(trimmed, Agreement(1), count, 4))
    assert not is_fitted(pool)
    assert (found.limit, found.depth_factor) == (limit, None) and "% errors" not in found.message
    assert "at about 12% errors" in diagnose(pool, RunFacts(trimmed, Agreement(2, 0.12), count, 4)).message


def test_a_sample_with_no_reads_is_named_as_such(tmp_path):
    paths = [tmp_path / "s_R1.fq", tmp_path / "s_R2.fq"]
    for path in paths:
        path.write_text("")
    with pytest.raises(dnacodec.InputError, match="holds no reads"):
        dnacodec.decode(paths, tmp_path / "out")
    with scratch_driver(DecodeSettings(), 1) as driver:  # As the workflow's jobs do.
        driver.add(Trimming.of_files(paths, (), None, False, 1))
        report = decode_report(*driver.result())
    assert report["limit"] == "no reads" and "holds no reads; check the sample's index" in report["message"]

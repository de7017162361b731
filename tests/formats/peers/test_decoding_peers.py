"""Simulated reads of the peers' formats, through every stage."""

import hashlib
import json

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Clusters
from dnacodec.formats.ranking import recognised, untold
from dnacodec.formats.recognition import Survey
from dnacodec.formats.spec import load_codec
from dnacodec.reads.primers import shipped_primers
from tests.pipeline.lab import files_in, oligos_in, sequence, write_reads
from tests.reads.simulated import random_letters, turned

RS = {"name": "dna-rs", "N": 35, "K": 32, "n": 100, "k": 80}
FOUNTAIN = {"name": "dna-fountain", "size": 20, "rs": 2, "chunks": 80, "c": 0.025, "delta": 0.1, "stop": 130}
SIZE = 1590
BOTH = pytest.mark.parametrize("spec", [RS, FOUNTAIN], ids=["rs", "fountain"])


class Lab:
    def __init__(self, rng, folder):
        self.rng, self.folder, self.content = rng, folder, rng.bytes(SIZE - 1) + b"\1"

    def oligos(self, spec, content=None, **settings):
        (self.folder / "file").write_bytes(content or self.content)
        chosen = dnacodec.PoolSettings(**settings) if settings else None
        dnacodec.encode(self.folder / "file", self.folder / "pool.fasta", chosen, codec=spec)
        return oligos_in(self.folder / "pool.fasta")

    def decode(self, reads, spec, **options):
        path, report = write_reads(self.rng, self.folder / "reads.fastq", reads), self.folder / "report.json"
        return dnacodec.decode(
            path, self.folder / "out", codec=spec, report=report, threads=1, **options
        ).report

    def recovers(self, reads, spec, **options):
        self.decode(reads, spec, size=SIZE, **options)
        return files_in(self.folder / "out") == {"recovered.bin": self.content}


@pytest.fixture
def lab(rng, tmp_path):
    return Lab(rng, tmp_path)


@BOTH
@pytest.mark.parametrize("primers", ["none", "default"])
def test_noisy_reads_of_both_strands_give_the_file(lab, spec, primers):
    assert lab.recovers(sequence(lab.rng, lab.oligos(spec, primers=primers), 6, 0.05), spec)


@BOTH
@pytest.mark.parametrize("filler", [(21, 22), (0, 90)], ids=["steady", "varying"])
def test_filler_may_follow_the_strand(lab, spec, filler):
    pair = shipped_primers()["second"]
    inserts = [oligo + random_letters(lab.rng, lab.rng.integers(*filler)) for oligo in lab.oligos(spec)]
    oligos = [pair.forward + insert + turned(pair.reverse) for insert in inserts] if filler[0] else inserts
    assert lab.recovers(sequence(lab.rng, oligos, 4, 0.01), spec)


@BOTH
def test_other_pools_in_the_run_are_ignored(lab, spec):
    others = lab.oligos(FOUNTAIN | {"size": 21, "chunks": None} if spec is RS else RS, lab.rng.bytes(SIZE))
    others += [random_letters(lab.rng, 105) for _ in range(200)]
    assert lab.recovers(sequence(lab.rng, lab.oligos(spec) + others, 3, 0.005), spec)


def test_bases_before_the_strand_are_skipped(lab):
    oligos = [random_letters(lab.rng, 70) + oligo for oligo in lab.oligos(RS)]
    assert lab.recovers(sequence(lab.rng, oligos, 3, 0.005), RS | {"primer_length": 70})


def test_several_blocks_are_counted_from_the_indices(lab):
    spec = RS | {"n": 30, "k": 22}
    assert lab.decode(sequence(lab.rng, lab.oligos(spec), 3, 0.005), spec)["pools"][0]["total_strands"] == 120
    assert files_in(lab.folder / "out") == {"recovered.bin": lab.content}


def test_the_python_2_variant_is_recognised(lab):
    assert lab.recovers(lab.oligos(FOUNTAIN | {"python": 2}), FOUNTAIN)


def test_fountain_says_that_padding_may_follow_and_a_hash_cuts_it(lab):
    assert "padding may follow, up to 10" in lab.decode(lab.oligos(FOUNTAIN), FOUNTAIN)["message"]
    assert files_in(lab.folder / "out") == {"recovered.bin": lab.content + bytes(10)}
    lab.decode(lab.oligos(FOUNTAIN), FOUNTAIN, sha256=hashlib.sha256(lab.content).hexdigest(), overwrite=True)
    assert files_in(lab.folder / "out") == {"recovered.bin": lab.content}


def test_a_file_with_no_spare_strand_is_unverified_unless_its_hash_is_given(lab):
    reads = lab.oligos(RS)[20:] * 2
    with pytest.raises(dnacodec.RecoveryError, match=r"--sha256.*recovered\.bin\.unverified"):
        lab.decode(reads, RS)
    assert files_in(lab.folder / "out") == {"recovered.bin.unverified": lab.content}
    assert json.loads((lab.folder / "report.json").read_text())["limit"] == "unconfirmed"
    assert lab.decode(reads, RS, sha256=hashlib.sha256(lab.content).hexdigest().upper())["recovered"]


@BOTH
def test_a_hash_that_differs_overrules_parity(lab, spec):
    with pytest.raises(dnacodec.RecoveryError, match="not the one given"):
        lab.decode(lab.oligos(spec), spec, sha256="0" * 64)
    assert list(files_in(lab.folder / "out")) == ["recovered.bin.unverified"]


@BOTH
def test_missing_strands_are_not_blamed_on_depth(lab, spec):
    with pytest.raises(dnacodec.RecoveryError, match="more reads will not help"):
        lab.decode(sequence(lab.rng, lab.oligos(spec)[:65], 12, 0.005), spec)


@pytest.mark.parametrize(
    ("spec", "wrong", "message"),
    [
        (RS, {"N": 34}, "do fit N: 35"),
        (RS, {"N": 28, "K": 25, "nuss": 9}, "do fit N: 35, K: 32, nuss: 12"),
        (RS | {"N": 32}, {"N": 35}, "do fit N: 32"),
        (RS, {"k": 81}, "do fit k: 80"),
        (RS, {"k": 70}, "do fit k: 80"),
        (RS, {"n": 101}, "do fit n: 100"),
        (RS, {"n": 16383, "k": 10977}, "do fit n: 100, k: 80"),
        (RS, {"n": 90, "k": 70}, "do fit n: 100, k: 80"),
        (RS, {"numblocks": 2}, "do fit numblocks: 1"),
        (FOUNTAIN, {"size": 21, "rs": 1}, "do fit size: 20, rs: 2"),
        (FOUNTAIN, {"size": 128, "rs": 0}, "do fit size: 20, rs: 2"),
        (FOUNTAIN, {"size": 19, "rs": 0}, "do fit size: 20, rs: 2"),
        (FOUNTAIN | {"rs": 0}, {"size": 19}, "size is above 19"),
        (FOUNTAIN, {"python": 2}, "do fit python: 3"),
        (FOUNTAIN, {"chunks": 79}, "do fit chunks: 80"),
        (FOUNTAIN, {"chunks": 81}, "do fit chunks: 80"),
        (FOUNTAIN, {"chunks": 130}, "do fit chunks: 80"),
        (FOUNTAIN, {"c": 0.2}, "do fit c: 0.025"),
    ],
)
def test_parameters_that_do_not_fit_are_named(lab, spec, wrong, message):
    with pytest.raises(dnacodec.InputError, match=message):
        lab.decode(lab.oligos(spec) * 2, spec | wrong)
    assert not files_in(lab.folder / "out")


def test_strands_that_pass_a_weak_check_by_chance_do_not_speak_against_the_parameters(rng):
    scraps = Clusters.of([[strand] for strand in rng.integers(4, size=(4000, 105), dtype=np.uint8)])
    assert not recognised(Survey.of(scraps), [load_codec(RS), *untold()])


def test_the_other_format_is_named(lab):
    with pytest.raises(dnacodec.InputError, match="do fit name: dna-fountain, size: 20, rs: 2"):
        lab.decode(lab.oligos(FOUNTAIN), RS)


@pytest.mark.parametrize(
    ("spec", "options", "message"),
    [
        (None, {"size": 5}, "only with --codec"),
        (RS, {"sha256": "abc"}, "no SHA-256"),
        (RS, {"pool": "pool-3fa2"}, "--primers"),
        (RS, {"decoder": "published"}, "--decoder joint"),
        (FOUNTAIN | {"chunks": None}, {}, "give chunks, or --size"),
        (FOUNTAIN, {"size": 5}, "1 chunks of 20, not 80"),
    ],
)
def test_settings_that_cannot_be_honoured_are_refused(lab, spec, options, message):
    with pytest.raises(dnacodec.InputError, match=message):
        lab.decode(["ACGT"], spec, **options)

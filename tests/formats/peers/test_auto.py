"""Finding lost parameters, and the hints that the same search gives. All reads are simulated."""

import json
import random

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.validation import parse_mapping
from dnacodec.formats.dna_fountain.droplet_search import DropletSearch
from dnacodec.formats.dna_fountain.droplets import (
    candidate_seeds,
    degree_table,
    droplets_of,
    first_words,
    payloads_of,
)
from dnacodec.formats.dna_fountain.trial_peeling import Parameters, Trial, score
from dnacodec.formats.dna_rs import layout
from dnacodec.formats.dna_rs.outer_code import BITS
from dnacodec.formats.peers.symbols import from_digits, regroup
from dnacodec.formats.ranking import as_told, correction, recognised
from dnacodec.formats.recognition import Survey
from dnacodec.formats.spec import load_codec
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads
from tests.reads.simulated import random_letters

RS = {"name": "dna-rs", "N": 35, "K": 32, "nuss": 12, "n": 40, "k": 30}
FOUNTAIN = {"name": "dna-fountain", "size": 20, "rs": 2, "chunks": 60, "c": 0.025, "delta": 0.1, "python": 3}
SIZE = 1200


def strands_of(spec, content):
    return Reads.of(load_codec(spec).write(content)[1]).letters()


@pytest.fixture
def content(rng):
    return rng.bytes(SIZE - 1) + b"\1"


@pytest.fixture
def decode(rng, tmp_path):
    def decoded(reads, codec="auto", **options):
        path = write_reads(rng, tmp_path / "reads.fastq", reads)
        options |= {"report": tmp_path / "report.json", "threads": 1}
        return dnacodec.decode(path, tmp_path / "out", codec=codec, **options).report

    return decoded


def specs_in(report):
    return [parse_mapping(pool["recognised"]) for pool in report["pools"] if pool["recognised"]]


def test_each_pool_of_a_mixed_run_is_listed_and_decoded(rng, content, decode, tmp_path):
    fountains = [
        FOUNTAIN | {"stop": 110},
        FOUNTAIN | {"size": 24, "rs": 1, "chunks": 50, "python": 2, "stop": 100},
    ]
    oligos = [
        strand + random_letters(rng, 7) for spec in (RS, *fountains) for strand in strands_of(spec, content)
    ]
    oligos += strands_of("{name: goldman, file: 2}", content[:150])
    oligos += make_pool(tmp_path, {"ours.txt": content[:200]}, primers="none")
    report = decode(sequence(rng, oligos, 5, 0.002), primers="none")
    for truth in (RS, *fountains, {"name": "goldman", "file": 2}):
        assert any(truth.items() - {("stop", truth.get("stop"))} <= spec.items() for spec in specs_in(report))
    assert sorted(files_in(tmp_path / "out").values()) == [content[:150], content[:200], *[content] * 3]
    assert all(pool["recognised"] in report["message"] for pool in report["pools"] if pool["recognised"])


def test_the_printed_spec_decodes_the_pool(content, decode):
    reads = strands_of(FOUNTAIN | {"rs": 0, "run": 3, "stop": 110}, content) * 3
    (pool,) = decode(reads)["pools"]
    assert parse_mapping(pool["recognised"]) == FOUNTAIN | {"rs": 0, "run": 3}
    assert decode(reads, pool["recognised"])["recovered"]


def test_too_few_strands_give_what_single_strands_show(content, decode):
    with pytest.raises(
        dnacodec.RecoveryError, match=r"do not show the parameters.*dna-fountain, size: 20, rs: 2\}"
    ):
        decode(strands_of(FOUNTAIN | {"stop": 110}, content)[:30] * 3, effort=0)


def test_the_length_in_front_shows_k_where_no_strand_is_spare(content, decode, tmp_path):
    strands = strands_of(RS | {"n": 64, "k": 60}, content)
    with pytest.raises(dnacodec.RecoveryError, match="need 60"):
        decode((strands[:20] + strands[26:]) * 3, effort=0)
    assert specs_in(json.loads((tmp_path / "report.json").read_text())) == [RS | {"n": 64, "k": 60}]


def test_one_hash_is_not_spent_on_two_pools(content, decode):
    with pytest.raises(dnacodec.InputError, match=r"is for one pool.*dna-rs"):
        decode((strands_of(RS, content) + strands_of(FOUNTAIN | {"stop": 110}, content)) * 2, size=SIZE)


def test_foreign_reads_are_no_format(rng, decode):
    with pytest.raises(dnacodec.RecoveryError, match="no pool of a known format"):
        decode([random_letters(rng, 110) for _ in range(60)] * 3)


def test_auto_cannot_write(tmp_path):
    (tmp_path / "file").write_bytes(b"x")
    with pytest.raises(dnacodec.InputError, match="name its format"):
        dnacodec.encode(tmp_path / "file", tmp_path / "pool.fasta", codec="auto")


def test_a_plain_decode_names_the_format_that_the_reads_look_like(content, decode):
    with pytest.raises(dnacodec.RecoveryError, match="look like DNA-RS; decode them with --codec auto"):
        decode(strands_of(RS, content) * 2, None)


def hint(spec, clusters):
    codec = load_codec(spec)
    return correction(codec, recognised(Survey.of(Clusters.of(clusters)), [as_told(codec)]))


def test_chance_hits_of_a_stronger_check_do_not_win(rng):
    published = {"name": "dna-fountain", "rs": 2, "c": 0.025, "delta": 0.001}
    strands = strands_of(published | {"size": 32, "stop": 3000}, rng.bytes(64_000))
    assert hint(published, [[strand] for strand in strands]) == {"size": 32}


def test_noise_that_hides_the_check_does_not_speak_against_it(rng):
    """Each strand's address is read, but no consensus is exact."""
    spec = {"name": "dna-rs", "N": 42, "K": 39, "nuss": 15, "n": 100, "k": 80}
    strands = strands_of(spec, rng.bytes(2000))
    noisy = [[random_letters(rng, 25) + strand[25:] for _ in range(5)] for strand in strands]
    assert hint(spec, noisy) == {}


def test_an_old_dna_rs_pool_has_the_masks_of_the_originals_example():
    """Strands 3472 to 3476 of linda_encoded.txt in reinhardh/dna_rs_coding (Apache 2.0) open a zip file."""
    ends = [
        "CACACCCTTCGTCTCTAGAGG",
        "CCCTAGTCACGTCTCTAGAGT",
        "ATATCATTGCGTCTCTAGAGA",
        "TTACTCGACCGTCTCTAGAGC",
        "TACGCTGGCCGTCTCTAGATG",
    ]
    symbols = from_digits(Reads.of(ends).bases.reshape(5, -1), 3)
    assert np.array_equal(symbols[:, 3:], layout.index_symbols("gcc", 3477)[3472:])
    row = regroup(symbols[:, 2::-1], 6, BITS)[:, 0] ^ layout.outer_masks("gcc", 1, 12472, 12)[3472:3477, 0]
    assert layout.stated_size(row) <= 9000 * 21
    assert layout.file_bytes(row) == b"PK\3"


@pytest.mark.parametrize("masks", ["gcc", "clang"])
def test_an_old_dna_rs_pool_is_read_with_its_usual_parameters(content, decode, tmp_path, masks):
    report = decode(strands_of(RS | {"masks": masks}, content) * 2, RS)
    assert f"before June 2020 (masks: {masks})" in report["message"]
    assert files_in(tmp_path / "out") == {"recovered.bin": content}


def test_dna_fountain_takes_the_originals_names():
    theirs = load_codec("{name: dna-fountain, c_dist: 0.025, max_homopolymer: 3, chunk_num: 9}")
    assert theirs == load_codec("{name: dna-fountain, c: 0.025, run: 3, chunks: 9}")
    with pytest.raises(dnacodec.InputError, match="c_dist and c are one parameter"):
        load_codec("{name: dna-fountain, c_dist: 0.025, c: 0.1}")


def test_the_first_words_are_those_of_pythons_generator():
    generator = random.Random(340)
    assert first_words(np.array([340], np.uint32), 5)[0].tolist() == [
        generator.getrandbits(32) for _ in range(5)
    ]


def droplets(rng, truth, count):
    seeds = candidate_seeds(count + 40)[40:]
    drawn = droplets_of(seeds, degree_table(*truth[:3]), truth.python)
    return seeds, payloads_of(drawn, rng.integers(256, size=(truth.chunks, 16), dtype=np.uint8))


@pytest.mark.parametrize(
    "truth", [Parameters(15, 0.1, 0.05, 3), Parameters(70, 0.1, 0.05, 2), Parameters(900, 0.025, 0.1, 3)]
)
def test_trial_peeling_adds_up_only_under_the_true_parameters(rng, truth):
    trial = Trial.of(*droplets(rng, truth, 2 * truth.chunks))
    assert score(trial, truth) > truth.chunks / 5
    assert score(trial, truth._replace(python=5 - truth.python)) < 3


@pytest.mark.parametrize("truth", [Parameters(900, 0.06, 0.01, 3), Parameters(700, 0.03, 0.5, 2)])
def test_unusual_parameters_are_found_in_spite_of_wrong_droplets(rng, truth):
    seeds, payloads = droplets(rng, truth, int(1.12 * truth.chunks))
    payloads[::300] ^= rng.integers(1, 256, payloads[::300].shape, np.uint8)
    assert DropletSearch(seeds, payloads).best(None, (0.1, 0.05), 4e8) == truth

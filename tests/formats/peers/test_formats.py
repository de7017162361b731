"""The writers against the formats' check values, Python's own generator, galois and the real designs."""

import hashlib
import lzma
import random

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Reads
from dnacodec.formats.dna_fountain.droplets import candidate_seeds, degree_table, droplets_of
from dnacodec.formats.spec import load_codec

FOUNTAIN = {"name": "dna-fountain", "c": 0.025, "delta": 0.1, "run": 4, "gc": 0.5}
LARGER = 19_456, "0a0ffb2dd0a665662f99885fedf24cc43f916aaca5b006bac828294c05407019"
SMALLER = 17_408, "fa7bfae8f91a53d0612cf6d4b02a6702a458ea41d94d4bf9b1d391acd38b8d89"
DESIGNS = {
    "rs_max": ({"name": "dna-rs", "n": 928, "k": 927}, *LARGER),
    "rs_high": ({"name": "dna-rs", "N": 42, "K": 39, "nuss": 15, "n": 823, "k": 742}, *LARGER),
    "rs_medium": ({"name": "dna-rs", "N": 42, "K": 39, "nuss": 15, "n": 1110, "k": 664}, *SMALLER),
    "fountain_high": (FOUNTAIN | {"size": 26, "rs": 1, "alpha": 0.14}, *LARGER),
    "fountain_medium": (FOUNTAIN | {"size": 24, "rs": 2, "alpha": 0.6}, *SMALLER),
}


def written(spec, content):
    return Reads.of(load_codec(spec).write(content)[1]).letters()


def test_dna_rs_writes_the_original_programs_strands():
    strands = written("{name: dna-rs, N: 14, K: 11, nuss: 3, n: 7, k: 5}", b"DNA data storage")
    assert strands[0] == "CATCCGTCGCAGAAACACTTATGCGTGTCGCTATAATGTTGG"
    assert strands[6] == "CCAGGACGGTTGTCAACAAAATGCGTGTCGCGGATTACGCGG"


@pytest.mark.filterwarnings("ignore:.*raise alpha")
@pytest.mark.parametrize(
    ("python", "first"),
    [(2, "AAAACTTCGAAGAAAACCTGCTGGATCGAACAAGGGTAAT"), (3, "AAAACTTCGAAGAAAACCAGCGAAAGATCCCAGGATACGC")],
)
def test_fountain_writes_the_original_programs_strands(python, first):
    spec = {"name": "dna-fountain", "size": 4, "rs": 2, "python": python}
    assert written(spec, b"The quick brown fox jumps over the lazy dog")[0] == first


@pytest.mark.parametrize("chunks", [1, 2, 21, 22, 85, 86, 1024, 3000])
def test_droplets_are_what_pythons_generator_draws(chunks):
    seeds, table = candidate_seeds(600), degree_table(chunks, 0.025, 0.1)
    droplets = droplets_of(seeds, table, 3)
    for seed, members in zip(seeds.tolist(), np.split(droplets.members, droplets.offsets[1:-1]), strict=True):
        generator = random.Random(seed)
        degree = min(np.searchsorted(table, generator.random(), side="right") + 1, chunks)
        assert members.tolist() == generator.sample(range(chunks), degree)


def test_python_2_draws_other_chunks():
    droplets = droplets_of(np.array([340, 8225280]), degree_table(749, 0.025, 0.1), 2)
    assert droplets.members.tolist() == [71, 395, 365, 41, 421, 747]


@pytest.mark.parametrize("design", DESIGNS)
def test_a_real_design_decodes_and_is_written_again(real_data, tmp_path, design):
    (spec, size, sha256), path = DESIGNS[design], real_data / f"eth-pool/{design}.design.txt.xz"
    (file,) = dnacodec.decode(path, tmp_path, codec=spec, size=size).files
    assert hashlib.sha256(file.read_bytes()).hexdigest() == sha256
    dnacodec.encode(file, tmp_path / "pool.fasta", codec=spec)
    assert (tmp_path / "pool.fasta").read_bytes().split()[1::2] == lzma.decompress(path.read_bytes()).split()


@pytest.mark.parametrize(
    ("design", "subsample", "depth"), [("rs_high", 1, 8 * 823), ("fountain_high", 2, 19 * 854)]
)
def test_real_reads_give_the_stored_file(real_data, tmp_path, design, subsample, depth):
    lines = lzma.decompress(
        (real_data / f"eth-pool/{design}.worst-1000.{subsample}.txt.xz").read_bytes()
    ).splitlines(True)
    (tmp_path / "reads.txt").write_bytes(b"".join(lines[:depth]))
    spec, size, sha256 = DESIGNS[design]
    (file,) = dnacodec.decode(tmp_path / "reads.txt", tmp_path / "out", codec=spec, size=size).files
    assert hashlib.sha256(file.read_bytes()).hexdigest() == sha256


@pytest.mark.parametrize(
    ("spec", "content", "message"),
    [
        ({"name": "dna-fountain", "size": 8}, bytes(800), "pass the screen.*compress it"),
        ({"name": "dna-fountain"}, b"", "empty file"),
        ({"name": "dna-fountain", "chunks": 3}, b"x", "1 chunks of 128, not 3"),
        ({"name": "dna-rs", "numblocks": 2}, b"x", "numblocks 1, not 2"),
        ({"name": "dna-rs", "K": 33}, b"x", "nearest that do are K: 32, nuss: 12"),
        ({"name": "dna-rs", "n": 100}, b"x", "k is above n"),
        ({"name": "dna-rs", "nus": 12}, b"x", "did you mean 'nuss'"),
        ("{name: dnars}", b"x", "did you mean 'dna-rs'"),
        ("{name:dna-rs}", b"x", "space after each colon"),
        ("absent.yaml", b"x", "absent.yaml: cannot read"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, spec, content, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(dnacodec.InputError, match=message):
        dnacodec.encode(tmp_path / "file", tmp_path / "pool.fasta", codec=spec)
    assert not (tmp_path / "pool.fasta").exists()


def test_a_setting_of_our_own_format_is_refused(tmp_path):
    with pytest.raises(dnacodec.InputError, match="no setting 'density'"):
        dnacodec.encode(__file__, tmp_path / "pool.fasta", dnacodec.PoolSettings(density=1.0), codec="dna-rs")


def test_a_fountain_pool_that_cannot_be_read_back_is_warned_of(rng):
    with pytest.warns(UserWarning, match="raise alpha"):
        written({"name": "dna-fountain", "size": 8, "stop": 50}, rng.bytes(400))

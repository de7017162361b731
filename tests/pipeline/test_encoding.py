import re

import pytest

import dnacodec
from dnacodec.reads.primers import DEFAULT_PRIMERS
from tests.pipeline.lab import make_pool
from tests.reads.simulated import turned


@pytest.mark.parametrize(
    ("settings", "run", "low", "high"),
    [
        ({}, 4, 40, 60),
        ({"max_run": 2, "gc_min": 48, "gc_max": 52, "length": 81}, 2, 48, 52),
        ({"inner": "vt", "length": 100}, 4, 40, 60),
    ],
)
def test_constraints_hold_for_a_file_of_zeros(tmp_path, settings, run, low, high):
    oligos = make_pool(tmp_path, {"zeros": bytes(20_000)}, **settings)
    assert len(set(oligos)) == len(oligos)
    for oligo in oligos:
        payload = oligo.removeprefix(DEFAULT_PRIMERS.forward).removesuffix(turned(DEFAULT_PRIMERS.reverse))
        assert len(payload) == settings.get("length", 152)
        assert not re.search(rf"(.)\1{{{run}}}", oligo)
        assert low <= 100 * (payload.count("G") + payload.count("C")) / len(payload) <= high


@pytest.mark.parametrize("preset", ["illumina", "nanopore", "degraded"])
@pytest.mark.parametrize("density", [0.3, 0.5, 1.0, 1.2, 1.5, 1.7])
def test_the_density_is_met_within_one_percent_and_never_from_below(rng, tmp_path, preset, density):
    oligos = make_pool(tmp_path, {"file": rng.bytes(19_456)}, preset=preset, density=density, primers="none")
    assert density <= 8 * 19_456 / sum(map(len, oligos)) <= 1.01 * density


def test_an_impossible_density_names_the_nearest_that_works(rng, tmp_path):
    files = {"file": rng.bytes(5000)}
    with pytest.raises(dnacodec.InputError, match="nearest valid is") as refusal:
        make_pool(tmp_path, files, density=1.99)
    assert not (tmp_path / "pool.fasta").exists()
    nearest = float(str(refusal.value).split()[-1])
    assert make_pool(tmp_path, files, density=nearest)
    with pytest.raises(dnacodec.InputError):
        make_pool(tmp_path, files, density=nearest + 0.01)


def test_threads_do_not_change_the_pool(rng, tmp_path):
    (tmp_path / "file").write_bytes(rng.bytes(300_000))
    for threads in (1, 2):
        dnacodec.encode(tmp_path / "file", tmp_path / f"{threads}.fasta", threads=threads)
    assert (tmp_path / "1.fasta").read_bytes() == (tmp_path / "2.fasta").read_bytes()


def test_the_pool_never_replaces_an_input(tmp_path):
    (tmp_path / "file").write_bytes(b"precious")
    with pytest.raises(dnacodec.InputError, match="one of the files to store"):
        dnacodec.encode(tmp_path / "file", tmp_path / "file")
    assert (tmp_path / "file").read_bytes() == b"precious"

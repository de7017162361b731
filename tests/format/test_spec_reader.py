"""docs/reference/format.md is enough to read what the encoder writes."""

import os
import random

import pytest

import dnacodec
from tests.format import spec_reader

FORWARD, REVERSE = "ACACGACGCTCTTCCGATCT", "AGACGTGTGCTCTTCCGATCT"
SETTINGS = [
    {},
    {"length": 80},
    {"length": 111, "preset": "illumina"},
    {"length": 112, "preset": "degraded"},
    {"length": 143, "gc_min": 48, "gc_max": 52},
    {"length": 144, "gc_min": 25, "gc_max": 45, "max_run": 3},
    {"length": 1000},
    {"max_run": 0, "gc_min": 0, "gc_max": 100},
    {"max_run": 1, "length": 112},
    {"max_run": 1},
    {"max_run": 2, "inner_rate": 1.0, "outer_rate": 0.5},
    {"max_run": 7, "density": 1.0},
]


def encode(folder, paths, primers="none", **settings):
    fasta = folder / "oligos.fasta"
    dnacodec.encode(paths, fasta, dnacodec.PoolSettings(primers=primers, **settings))
    return [line for line in fasta.read_text().splitlines() if not line.startswith(">")]


def encode_noise(folder, size=1500, **settings):
    content = random.Random(size).randbytes(size)
    (folder / "noise.bin").write_bytes(content)
    return encode(folder, [folder / "noise.bin"], **settings), {"noise.bin": content}


def one_label_and_any(strands, short_by=0):
    """A label, and a random choice of K numbered strands."""
    label = next(strand for strand in strands if spec_reader.read_label(strand))
    numbered = [strand for strand in strands if not spec_reader.read_label(strand)]
    needed = spec_reader.read_label(label).data
    return [*random.Random(0).sample(numbered, needed - short_by), label]


def test_the_generator_gives_the_published_word():
    assert spec_reader.draw(0, 0) == 0xE220A8397B1DCDAF


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_a_pool_is_read_whole_and_from_any_k_strands(tmp_path, settings):
    strands, files = encode_noise(tmp_path, **settings)
    assert spec_reader.read_pool(strands) == files
    assert spec_reader.read_pool(one_label_and_any(strands)) == files


def test_one_strand_fewer_is_not_enough(tmp_path):
    strands, _ = encode_noise(tmp_path)
    with pytest.raises(ValueError, match="too few strands"):
        spec_reader.read_pool(one_label_and_any(strands, short_by=1))


def test_two_blocks_and_a_count_with_an_exponent(tmp_path):
    strands, files = encode_noise(tmp_path, size=10_000, length=80, outer_rate=0.01)
    label = spec_reader.read_label(strands[0])
    assert label.total > 65536
    # The FASTA is in order of index: lose data strands of both blocks, and keep the last parity.
    assert spec_reader.read_pool(strands[5 : label.data + 20] + strands[-8:]) == files


def test_primers_flank_the_strand(tmp_path):
    oligos, files = encode_noise(tmp_path, primers=f"{FORWARD},{REVERSE}")
    end = REVERSE[::-1].translate(str.maketrans("ACGT", "TGCA"))
    assert {(oligo[: len(FORWARD)], oligo[-len(end) :]) for oligo in oligos} == {(FORWARD, end)}
    assert spec_reader.read_pool([oligo[len(FORWARD) : -len(end)] for oligo in oligos]) == files


@pytest.mark.parametrize("compress", [False, True])
def test_folders_empty_entries_and_odd_names(tmp_path, compress):
    entries = {
        "top/text.txt": b"to be stored " * 200,
        "top/deep/er/grüße.bin": random.Random(1).randbytes(300),
        os.fsdecode(b"top/latin-\xe9"): b"x",
        "top/nothing": b"",
        "top/hollow": None,
    }
    for name, content in entries.items():
        path = tmp_path / name
        (path if content is None else path.parent).mkdir(parents=True, exist_ok=True)
        if content is not None:
            path.write_bytes(content)
    strands = encode(tmp_path, [tmp_path / "top"], compress=compress)
    assert spec_reader.read_pool(strands) == entries

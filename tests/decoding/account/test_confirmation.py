"""Files with no hash, from simulated reads whose faults are not independent."""

import hashlib
import warnings

import numpy as np
import pytest

import dnacodec
from benchmarks.safety import campaign
from dnacodec.core.batches import Reads, reverse_complement
from dnacodec.formats.spec import load_codec
from dnacodec.reads.files.writers import fastq_records
from dnacodec.reads.primers import shipped_primers
from tests.pipeline.lab import files_in

RS = {"name": "dna-rs", "N": 27, "K": 25, "nuss": 9, "n": 36, "k": 24}
BARE = {"name": "dna-fountain", "size": 16, "c": 0.025, "delta": 0.1, "alpha": 1.2, "chunks": 40}
CHECKED = BARE | {"rs": 2}
SIZE = 640


def written(spec, content):
    with warnings.catch_warnings(action="ignore"):
        return load_codec(spec).write(content)[1]


def changed(content, *places, bits=33):
    return bytes(byte ^ bits if place in places else byte for place, byte in enumerate(content))


class Lab:
    def __init__(self, rng, folder):
        self.rng, self.folder, self.content = rng, folder, rng.bytes(SIZE)

    def decode(self, reads, spec, **options):
        """The message, and the files that are called confirmed."""
        path, out = self.folder / "reads.fastq", self.folder / "out"
        path.write_bytes(fastq_records(Reads.of(self.rng.permutation(reads)), 0))
        try:
            message = dnacodec.decode(path, out, codec=spec, effort=1, threads=1, **options).report["message"]
        except dnacodec.DnacodecError as error:
            message = str(error)
        files = files_in(out) if out.exists() else {}
        return message, {name: content for name, content in files.items() if "unverified" not in name}


@pytest.fixture
def lab(rng, tmp_path):
    return Lab(rng, tmp_path)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda reads: 4, "do not show position 61 "),
        (lambda reads: 0, "alike at position 61,"),
        (lambda reads: reads[:, 60] & 1, "alike at position 61,"),
        (lambda reads: reads[:, 59], "alike at position 61,"),
    ],
    ids=["failed", "dark", "one colour", "repeated"],
)
def test_a_cycle_that_shows_nothing_leaves_the_file_unconfirmed(lab, fault, words):
    reads = written(BARE, lab.content).repeat(6, axis=0)
    reads[:, 60] = fault(reads)
    message, files = lab.decode(reads, BARE)
    assert words in message and not files


def test_a_failed_last_cycle_is_not_taken_for_a_shift(lab):
    reads = written(BARE, lab.content).repeat(6, axis=0)
    reads[:, -1] = 4
    message, files = lab.decode(reads, BARE)
    assert f"do not show position {reads.shape[1]}" in message and not files


@pytest.mark.parametrize(("spec", "letter"), [(RS, 2), (CHECKED, 4)], ids=["rs", "fountain"])
def test_the_inner_check_makes_up_for_a_dead_cycle(lab, spec, letter):
    reads = written(spec, lab.content).repeat(4, axis=0)
    reads[:, 40] = letter
    assert lab.decode(reads, spec)[1] == {"recovered.bin": lab.content}


def test_the_other_direction_makes_up_for_a_failed_cycle(lab):
    strands = written(BARE, lab.content).repeat(4, axis=0)
    reads = np.vstack([strands, reverse_complement(strands)])
    reads[:, 60] = 4
    assert lab.decode(reads, BARE)[1] == {"recovered.bin": lab.content}


@pytest.mark.parametrize(
    ("spec", "alphabet", "separator"),
    [
        (BARE, b"0123456789,", b""),
        (BARE, bytes(range(32, 127)), b""),
        (CHECKED, bytes(range(32, 127)), b"\t"),
    ],
    ids=["digits", "text", "records"],
)
def test_a_regular_file_is_no_dark_cycle(lab, spec, alphabet, separator):
    letters = np.frombuffer(alphabet, np.uint8)
    records = lab.rng.choice(letters, (40, 16))
    records[:, 5 : 5 + len(separator)] = list(separator)
    content = records.tobytes()
    loose = spec | {"gc": 0.5, "run": 8}
    message, files = lab.decode(written(loose, content).repeat(5, axis=0), loose)
    assert files == {"recovered.bin": content}, message


def test_a_blend_of_two_versions_is_refused(lab):
    first, second = written(RS, lab.content), written(RS, changed(lab.content, 10, 600))
    blocks = np.arange(len(first)) // RS["n"]
    reads = np.vstack([first.repeat(6 - 2 * blocks, axis=0), second.repeat(4 + 2 * blocks, axis=0)])
    message, files = lab.decode(reads, RS)
    assert "two versions of the file" in message and not files


def test_versions_that_differ_in_single_bits_are_seen_without_an_inner_check(lab):
    versions = [written(BARE, content) for content in (lab.content, changed(lab.content, 10, 600, bits=1))]
    message, files = lab.decode(
        np.vstack([versions[0].repeat(6, axis=0), versions[1].repeat(4, axis=0)]), BARE
    )
    assert "two versions of the file" in message and not files


def test_a_rare_version_is_outvoted_and_mentioned(lab):
    reads = np.vstack(
        [written(RS, lab.content).repeat(18, axis=0), *[written(RS, changed(lab.content, 10))] * 2]
    )
    message, files = lab.decode(reads, RS)
    assert "a second version" in message and files == {"recovered.bin": lab.content}


def test_chimeras_are_no_second_file(lab):
    strands = written(BARE, lab.content)
    joined = np.where(np.arange(80) < 24, strands[:8], strands[-8:])
    message, files = lab.decode(np.vstack([strands.repeat(9, axis=0), joined.repeat(3, axis=0)]), BARE)
    assert "also hold" not in message and files == {"recovered.bin": lab.content}


def test_a_noisy_cycle_is_no_second_version(lab):
    reads = written(BARE, lab.content).repeat(20, axis=0)
    reads[lab.rng.random(len(reads)) < 0.15, 60] = 2
    message, files = lab.decode(reads, BARE)
    assert "also hold" not in message and files == {"recovered.bin": lab.content}


@pytest.mark.parametrize("spec", [RS, CHECKED], ids=["rs", "fountain"])
def test_a_contaminant_is_mentioned_and_recovered_aside(lab, spec):
    other = lab.rng.bytes(SIZE)
    reads = np.vstack([written(spec, lab.content).repeat(20, axis=0), written(spec, other).repeat(3, axis=0)])
    message, files = lab.decode(reads, spec)
    assert "strands of another file" in message
    assert files == {"recovered.bin": lab.content, f"{spec['name']}-2/recovered.bin": other}


def test_a_hash_picks_its_file_and_the_contaminant_is_mentioned(lab):
    reads = np.vstack([written(RS, lab.content).repeat(9, axis=0), *[written(RS, lab.rng.bytes(SIZE))] * 2])
    message, files = lab.decode(reads, RS, sha256=hashlib.sha256(lab.content).hexdigest())
    assert "strands of another file" in message and files == {"recovered.bin": lab.content}


def test_a_contaminants_block_does_not_stand_in_for_a_lost_one(lab):
    first, second = written(RS, lab.content), written(RS, lab.rng.bytes(SIZE))
    message, files = lab.decode(
        np.vstack([first[: RS["n"]].repeat(20, axis=0), second.repeat(3, axis=0)]), RS
    )
    assert "the reads hold two files" in message and not files


def test_an_even_mixture_is_named_as_the_cause_of_failure(lab):
    reads = np.vstack([written(RS, content) for content in (lab.content, lab.rng.bytes(SIZE))]).repeat(
        8, axis=0
    )
    message, files = lab.decode(reads[lab.rng.random(len(reads)) < 0.7], RS)
    assert "the reads hold two files" in message and not files


@pytest.mark.parametrize("early_stop", [False, True])
def test_files_with_their_own_primers_get_a_folder_each(lab, early_stop):
    contents, pools = [lab.content, lab.rng.bytes(SIZE)], []
    for content, name in zip(contents, ("default", "second"), strict=True):
        pair, strands = shipped_primers()[name], written(RS, content)
        ends = [np.tile(end, (len(strands), 1)) for end in (pair.before, pair.after)]
        pools.append(np.hstack([ends[0], strands, ends[1]]).repeat(5, axis=0))
    reads = np.vstack(pools)
    files = lab.decode(np.vstack([reads, reverse_complement(reads)]), RS, early_stop=early_stop)[1]
    assert sorted(files) == ["dna-rs-1/recovered.bin", "dna-rs-2/recovered.bin"]
    assert sorted(files.values()) == sorted(contents)


def test_a_size_that_is_one_chunk_short_is_refused(lab):
    spec = {key: value for key, value in CHECKED.items() if key != "chunks"}
    message, files = lab.decode(written(spec, lab.content).repeat(3, axis=0), spec, size=SIZE - 16)
    assert "correct --size" in message and not files


def test_a_plug_in_is_held_to_the_same_account():
    result, message = campaign.outcome(
        "Plug-in with parity alone", "Cycles that confuse or repeat bases", 904
    )
    assert result == "failed" and "alike at position" in message


def test_a_size_does_not_cut_a_plug_ins_file(lab):
    spec = {"name": "xor-parity"}
    message, files = lab.decode(written(spec, lab.content).repeat(3, axis=0), spec, size=SIZE - 1)
    assert "correct --size" in message and not files


def test_a_repeated_cycle_is_seen_although_some_strands_escape_it():
    result, message = campaign.outcome(
        "Plug-in with parity alone", "Cycles that confuse or repeat bases", 11950
    )
    assert result == "failed" and "position" in message


def test_changes_that_each_recur_only_once_add_up_to_a_version():
    result, message = campaign.outcome("Plug-in with parity alone", "Mixed with another version", 3175)
    assert result == "failed" and "two versions" in message

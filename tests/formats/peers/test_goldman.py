"""Goldman's format: the writer against the real design, and simulated reads through every stage."""

import hashlib
import lzma

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Clusters, Reads, to_letters
from dnacodec.formats.goldman.long_string import long_string, words_in
from dnacodec.formats.goldman.slippage import unslipped
from dnacodec.formats.protocol import Expected
from dnacodec.formats.spec import load_codec
from tests.pipeline.lab import files_in, sequence, write_reads
from tests.reads.simulated import random_letters

GOLDMAN = load_codec("goldman")


def strands_of(content, spec="goldman"):
    return Reads.of(load_codec(spec).write(content)[1]).letters()


@pytest.fixture
def decode(rng, tmp_path):
    def decoded(reads, codec="goldman", **options):
        path = write_reads(rng, tmp_path / "reads.fastq", reads)
        dnacodec.decode(path, tmp_path / "out", codec=codec, primers="none", threads=1, effort=1, **options)
        return files_in(tmp_path / "out")["recovered.bin"]

    return decoded


def substituted(strand, place):
    """With a base that repeats neither neighbour."""
    base = next(base for base in "ACGT" if base not in strand[place - 1 : place + 2])
    return strand[:place] + base + strand[place + 1 :]


def test_the_long_string_is_the_original_programs():
    assert to_letters(long_string(b"DNA")) == "TCGTCTATGTATATGTACGTACGTACGTACGTACGTACGTACGTACGATA"


def test_every_byte_has_a_word_of_its_own():
    assert words_in(long_string(bytes(range(256))))[0][:256].tolist() == list(range(256))


def test_the_real_design_is_read_and_rebuilt_apart_from_its_random_ends(real_data):
    design = Reads.of(
        lzma.decompress((real_data / "eth-pool/goldman.design.txt.xz").read_bytes()).decode().split()
    )
    design = design.bases.reshape(len(design), -1)
    reader, strands = GOLDMAN.reader().exact(GOLDMAN, Expected(), design)
    assembly = reader.decode_outer(strands, 1)
    content = bytes(assembly.entries[0].stored)
    assert hashlib.sha256(content).hexdigest().startswith("674ae7c60cb71e7eae73da4705a901b6")
    assert np.array_equal(GOLDMAN.write(content)[1][:, 1:-1], design[:, 1:-1])
    assert np.array_equal(assembly.rewritten.strands, design)


def test_a_file_too_small_for_a_strand_is_refused():
    with pytest.raises(dnacodec.InputError, match="12 bytes or more"):
        GOLDMAN.write(b"DNA")


def test_overlaps_make_up_for_lost_strands_and_faulty_molecules(rng, decode):
    strands = strands_of(content := rng.bytes(200), spec := "{name: goldman, file: 5}")
    strands[15] = substituted(strands[15], 40)
    kept = [
        strand + random_letters(rng, 9) for number, strand in enumerate(strands) if number not in (7, 8, 25)
    ]
    assert decode(sequence(rng, kept, 8, 0.01), spec, sha256=hashlib.sha256(content).hexdigest()) == content


def test_strands_that_differ_only_in_their_addresses_are_told_apart(rng, decode):
    content = rng.bytes(30) + bytes(250) + rng.bytes(30)
    assert decode(sequence(rng, strands_of(content), 5, 0.002)) == content


def test_the_strands_in_their_own_order_are_not_taken_for_mates(rng, tmp_path):
    (tmp_path / "file").write_bytes(content := rng.bytes(400))
    dnacodec.encode(tmp_path / "file", tmp_path / "pool.fasta", codec="goldman")
    sha256 = hashlib.sha256(content).hexdigest()
    report = dnacodec.decode(tmp_path / "pool.fasta", tmp_path / "out", codec="goldman", sha256=sha256).report
    assert not report["paired"]


def test_periods_that_a_polymerase_skipped_or_added_are_undone():
    strand = strands_of(bytes(100))[2]
    reads = [strand[:20] + strand[45:], strand[:30] + strand[20:], strands_of(bytes(range(100)))[2][10:]]
    assert unslipped(Clusters.of([reads]), len(strand)).reads.letters() == [strand, strand, reads[2]]


@pytest.mark.parametrize("lost", [[0], [-1], [5, 6, 7, 8]], ids=["first", "last", "four in a row"])
def test_a_block_that_no_strand_holds_fails_the_decode(rng, decode, lost):
    with pytest.raises(dnacodec.RecoveryError, match=r"recovered .* strands, need"):
        decode(np.delete(strands_of(rng.bytes(100)), lost).tolist() * 6)


def test_one_read_does_not_confirm_the_first_bytes(rng, decode):
    strands = strands_of(rng.bytes(100))
    with pytest.raises(dnacodec.RecoveryError, match="first bytes lie in one strand"):
        decode([substituted(strands[0], 12), *sequence(rng, strands[1:], 6, 0.003)])


def test_faulty_molecules_elsewhere_cast_doubt_on_a_first_strand_whose_reads_agree(rng, decode):
    strands = strands_of(rng.bytes(150))
    for number in (0, 9, 20):
        strands[number] = substituted(strands[number], 12)
    with pytest.raises(dnacodec.RecoveryError, match="first bytes lie in one strand"):
        decode(strands * 8)


def test_three_lost_strands_in_a_row_leave_the_file_whole(rng, decode):
    strands = strands_of(content := rng.bytes(100))
    assert decode((strands[:6] + strands[9:]) * 8) == content


def test_a_strand_that_overlaps_no_other_is_not_confirmed(rng, decode):
    strands = strands_of(rng.bytes(100))
    with pytest.raises(dnacodec.RecoveryError, match="no strand joins"):
        decode((strands[:6] + strands[9:10] + strands[13:]) * 8)


def test_a_long_run_of_equal_bytes_vouches_for_a_strand_that_overlaps_no_other():
    content = bytes(range(40)) + bytes(3000) + bytes(range(40))
    strands = np.delete(GOLDMAN.write(content)[1], [100, 101, 102, 104, 105, 106], axis=0)
    reader, exact = GOLDMAN.reader().exact(GOLDMAN, Expected(), strands)
    assert reader.decode_outer(exact, 1).entries[0].stored == content


def test_a_second_version_shows_in_the_overlaps(rng, decode):
    content = rng.bytes(150)
    string = long_string(content)
    versions = (content[:70] + bytes([value]) + content[71:] for value in range(256))
    other = next(
        each
        for each in versions
        if len(long_string(each)) == len(string) and 0 < (long_string(each) != string).sum() < 3
    )
    with pytest.raises(dnacodec.RecoveryError, match="two versions"):
        decode(strands_of(content) * 7 + strands_of(other) * 3)

"""Decoding the outer code one column at a time."""

import numpy as np
import pytest

import dnacodec
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding.retry import Retry
from dnacodec.formats.native.framing import from_bits, to_bits
from dnacodec.formats.native.label import Label
from dnacodec.traces.known_heads import Heads, guess_words
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads
from tests.reads.simulated import noisy, random_letters

CODE, ADDRESS_BITS = TreeCode(152, 168, Constraints(4, 40, 60)), 8
MODEL = ErrorModel.uniform(0.02, 0.02, 0.02)


@pytest.fixture
def messages(rng):
    bits = rng.integers(2, size=(60, CODE.message_bits), dtype=np.uint8)
    bits[:, :ADDRESS_BITS] = to_bits(np.arange(60) * 3, ADDRESS_BITS)
    return bits


def guessed(messages, reads, known_bits, sought=slice(None)):
    rows = np.full(1 << ADDRESS_BITS, -1, np.int32)
    rows[3 * np.arange(60)[sought]] = np.arange(60)[sought]
    known, wanted = np.split(messages[:, ADDRESS_BITS:], [known_bits], axis=1)
    heads = Heads(ADDRESS_BITS, rows, known.copy(), 16)
    guesses = guess_words(Clusters.of([[read] for read in reads]), MODEL, CODE, heads, 64, 25.0)
    return (guesses.addresses == 3 * np.arange(60)) & (
        guesses.words == from_bits(wanted[:, :16])
    ), guesses.evidence


def test_the_first_word_comes_from_a_read_whose_end_is_ruined(rng, messages):
    reads = [
        noisy(rng, each[:80], 0.03) + random_letters(rng, 72)
        for each in Reads.of(CODE.encode(messages)).letters()
    ]
    right, evidence = guessed(messages, reads, 0)
    assert np.mean(evidence > 7) > 0.85 and right[evidence > 7].all()


def test_known_bits_carry_the_search_over_a_ruined_stretch(rng, messages):
    strands = Reads.of(CODE.encode(messages)).letters()
    reads = [each[:30] + random_letters(rng, 30) + noisy(rng, each[60:], 0.03) for each in strands]
    right, evidence = guessed(messages, reads, 96)
    assert np.mean(evidence > 7) > 0.85 and right[evidence > 7].all()
    assert guessed(messages, reads, 32)[0].mean() < 0.1


def test_an_address_that_is_not_sought_is_never_guessed(messages):
    evidence = guessed(messages, Reads.of(CODE.encode(messages)).letters(), 16, slice(30))[1]
    assert (evidence[:30] > 7).all() and (evidence[30:] < 0).all()


@pytest.mark.parametrize(
    ("present", "wrong", "decodes"), [(52, 5, True), (51, 5, False), (42, 0, True), (41, 0, False)]
)
def test_a_column_counts_only_with_two_words_to_spare(rng, present, wrong, decodes):
    outer = Label("tree", "reed-solomon", 152, 4, 0, 40, 60, Constraints(4, 40, 60), 1).outer_code()
    column = outer.encode(rng.integers(256, size=(40, 4), dtype=np.uint8), 1).view("<u2")[:, 1]
    indices = rng.permutation(60)[:present]
    words = column[indices] ^ (np.arange(present) < wrong).astype(np.uint16)
    found = outer.decode_column(indices, words, np.full(present, 9.0))
    assert np.array_equal(found, column) if decodes else found is None


@pytest.mark.parametrize("motifs", [(), ("GAATTC", "GGATCC")])
def test_single_noisy_reads_give_a_file_that_whole_strands_do_not(rng, tmp_path, monkeypatch, motifs):
    files = {"note": rng.bytes(1000)}
    oligos = make_pool(
        tmp_path, files, preset="degraded", density=0.55, primers="none", forbidden_motifs=motifs
    )
    reads = write_reads(rng, tmp_path / "reads.fq", sequence(rng, oligos, 1, 0.13))
    settings = {"effort": 2, "threads": 1, "manifest": tmp_path / "pool.json"}
    dnacodec.decode(reads, tmp_path / "out", **settings)
    assert files_in(tmp_path / "out") == files
    monkeypatch.setattr(Retry, "by_columns", lambda _, *searched: searched)
    with pytest.raises(dnacodec.RecoveryError):
        dnacodec.decode(reads, tmp_path / "plain", **settings)


def test_the_last_word_of_the_longest_strand_is_guessed(rng):
    code = TreeCode(1000, 1608, Constraints(4, 40, 60))
    message = np.hstack([np.zeros((1, 8), np.uint8), rng.integers(2, size=(1, 1600), dtype=np.uint8)])
    heads = Heads(8, np.arange(256, dtype=np.int32).clip(max=1) * -1, message[:, 8:-16].copy(), 16)
    guesses = guess_words(Clusters.of([code.encode(message)]), MODEL, code, heads, 16, 25.0)
    assert guesses.evidence[0] > 7 and guesses.words == from_bits(message[:, -16:])

import numpy as np
import pytest

from dnacodec.core.batches import Reads
from dnacodec.reads.clustering.sketches import PLACE_BITS, ROUNDS_PER_PASS, sketch_reads
from tests.reads.simulated import random_letters, turned


def sketched(texts, k):
    """The hashes, places, strands and reads, each as [rounds, reads]."""
    sketches, bits = np.empty((ROUNDS_PER_PASS, len(texts)), np.uint64), len(texts).bit_length()
    sketch_reads(Reads.of(texts), k, np.uint64(0x1234 << 40), sketches, 1)
    entries = sketches.astype(object)
    places = entries >> bits + 1 & (1 << PLACE_BITS) - 1
    return entries >> bits + 1 + PLACE_BITS, places, entries >> bits & 1, entries & (1 << bits) - 1


@pytest.mark.parametrize("k", [11, 15, 16])
def test_an_entry_names_one_kmer_whichever_way_and_wherever_in_the_batch_its_read_lies(rng, k):
    texts = [random_letters(rng, length) for length in rng.integers(60, 300, 150)]
    texts += [turned(text) for text in texts]
    hashes, places, strands, rows = sketched(texts, k)
    assert (rows == np.arange(300)).all()
    assert np.mean(hashes[:, :150] == hashes[:, 150:]) > 0.995
    kmers = {}
    for turn, row in np.ndindex(hashes.shape):
        text = turned(texts[row]) if strands[turn, row] else texts[row]
        kmer = text[places[turn, row] :][:k]
        assert len(kmer) == k and kmer <= turned(kmer)
        assert kmers.setdefault(hashes[turn, row], kmer) == kmer
    assert len(kmers) > 0.99 * 150 * ROUNDS_PER_PASS


def test_reads_shorter_than_k_match_nothing_and_a_very_long_one_disturbs_no_other(rng):
    plain = random_letters(rng, 100)
    hashes = sketched(["", "ACGT", "ACGT", plain, random_letters(rng, 20_000), plain, ""], 12)[0]
    assert len(set(hashes[0])) == 6 and (hashes[:, 3] == hashes[:, 5]).all()

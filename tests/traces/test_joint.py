import functools
import itertools

import numpy as np
import pytest

from dnacodec.channels.edits import corrupt
from dnacodec.channels.fitting import log_likelihoods
from dnacodec.channels.model import ErrorModel
from dnacodec.channels.spec import load_channel
from dnacodec.codes.constraints import UNCONSTRAINED, Constraints
from dnacodec.codes.tree import TreeCode
from dnacodec.codes.trellis import Trellis
from dnacodec.core.batches import Clusters, Reads
from dnacodec.formats.strands import VERIFIED
from dnacodec.traces.joint import search
from dnacodec.traces.scores import read_scores

SUBSTITUTION, INSERTION, DELETION = 0.05, 0.04, 0.06
MODEL = ErrorModel.uniform(SUBSTITUTION, INSERTION, DELETION)


def likelihood(strand, read):
    """P(read | strand), summed over every way to edit one into the other."""
    more = INSERTION / (1 + INSERTION)

    @functools.cache
    def in_gap(done, used):
        total = more / 4 * in_gap(done, used + 1) if used < len(read) else 0.0
        if done == len(strand):
            return total + (1 - more) * (used == len(read))
        onward = DELETION * in_gap(done + 1, used)
        if used < len(read):
            reported = 1 - SUBSTITUTION - DELETION if strand[done] == read[used] else SUBSTITUTION / 3
            onward += reported * in_gap(done + 1, used + 1)
        return total + (1 - more) * onward

    return in_gap(0, 0)


def copies(strands, count, model, rng):
    reads = corrupt(Reads.of(np.repeat(strands, count, axis=0)), model, rng)[0]
    return Clusters(reads, np.arange(len(strands) + 1) * count)


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("coded", [False, True])
def test_the_joint_likelihood_equals_brute_force(rng, count, coded):
    code = TreeCode(7, 7, UNCONSTRAINED) if coded else Trellis.uncoded(4)
    symbols = itertools.product(range(2), repeat=7) if coded else itertools.product(range(4), repeat=4)
    words = code.encode(np.array(list(symbols))) if coded else np.array(list(symbols), np.uint8)
    clusters = copies(rng.choice(words, 6), count, MODEL, rng)
    found = search(clusters, MODEL, code, 256, margin=200, junk=1e-12)
    for row in range(len(clusters)):
        reads = [clusters.reads[number].tolist() for number in range(row * count, (row + 1) * count)]
        joint = np.array([np.prod([likelihood(word, read) for read in reads]) for word in words.tolist()])
        assert joint[(words == found.strands[row]).all(axis=1)][0] == pytest.approx(joint.max(), rel=1e-3)
        expected = np.log2(joint.max() / len(words)) + 2 * sum(map(len, reads))
        assert found.scores[row] == pytest.approx(expected, abs=0.01)
        if not coded:
            assert found.evidence[row] == pytest.approx(
                np.log2(joint.max() / (joint.sum() - joint.max())), abs=0.02
            )


def test_both_scorers_equal_brute_force(rng):
    strands = rng.integers(4, size=(20, 30), dtype=np.uint8)
    reads = corrupt(Reads.of(strands), MODEL, rng)[0]
    expected = np.log2([likelihood(strands[row].tolist(), reads[row].tolist()) for row in range(20)])
    assert log_likelihoods(strands, reads, MODEL) == pytest.approx(expected, abs=0.01)
    assert read_scores(strands, reads, MODEL, 1e-12) - 2 * reads.lengths == pytest.approx(expected, abs=0.01)


def test_the_scorers_agree_under_contexts_and_bursts(rng):
    model = load_channel("nanopore-r9").sequencing
    strands = rng.integers(4, size=(50, 110), dtype=np.uint8)
    reads = corrupt(Reads.of(strands), model, rng)[0]
    gaps = (
        read_scores(strands, reads, model, 1e-12) - 2 * reads.lengths - log_likelihoods(strands, reads, model)
    )
    assert np.median(abs(gaps)) < 0.5


def test_verified_strands_are_right_even_past_the_limit(rng):
    code, model = TreeCode(152, 240, Constraints()), ErrorModel.uniform(0.02, 0.02, 0.02)
    strands = code.encode(rng.integers(2, size=(1000, 240)))
    found = search(copies(strands, 1, model, rng), model, code, 64)
    verified = found.evidence >= VERIFIED
    assert 20 < verified.sum() < 900
    assert (found.strands != strands).any(axis=1)[verified].mean() < 0.02


def test_an_offset_turns_any_strand_into_a_codeword(rng):
    code, strands = TreeCode(110, 150, UNCONSTRAINED), rng.integers(4, size=(20, 110), dtype=np.uint8)
    offsets = strands ^ code.encode(rng.integers(2, size=(20, 150)))
    model = ErrorModel.uniform(0.01, 0.01, 0.01)
    clusters = copies(strands, 2, model, rng)
    assert (search(clusters, model, code, 256, offsets=offsets).strands == strands).all()
    assert (search(clusters, model, code, 256).evidence < VERIFIED).all()

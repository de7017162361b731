import itertools

import numpy as np
from rapidfuzz.distance import Indel

from dnacodec.channels.counted import FixedEdits
from dnacodec.codes.vt.code import VTCode
from dnacodec.codes.vt.greedy import GreedyCode
from dnacodec.core.batches import Reads


def test_the_thesis_core_gives_a_zero_error_code(rng):
    halves = VTCode(10).encoder.words(range(94))
    joined = np.array([np.concatenate(pair) for pair in itertools.product(halves, repeat=2)])
    core = joined[~np.bitwise_xor.reduce(joined.reshape(-1, 4, 5), axis=1).any(axis=1)]
    code = GreedyCode(core, 2, rng, tries=20)
    assert len(core) == 596
    assert len(code.words) >= 249  # As many as the thesis found.
    assert min(Indel.distance(a, b) for a, b in itertools.combinations(code.words.tolist(), 2)) > 4
    for deletions in range(3):
        reads = FixedEdits(deletions, 2 - deletions).transmit(code.words, rng)
        assert code.correct(reads).equal(code.words).all()
    assert not code.correct(Reads.of(code.words[:, 3:])).ok.any()

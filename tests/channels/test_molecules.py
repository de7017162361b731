"""The urn of molecules, against drawing from one."""

import numpy as np
import pytest

from dnacodec.channels.molecules import copy_chances, read_weight
from dnacodec.core.jit import kernel


@kernel
def weight(shared, reads):
    return read_weight(shared, reads)


@pytest.mark.parametrize("shared", [0.05, 0.4])
def test_reads_that_copy_at_these_chances_are_worth_their_weight(rng, shared):
    clusters, reads = np.arange(20_000), 8
    errors = rng.normal(size=(len(clusters), reads))
    for read, chance in list(enumerate(copy_chances(shared, reads)))[1:]:
        copies = clusters[rng.random(len(clusters)) < chance]
        errors[copies, read] = errors[copies, rng.integers(read, size=len(copies))]
    assert np.mean(errors[:, 2] == errors[:, 7]) == pytest.approx(shared, abs=0.01)
    assert 1 / errors.mean(axis=1).var() == pytest.approx(reads * weight(shared, reads), rel=0.04)

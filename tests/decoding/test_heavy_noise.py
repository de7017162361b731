"""The parts of decoding that only very noisy reads, or unrelated ones, come to."""

import numpy as np
import pytest

from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.decoding.model.first_model import first_model
from dnacodec.decoding.regroup.gather_around_drafts import gather_around_drafts
from dnacodec.decoding.regroup.setting import Setting
from dnacodec.formats.protocol import Shape
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.linking import may_be_related

SHAPE = Shape("pool", "tree", "reed-solomon", 152, 10, 12, 12)
HEAVY = ErrorModel.uniform(0.17, 0.01, 0.17)


def reads_of(rng, strands, depth, model, length=152):
    drawn = Reads.of(rng.integers(4, size=(strands, length), dtype=np.uint8))
    return corrupt(drawn.take(np.arange(strands * depth) // depth), model, rng)[0]


def test_drafts_gather_the_scraps_of_a_strand(rng):
    reads = reads_of(rng, 30, 30, HEAVY)
    owner = {read: row // 30 for row, read in enumerate(reads.letters())}
    # Each strand has two scraps of four reads, and the rest lie alone.
    scraps = Clusters(reads, offsets_of(([4, 4] + [1] * 22) * 30))
    gathered = gather_around_drafts(scraps, Setting(152, False, HEAVY, effort=1, sensitive=True, threads=1))
    large = gathered.take(np.flatnonzero(gathered.sizes >= 27))
    assert len(large) >= 28
    for row in range(len(large)):
        assert len({owner.get(read) for read in large.part(row, row + 1).reads.letters()}) == 1


@pytest.mark.parametrize("rates", [(0.17, 0.01, 0.17), (0.1, 0.1, 0.1), (0.1, 0.12, 0.02)])
def test_the_first_model_has_the_balance_that_the_lengths_show(rng, rates):
    reads = reads_of(rng, 300, 1, ErrorModel.uniform(*rates))
    assert first_model(sum(rates) / 1.2, reads, SHAPE).rates() == pytest.approx(rates, abs=0.025)


def test_the_sensitive_search_waits_for_a_sign_of_related_reads(rng):
    unrelated = Reads.of(rng.integers(4, size=(9000, 100), dtype=np.uint8))
    mixed = Reads.join([unrelated, reads_of(rng, 10, 10, ErrorModel.uniform(0.07, 0.07, 0.07), 100)])
    assert not may_be_related(unrelated, Groups(len(unrelated)), 1)
    assert may_be_related(mixed, Groups(len(mixed)), 1)

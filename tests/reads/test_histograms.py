from dataclasses import replace

import numpy as np
import pytest

from dnacodec.core.batches import Reads
from dnacodec.reads import histograms
from dnacodec.reads.thinned import Thinned


def test_a_reads_quality_is_that_of_its_mean_chance_of_error(monkeypatch):
    monkeypatch.setattr(histograms, "_ALL_SCORED", 6)
    scores = np.array([10, 40, 30, 30, 30, 255], np.uint8)
    found = histograms.Histograms()
    found.add(replace(Reads.of(["AC", "ACG", "A"]), qualities=scores))
    assert found.report() == {"read_lengths": [[1, 1], [2, 1], [3, 1]], "qualities": [[13, 1], [30, 1]]}
    for _ in range(5):
        found.add(replace(Reads.of(["A"] * 7), qualities=np.full(7, 20, np.uint8)))
    assert [20, 35] in found.report()["qualities"]


def test_a_thinned_stream_is_bounded_and_even_although_its_reads_alternate():
    sample = Thinned(most_bases=4000)
    for batch in range(20):
        sample.add(Reads.of(["AAAA", "CCCC" if batch < 10 else "GGGG"] * 500), np.arange(1000))
    kept = sample.reads.letters()
    assert len(kept) <= 1000
    assert [kept.count(read) * sample.step for read in ("AAAA", "CCCC", "GGGG")] == pytest.approx(
        [10_000, 5000, 5000], rel=0.05
    )

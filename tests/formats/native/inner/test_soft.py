"""The inner codes `convolutional` and `watermark`."""

import numpy as np
import pytest

from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import UNKNOWN, Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.protocol import Attempt, StrandShape
from dnacodec.formats.native.inner.registry import INNER_CODES

MODEL = ErrorModel.uniform(0.016, 0.016, 0.018)
pytestmark = pytest.mark.parametrize("name", ["convolutional", "watermark"])


def inner(name, length=152, bits=200):
    return INNER_CODES.load(name)(StrandShape(length, bits, Constraints(), 7))


def sequenced(code, count, depth, rng):
    messages = rng.integers(2, size=(count, code.shape.message_bits), dtype=np.uint8)
    reads = corrupt(Reads.of(np.repeat(code.encode(messages), depth, axis=0)), MODEL, rng)[0]
    return messages, Clusters(reads, np.arange(count + 1) * depth)


@pytest.mark.parametrize("length", [80, 151])
def test_every_rate_up_to_the_capacity_round_trips(name, length, rng):
    most = INNER_CODES.load(name).capacity(length, Constraints())
    for bits in (1, 32, length, most - 9, most - 1, most):
        code, messages = inner(name, length, bits), rng.integers(2, size=(4, bits), dtype=np.uint8)
        clusters = Clusters(Reads.of(code.encode(messages)), np.arange(5))
        assert np.array_equal(code.decode(clusters, MODEL.scaled(0.1), Attempt()).messages, messages)
    with pytest.raises(InputError, match="lower density"):
        inner(name, length, most + 1)


def test_five_reads_give_the_message(name, rng):
    messages, clusters = sequenced(code := inner(name), 100, 5, rng)
    decoded = code.decode(clusters, MODEL, Attempt())
    assert (decoded.messages == messages).all(axis=1).mean() > 0.95
    assert decoded.llrs is None


def test_the_soft_values_of_failed_strands_are_informative_and_calibrated(name, rng):
    messages, clusters = sequenced(code := inner(name), 120, 1, rng)
    decoded = code.decode(clusters, MODEL, Attempt(soft=True))
    failed = (decoded.messages != messages).any(axis=1)
    agreeing = (decoded.llrs * (1 - 2.0 * messages))[failed]
    assert failed.sum() > 40
    assert 1 - np.logaddexp(0, -agreeing).mean() / np.log(2) > 0.6
    assert (agreeing < 0).mean() == pytest.approx((1 / (1 + np.exp(np.abs(agreeing)))).mean(), rel=0.3)


@pytest.mark.parametrize("depth", [1, 3])
def test_reads_turned_the_wrong_way_say_nothing(name, depth, rng):
    clusters = sequenced(code := inner(name), 20, depth, rng)[1]
    decoded = code.decode(clusters.take(np.arange(20), np.ones(20, bool)), MODEL, Attempt(soft=True))
    assert np.abs(decoded.llrs).mean() < 0.1


def test_empty_and_absurd_reads_give_finite_values(name):
    reads = [np.empty(0, np.uint8), np.full(152, UNKNOWN, np.uint8), np.zeros(2000, np.uint8)]
    clusters = Clusters.of([[], *([read] for read in reads), reads * 20])
    for effort in range(inner(name).efforts):
        llrs = inner(name).decode(clusters, MODEL, Attempt(effort, soft=True)).llrs
        assert np.isfinite(llrs).all()
        assert not llrs[0].any()

"""Each inner code runs the decoder that it is asked for, or refuses."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.protocol import Attempt, StrandShape
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.inner.separate import memoryless

MODEL = ErrorModel.uniform(0.02, 0.02, 0.02)
PUBLISHED = Attempt(decoder="published")
SOFT_CODES = ["convolutional", "watermark"]


def made(name, rng, count, length=60, bits=72):
    code = INNER_CODES.load(name)(StrandShape(length, bits, Constraints(), 7))
    messages = rng.integers(2, size=(count, bits), dtype=np.uint8)
    return code, messages, code.encode(messages)


def sequenced(strands, depth, rng, model=MODEL):
    reads = corrupt(Reads.of(np.repeat(strands, depth, axis=0)), model, rng)[0]
    return Clusters(reads, np.arange(len(strands) + 1) * depth)


def right(decoded, messages):
    return np.isfinite(decoded.evidence) & (decoded.messages == messages).all(axis=1)


@pytest.mark.parametrize(
    ("name", "decoder"), [("tree", "published"), *((n, "other") for n in INNER_CODES.entries)]
)
def test_a_decoder_that_a_code_lacks_is_refused(name, decoder, rng):
    code, _, strands = made(name, rng, 1)
    with pytest.raises(InputError, match=f"no '{decoder}' decoder; use 'joint'"):
        code.decode(Clusters.of([strands]), MODEL, Attempt(decoder=decoder))


@pytest.mark.parametrize("name", ["vt", "segmented", "rs-soft", *SOFT_CODES])
def test_the_published_decoder_works_but_loses_strands_that_the_joint_one_finds(name, rng):
    code, messages, strands = made(name, rng, 60)
    clusters = sequenced(strands, 3, rng, noisy := ErrorModel.uniform(0.005, 0.1, 0.1))
    joint, published = (
        right(code.decode(clusters, noisy, each), messages) for each in (Attempt(), PUBLISHED)
    )
    assert joint.sum() >= published.sum() + 5
    shortened = Clusters.of([np.delete(strand, place) for place in (8, 30, 50)] for strand in strands)
    assert right(code.decode(shortened, MODEL.scaled(0.3), PUBLISHED), messages).mean() > 0.9


def likelihoods(read, strands, channel):
    """P(read | strand) for each row, by the channel's definition with up to two insertions in a row."""
    seen = np.zeros((len(strands), len(read) + 1))
    seen[:, 0] = 1
    for bases in strands.T:
        queued = seen.copy()
        for inserted in (1, 2):
            queued[:, inserted:] += seen[:, :-inserted] * (channel.insertion / 4) ** inserted
        sent = np.where(read == bases[:, None], 1 - channel.substitution, channel.substitution / 3)
        seen = queued * channel.deletion
        seen[:, 1:] += queued[:, :-1] * channel.transmission * sent
    return seen[:, -1]


@pytest.mark.parametrize("name", SOFT_CODES)
def test_published_soft_values_are_the_product_of_each_reads_posteriors(name, rng):
    code, _, strands = made(name, rng, 8, length=8, bits=8)
    every = np.array(list(itertools.product(range(2), repeat=8)), np.uint8)
    clusters, symbols = sequenced(strands, 2, rng, model := MODEL.scaled(5)), code.code.symbols_of(every)
    expected = []
    for reads in ([clusters.reads[row], clusters.reads[row + 1]] for row in range(0, 16, 2)):
        weights = [
            likelihoods(read, code.encode(every), memoryless(model)) * 4 ** len(read) for read in reads
        ]
        # Under the product the symbols are independent, so a message weighs as its symbols do together.
        product = np.prod(
            [np.bincount(column, each)[column] for each in weights for column in symbols.T], axis=0
        )
        odds = np.prod(np.mean(weights, axis=1))
        expected.append(product @ (1 - 2.0 * every) / product.sum() * odds / (1 + odds))
    for decoder, equal in (("published", True), ("joint", False)):
        llrs = code.decode(clusters, model, Attempt(0, decoder, soft=True)).llrs
        assert np.allclose(np.tanh(llrs / 2), expected, atol=0.01) == equal


@pytest.mark.parametrize("name", SOFT_CODES)
def test_reads_turned_the_wrong_way_give_the_published_decoder_no_confidence(name, rng):
    code, _, strands = made(name, rng, 20, length=152, bits=200)
    turned = sequenced(strands, 3, rng).take(np.arange(20), np.ones(20, bool))
    decoded = code.decode(turned, MODEL, replace(PUBLISHED, soft=True))
    assert np.abs(decoded.llrs).mean() < 0.1
    assert (decoded.evidence < -5).all()


@pytest.mark.parametrize("name", ["rs-soft", *SOFT_CODES])
def test_published_decoders_place_a_read_that_lacks_one_end_but_not_both(name, rng):
    code, messages, (strand,) = made(name, rng, 1)
    clusters = Clusters.of([[strand[:40], strand[20:]], [strand[5:-5]]])
    clusters.reads.flags[:] = OPEN_END, OPEN_START, OPEN_START | OPEN_END
    decoded = code.decode(clusters, MODEL.scaled(0.3), PUBLISHED)
    assert right(decoded, messages)[0]
    assert decoded.evidence[1] == -np.inf

"""The inner code `rs-soft`, against a writer made from docs/reference/format-rs-soft.md alone."""

import re
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import Clusters, Reads, to_letters
from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.protocol import Attempt, StrandShape
from dnacodec.formats.native.inner.rs_soft import RSSoftInner

MODEL = ErrorModel.uniform(0.01, 0.01, 0.01)


def key(seed, element):
    word = (seed + (element + 1) * 0x9E3779B97F4A7C15) % 2**64
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        word = (word ^ word >> shift) * factor % 2**64
    return word


def products(order, modulus):
    table, multiple = np.zeros((order, order), int), np.arange(order)
    for bit in range(order.bit_length() - 1):
        table ^= np.outer(np.arange(order) >> bit & 1, multiple)
        multiple = multiple << 1 ^ modulus * (multiple >= order // 2)
    return table.tolist()


def written_by_the_spec(message, length, seed):
    bases, order, modulus = (3, 64, 0b1011011) if length <= 192 else (4, 256, 0b100011101)
    count, dimension, times = -(-length // bases), -(-len(message) // (2 * bases)), products(order, modulus)
    points = sorted(range(count < order, order), key=lambda element: key(seed, element))[:count]
    bits = "".join(str(message[j % len(message)]) for j in range(2 * bases * dimension))
    known = {points[i]: int(bits[2 * bases * i : 2 * bases * (i + 1)], 2) for i in range(dimension)}

    def vanishing(at, but):
        return reduce(lambda total, point: times[total][at ^ point], set(known) - {but}, 1)

    weights = {point: times[vanishing(point, point)].index(value) for point, value in known.items()}
    word = [reduce(int.__xor__, (times[w][vanishing(x, p)] for p, w in weights.items())) for x in points]
    return [symbol >> 2 * digit & 3 for symbol in word for digit in reversed(range(bases))][:length]


def made(length, bits, rng, count=30):
    code = RSSoftInner(StrandShape(length, bits, Constraints(), 7))
    messages = rng.integers(2, size=(count, bits), dtype=np.uint8)
    return code, messages, code.encode(messages)


def recovered(code, clusters, messages, effort):
    decoded = code.decode(clusters, MODEL, Attempt(effort))
    return (decoded.evidence == 0) & (decoded.messages == messages).all(axis=1)


def one_read_each(strands):
    return Clusters.of([strand] for strand in strands)


@pytest.mark.parametrize(
    ("length", "bits"), [(80, 2), (152, 253), (189, 200), (190, 366), (192, 99), (193, 301), (1000, 270)]
)
def test_strands_equal_those_of_a_strangers_writer(length, bits, rng):
    _, messages, strands = made(length, bits, rng, 2)
    assert strands.tolist() == [written_by_the_spec(message, length, 7) for message in messages.tolist()]


def test_the_formats_example():
    page = (Path(__file__).parents[4] / "docs/reference/format-rs-soft.md").read_text()
    shown = re.search(r"\| Strand \| `([ACGT ]+)`", page)[1].replace(" ", "")
    message = np.unpackbits(np.array([[0xC0, 0xDE]], np.uint8), axis=1)
    assert to_letters(RSSoftInner(StrandShape(20, 16, Constraints(), 7)).encode(message)[0]) == shown


@pytest.mark.parametrize(("length", "bits"), [(152, 200), (201, 300)])
@pytest.mark.parametrize("effort", [0, 2, 3])
def test_the_algebra_repairs_errors_that_no_other_read_outvotes(length, bits, effort, rng):
    code, messages, strands = made(length, bits, rng, 5)
    strands[:, [5, 40, 41, 90, -1]] ^= 2
    shifted = np.insert(np.delete(strands, 60, axis=1), 66, 0, axis=1)
    assert recovered(code, one_read_each(shifted), messages, effort).all()


def test_posteriors_place_a_deletion_that_the_consensus_can_only_guess(rng):
    code, messages, strands = made(152, 130, rng)
    reads = one_read_each(np.delete(strands, 75, axis=1))
    assert recovered(code, reads, messages, 2).all()


@pytest.mark.parametrize("slip", [-3, -2, -1, 1, 2])
def test_a_slip_that_all_reads_share_is_repaired_anywhere_at_a_high_rate(slip, rng):
    code, messages, strands = made(152, 252, rng, 8)
    strands[:, 100] ^= 1
    places = np.linspace(0, 149, len(strands)).astype(int)
    molecules = [
        np.r_[strand[:place], rng.integers(4, size=max(0, slip)), strand[place - min(0, slip) :]]
        for strand, place in zip(strands, places, strict=True)
    ]
    assert recovered(code, Clusters.of([molecule] * 3 for molecule in molecules), messages, 1).all()


def test_a_few_noisy_reads_are_enough(rng):
    code, messages, strands = made(152, 252, rng)
    clusters = Clusters(corrupt(Reads.of(np.repeat(strands, 5, axis=0)), MODEL, rng)[0], np.arange(31) * 5)
    assert recovered(code, clusters, messages, 0).all()


@pytest.mark.parametrize("effort", range(RSSoftInner.efforts))
def test_useless_clusters_fail(effort, rng):
    code = made(152, 200, rng)[0]
    clusters = Clusters.of([[], [rng.integers(4, size=152)] * 3])
    assert np.isneginf(code.decode(clusters, MODEL, Attempt(effort)).evidence).all()


def test_a_message_that_leaves_no_parity_is_refused():
    with pytest.raises(InputError, match="hold 288 bits, not 289"):
        RSSoftInner(StrandShape(152, 289, Constraints(), 0))


def test_the_longest_strands_and_largest_clusters_fit_in_memory_at_the_top_effort(rng):
    code, messages, strands = made(1000, 600, rng, 1)
    strands[0, ::50] ^= 1
    assert recovered(code, Clusters.of([[strands[0]] * 60]), messages, code.efforts - 1).all()

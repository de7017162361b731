"""The inner codes `vt` and `segmented`, against a reader written from docs/reference/format-vt.md alone."""

from functools import cache

import numpy as np
import pytest

from dnacodec.channels.counted import FixedEdits, SegmentedEdits
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import Clusters, to_letters
from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.protocol import Attempt, StrandShape
from dnacodec.formats.native.inner.segmented import SegmentedInner
from dnacodec.formats.native.inner.vt import VTInner

MODEL = ErrorModel.uniform(0.01, 0.01, 0.01)
PREFIXES = (0, 0, 1, 1, 1), (1, 1, 0, 0, 0)


@cache
def table(length, prefix, position):
    """By the last base, the ways to finish a part that still needs `a` and `b` of its two sums."""
    ways = np.zeros((4, length, 4), object)
    if position == length:
        ways[:, 0, 0] = 1
        return ways
    for last in range(4):
        for base, (*_, a, b) in steps(length, prefix, position, last, 0, 0).items():
            ways[last] += np.roll(table(length, prefix, position + 1)[base], (-a, -b), axis=(0, 1))
    return ways


def endings(length, prefix, position, last, a, b):
    return table(length, prefix, position)[last, a, b]


def steps(length, prefix, position, last, a, b):
    bases = [prefix[position]] if position < len(prefix) else range(4)
    return {
        base: (length, prefix, position + 1, base, (a - position * (base >= last)) % length, (b - base) % 4)
        for base in ([last] if prefix and position > length - 3 else bases)
    }


@cache
def book(length, prefix):
    starts = [(length, prefix, 0, 0, a, b) for a in range(length) for b in range(4)]
    return max(starts, key=lambda start: endings(*start))


def part_bits(length, prefixes):
    return min(endings(*book(length, prefix)) for prefix in prefixes).bit_length() - 1


def splitmix(seed, number):
    word = (seed + (number + 1) * 0x9E3779B97F4A7C15) % 2**64
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
    return word ^ word >> 31


def read_by_the_spec(strand, message_bits, prefixes, shortest):
    def cut(count):
        return [len(strand) // count + (part < len(strand) % count) for part in range(count)]

    count = -(-len(strand) // 100)
    while (
        count < len(strand) // shortest
        and sum(part_bits(n, prefixes) for n in cut(count + 1)) >= message_bits
    ):
        count += 1
    bits, rest, prefix = "", iter(strand), prefixes[0]
    for length in cut(count):
        state, rank = book(length, prefix), 0
        for _ in range(length):
            base, choices = next(rest), steps(*state)
            rank += sum(endings(*step) for lower, step in choices.items() if lower < base)
            state = choices[base]
        assert endings(*state) == 1
        bits += format(rank, f"0{part_bits(length, prefixes)}b")
        prefix = prefixes[-1] if base % 2 == 0 else prefixes[0]
    message, filler = [int(bit) for bit in bits[:message_bits]], [int(bit) for bit in bits[message_bits:]]
    assert filler == [message[j % message_bits] ^ splitmix(7, j) >> 63 for j in range(len(filler))]
    return message


def made(inner, length, bits, rng, count=40):
    code = inner(StrandShape(length, bits, Constraints(), 7))
    messages = rng.integers(2, size=(count, bits), dtype=np.uint8)
    return code, messages, code.encode(messages)


def recovered(code, clusters, messages, attempt):
    decoded = code.decode(clusters, MODEL, attempt)
    return (decoded.evidence == 0) & (decoded.messages == messages).all(axis=1)


@pytest.mark.parametrize(
    ("inner", "prefixes", "shortest"), [(VTInner, [()], 5), (SegmentedInner, PREFIXES, 12)]
)
@pytest.mark.parametrize(("length", "bits"), [(41, 36), (52, 9), (101, 157)])
def test_a_strangers_reader_gets_the_message(inner, prefixes, shortest, length, bits, rng):
    _, messages, strands = made(inner, length, bits, rng, 10)
    assert [read_by_the_spec(row, bits, prefixes, shortest) for row in strands.tolist()] == messages.tolist()


@pytest.mark.parametrize(
    ("inner", "strand"),
    [(VTInner, "GAATTACATTTGCTCATCACGACTGAGACCCC"), (SegmentedInner, "AACCCGGTCTATGAAACCAAATACCGCGCCCC")],
)
def test_the_formats_example(inner, strand):
    code = inner(StrandShape(32, 16, Constraints(), 7))
    assert to_letters(code.encode(np.unpackbits(np.array([[0xC0, 0xDE]], np.uint8), axis=1))[0]) == strand


@pytest.mark.parametrize("inner", [VTInner, SegmentedInner])
def test_the_joint_decoder_handles_every_kind_of_error(inner, rng):
    code, messages, strands = made(inner, 101, 130, rng)
    clusters = FixedEdits(1, 1, 4).traces(strands, 4, rng)
    wrong = rng.random(len(clusters.reads.bases)) < 0.01
    clusters.reads.bases[wrong] ^= 1
    assert recovered(code, clusters, messages, Attempt(1)).all()


def test_the_published_vt_decoder_handles_deletions(rng):
    code, messages, strands = made(VTInner, 101, 160, rng)
    assert recovered(
        code, FixedEdits(2, 0, 4).traces(strands, 6, rng), messages, Attempt(0, "published")
    ).all()


def test_the_published_segmented_decoder_needs_one_read_and_outvotes_a_stray(rng):
    code, messages, strands = made(SegmentedInner, 90, 110, rng)
    reads, published = SegmentedEdits("both", 30, 1.0, 4).transmit(strands, rng), Attempt(0, "published")
    assert recovered(code, Clusters(reads, np.arange(41)), messages, published).all()
    mixed = Clusters.of([[reads[39 - row], [], reads[row], strands[row]] for row in range(40)])
    assert recovered(code, mixed, messages, published).all()


@pytest.mark.parametrize("inner", [VTInner, SegmentedInner])
def test_useless_clusters_fail(inner, rng):
    code = made(inner, 101, 130, rng)[0]
    decoded = code.decode(Clusters.of([[], [""], ["N" * 101]]), MODEL, Attempt(0, "published"))
    assert np.isneginf(decoded.evidence).all()


def test_impossible_shapes_are_refused():
    with pytest.raises(InputError, match="runs of 3"):
        SegmentedInner(StrandShape(100, 100, Constraints(max_run=2), 0))
    with pytest.raises(InputError, match="lower density"):
        VTInner(StrandShape(30, 60, Constraints(), 0))

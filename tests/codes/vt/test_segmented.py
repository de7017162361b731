import itertools
import math

import numpy as np
import pytest

from dnacodec.channels.counted import SegmentedEdits
from dnacodec.codes.vt.bounds import segmented_rate_upper_bound, segmented_size_lower_bound
from dnacodec.codes.vt.code import syndromes
from dnacodec.codes.vt.segment_books import SegmentBooks
from dnacodec.codes.vt.segmented import SegmentedCode
from dnacodec.core.batches import Reads, offsets_of
from dnacodec.core.errors import InputError

# Segments of 8 to 24. For insertions at 21 the thesis prints 17,847, below its own bound.
TABLE_3_1 = {
    "deletion": "8 13 24 44 79 147 276 512 964 1824 3450 6554 12490 23832 45591 87392 167773",
    "insertion": "6 10 18 33 60 111 208 384 724 1368 2588 4916 9369 17874 34194 65544 125831",
    "both": "1 2 2 2 4 6 12 16 34 59 114 206 399 746 1435 2736 5257",
}
TABLE_3_1_BOUNDS = {
    "deletion": "8 13 24 43 79 147 274 512 964 1821 3450 6554 12484 23832 45591 87382 167773",
    "insertion": "6 10 18 32 59 110 205 384 723 1366 2587 4916 9363 17874 34193 65536 125830",
    "both": "1 1 1 2 3 5 9 16 31 57 108 205 391 745 1425 2731 5243",
}


def edited(segment, kind, q):
    found = {segment}
    for at in range(len(segment) + 1):
        if kind != "insertion":
            found.add(segment[:at] + segment[at + 1 :])
        if kind != "deletion":
            found.update(segment[:at] + bytes([symbol]) + segment[at:] for symbol in range(q))
    return found


def all_reads(segments, kind, q):
    return list(map(b"".join, itertools.product(*(edited(segment, kind, q) for segment in segments))))


@pytest.mark.parametrize("kind", TABLE_3_1)
def test_thesis_table_3_1(kind):
    codes = [SegmentBooks(kind, length) for length in range(8, 25)]
    assert [str(code.size) for code in codes] == TABLE_3_1[kind].split()
    assert [str(segmented_size_lower_bound(code)) for code in codes] == TABLE_3_1_BOUNDS[kind].split()


@pytest.mark.parametrize(
    ("kind", "q", "lengths"),
    [
        ("deletion", 2, (8, 8, 8)),
        ("insertion", 2, (7, 7, 7)),
        ("insertion", 2, (9, 8)),
        ("both", 2, (10, 11, 10)),
        ("both", 2, (14, 14)),
        ("deletion", 3, (5, 5, 5)),
        ("deletion", 4, (5, 4)),
        ("insertion", 3, (6, 6, 6)),
        ("insertion", 4, (6, 7)),
        ("both", 3, (9, 9, 9)),
        ("both", 4, (10, 11)),
    ],
)
def test_every_codeword_survives_every_allowed_edit(kind, q, lengths):
    code = SegmentedCode(kind, lengths, q)
    words = code.words(list(itertools.product(*map(range, code.sizes))))
    assert len(np.unique(words, axis=0)) == math.prod(code.sizes) > 1
    for word in words:
        reads = all_reads([part.tobytes() for part in np.split(word, code.edges[1:-1])], kind, q)
        batch = Reads.plain(
            np.frombuffer(b"".join(reads), np.uint8).copy(), offsets_of(list(map(len, reads)))
        )
        assert code.correct(batch).equal(word).all()


@pytest.mark.parametrize("kind", TABLE_3_1)
@pytest.mark.parametrize(("q", "length"), [(2, 80), (4, 20)])
def test_long_messages_come_back(kind, q, length, rng):
    code = SegmentedCode(kind, (length,) * 40, q)
    messages = rng.integers(2, size=(50, code.message_bits))
    words = code.encode(messages)
    reads = SegmentedEdits(kind, length, 0.8, q).transmit(words, rng)
    assert code.extract(code.correct(reads).words).equal(messages).all()
    assert segmented_size_lower_bound(SegmentBooks(kind, length, q)) <= code.sizes[0]

    steps, states = code.trellis.next_state, np.zeros(len(words), int)
    for position in range(code.length):
        states = steps[position, states, words[:, position]]
        assert (states >= 0).all()


def test_the_thesis_prefix_for_insertions_beyond_two_symbols_is_not_enough():
    outer, first, second = (bytes(map(int, text)) for text in ("001000", "001012", "001210"))
    assert len(set(syndromes([list(word) for word in (outer, first, second)], 3))) == 1
    one, other = (set(all_reads([outer, middle, outer], "insertion", 3)) for middle in (first, second))
    assert one & other


def test_reads_outside_the_model_are_failures(rng):
    code = SegmentedCode("deletion", (12, 12, 12))
    words = code.encode(rng.integers(2, size=(30, code.message_bits)))
    for reads in (words[:, 4:], np.pad(words, ((0, 0), (0, 1))), words[:, :0], words + 2):
        assert not code.correct(Reads.of(reads)).ok.any()
    assert not code.extract(1 - words).ok.any()


def test_upper_bound_has_the_theorems_leading_terms():
    assert segmented_rate_upper_bound(8, 100) == 1
    assert math.log2(167773) / 24 < segmented_rate_upper_bound(24, 100) < 1
    length = 10**5
    penalty = (1 - segmented_rate_upper_bound(length, 1000)) * length
    assert math.log2(length) - 3 < penalty < math.log2(length + 1) + 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SegmentedCode("deletions", (9,)), "did you mean 'deletion'"),
        (lambda: SegmentedCode("both", (9, 7)), "8 or more"),
        (lambda: SegmentedCode("both", ()), "at least one"),
        (lambda: SegmentedCode("deletion", (8,)).words([[8]]), "below its size"),
    ],
)
def test_bad_parameters_name_their_condition(make, message):
    with pytest.raises(InputError, match=message):
        make()

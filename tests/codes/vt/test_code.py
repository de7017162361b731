import itertools
import math

import pytest

from dnacodec.codes.vt.bounds import (
    binary_class_size,
    class_size_lower_bound,
    levenshtein_lower_bound,
    single_deletion_upper_bound,
)
from dnacodec.codes.vt.code import VTCode, syndromes
from dnacodec.codes.vt.systematic import SystematicEncoder
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError

SMALL = [(2, 1), (2, 2), (2, 7), (2, 10), (3, 1), (3, 6), (4, 2), (4, 5), (5, 4)]


def plain_syndrome(word, q):
    if q == 2:
        return sum(i * bit for i, bit in enumerate(word, 1)) % (len(word) + 1)
    return sum(i for i in range(1, len(word)) if word[i] >= word[i - 1]) % len(word) * q + sum(word) % q


def classes(q, length):
    found = {}
    for word in itertools.product(range(q), repeat=length):
        found.setdefault(plain_syndrome(word, q), []).append(word)
    return found


@pytest.mark.parametrize(("q", "length"), SMALL)
def test_every_word_survives_every_edit_and_all_other_reads_fail(q, length):
    reads = [
        word for size in range(length - 1, length + 2) for word in itertools.product(range(q), repeat=size)
    ]
    batch = Reads.of(reads)
    for syndrome, words in classes(q, length).items():
        sources = {word: word for word in words}
        for word, at in itertools.product(words, range(length + 1)):
            sources[word[:at] + word[at + 1 :]] = word
            sources.update({(*word[:at], symbol, *word[at:]): word for symbol in range(q)})
        found = VTCode(length, q, syndrome).correct(batch)
        assert found.ok.tolist() == [read in sources for read in reads]
        assert list(map(tuple, found.words[found.ok].tolist())) == [sources[r] for r in reads if r in sources]


def test_reads_of_other_lengths_or_alphabets_fail():
    assert not VTCode(4).correct(Reads.of([[], [0, 0], [0] * 6, [0, 0, 0, 5]])).ok.any()


@pytest.mark.parametrize(("q", "length"), SMALL)
def test_enumeration_is_the_sorted_class(q, length):
    every = list(itertools.product(range(q), repeat=length))
    assert syndromes(every, q).tolist() == [plain_syndrome(word, q) for word in every]
    by_syndrome = classes(q, length)
    assert VTCode.largest(length, q).size == max(map(len, by_syndrome.values()))
    for syndrome, words in by_syndrome.items():
        encoder = VTCode(length, q, syndrome).encoder
        assert list(map(tuple, encoder.words(range(encoder.size)).tolist())) == words
        numbers = {word: rank for rank, word in enumerate(words)}
        assert encoder.ranks(every) == [numbers.get(word) for word in every]
        assert encoder.extract(every).ok.sum() == 2**encoder.message_bits > len(words) / 2


@pytest.mark.parametrize(("q", "length"), [(2, 62), (2, 200), (4, 70)])
def test_enumeration_beyond_64_bits(q, length, rng):
    code = VTCode(length, q, 3)
    messages = rng.integers(2, size=(20, code.encoder.message_bits))
    words = code.encoder.encode(messages)
    assert (syndromes(words, q) == 3).all()
    assert code.encoder.ranks(words) == [int("".join(map(str, row)), 2) for row in messages]
    assert code.encoder.extract(words).equal(messages).all()
    assert code.encoder.ranks(code.encoder.words([code.size - 1])) == [code.size - 1]


def test_class_sizes_follow_the_formula_and_the_bounds():
    # The sizes of VT_0(n) are the OEIS sequence A000016.
    assert [binary_class_size(n, 0) for n in range(1, 11)] == [1, 2, 2, 4, 6, 10, 16, 30, 52, 94]
    for length in (8, 14, 44, 89):
        assert all(VTCode(length, 2, a).size == binary_class_size(length, a) for a in range(length + 1))
    for q, length in itertools.product((2, 3, 4, 5), (6, 8, 9, 12, 17)):
        sizes = [VTCode(length, q, s).size for s in range(length + 1 if q == 2 else length * q)]
        assert class_size_lower_bound(length, q) <= min(sizes)
        assert max(sizes) <= single_deletion_upper_bound(length, q)
    assert math.floor(levenshtein_lower_bound(20, 2)) == 94
    assert math.floor(levenshtein_lower_bound(50, 6)) == 216  # The thesis rounds up, to 217.


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 13])
@pytest.mark.parametrize("length", [6, 7, 8, 9, 10, 16, 17, 33, 100])
def test_systematic_encoders_reach_every_class(q, length, rng):
    count = length + 1 if q == 2 else length * q
    for syndrome in rng.permutation(count)[:15].tolist():
        encoder = SystematicEncoder(VTCode(length, q, syndrome))
        messages = rng.integers(2, size=(40, encoder.message_bits))
        words = encoder.encode(messages)
        assert (syndromes(words, q) == syndrome).all()
        assert encoder.extract(words).equal(messages).all()
        break_at = rng.integers(length)
        words[:, break_at] = (words[:, break_at] + 1) % q
        assert not encoder.extract(words).ok.any()


def test_systematic_rates_are_the_published_ones():
    for q, length in itertools.product((3, 4, 5, 8), (12, 16, 100)):
        t, log = math.ceil(math.log2(length)), math.log2
        expected = (
            int((length - 3 * t + 3) * log(q)) + (t - 3) * int(2 * log(q - 1)) + (q > 3) * int(log(q - 1))
        )
        assert SystematicEncoder(VTCode(length, q)).message_bits == expected
    assert SystematicEncoder(VTCode(30)).message_bits == 25


def test_thesis_example_2_1():
    encoder = SystematicEncoder(VTCode(16, 8, syndrome=0 * 8 + 1))
    # The thesis's pair table is arbitrary; its pair (3, 5) is number 18 in lexicographic order.
    message = [int(bit) for bit in "110001000111010101000" + "10010" + "11"]
    assert encoder.encode([message]).tolist() == [[7, 2, 0, 7, 7, 3, 6, 3, 2, 5, 1, 0, 7, 2, 5, 0]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: VTCode(0), "length is 0"),
        (lambda: VTCode(5, 1), "2 to 256"),
        (lambda: VTCode(5, 4, 20), "0 to 19"),
        (lambda: VTCode(5000, 4).encoder, "systematic"),
        (lambda: VTCode(7).encoder.encode([[0, 1]]), r"use \(count, 4\)"),
        (lambda: VTCode(7).encoder.encode([[0, 1, 2, 0]]), "0 to 1"),
        (lambda: VTCode(7).encoder.words([16]), "0 to 15"),
        (lambda: SystematicEncoder(VTCode(5, 4)), "6 or more"),
    ],
)
def test_bad_parameters_name_their_condition(make, message):
    with pytest.raises(InputError, match=message):
        make()

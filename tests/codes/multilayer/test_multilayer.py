import itertools

import numpy as np
import pytest

from dnacodec.channels.counted import FixedEdits
from dnacodec.codes.multilayer.channel_code import MultilayerChannelCode
from dnacodec.codes.multilayer.code import MultilayerCode
from dnacodec.codes.multilayer.hashed import ErasureHashCode
from dnacodec.codes.multilayer.parity import Parity
from dnacodec.codes.vt.words import to_digits
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError


def within(copy, length, edits, q):
    """Every word of `length` that at most `edits` insertions and deletions turn into `copy`."""
    words, spare = {copy.tobytes()}, (edits - abs(length - len(copy))) // 2
    for _ in range(max(0, len(copy) - length) + spare):
        words = {word[:at] + word[at + 1 :] for word in words for at in range(len(word))}
    for _ in range(max(0, length - len(copy)) + spare):
        symbols = [bytes([symbol]) for symbol in range(q)]
        words = {word[:at] + s + word[at:] for word in words for at in range(len(word) + 1) for s in symbols}
    return np.frombuffer(b"".join(words), np.uint8).reshape(-1, length)


def assert_brute_force(code, lists, copies, words, edits):
    assert lists.complete.all()
    assert lists.holds(words).all()
    for row, message in enumerate(code.message(words)):
        near = within(copies[row], code.length, edits, code.alphabet)
        expected = near[(code.message(near) == message).all(axis=1)]
        assert sorted(lists[row].tolist()) == sorted(expected.tolist())


def test_thesis_example_4_1():
    code = MultilayerCode((5, 3), 4, Parity.reed_solomon(15, 4, 4))
    word = to_digits(np.array([[4, 10, 5, 0, 3, 14, 7, 7, 1, 0, 2, 4, 4, 6, 8]]), 2, 4)
    message = code.message(word)[0]
    assert message[:8].tolist() == [10, 6, 3, 4, 11, 11, 20, 4]
    assert (message[8:].reshape(4, 4) @ [8, 4, 2, 1]).tolist() == [11, 6, 13, 2]
    assert code.message_bits == 51


@pytest.mark.parametrize(
    ("counts", "chunk", "checks", "q", "deletions", "insertions"),
    [
        ((3, 2), 3, 0, 2, 3, 0),
        ((2, 3), 2, 0, 2, 5, 0),
        ((2, 2), 4, 5, 2, 4, 0),
        ((3, 3), 1, 0, 2, 4, 0),
        ((2, 2), 4, 0, 2, 0, 4),
        ((2, 2), 4, 0, 2, 2, 1),
        ((3, 2), 2, 4, 2, 2, 2),
        ((2, 2), 3, 3, 2, 1, 3),
        ((2, 2), 3, 0, 3, 3, 0),
        ((2, 2), 2, 2, 3, 2, 1),
        ((2, 2), 3, 6, 4, 3, 0),
        ((2, 2), 2, 0, 6, 1, 1),
        ((2, 2, 2), 2, 0, 2, 4, 0),
        ((2, 2, 2), 2, 4, 2, 2, 1),
        ((2, 2, 2), 1, 2, 4, 1, 2),
        ((4,), 4, 0, 2, 3, 0),
    ],
)
def test_lists_equal_brute_force(counts, chunk, checks, q, deletions, insertions, rng):
    length = np.prod(counts) * chunk
    code = MultilayerCode(counts, chunk, Parity.random(length, checks, q) if checks else None, q)
    words = rng.integers(q, size=(40, length), dtype=np.uint8)
    words[:15] *= rng.random((15, length)) < 0.3  # Long runs blur which chunk an edit is in.
    copies = FixedEdits(deletions, insertions, q).transmit(words, rng)
    lists = code.decode(copies, code.message(words), deletions + insertions)
    assert_brute_force(code, lists, copies, words, deletions + insertions)


def test_every_word_under_every_three_deletions():
    code = MultilayerCode((2, 2), 2)
    every = np.array(list(itertools.product(range(2), repeat=8)), np.uint8)
    copies = np.vstack([every[:, list(kept)] for kept in itertools.combinations(range(8), 5)])
    words = np.tile(every, (56, 1))
    assert code.decode(Reads.of(copies), code.message(words)).holds(words).all()


def test_lists_of_thesis_setup_11_equal_an_enumeration_block_by_block(rng):
    code, words = MultilayerCode((5, 3), 6), rng.integers(2, size=(6, 90), dtype=np.uint8)
    copies, messages = FixedEdits(4).transmit(words, rng), code.message(words)
    lists = code.decode(copies, messages)
    for row, message in enumerate(messages):
        prefixes = {(b"", 0)}
        for block in range(5):
            longer = set()
            for before, lost in itertools.product({gone for _, gone in prefixes}, range(5)):
                if before + lost == 4 or (before + lost < 4 and block < 4):
                    near = within(copies[row][18 * block - before :][: 18 - lost], 18, lost, 2)
                    fitting = [
                        part.tobytes() for part in near[near @ np.arange(1, 19) % 19 == message[block]]
                    ]
                    heads = [head for head, gone in prefixes if gone == before]
                    longer |= {(head + part, before + lost) for head in heads for part in fitting}
            prefixes = longer
        near = np.array([list(word) for word, _ in prefixes])
        assert sorted(lists[row].tolist()) == sorted(
            near[(code.message(near) == message).all(axis=1)].tolist()
        )
    assert lists.sizes.max() > 1


def test_list_sizes_of_thesis_setup_4(rng):
    code = MultilayerCode((5, 3), 4, Parity.reed_solomon(15, 4, 4))
    words = rng.integers(2, size=(8000, 60))
    lists = code.decode(FixedEdits(4).transmit(words, rng), code.message(words))
    assert lists.only().equal(words).all()
    assert lists.counts.mean(axis=0).ravel()[[0, 2, 3]] == pytest.approx([3.39, 6.18, 2.53], rel=0.05)


def test_a_search_stops_at_its_budget_and_says_so(rng):
    code = MultilayerCode((3, 3), 8)
    words = rng.integers(2, size=(2, 72))
    lists = code.decode(Reads.of([words[0, 25:], words[1]]), code.message(words), budget=2000)
    assert lists.complete.tolist() == lists.only().ok.tolist() == [False, True]


def test_a_copy_beyond_the_edits_allowed_has_an_empty_list(rng):
    code, words = MultilayerCode((3, 3), 4), rng.integers(2, size=(3, 36))
    lists = code.decode(Reads.of([words[0, 3:], [], np.tile(words[2], 2)]), code.message(words), edits=2)
    assert lists.complete.all()
    assert not lists.sizes.any()


@pytest.mark.parametrize(("chunks", "chunk", "hashes"), [(7, 3, 0), (7, 3, 1), (20, 1, 1)])
def test_erasure_and_hash_lists_equal_brute_force(chunks, chunk, hashes, rng):
    code = ErasureHashCode(chunks, chunk, 2, hashes, modulus=5)
    words = rng.integers(2, size=(100, code.length), dtype=np.uint8)
    copies = FixedEdits(2).transmit(words, rng)
    lists = code.decode(copies, code.message(words))
    assert_brute_force(code, lists, copies, words, 2)
    assert lists.sizes.mean() < code.list_size_bound


def test_the_channel_code_of_the_thesis(rng):
    code = MultilayerChannelCode(MultilayerCode((20, 20), 7, Parity.random(2800, 60)), 10)
    assert (code.message_bits, code.length) == (2376, 3636)
    messages = rng.integers(2, size=(5, 2376))
    assert code.decode(FixedEdits(10).transmit(code.encode(messages), rng)).messages.equal(messages).all()


def test_the_channel_code_corrects_deletions_anywhere(rng):
    code = MultilayerChannelCode(MultilayerCode((5, 3), 4, Parity.reed_solomon(15, 4, 3)), 3)
    messages = rng.integers(2, size=(500, code.message_bits))
    words = code.encode(messages)
    for deletions in range(4):
        assert code.decode(FixedEdits(deletions).transmit(words, rng)).messages.equal(messages).all()
    assert not code.decode(FixedEdits(4).transmit(words, rng)).messages.ok.any()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: MultilayerCode((5, 0), 4), "1 or more"),
        (lambda: MultilayerCode((5, 3), 4, Parity.random(59, 3)), "for 60 symbols"),
        (lambda: Parity.random(60, 3, 6), "prime power"),
        (lambda: MultilayerCode((2, 2), 2).decode(Reads.of([[0]]), [[0]]), r"shape \(1, 4\)"),
        (lambda: MultilayerChannelCode(MultilayerCode((2, 4), 2), 1), "too few"),
    ],
)
def test_bad_parameters_name_their_condition(make, message):
    with pytest.raises(InputError, match=message):
        make()

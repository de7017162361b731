"""A strand's message, against a writer made from "A strand's message" in docs/reference/format.md alone."""

import numpy as np
import pytest

from dnacodec.codes.constraints import Constraints
from dnacodec.formats.native.framing import frame, unframe
from dnacodec.formats.native.inner.protocol import Decoded
from dnacodec.formats.native.label import Label
from dnacodec.formats.strands import LLR_SCALE

CHECK_BITS = {"tree": 0, "convolutional": 12, "vt": 16}


def draw(key, n):
    z = (key + (n + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def written_by_the_spec(label, index, salt, payload):
    a = max(4, (label.total_strands - 1).bit_length()) + label.salt_bits
    x = index * 2**label.salt_bits + salt
    for k in (draw(label.seed, n) for n in (1, 2, 3)):
        x = (x * (k | 1) + (k >> 32)) % 2**a
        x ^= x >> (a + 1) // 2
    key, h = draw(draw(label.seed, 4), x), draw(draw(label.seed, 5), x)
    whitened = [byte ^ (draw(key, j // 8) >> 8 * (j % 8)) % 256 for j, byte in enumerate(payload)]
    for byte in whitened:
        h = draw(h, byte)
    text = f"{x:0{a}b}" + "".join(f"{byte:08b}" for byte in whitened) + f"{h:064b}"[: CHECK_BITS[label.inner]]
    return [int(bit) for bit in text]


def pool(inner="convolutional", total=100, salt_bits=2, payload_bytes=10, seed=0xBEEF):
    return Label(inner, "ldpc", 152, payload_bytes, salt_bits, total // 2, total, Constraints(), seed)


def written(label, indices, rng, salt=0):
    payloads = rng.integers(256, size=(len(indices), label.payload_bytes), dtype=np.uint8)
    rows = [
        written_by_the_spec(label, index, salt, row)
        for index, row in zip(indices, payloads.tolist(), strict=True)
    ]
    return payloads, np.array(rows, np.uint8)


def candidates(messages, evidence=0.0, llrs=None):
    return Decoded(messages, np.full(len(messages), evidence, np.float32), llrs)


@pytest.mark.parametrize(
    "label",
    [
        pool("tree", 2, 0, 2, 0),
        pool("vt", 17, 3, 18),
        pool(total=4096),
        pool("vt", 4095 << 15, 10, 254, 0xFFFF),
    ],
)
def test_messages_are_those_of_the_format_and_are_read_back_whatever_the_salt(label, rng):
    indices = [0, label.total_strands - 1, *rng.integers(label.total_strands, size=6).tolist()]
    for salt in {0, 2**label.salt_bits - 1}:
        payloads, messages = written(label, indices, rng, salt)
        assert np.array_equal(frame(label, np.array(indices), salt, payloads), messages)
        strands = unframe(label, candidates(messages, -1.5), soft=False)
        assert strands.indices.tolist() == indices
        assert np.array_equal(strands.payloads, payloads)
        assert (strands.evidence == CHECK_BITS[label.inner] - 1.5).all()
        assert strands.llrs.shape == (8, 0)


def test_the_check_catches_each_flipped_bit(rng):
    (message,) = written(label := pool("vt"), [5], rng)[1]
    flipped = message ^ np.eye(len(message), dtype=np.uint8)
    assert np.isneginf(unframe(label, candidates(flipped), soft=False).evidence).all()


def test_an_index_past_the_pool_fails_although_its_check_holds(rng):
    messages = written(label := pool(), [99, 100, 127], rng)[1]
    strands = unframe(label, candidates(messages, llrs=9 - 18.0 * messages), soft=True)
    assert (
        np.isfinite(strands.evidence).tolist()
        == np.isfinite(strands.index_evidence).tolist()
        == [True, False, False]
    )
    assert strands.indices.max() < label.total_strands


def test_a_strand_that_passes_is_as_sure_of_each_bit_as_of_its_check(rng):
    payloads, messages = written(label := pool(), [7], rng)
    strands = unframe(label, candidates(messages, llrs=np.zeros(messages.shape)), soft=True)
    expected = 12 * np.log(2) * (1 - 2.0 * np.unpackbits(payloads, axis=1))
    assert strands.llrs / LLR_SCALE == pytest.approx(expected, abs=0.5 / LLR_SCALE)


def test_a_strand_that_fails_keeps_its_soft_values_without_the_whitening(rng):
    payloads, messages = written(label := pool(), [7], rng)
    messages[0, -1] ^= 1
    sizes = rng.integers(2, 40, size=messages.shape)
    strands = unframe(label, candidates(messages, llrs=sizes * (1 - 2.0 * messages)), soft=True)
    of_payload = np.minimum(sizes[:, 9:-12] * LLR_SCALE, 127)
    assert np.array_equal(strands.llrs, of_payload * (1 - 2.0 * np.unpackbits(payloads, axis=1)))
    address_right = np.prod(1 / (1 + np.exp(-sizes[0, :9])))
    assert strands.index_evidence[0] == pytest.approx(np.log2(address_right / (1 - address_right)), abs=1e-3)
    assert (strands.indices[0], strands.evidence[0]) == (7, -np.inf)
    assert not unframe(label, candidates(messages), soft=True).llrs.any()

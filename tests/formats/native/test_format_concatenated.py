"""The encoders against a plain reading of docs/reference/format-concatenated.md, and against its examples."""

from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest

from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import to_letters
from dnacodec.core.prng import stream
from dnacodec.formats.native.inner.protocol import StrandShape
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.outer.ldpc import LdpcOuter
from dnacodec.formats.native.outer.protocol import PoolShape

MANUAL = Path(__file__).parents[3] / "docs/reference/format-concatenated.md"


def highs(seed, count):
    return [word >> 32 for word in stream(seed, count).tolist()]


def shares(total, parts):
    return [total * (i + 1) // parts - total * i // parts for i in range(parts)]


def order(seed, count):
    return sorted(range(count), key=stream(seed, count).tolist().__getitem__)


def convolutional(bits, length):
    body, draws, state, values = length - 3, highs(0, 2 * length), 0, []
    head = min(24, body // 2)
    even = len(bits) * head // body
    early = even - min(even // 4, (2 * body - len(bits)) // 8)
    counts = shares(early, head) + shares(len(bits) - early, body - head)
    for i, count in enumerate(counts):
        taken, bits = bits[:count], bits[count:]
        for bit in taken:
            state = (2 * state ^ 91 if state >= 32 else 2 * state) ^ bit
        masks = 1 + draws[2 * i] % 63, 1 + (draws[2 * i] + 1 + draws[2 * i + 1] % 62) % 63
        taken += [(state & mask).bit_count() % 2 for mask in masks]
        values.append(2 * taken[0] + taken[1])
    return [*values, state >> 4, state >> 2 & 3, state & 3]


def watermark(bits, length):
    words, values = sorted(product(range(4), repeat=4), key=lambda word: (-word.count(0), word)), []
    for count in shares(len(bits), length // 4):
        values += words[int("".join(map(str, [0, *bits[:count]])), 2)]
        bits = bits[count:]
    return values + [0] * (length % 4)


def joined_checks(message_bits, length):
    count, keys = length - message_bits, stream(message_bits << 32 | length, 13).tolist()
    places, cut = order(keys[0], message_bits), message_bits * (length + 2 * count) // (8 * length)
    joined = {place: [] for place in places}
    for entries, own in ((places[cut:], keys[1:4][:count]), (places[:cut], keys[4:12][:count])):
        for band, key in enumerate(own):
            first, stop = band * count // len(own), (band + 1) * count // len(own)
            for place, rank in zip(entries, order(key, len(entries)), strict=True):
                joined[place].append(first + rank * (stop - first) // len(entries))
    cells = set()
    for place, word in zip(places[cut:], stream(keys[12], message_bits - cut).tolist(), strict=True):
        cell = tuple(check // 32 for check in joined[place])
        if cell in cells and word % count not in joined[place]:
            joined[place].append(word % count)
        cells.add(cell)
    return joined


def block_parity(data, total):
    width = 8 * data.shape[1]
    pieces = max(z for z in range(1, width + 1) if width % z == 0 and z * total <= 65_536)
    message = np.unpackbits(data, axis=1).reshape(-1, width // pieces)
    sums = np.zeros((pieces * total - len(message), width // pieces), np.uint8)
    for place, checks in joined_checks(len(message), pieces * total).items():
        sums[checks] ^= message[place]
    parity = np.bitwise_xor.accumulate(sums)[order(total, len(sums))]
    return np.packbits(parity.reshape(-1, width), axis=1)


def spelt(name, bits, length, seed):
    code = INNER_CODES.load(name)(StrandShape(length, len(bits), Constraints(), seed))
    return code.encode(np.array([bits], np.uint8))[0]


@pytest.mark.parametrize("reference", [convolutional, watermark])
@pytest.mark.parametrize(("length", "count"), [(80, 32), (152, 206), (151, 259), (1000, 1500)])
def test_strands_follow_the_format(reference, length, count, rng):
    bits, orders = rng.integers(2, size=count).tolist(), list(permutations(range(4)))
    offset = np.ravel([orders[high % 24] for high in highs(513, length)])[:length]
    assert np.array_equal(
        spelt(reference.__name__, bits, length, 513), (reference(bits, length) + offset) % 4
    )


@pytest.mark.parametrize(
    ("count", "total", "size"),
    [(1, 2, 2), (3, 5, 2), (800, 1000, 26), (19_999, 20_000, 2), (30_001, 65_537, 4)],
)
def test_parity_strands_follow_the_format(count, total, size, rng):
    data, blocks = rng.integers(256, size=(count, size), dtype=np.uint8), -(-total // 65_536)
    payloads = LdpcOuter(PoolShape(count, total, size)).encode(data, 1)
    for block in range(blocks):
        own, strands = data[block::blocks], payloads[block::blocks]
        assert np.array_equal(strands, np.vstack([own, block_parity(own, len(strands))]))


def test_the_examples_hold():
    text, bits = MANUAL.read_text(), list(map(int, "110000001101111010010110"))
    for name in ("convolutional", "watermark"):
        assert f"| `{name}` | `{to_letters(spelt(name, bits, 20, 7))}` |" in text
    parity = LdpcOuter(PoolShape(3, 5, 2)).encode(np.arange(6, dtype=np.uint8).reshape(3, 2), 1)[3:]
    assert f"`{parity[0].tobytes().hex()}` and `{parity[1].tobytes().hex()}`" in text

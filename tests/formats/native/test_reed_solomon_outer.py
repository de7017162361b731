import galois
import numpy as np
import pytest

from dnacodec.formats.native.outer.protocol import PoolShape
from dnacodec.formats.native.outer.reed_solomon import ReedSolomonOuter
from dnacodec.formats.strands import Strands


def received(indices, payloads):
    evidence = np.full(len(indices), 20, np.float32)
    return Strands(indices, payloads, evidence, np.empty((len(indices), 0), np.int8), evidence)


def test_parity_is_the_interpolating_polynomial_as_galois_computes_it(rng):
    field = galois.GF(2**16, compile="python-calculate")
    data = rng.integers(256, size=(11, 4), dtype=np.uint8)
    words = ReedSolomonOuter(PoolShape(11, 37, 4)).encode(data, 1).view("<u2")
    points = field(np.arange(37))
    for column in range(2):
        values, total = field(data.view("<u2")[:, column]), field.Zeros(37)
        for known in range(11):
            term = values[known] * field.Ones(37)
            for other in set(range(11)) - {known}:
                term = term * (points - points[other]) / (points[known] - points[other])
            total += term
        assert total.tolist() == words[:, column].tolist()


@pytest.mark.parametrize(
    ("data", "total", "wrong"),
    [(1, 9, 4), (100, 160, 0), (100, 160, 20), (3000, 4097, 300), (60_000, 70_000, 5)],
)
def test_erasures_and_wrong_strands_are_corrected_up_to_the_bound(rng, data, total, wrong):
    code, original = (
        ReedSolomonOuter(PoolShape(data, total, 6)),
        rng.integers(256, size=(data, 6), dtype=np.uint8),
    )
    payloads = code.encode(original, 1)
    kept = rng.permutation(total)[: data + 2 * wrong + 1000 * (code.blocks - 1)]
    damaged = payloads[kept]
    damaged[:wrong] ^= rng.integers(1, 256, size=(wrong, 6), dtype=np.uint8)
    indices, decoded = code.decode(received(kept, damaged), 2)
    assert indices.tolist() == list(range(data)) and (decoded == original).all()


def test_one_strand_too_few_gives_back_only_what_was_received(rng):
    code = ReedSolomonOuter(PoolShape(50, 80, 2))
    payloads, kept = code.encode(rng.integers(256, size=(50, 2), dtype=np.uint8), 1), np.arange(20, 69)
    indices, decoded = code.decode(received(kept, payloads[kept]), 1)
    assert indices.tolist() == list(range(20, 50)) and (decoded == payloads[20:50]).all()

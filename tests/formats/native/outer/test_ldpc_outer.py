import numpy as np
import pytest

from dnacodec.formats.native.outer.ldpc import LdpcOuter
from dnacodec.formats.native.outer.protocol import PoolShape
from dnacodec.formats.strands import LLR_SCALE, Strands


def pool(data_strands, total_strands, payload_bytes, rng):
    code = LdpcOuter(PoolShape(data_strands, total_strands, payload_bytes))
    data = rng.integers(256, size=(data_strands, payload_bytes), dtype=np.uint8)
    return code, data, code.encode(data, 1)


def verified(indices, payloads):
    evidence = np.full(len(indices), 12, np.float32)
    return Strands(indices, payloads, evidence, np.empty((len(indices), 0), np.int8), evidence)


def noisy(indices, payloads, deviation, rng):
    """Strands that fail their check, with each bit seen in Gaussian noise."""
    llrs = 2 * rng.normal(1 - 2.0 * np.unpackbits(payloads, axis=1), deviation) / deviation**2
    failed, sure = np.full(len(indices), -np.inf, np.float32), np.full(len(indices), 8, np.float32)
    quantised = np.round(llrs * LLR_SCALE).clip(-127, 127).astype(np.int8)
    return Strands(indices, np.packbits(llrs < 0, axis=1), failed, quantised, sure)


@pytest.mark.parametrize(
    ("data_strands", "total_strands", "payload_bytes", "lost"),
    [
        (1, 2, 2, 0),
        (1, 13, 20, 10),
        (8, 20, 26, 6),
        (99, 100, 2, 0),
        (880, 1000, 24, 90),
        (120_000, 140_001, 2, 15_000),
    ],
)
def test_lost_strands_are_restored(data_strands, total_strands, payload_bytes, lost, rng):
    code, data, payloads = pool(data_strands, total_strands, payload_bytes, rng)
    assert np.array_equal(payloads[:data_strands], data)
    # Strands in a row are the first to go in the small pools, and random ones in the large.
    kept = rng.permutation(total_strands)[lost:] if total_strands > 1000 else np.arange(lost, total_strands)
    strands = verified(kept, payloads[kept])
    indices, found = code.decode(strands, 2)
    assert np.array_equal(indices, np.arange(data_strands))
    assert np.array_equal(found, data)
    assert data_strands <= code.needed(strands) <= len(kept)


def test_strands_that_all_fail_their_check_still_give_the_data(rng):
    code, data, payloads = pool(600, 1000, 8, rng)
    strands = noisy(np.arange(900), payloads[:900], 0.65, rng)
    assert (strands.payloads != payloads[:900]).any(axis=1).mean() > 0.9
    assert np.array_equal(code.decode(strands, 1)[1], data)
    assert code.needed(strands) == 1


@pytest.mark.parametrize("soft", [False, True])
def test_confidently_misread_indices_do_not_poison_the_rest(soft, rng):
    code, data, payloads = pool(1400, 2000, 16, rng)
    indices = np.arange(2000)
    indices[rng.permutation(2000)[:80]] = rng.integers(2000, size=80)
    strands = noisy(indices, payloads, 0.45, rng) if soft else verified(indices, payloads)
    assert np.array_equal(code.decode(strands, 1)[1], data)


@pytest.mark.parametrize("count", [0, 5, 790])
def test_too_few_strands_give_no_wrong_ones(count, rng):
    code, data, payloads = pool(800, 1000, 4, rng)
    kept = rng.permutation(1000)[:count]
    indices, found = code.decode(verified(kept, payloads[kept]), 1)
    assert set(kept[kept < 800]) <= set(indices) < set(range(800))
    assert np.array_equal(found, data[indices])
    assert code.needed(verified(kept, payloads[kept])) > 800


def test_a_label_that_claims_a_vast_pool_costs_nothing():
    code = LdpcOuter(PoolShape(100_000_000, 130_000_000, 254))
    strands = verified(np.array([5, 99_000_000, 120_000_000]), np.ones((3, 254), np.uint8))
    assert code.decode(strands, 1)[0].tolist() == [5, 99_000_000]
    assert code.needed(strands) > 100_000_000

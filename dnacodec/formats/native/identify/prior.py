"""What a label is likely to say before it is read. Half of its bits are nearly known, which is what lets a
few noisy bases show that a read is a label. Every value keeps some chance, so any label can still be found."""

from typing import NamedTuple

import numpy as np

from dnacodec.codes.constraints import Constraints
from dnacodec.formats.native.label import FIELD_BITS, FORMAT_VERSION, NONCE_BITS

_LONGEST_FIELD = 10
_UNUSUAL = 0.25
"""The chance that a setting is not the default."""
_NEVER_SEEN = 0.02
"""The chance of a value that no pool of this version has."""
_FEW_NONCES = 8
"""Encoders take the lowest nonces that meet the constraints, and a pool has at least this many."""
_LENGTH_SPREAD, _OTHER_LENGTH = 0.08, 0.1
"""How far the reads' usual length tends to be from the strand's, and the chance that it tells nothing."""
_EXPONENT_BITS = 4


class Prior(NamedTuple):
    ones: np.ndarray
    """float64[bits, contexts]: the chance of a 1, given the earlier bits of its field as a number."""
    depths: np.ndarray
    """int64[bits]: how many earlier bits that is."""


def _mostly(weights: np.ndarray, rest: float) -> np.ndarray:
    return (1 - rest) * weights / weights.sum() + rest / len(weights)


def _usually(value: int, name: str, rest: float) -> np.ndarray:
    return _mostly(np.arange(1 << FIELD_BITS[name]) == value, rest)


def _nonces(known: bool) -> np.ndarray:
    """A nonce is sent lowest bit first."""
    sent = np.arange(1 << NONCE_BITS)
    nonces = sum((sent >> NONCE_BITS - 1 - bit & 1) << bit for bit in range(NONCE_BITS))
    return (sent == 0).astype(float) if known else (nonces + _FEW_NONCES) ** -1.5


def _fields(read_length: float, nonce_known: bool) -> list[np.ndarray]:
    """The weight of each value of each field. A field with no preference is given bit by bit."""
    usual, even = Constraints(), np.ones(2)
    values = {name: np.arange(1 << width) for name, width in FIELD_BITS.items() if width <= _LONGEST_FIELD}
    near = np.exp(-np.minimum(abs(values["length"] / read_length - 1) / _LENGTH_SPREAD, 30))
    count = [0.5 ** np.arange(1 << _EXPONENT_BITS), *[even] * (FIELD_BITS["data_strands"] - _EXPONENT_BITS)]
    fields = {
        "version": [_usually(FORMAT_VERSION, "version", _NEVER_SEEN)],
        "inner": [_usually(0, "inner", _UNUSUAL)],
        "outer": [_usually(0, "outer", _UNUSUAL)],
        "length": [_mostly(near, _OTHER_LENGTH)],
        "words": [_mostly(16 * values["words"] <= 2 * read_length + 16, _OTHER_LENGTH)],
        "salt_bits": [_mostly(values["salt_bits"] <= 3, _UNUSUAL)],
        "data_strands": count,
        "total_strands": count,
        "max_run": [_usually(usual.max_run, "max_run", _UNUSUAL)],
        "gc_min": [_usually(usual.gc_min, "gc_min", _UNUSUAL)],
        "gc_max": [_usually(100 - usual.gc_max, "gc_max", _UNUSUAL)],
        "seed": [even] * FIELD_BITS["seed"],
    }
    return [_nonces(nonce_known), *(part for name in FIELD_BITS for part in fields[name])]


def label_prior(read_length: float, nonce_known: bool) -> Prior:
    """With `nonce_known`, the message's nonce is 0, and each copy adds its own."""
    rows, depths = [], []
    for weights in _fields(read_length, nonce_known):
        for depth in range(len(weights).bit_length() - 1):
            halves = weights.reshape(1 << depth, 2, -1).sum(axis=2)
            rows.append(np.resize(halves[:, 1] / (halves.sum(axis=1) + 1e-300), 1 << _LONGEST_FIELD - 1))
            depths.append(depth)
    return Prior(np.array(rows), np.array(depths))

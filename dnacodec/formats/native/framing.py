"""A strand's message: its address, its whitened payload and its check (docs/reference/format.md)."""

import numpy as np

from dnacodec.core.jit import kernel
from dnacodec.core.prng import draw, stream
from dnacodec.formats.native.inner.protocol import Decoded
from dnacodec.formats.native.label import Label
from dnacodec.formats.strands import LLR_SCALE, Strands

_ADDRESS_KEYS, _WHITENING_KEY, _CHECK_KEY = slice(1, 4), 4, 5


def _key(label: Label, number: int) -> np.uint64:
    return stream(label.seed, number + 1)[number]


def permute_addresses(label: Label, values: np.ndarray, inverse: bool) -> np.ndarray:
    """A bijection of addresses, so that neighbouring strands, and salts, begin differently."""
    bits = label.address_bits
    mask, half = (1 << bits) - 1, np.uint64((bits + 1) // 2)
    keys, values = stream(label.seed, _ADDRESS_KEYS.stop)[_ADDRESS_KEYS].tolist(), values.astype(np.uint64)
    for key in reversed(keys) if inverse else keys:
        factor, offset = (key | 1) & mask, np.uint64(key >> 32)
        if inverse:
            values = ((values ^ values >> half) - offset) * np.uint64(pow(factor, -1, mask + 1)) & np.uint64(
                mask
            )
        else:
            values = values * np.uint64(factor) + offset & np.uint64(mask)
            values ^= values >> half
    return values.astype(np.int64)


@kernel
def _keystreams(key: np.uint64, addresses: np.ndarray, size: int) -> np.ndarray:
    streams = np.empty((len(addresses), size), np.uint8)
    for row in range(len(addresses)):
        strand_key = draw(key, addresses[row])
        for place in range(size):
            streams[row, place] = draw(strand_key, place >> 3) >> np.uint64(8 * (place & 7))
    return streams


@kernel
def _checks(key: np.uint64, addresses: np.ndarray, payloads: np.ndarray, bits: int) -> np.ndarray:
    checks = np.zeros(len(addresses), np.int64)
    for row in range(len(addresses) if bits else 0):
        state = draw(key, addresses[row])
        for byte in payloads[row]:
            state = draw(state, np.int64(byte))
        checks[row] = state >> np.uint64(64 - bits)
    return checks


def to_bits(values: np.ndarray, width: int) -> np.ndarray:
    return np.unpackbits(values.astype(">u8").view(np.uint8).reshape(-1, 8), axis=1)[:, 64 - width :]


def from_bits(bits: np.ndarray) -> np.ndarray:
    return bits @ (1 << np.arange(bits.shape[1] - 1, -1, -1))


def frame(label: Label, indices: np.ndarray, salt: int, payloads: np.ndarray) -> np.ndarray:
    """uint8[count, message_bits] for uint8[count, payload_bytes]."""
    addresses = permute_addresses(label, indices << label.salt_bits | salt, inverse=False)
    whitened = payloads ^ _keystreams(_key(label, _WHITENING_KEY), addresses, label.payload_bytes)
    checks = _checks(_key(label, _CHECK_KEY), addresses, whitened, label.check_bits)
    parts = (
        to_bits(addresses, label.address_bits),
        np.unpackbits(whitened, axis=1),
        to_bits(checks, label.check_bits),
    )
    return np.concatenate(parts, axis=1)


def unframe(label: Label, decoded: Decoded, soft: bool) -> Strands:
    """One candidate per row. A row that fails its check, or names no strand, has evidence -inf."""
    start, stop = label.address_bits, label.message_bits - label.check_bits
    addresses, whitened = (
        from_bits(decoded.messages[:, :start]),
        np.packbits(decoded.messages[:, start:stop], axis=1),
    )
    checks = _checks(_key(label, _CHECK_KEY), addresses, whitened, label.check_bits)
    indices = permute_addresses(label, addresses, inverse=True) >> label.salt_bits
    exists = indices < label.total_strands
    passed = exists & (checks == from_bits(decoded.messages[:, stop:]))
    evidence = np.where(passed, decoded.evidence + label.check_bits, -np.inf).astype(np.float32)
    keystreams = _keystreams(_key(label, _WHITENING_KEY), addresses, label.payload_bytes)
    payloads, index_evidence = whitened ^ keystreams, evidence
    llrs = np.empty((len(indices), 0), np.int8)
    if soft:
        sure = np.clip(evidence, 0, 30)[:, None] * np.log(2)
        ratios = sure * (1 - 2.0 * np.unpackbits(payloads, axis=1))
        if decoded.llrs is not None:
            guessed = decoded.llrs[:, start:stop] * (1 - 2.0 * np.unpackbits(keystreams, axis=1))
            ratios = np.where(passed[:, None], ratios, guessed)
            agreeing = decoded.llrs[:, :start] * (1 - 2.0 * decoded.messages[:, :start])
            doubt = np.expm1(np.minimum(np.logaddexp(0, -agreeing).sum(axis=1), 60.0))
            index_evidence = np.where(exists, np.maximum(evidence, -np.log2(doubt + 1e-12)), -np.inf)
        llrs = np.clip(np.round(ratios * LLR_SCALE), -127, 127).astype(np.int8)
    return Strands(indices * exists, payloads, evidence, llrs, index_evidence.astype(np.float32))

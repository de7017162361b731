"""Bases and symbols of other widths, and the short Reed-Solomon codes that both peers put in each strand."""

import numpy as np

from dnacodec.codes.fields import finite_field


def regroup(symbols: np.ndarray, width: int, new_width: int) -> np.ndarray:
    """Along the last axis, with the least significant symbol first. Bits left over at the end are dropped."""
    words = np.ascontiguousarray(symbols, "<u2")[..., None].view(np.uint8)
    count = symbols.shape[-1] * width // new_width
    bits = np.unpackbits(words, axis=-1, count=width, bitorder="little")
    bits = bits.reshape(*symbols.shape[:-1], symbols.shape[-1] * width)[..., : count * new_width]
    packed = np.packbits(bits.reshape(*symbols.shape[:-1], count, new_width), axis=-1, bitorder="little")
    return packed[..., 0] if new_width <= 8 else packed.view("<u2")[..., 0]


def to_digits(symbols: np.ndarray, bases: int) -> np.ndarray:
    """uint8[count, symbols] as `bases` bases each, the high bits first."""
    digits = symbols[..., None] >> np.arange(2 * bases - 2, -1, -2, dtype=np.uint8) & 3
    return digits.reshape(len(symbols), symbols.shape[1] * bases)


def from_digits(strands: np.ndarray, bases: int) -> np.ndarray:
    digits = strands.reshape(len(strands), strands.shape[1] // bases, bases)
    return np.bitwise_or.reduce(digits << np.arange(2 * bases - 2, -1, -2, dtype=np.uint8), axis=2)


def parity(messages: np.ndarray, count: int, order: int) -> np.ndarray:
    """The `count` symbols that give each row the roots 2^0 to 2^(count - 1); both have the highest power first."""
    field, generator = finite_field(order), np.ones(1, int)
    for root in range(count):
        generator = np.append(generator, 0) ^ np.insert(field.exp[field.log[generator] + root], 0, 0)
    products = field.exp[field.log[:, None] + field.log[generator[1:]]].astype(np.uint8)
    remainder = np.zeros((len(messages), count + 1), np.uint8)
    for symbols in messages.T:
        remainder[:, :-1] = remainder[:, 1:] ^ products[symbols ^ remainder[:, 0]]
    return remainder[:, :-1]


def syndromes(words: np.ndarray, count: int, order: int) -> np.ndarray:
    """All zero for a row that ends in its `count` parity symbols."""
    size = words.shape[1] - count
    return parity(words[:, :size], count, order) ^ words[:, size:]

"""Where things lie in a DNA-RS pool: the masks, the length in front of the file, and a strand's fields."""

import functools

import numpy as np

from dnacodec.formats.dna_rs.outer_code import BITS
from dnacodec.formats.peers.symbols import regroup

INNER_BITS, INDEX_SYMBOLS, HEADER_SYMBOLS = 6, 4, 3
_TWISTER_SEED = 5489
"""The default of C++'s std::mt19937, which NumPy's RandomState seeds in the same way."""
MASKS = ("current", "gcc", "clang")
"""Before June 2020 a mask of b bits was drawn from 0 to 2^(b-1) inclusive by C++'s uniform_int_distribution, which
each compiler's library does in its own way."""


def _masks(kind: str | None, bits: int, count: int) -> np.ndarray:
    twister, values = np.random.RandomState(_TWISTER_SEED), (1 << bits - 1) + 1
    # The older kinds redraw what falls outside their range, which for clang is half of all.
    words = twister.randint(0, 1 << 32, count * (1 + (kind == "clang")) * 21 // 20 + 200, np.uint32)
    drawn = words // (0xFFFFFFFF // values) if kind == "gcc" else words & (1 << bits) - 1
    return (drawn[drawn < values] if kind in MASKS[1:] else drawn)[:count]


def outer_masks(kind: str | None, blocks: int, length: int, rows: int) -> np.ndarray:
    """uint16[blocks * length, rows]: what each strand's outer symbols are XORed with."""
    masks = _masks(kind, BITS, blocks * rows * length).astype(np.uint16)
    return masks.reshape(blocks, rows, length).transpose(0, 2, 1).reshape(-1, rows)


@functools.cache
def index_mask(kind: str | None) -> int:
    """What each index is XORed with."""
    return sum(
        int(mask) << INNER_BITS * place for place, mask in enumerate(_masks(kind, INNER_BITS, INDEX_SYMBOLS))
    )


def index_symbols(kind: str | None, count: int) -> np.ndarray:
    """uint8[count, INDEX_SYMBOLS] for the first indices, masked, the most significant first."""
    shifts = INNER_BITS * np.arange(INDEX_SYMBOLS - 1, -1, -1)
    return ((np.arange(count) ^ index_mask(kind))[:, None] >> shifts & (1 << INNER_BITS) - 1).astype(np.uint8)


def file_symbols(content: bytes) -> np.ndarray:
    header = len(content) >> BITS * np.arange(HEADER_SYMBOLS) & (1 << BITS) - 1
    padded = np.frombuffer(content + bytes(-len(content) % 7), np.uint8)
    return np.concatenate([header.astype(np.uint16), regroup(padded, 8, BITS)])


def stated_size(symbols: np.ndarray) -> int:
    return sum(int(symbol) << BITS * place for place, symbol in enumerate(symbols[:HEADER_SYMBOLS]))


def file_bytes(symbols: np.ndarray) -> bytes:
    """All that follows the header, padding included."""
    return regroup(symbols[HEADER_SYMBOLS:], BITS, 8).tobytes()

"""Where things lie in a DNA-RS pool: the masks, the length in front of the file, and a strand's fields."""

import numpy as np

from dnacodec.formats.dna_rs.outer_code import BITS
from dnacodec.formats.peers.symbols import regroup

INNER_BITS, INDEX_SYMBOLS, HEADER_SYMBOLS = 6, 4, 3
_TWISTER_SEED = 5489
"""The default of C++'s std::mt19937, which NumPy's RandomState seeds in the same way."""


def _twister(count: int) -> np.ndarray:
    return np.random.RandomState(_TWISTER_SEED).randint(0, 1 << 32, count, np.uint32)


def outer_masks(blocks: int, length: int, rows: int) -> np.ndarray:
    """uint16[blocks * length, rows]: what each strand's outer symbols are XORed with."""
    masks = (_twister(blocks * rows * length) & (1 << BITS) - 1).astype(np.uint16)
    return masks.reshape(blocks, rows, length).transpose(0, 2, 1).reshape(-1, rows)


def index_symbols(count: int) -> np.ndarray:
    """uint8[count, INDEX_SYMBOLS] for the first indices, masked, the most significant first."""
    shifts = INNER_BITS * np.arange(INDEX_SYMBOLS, dtype=np.uint32)
    symbols = np.arange(count, dtype=np.uint32)[:, None] >> shifts ^ _twister(INDEX_SYMBOLS)
    return (symbols[:, ::-1] & (1 << INNER_BITS) - 1).astype(np.uint8)


def file_symbols(content: bytes) -> np.ndarray:
    header = len(content) >> BITS * np.arange(HEADER_SYMBOLS) & (1 << BITS) - 1
    padded = np.frombuffer(content + bytes(-len(content) % 7), np.uint8)
    return np.concatenate([header.astype(np.uint16), regroup(padded, 8, BITS)])


def stated_size(symbols: np.ndarray) -> int:
    return sum(int(symbol) << BITS * place for place, symbol in enumerate(symbols[:HEADER_SYMBOLS]))


def file_bytes(symbols: np.ndarray) -> bytes:
    """All that follows the header, padding included."""
    return regroup(symbols[HEADER_SYMBOLS:], BITS, 8).tobytes()

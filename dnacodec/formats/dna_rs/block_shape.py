"""Find n and k of DNA-RS from its strands: by the checks that hold, or else by the length in front of the file."""

from collections.abc import Callable, Iterator

import numpy as np

from dnacodec.formats.dna_rs.layout import HEADER_SYMBOLS, stated_size
from dnacodec.formats.dna_rs.outer_code import BITS, measured_dimension
from dnacodec.formats.dna_rs.parameters import DnaRsParameters

_LONGEST = (1 << BITS) - 1
_UNSEEN_AT_THE_END, _MISREAD_AT_THE_END = 8, 2
"""How many of a pool's last strands may all be missing, and how many of the highest indices may be misread."""
_SHORTEST_TRIED = 16
"""Of a block among several."""
_PADDING_SEEN, _LAST_SYMBOLS = 2, 16
"""Zeros among the last symbols of the last row, which only the right masks give."""

Unmasked = Callable[[int], tuple[np.ndarray, np.ndarray]]
"""For a length n: the indices of the first block's strands, and their symbols."""


def _lengths(given: int, indices: np.ndarray) -> Iterator[int]:
    yield from (given, _LONGEST)
    for top in indices[: -_MISREAD_AT_THE_END - 2 : -1].tolist():
        for blocks in range(1, max(1, top // _SHORTEST_TRIED) + 1):
            yield from (-(-(top + 1 + unseen) // blocks) for unseen in range(_UNSEEN_AT_THE_END))


def _by_header(codec: DnaRsParameters, length: int, unmasked: Unmasked) -> int | None:
    """For a pool of one block with no strand to spare. Parity comes first, and hardly looks like a short length."""
    (positions, symbols), row = unmasked(length), np.full(length, -1)
    row[positions] = symbols[:, 0]
    if np.count_nonzero(symbols[positions >= length - _LAST_SYMBOLS, -1] == 0) < _PADDING_SEEN:
        return None
    for parity in range(length - HEADER_SYMBOLS):
        header = row[parity : parity + HEADER_SYMBOLS]
        if stated_size(np.maximum(header, 0)) <= codec.nuss * (length - parity) * BITS // 8:
            return length - parity if header.min() >= 0 else None
    return None


def block_shape(codec: DnaRsParameters, indices: np.ndarray, unmasked: Unmasked) -> tuple[int, int] | None:
    """`indices` are those of the verified strands, in order."""
    for length in dict.fromkeys(each for each in _lengths(codec.n, indices) if each <= _LONGEST):
        # The second row's mask starts after the first's, so only the right n fits both.
        positions, symbols = unmasked(length)
        if 3 * len(positions) > length and (
            dimension := measured_dimension(positions, symbols[:, :2], length)
        ):
            return length, dimension
    for length in range(int(indices[-1]) + 1, min(_LONGEST, int(indices[-1]) + _UNSEEN_AT_THE_END) + 1):
        # Several blocks end in padding as one long block does, so only parity may overrule them.
        several = length > codec.n and length % codec.n == 0
        if not several and (dimension := _by_header(codec, length, unmasked)):
            return length, dimension
    return None

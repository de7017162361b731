"""Lines of text from columns of arrays, with no Python object for each line."""

import numpy as np

_ZERO = ord("0")


def _digits(numbers: np.ndarray) -> np.ndarray:
    """uint8[count, width]: right-aligned, with NUL in place of leading zeros."""
    powers = 10 ** np.arange(len(str(numbers.max(initial=0))) - 1, -1, -1, dtype=np.uint32)
    leading = numbers.astype(np.uint32)[:, None] // powers
    return ((leading % 10 + _ZERO) * ((leading > 0) | (powers == 1))).astype(np.uint8)


def _letters(column: str | np.ndarray) -> np.ndarray:
    if isinstance(column, str):
        return np.frombuffer(column.encode(), np.uint8)[None]
    return _digits(column) if column.ndim == 1 else column


def text_rows(*columns: str | np.ndarray) -> bytes:
    """A column is the same text in every row, int[rows] of 32-bit natural numbers, or uint8[rows, width] of letters."""
    rows = next(len(column) for column in columns if isinstance(column, np.ndarray))
    blocks = map(_letters, columns)
    table = np.hstack([np.broadcast_to(block, (rows, block.shape[1])) for block in blocks])
    return table.tobytes().replace(b"\0", b"")

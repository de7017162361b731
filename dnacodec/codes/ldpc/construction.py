"""The LDPC codes on offer: WiMAX's of rate 1/2, and repeat-accumulate codes of any rate and length."""

import itertools

import numpy as np

from dnacodec.codes.ldpc.code import Checks, LdpcCode
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream

_WIMAX_SHIFTS = (
    {1: 94, 2: 73, 8: 55, 9: 83, 12: 7, 13: 0},
    {1: 27, 5: 22, 6: 79, 7: 9, 11: 12, 13: 0, 14: 0},
    {3: 24, 4: 22, 5: 81, 7: 33, 11: 0, 14: 0, 15: 0},
    {0: 61, 2: 47, 8: 65, 9: 25, 15: 0, 16: 0},
    {2: 39, 6: 84, 9: 41, 10: 72, 16: 0, 17: 0},
    {4: 46, 5: 40, 7: 82, 11: 79, 12: 0, 17: 0, 18: 0},
    {2: 95, 3: 53, 9: 14, 10: 18, 18: 0, 19: 0},
    {1: 11, 2: 73, 6: 2, 9: 47, 19: 0, 20: 0},
    {0: 12, 4: 83, 5: 24, 7: 43, 11: 51, 20: 0, 21: 0},
    {5: 94, 7: 59, 10: 70, 11: 72, 21: 0, 22: 0},
    {2: 7, 3: 65, 8: 39, 9: 49, 22: 0, 23: 0},
    {0: 43, 5: 66, 7: 41, 11: 26, 12: 7, 23: 0},
)
"""IEEE 802.16e, rate 1/2: for each block row, the shift in each block column at a block size of 96."""
_WIMAX_COLUMNS, _WIMAX_BLOCK = 24, 96
_LIGHT, _HEAVY = 3, 8
"""The two degrees of a repeat-accumulate code's message symbols."""
_NEAR = 32


def _factors(seed: int, edges: int, order: int) -> np.ndarray:
    return 1 + (stream(seed, edges) >> np.uint64(32)) % np.uint64(max(1, order - 1))


@checked()
def wimax_code(length: int = 960, order: int = 2) -> LdpcCode:
    """The [length, length / 2] LDPC code of IEEE 802.16e.

    Over a field larger than GF(2), the ones of the parity-check matrix become pseudo-random elements.

    Args:
        length: The symbols in a codeword, a multiple of 24 up to 2304.
        order: The size of the field, a power of two up to 256.

    Examples:
        >>> from dnacodec.codes import wimax_code
        >>> wimax_code(48).matrix().shape
        (24, 48)
    """
    size, rest = divmod(length, _WIMAX_COLUMNS)
    if rest or not 1 <= size <= _WIMAX_BLOCK:
        raise InputError(f"no WiMAX code has length {length}; use a multiple of 24 up to 2304")
    blocks = np.array([(row, *entry) for row, shifts in enumerate(_WIMAX_SHIFTS) for entry in shifts.items()])
    rows, columns, shifts = blocks.T[..., None]
    checks = (rows * size + np.arange(size)).ravel()
    nodes = (columns * size + (np.arange(size) + shifts * size // _WIMAX_BLOCK) % size).ravel()
    codes = (
        LdpcCode(Checks.of(checks, nodes, _factors(seed, len(nodes), order), length // 2), length, order)
        for seed in itertools.count()
    )
    return next(code for code in codes if code.triangular is not None)


def shuffled(key: int, count: int) -> np.ndarray:
    return np.argsort(stream(key, count))


def _spread(keys: list[int], count: int, checks: int) -> np.ndarray:
    """int64[count, degree]: every symbol joins one check in each of as many bands as there are keys."""
    degree = min(len(keys), checks)
    limits = np.arange(degree + 1) * checks // degree
    ranks = np.column_stack([shuffled(key, count) for key in keys[:degree]])
    return limits[:-1] + ranks * np.diff(limits) // max(count, 1)


@checked()
def repeat_accumulate_code(dimension: int, length: int, order: int = 2) -> LdpcCode:
    """An irregular repeat-accumulate code, as docs/reference/format-concatenated.md defines it.

    Its encoder takes linear time.

    Args:
        dimension: The symbols in a message.
        length: The symbols in a codeword, which may be any larger number.
        order: The size of the field, a power of two up to 256.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import repeat_accumulate_code
        >>> repeat_accumulate_code(3, 8).encode(np.array([[1, 0, 1]]))[:, :3]
        array([[1, 0, 1]], dtype=uint8)
    """
    count = length - dimension
    if dimension < 1 or count < 1:
        raise InputError(f"no [{length}, {dimension}] code exists; use a dimension from 1 to the length - 1")
    keys = stream(dimension << 32 | length, 14).tolist()
    symbols = shuffled(keys[0], dimension)
    heavy, light = np.split(symbols, [dimension * (length + 2 * count) // (8 * length)])
    of_light = _spread(keys[1 : 1 + _LIGHT], len(light), count)
    of_heavy = _spread(keys[4 : 4 + _HEAVY], len(heavy), count)
    # Two symbols whose three checks lie close together make a light codeword. A fourth check breaks it up.
    cells = np.ravel_multi_index(tuple(of_light.T // _NEAR), (count // _NEAR + 1,) * of_light.shape[1])
    crowded = np.ones(len(light), bool)
    crowded[np.unique(cells, return_index=True)[1]] = False
    fourth = (stream(keys[12], len(light)) % np.uint64(count)).astype(np.int64)
    crowded &= (of_light != fourth[:, None]).all(axis=1)
    chain = np.arange(count)
    edges = (
        (of_light.ravel(), np.repeat(light, of_light.shape[1])),
        (of_heavy.ravel(), np.repeat(heavy, of_heavy.shape[1])),
        (fourth[crowded], light[crowded]),
        (chain, dimension + chain),
        (chain[1:], dimension + chain[:-1]),
    )
    checks, nodes = np.concatenate(edges, axis=1)
    return LdpcCode(Checks.of(checks, nodes, _factors(keys[13], len(nodes), order), count), length, order)

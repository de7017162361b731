"""List decoders of Reed-Solomon codes: hard (Guruswami and Sudan, 1999) and soft (Koetter and Vardy, 2003).

Each returns int64[count, length], one codeword a row.
"""

import math
from collections.abc import Sequence

import numpy as np

from dnacodec.codes.reed_solomon import ReedSolomon
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel

WORK_BUDGET = 2e10
"""The most field operations, as constraints squared times list size, that one interpolation may take."""


def _affordable(constraints: int, list_size: int) -> bool:
    return constraints**2 * (list_size + 1) <= WORK_BUDGET


def recovery_plan(dimension: int, candidates: int, agreement: int) -> tuple[int, int] | None:
    """The least multiplicity and list size that find every codeword through `agreement` of `candidates`
    points. None beyond the Johnson bound, or so near it that the work exceeds the budget."""
    weight, multiplicity = dimension - 1, 1
    while agreement > 0 and agreement**2 > candidates * weight:
        constraints, monomials, list_size = candidates * math.comb(multiplicity + 1, 2), 0, 0
        while list_size * weight < multiplicity * agreement:
            if not _affordable(constraints, list_size):
                return None
            monomials += multiplicity * agreement - list_size * weight
            if monomials > constraints:
                return multiplicity, list_size
            list_size += 1
        multiplicity += 1
    return None


def _least_agreement(code: ReedSolomon, candidates: int) -> int | None:
    agreements = range(math.isqrt(candidates * (code.dimension - 1)) + 1, code.length + 1)
    return next((a for a in agreements if recovery_plan(code.dimension, candidates, a)), None)


@checked(lists="int")
def list_recover(code: ReedSolomon, lists: Sequence[Sequence[int] | np.ndarray], misses: int) -> np.ndarray:
    """Exactly the codewords whose symbol is in its position's list at all but `misses` positions.

    This is the algorithm of Guruswami and Sudan, which works up to the Johnson bound. The result is
    int64[found, length], one codeword a row.

    Args:
        code: The Reed-Solomon code.
        lists: The candidate symbols of each position.
        misses: The most positions at which a codeword's symbol may be absent from the list.

    Examples:
        >>> from dnacodec.codes import ReedSolomon, list_recover
        >>> code = ReedSolomon(11, range(6), 2)
        >>> list_recover(code, [[0, 7], [1], [2, 9], [3], [], [5, 6]], misses=1).tolist()
        [[0, 1, 2, 3, 4, 5]]
    """
    if len(lists) != code.length:
        raise InputError(f"there are {len(lists)} lists; give one for each of the {code.length} positions")
    if misses < 0:
        raise InputError(f"the number of misses is {misses}; use 0 or more")
    distinct = [np.unique(code.symbols(symbols)) for symbols in lists]
    positions = np.repeat(np.arange(code.length), [len(symbols) for symbols in distinct])
    symbols, agreement = np.concatenate(distinct), code.length - misses
    plan = recovery_plan(code.dimension, len(symbols), agreement)
    if plan is None:
        least = _least_agreement(code, len(symbols))
        remedy = f"allow at most {code.length - least}" if least else "use shorter lists or a lower dimension"
        raise InputError(
            f"{misses} misses in lists of {len(symbols)} symbols in all are beyond the Johnson bound or the "
            f"work budget of a [{code.length}, {code.dimension}] code; {remedy}"
        )
    multiplicity, list_size = plan
    zeros = np.column_stack([positions, symbols, np.full(len(symbols), multiplicity)])
    codewords = code.curves_through(zeros, multiplicity * agreement - 1, list_size)
    return codewords[(codewords[:, positions] == symbols).sum(axis=1) >= agreement]


@checked(word="int[length]")
def list_decode(code: ReedSolomon, word: np.ndarray, errors: int) -> np.ndarray:
    """Exactly the codewords within `errors` substitutions of `word`.

    The result is int64[found, length], one codeword a row.

    Args:
        code: The Reed-Solomon code.
        word: int[length], the received symbols.
        errors: The most substitutions, which must lie within the Johnson bound.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import ReedSolomon, list_decode
        >>> code = ReedSolomon(11, range(10), 2)
        >>> sorted(list_decode(code, np.array([0, 1, 2, 3, 4, 9, 9, 9, 9, 9]), 5)[:, 0].tolist())
        [0, 9]
    """
    return list_recover(code, list(np.reshape(word, (-1, 1))), errors)


@kernel
def _allot(reliabilities: np.ndarray, constraints: int) -> np.ndarray:
    """Koetter and Vardy's Algorithm A: raise the entry with the most reliability per new constraint."""
    multiplicities = np.zeros(len(reliabilities), np.int64)
    worth = reliabilities.copy()
    while True:
        best = 0
        for entry in range(len(worth)):
            if worth[entry] > worth[best]:
                best = entry
        constraints -= multiplicities[best] + 1
        if constraints < 0 or worth[best] <= 0:
            return multiplicities
        multiplicities[best] += 1
        worth[best] = reliabilities[best] / (multiplicities[best] + 1)


def soft_limits(code: ReedSolomon, list_size: int) -> tuple[int, int]:
    """The weighted degree and the number of constraints up to which Q has at most `list_size` factors."""
    weight = max(code.dimension - 1, 1)

    def constraints(size: int) -> int:
        return weight * math.comb(size + 2, 2) - 1

    if list_size < 1 or not _affordable(constraints(list_size), list_size):
        largest = max(size for size in range(200) if _affordable(constraints(size), size))
        remedy = f"use 1 to {largest}" if largest else "use a lower dimension"
        raise InputError(
            f"list size {list_size} is outside the budget at dimension {code.dimension}; {remedy}"
        )
    return (list_size + 1) * weight - 1, constraints(list_size)


@checked(reliabilities="float[length, order]")
def koetter_vardy(code: ReedSolomon, reliabilities: np.ndarray, list_size: int) -> np.ndarray:
    """Soft in, list out: at most `list_size` codewords, by falling product of their reliabilities.

    The result is int64[found, length], one codeword a row.

    Args:
        code: The Reed-Solomon code.
        reliabilities: float[length, order], the probability of each symbol at each position.
        list_size: The most codewords to list. A larger one corrects more, and takes longer.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import ReedSolomon, koetter_vardy
        >>> code = ReedSolomon(7, range(6), 2)
        >>> reliabilities = np.full((6, 7), 1 / 7)
        >>> reliabilities[:3] = np.eye(7)[[1, 3, 5]]
        >>> koetter_vardy(code, reliabilities, list_size=2)[0].tolist()
        [1, 3, 5, 0, 2, 4]
    """
    max_degree, constraints = soft_limits(code, list_size)
    matrix = np.asarray(reliabilities, np.float64)
    if matrix.shape != (code.length, code.field.order) or not (np.isfinite(matrix) & (matrix >= 0)).all():
        raise InputError(
            f"the reliability matrix must hold {code.length} rows of {code.field.order} probabilities; "
            f"check its shape, {matrix.shape}, and that no entry is negative or NaN"
        )
    flat = matrix.ravel()
    entries = np.sort(np.argpartition(-flat, min(constraints, len(flat) - 1))[:constraints])
    multiplicities = _allot(flat[entries], constraints)
    zeros = np.column_stack([*np.divmod(entries, code.field.order), multiplicities])
    codewords = code.curves_through(zeros[multiplicities > 0], max_degree, list_size)
    scores = np.log(np.maximum(matrix[np.arange(code.length), codewords], 1e-300)).sum(axis=1)
    return codewords[np.argsort(-scores, kind="stable")]

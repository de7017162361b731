"""The operations of `lanes` on tuples of 16 numbers, with nothing but numba's documented interface."""

import operator
from collections import namedtuple
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from dnacodec.core.jit import inlined
from dnacodec.core.numba_internals import LANES

Lanes = namedtuple("Lanes", [f"lane{k}" for k in range(LANES)])  # type: ignore[misc]
"""Named, because `+` joins plain tuples."""


def _is_vector(numba_type: Any) -> bool:
    return getattr(numba_type, "instance_class", None) is Lanes


def _lane(value: Any, k: int) -> Any:
    """Lane `k` of a vector; a number is the same in every lane."""
    return value[k] if isinstance(value, Lanes) else np.float32(value)


# numba compares the annotations of an overload with those of its lambdas, so it can have none.
@overload(_lane)
def _compile_lane(value, k):  # type: ignore[no-untyped-def]
    return (lambda value, k: value[k]) if _is_vector(value) else (lambda value, k: np.float32(value))


def _by_lane(lane: Callable[[Any, Any, int], Any]) -> Any:
    """The function of `a` and `b` whose lane k is `lane(a, b, k)`. numba cannot build a tuple in a loop."""
    f = inlined(lane)

    def vector(a: Any, b: Any) -> Any:
        low = f(a, b, 0), f(a, b, 1), f(a, b, 2), f(a, b, 3), f(a, b, 4), f(a, b, 5), f(a, b, 6), f(a, b, 7)
        middle = f(a, b, 8), f(a, b, 9), f(a, b, 10), f(a, b, 11)
        high = f(a, b, 12), f(a, b, 13), f(a, b, 14), f(a, b, 15)
        return Lanes(*(low + middle + high))  # type: ignore[call-arg]

    return inlined(vector)


load = _by_lane(lambda array, start, k: array.flat[np.int64(start) + k])
shift = _by_lane(lambda vector, by, k: vector[k - by] if 0 <= k - by < LANES else np.float32(0))


@inlined
def store(array: np.ndarray, start: int, vector: Any) -> None:
    for k in range(LANES):
        array.flat[np.int64(start) + k] = _lane(vector, k)


@inlined
def total(vector: Any) -> Any:
    result = np.float32(0)
    for value in vector:
        result += value
    return result


@inlined
def totals(first: Any, second: Any, third: Any, fourth: Any) -> Any:
    return total(first), total(second), total(third), total(fourth)


@inlined
def below(left: Any, right: Any) -> int:
    bits = 0
    for k in range(LANES):
        bits |= (left[k] < right[k]) << k
    return bits


def _define(operation: Callable[[Any, Any], Any]) -> None:
    apply = _by_lane(lambda left, right, k: operation(_lane(left, k), _lane(right, k)))

    @overload(operation)
    def choose(left, right):  # type: ignore[no-untyped-def]
        operands = all(_is_vector(each) or isinstance(each, types.Number) for each in (left, right))
        if operands and (_is_vector(left) or _is_vector(right)):
            return lambda left, right: apply(left, right)
        return None


for _operation in (operator.add, operator.sub, operator.mul, operator.truediv):
    _define(_operation)

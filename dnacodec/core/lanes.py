"""Vectors of 16 float32 lanes for kernels, with `+`, `-`, `*` and `/` between vectors and by numbers.

They are LLVM vector values, so they stay in registers and always use the processor's vector
instructions, which a plain loop does only when the optimiser happens to agree. Under a numba that
cannot compile them, `plain_lanes` stands in. Nothing here checks bounds.

    load(array, start)           `array.flat[start:start + 16]` of a contiguous float32 array
    store(array, start, vector)  the reverse; the vector may be a number
    shift(vector, distance)      lane k moves to lane k + `distance`, a constant; zeros come in
    total(vector)                the sum of the lanes
    totals(a, b, c, d)           the sums of four vectors, for little more than the cost of one
    below(left, right)           an integer with a bit for each lane in which `left` is the smaller
"""

from pathlib import Path
from typing import Any

import numba
import numpy as np

from dnacodec.core import kernel_cache, numba_internals
from dnacodec.core.numba_internals import LANES

__all__ = ["LANES", "below", "load", "shift", "store", "total", "totals"]


def _check(operations: Any) -> None:
    """Compile every operation, and raise unless it agrees with numpy."""
    load, store, shift = operations.load, operations.store, operations.shift
    total, totals, below = operations.total, operations.totals, operations.below

    @numba.njit
    def exercise(values: np.ndarray) -> Any:
        a, b = load(values, 0), load(values, LANES)
        store(values, 0, shift((a * b + a - b) / a, 1))
        return total(a), totals(a, b, a * b, a - b), below(a, b)

    a = np.arange(1, LANES + 1, dtype=np.float32)
    b = a[::-1]
    values = np.concatenate([a, b])
    sums = (a.sum(), (a.sum(), b.sum(), a @ b, 0), (1 << LANES // 2) - 1)
    if exercise(values) != sums or not np.allclose(values[:LANES], [0, *((a * b + a - b) / a)[:-1]]):
        raise ArithmeticError("vectors give wrong results")


def _operations() -> Any:
    try:
        operations = numba_internals.vector_operations()
        # The check needs the compiler, so a pass is remembered.
        passed = kernel_cache.entry("vectors-checked", Path(numba_internals.__file__).read_bytes())
        if kernel_cache.read(passed) is None and not numba.config.DISABLE_JIT:
            _check(operations)
            kernel_cache.write(passed, b"")
    except Exception as error:
        numba_internals.warn_of_change("the code generator", "decoding is slower", error)
        from dnacodec.core import plain_lanes

        return plain_lanes
    return operations


_chosen = _operations()
load, store, shift = _chosen.load, _chosen.store, _chosen.shift
total, totals, below = _chosen.total, _chosen.totals, _chosen.below

"""The decorators that make numba kernels, for this package and for plug-ins."""

import functools
import secrets
import sys
from collections.abc import Callable
from typing import Any

import numba

from dnacodec.core import kernel_cache, numba_internals
from dnacodec.core.fingerprint import is_ours


def kernel(function: Callable[..., Any] | None = None, *, allocates: bool = True, **options: Any) -> Any:
    """Compile `function` on first use, and keep it on disk. It releases the GIL, so threads can share a batch.

    A kernel that makes no array can say `allocates=False`, and is then spared the counting of references.
    Other `options` are those of `numba.njit`.
    """
    if function is None:
        return functools.partial(kernel, allocates=allocates, **options)
    lean = numba_internals.lean_options(allocates=allocates, called_from_python=True)
    jit = functools.partial(numba.njit, **{"nogil": True, "error_model": "numpy", **lean, **options})
    dispatcher = _with_own_symbol(jit()(function), function)
    # Saved code finds its module by name, so it is of no use to a module that was run without being imported.
    uncached = numba.config.DISABLE_JIT or function.__module__ not in sys.modules
    if uncached or numba_internals.attach_cache(dispatcher):
        return dispatcher
    folder = kernel_cache.folder_for_numba()
    if folder is None or not is_ours(function):
        return dispatcher
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return jit(cache=True)(function)
    finally:
        numba.config.CACHE_DIR = previous


def inlined(function: Callable[..., Any]) -> Any:
    """A piece of a kernel: it allocates nothing, counts no references, and Python cannot call it."""
    lean = numba_internals.lean_options(allocates=False, called_from_python=False)
    return _with_own_symbol(numba.njit(error_model="numpy", **lean)(function), function)


def _with_own_symbol(dispatcher: Any, function: Callable[..., Any]) -> Any:
    """numba tells functions of one name apart by a counter, so two that were cached by two runs could clash."""
    if function.__closure__ or not is_ours(function):
        function.__qualname__ += f"_{secrets.token_hex(4)}"
    return dispatcher

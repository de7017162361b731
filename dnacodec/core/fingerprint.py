"""Name a kernel's machine code after all that numba compiles into it.

That is its bytecode and, in turn, every constant, table and kernel that it names, wherever they are defined.
So an edit to a callee in another file gives a new name, and neither a comment nor a move to another folder does.
"""

import enum
import functools
import hashlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_VERSIONED = sys.stdlib_module_names | {"numba", "llvmlite", "numpy"}
"""Their objects are known by name, since the cache keeps their versions apart."""
_PLAIN = (type(None), int, float, complex, str, bytes, slice, np.generic, np.dtype, numba.types.Type)


def fingerprint(kernel: Any, argument_types: Any = ()) -> str:
    """A digest of a jitted function as it would be compiled now for these numba types."""
    walk = _Walk()
    walk.add(kernel)
    walk.add_type(argument_types)
    return walk.digest.hexdigest()


def is_ours(function: Callable[..., Any]) -> bool:
    """False for a function of a plug-in, a script or a notebook."""
    return Path(function.__code__.co_filename).is_relative_to(Path(__file__).parent.parent)


@functools.cache
def _source(path: str) -> bytes:
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:
        return b""  # Code that was typed in has no file.


class _Walk:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self._seen: dict[object, int] = {}

    def _note(self, *facts: object) -> None:
        self.digest.update(repr(facts).encode())

    def _is_new(self, key: object) -> bool:
        """Kernels share callees, and may call themselves."""
        new = key not in self._seen
        self._note(self._seen.setdefault(key, len(self._seen)))
        return new

    def add_type(self, numba_type: Any) -> None:
        """A named tuple's type prints without the fields, whose order is compiled in."""
        self._note(str(numba_type))
        self.add(getattr(numba_type, "instance_class", None))
        if isinstance(numba_type, tuple | numba.types.BaseTuple):
            for member in numba_type:
                self.add_type(member)

    def add(self, value: Any, names: Iterable[str] = ()) -> None:
        """`names` are those of the code that uses `value`: the attributes that it may take from a module."""
        if isinstance(value, enum.Enum):
            self._note(value, value.value)
        elif isinstance(value, _PLAIN):
            self._note(type(value).__name__, value)
        elif isinstance(value, np.ndarray):
            self._note(value.dtype, value.shape, value.strides)
            self.digest.update(value.tobytes())
        elif isinstance(value, frozenset | set):
            self._note(sorted(map(repr, value)))
        elif isinstance(value, tuple):
            self._note(len(value), getattr(value, "_fields", None))
            for member in value:
                self.add(member, names)
        elif isinstance(value, CodeType):
            self._note(value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable)
            self.add(value.co_consts)
        elif isinstance(value, ModuleType):
            self._note(value.__name__)
            if value.__name__.partition(".")[0] not in _VERSIONED and self._is_new((id(value), *names)):
                self._add_named(vars(value), names)
        elif is_jitted(value):
            if self._is_new(id(value)):
                self._add_kernel(value)
        else:
            self._add_other(value)

    def _add_named(self, namespace: dict[str, Any], names: Iterable[str]) -> None:
        for name in names:
            if name in namespace:
                self._note(name)
                self.add(namespace[name], names)

    def _add_kernel(self, kernel: Any) -> None:
        function = kernel.py_func
        names = _names(function.__code__)
        self._note(function.__module__, function.__code__.co_qualname)
        self.add(tuple(sorted(kernel.targetoptions.items())))
        self.add(tuple(sorted(kernel.locals.items())))
        self.add((function.__code__, function.__defaults__))
        self.add(tuple(cell.cell_contents for cell in function.__closure__ or ()), names)
        self._add_named(function.__globals__, names)
        if not is_ours(function):
            # A plug-in may teach numba operators and methods, which no name in the kernel leads to.
            self._note(_source(function.__code__.co_filename))

    def _add_other(self, value: Any) -> None:
        module = getattr(value, "__module__", None) or type(value).__module__
        self._note(module, getattr(value, "__name__", type(value).__name__))
        if isinstance(value, type) and issubclass(value, tuple):
            self._note(getattr(value, "_fields", None))
            self.add(tuple(getattr(value, "_field_defaults", {}).items()))
        elif module.partition(".")[0] not in _VERSIONED and self._is_new(module):
            # An intrinsic or an overloaded function: any part of its module may say how it is compiled.
            namespace = vars(sys.modules[module]) if module in sys.modules else {}
            self._note(_source(namespace.get("__file__") or ""))
            for name, member in list(namespace.items()):
                is_data = isinstance(member, (*_PLAIN, tuple, np.ndarray)) and not name.startswith("__")
                if is_data or is_jitted(member):
                    self.add(member)
            for cell in getattr(value, "__closure__", None) or ():
                self.add(cell.cell_contents)


def _names(code: CodeType) -> tuple[str, ...]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return tuple(sorted(set(code.co_names).union(*inner)))

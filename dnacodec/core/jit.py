"""Compile numba kernels, with a disk cache that is safe to share between jobs.

numba's own cache misses edits to a callee in another file, has no lock, and raises when it
finds no writable folder. Here each module's cache folder is named after the source of that
module and of every dnacodec module that it imports.
"""

import fcntl
import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_PACKAGE = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(rb"^from dnacodec\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _source_and_imports(path: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    imported = []
    for module, names in _IMPORT.findall(source):
        base = _PACKAGE.joinpath(*module.decode().split("."))
        if base.is_dir():
            imported += [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
        else:
            imported.append(base.with_suffix(".py"))
    return source, [file for file in imported if file.is_file()]


@functools.cache
def _fingerprint(path: Path) -> str:
    seen, pending = set(), [path]
    while pending:
        file = pending.pop()
        if file not in seen:
            seen.add(file)
            pending += _source_and_imports(file)[1]
    sources = b"".join(_source_and_imports(file)[0] for file in sorted(seen))
    place = path.relative_to(_PACKAGE) if path.is_relative_to(_PACKAGE) else path
    return hashlib.sha256(sources + f"{place} {numba.__version__}".encode()).hexdigest()[:16]


@functools.cache
def cache_root() -> Path | None:
    """The first writable of `DNACODEC_CACHE`, the user's cache folder and scratch space."""
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    scratch = Path(tempfile.gettempdir(), f"dnacodec-{os.getuid()}")
    for candidate in (os.environ.get("DNACODEC_CACHE"), Path(home_cache, "dnacodec"), scratch):
        if not candidate:
            continue
        folder = Path(candidate)
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Cached code is executed, so a scratch folder that someone else made is not trusted.
        if folder != scratch or folder.stat().st_uid == os.getuid():
            return folder
    return None


class _LockedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba adds a folder for each place of installation, but equal source gives equal code.
        self._cache_path = self._cache_file._cache_path = numba.config.CACHE_DIR

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all that it can compile, SciPy too: a third of a small job's time.
        # Compiled code needs only the runtime.
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            with Path(self.cache_path, "lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                super().save_overload(signature, compiled)
        except OSError:
            pass  # A full disk, or one without locks, costs only another compilation.


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile `function` on first use. It releases the GIL, so threads can share a batch."""
    if function is None:
        return functools.partial(kernel, **options)
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    root = cache_root()
    if root is not None and not numba.config.DISABLE_JIT:
        source = Path(function.__code__.co_filename).resolve()
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / f"{source.stem}-{_fingerprint(source)}")
        try:
            dispatcher._cache = _LockedCache(function)
        finally:
            numba.config.CACHE_DIR = previous
    return dispatcher


def inlined(function: Callable[..., Any]) -> Any:
    """A piece of a kernel: it allocates nothing, counts no references, and Python cannot call it."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True, "_nrt": False}
    return numba.njit(error_model="numpy", **options)(function)

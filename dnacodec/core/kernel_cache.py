"""The folder of compiled kernels, which any number of jobs and machines may share.

An entry is one file, named after all that its content depends on, and renamed into place when it is whole.
There is no index, so there is nothing to lock: two jobs that write one name write interchangeable code.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import platform
import sys
import tempfile
from pathlib import Path

import llvmlite
import numba
import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.core.files import atomic_path

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_CODE_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")
"""The settings of numba that change the code it makes."""


@functools.cache
def cache_root() -> Path | None:
    """The first writable of `DNACODEC_CACHE`, the user's cache folder and scratch space."""
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    scratch = Path(tempfile.gettempdir(), f"dnacodec-{os.getuid()}")
    for candidate in (os.environ.get("DNACODEC_CACHE"), Path(home_cache, "dnacodec"), scratch):
        if not candidate:
            continue
        folder = Path(candidate).absolute()
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Cached code is executed, so a scratch folder that someone else made is not trusted.
        if folder != scratch or folder.stat().st_uid == os.getuid():
            return folder
    return None


def entry(title: str, *facts: object) -> Path | None:
    """The place for what depends on `facts` and on the compiler's version, if there is a cache."""
    root = cache_root()
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    settings = [getattr(numba.config, name, None) for name in _CODE_SETTINGS]
    digest = hashlib.sha256(repr((versions, settings, facts)).encode()).hexdigest()
    return None if root is None else root / "kernels" / f"{title}-{digest[:32]}"


def read(path: Path | None) -> bytes | None:
    """None for an entry that is missing, cut or damaged, which the next `write` replaces."""
    try:
        stored = path.read_bytes() if path else b""
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def write(path: Path | None, content: bytes) -> None:
    if path is not None:
        # A full disk costs only another compilation.
        with contextlib.suppress(OSError, InputError), atomic_path(path) as scratch:
            scratch.write_bytes(hashlib.sha256(content).digest() + content)


@functools.cache
def folder_for_numba() -> Path | None:
    """A folder for numba's own cache, which stands in when ours cannot be attached.

    That cache overlooks edits to a callee, mixes up entries that two nodes save at once, and fails on a cut
    file. So the folder belongs to one node and one state of the package, and cut files are removed from it.
    """
    sources = hashlib.sha256()
    for file in sorted(Path(__file__).parent.parent.rglob("*.py")):
        sources.update(file.read_bytes())
    folder = entry("numba", sources.digest(), platform.node())
    for file in folder.rglob("*.nb[ic]") if folder else ():
        with contextlib.suppress(OSError):
            if not file.read_bytes().endswith(pickle.STOP):
                file.unlink()
    return folder

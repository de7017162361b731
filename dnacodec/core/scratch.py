"""Scratch files and folders that a later run removes if the run that made them was killed.

Each is named after its maker: a machine and a process. A name comes into being with its file, so there is no
moment at which a live run's scratch looks abandoned, and no lock is needed, which shared file systems often lack.
"""

import contextlib
import functools
import hashlib
import os
import platform
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

FOLDER_PREFIX, FILE_PREFIX = "dnacodec-", ".partial-"
ABANDONED_DAYS = 30
"""Another machine's processes cannot be seen, so its scratch stays until it is older than any run."""
_SWEEP_SECONDS = 60
"""A process lists a folder at most this often, however many files it writes there."""
_NAME = re.compile(
    f"(?:{FOLDER_PREFIX}|{re.escape(FILE_PREFIX)})"
    r"(?P<machine>[0-9a-f]{12})-(?P<process>[0-9]{1,9})-[0-9a-f]{12}(?:\.[^.]*)?"
)


@functools.cache
def _machine() -> str:
    """Differs wherever process numbers do: between hosts, boots and containers."""
    facts = [platform.node()]
    with contextlib.suppress(OSError):
        facts.append(Path("/proc/sys/kernel/random/boot_id").read_text())
    with contextlib.suppress(OSError):
        facts.append(str(Path("/proc/self/ns/pid").readlink()))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


def _has_ended(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


def _is_abandoned(path: Path) -> bool:
    maker = _NAME.fullmatch(path.name)
    if not maker or path.is_symlink() or path.lstat().st_uid != os.getuid():
        return False
    if maker["machine"] == _machine():
        return _has_ended(int(maker["process"]))
    oldest_live = time.time() - ABANDONED_DAYS * 86_400
    return all(each.lstat().st_mtime < oldest_live for each in (path, *path.rglob("*")))


def remove_abandoned(folder: Path) -> None:
    """Remove what killed runs of this user left in `folder`. Whatever cannot be judged or removed stays."""
    with contextlib.suppress(OSError):
        for name in filter(_NAME.fullmatch, os.listdir(folder)):  # noqa: PTH208
            with contextlib.suppress(OSError):  # Another run may be sweeping too.
                if _is_abandoned(path := folder / name):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


@functools.lru_cache(maxsize=256)
def _sweep_once(folder: Path, period: float) -> None:
    remove_abandoned(folder)


def _new_path(folder: Path, prefix: str, suffix: str = "") -> Path:
    _sweep_once(folder.absolute(), time.monotonic() // _SWEEP_SECONDS)
    return folder / f"{prefix}{_machine()}-{os.getpid()}-{secrets.token_hex(6)}{suffix}"


@contextlib.contextmanager
def scratch_folder(parent: str | Path | None = None) -> Iterator[Path]:
    """An empty private folder in `parent` or under `TMPDIR`, removed with its content when the block ends."""
    (folder := _new_path(Path(parent or tempfile.gettempdir()), FOLDER_PREFIX)).mkdir(mode=0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def scratch_file(beside: Path) -> Iterator[Path]:
    """An empty hidden file with the folder and suffix of `beside`, removed unless the block renames it."""
    file = _new_path(beside.parent, FILE_PREFIX, beside.suffix[:16])
    try:
        file.touch(exist_ok=False)
        yield file
    finally:
        file.unlink(missing_ok=True)

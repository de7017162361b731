"""Read users' text files, and write files so that a reader sees the whole of one or nothing."""

import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dnacodec.core.encodings import decode_legacy
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.core.scratch import scratch_file, scratch_folder

Paths = str | Path | Sequence[str | Path]
MOST_TEXT_BYTES = 20_000_000
"""Of settings and sample sheets. The largest that we know of, a fitted channel, has 0.3 MB."""
MOST_RESULT_BYTES = 200_000_000
"""Of reports and tables of results. A report takes some 200 bytes for each stored file."""
_MOST_LINKS = 40
"""In a chain, as in Linux."""


def as_paths(paths: Paths) -> list[str | Path]:
    return [paths] if isinstance(paths, str | Path) else list(paths)


def _descriptor(path: Path) -> int | None:
    """The number of the open file that `path` stands for, as /dev/stdout and /dev/fd/3 do."""
    tables = {os.path.realpath(table) for table in ("/dev/fd", "/proc/self/fd")}
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) in tables:
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def is_stream(path: str | Path) -> bool:
    """Whether `path` is a pipe, a device or an open file. Nothing lies beside these, nor can they be read back."""
    path = Path(path)
    return _descriptor(path) is not None or (path.exists() and not path.is_file() and not path.is_dir())


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """A scratch path with the same suffix, whose content `path` gets when the block ends without error.

    A link is written through and stays a link. A pipe or a device is written as the content comes.
    """
    target = Path(path)
    check_writable(target)
    descriptor = _descriptor(target)
    if descriptor is not None and (target.is_file() or target.is_socket()):
        # Opening it again would lose what `>>` is to keep, and fails on a socket.
        with scratch_folder() as folder:
            (scratch := folder / target.name).touch()
            yield scratch
            with scratch.open("rb") as content, os.fdopen(descriptor, "wb", closefd=False) as stream:
                shutil.copyfileobj(content, stream)
    elif is_stream(target):
        yield target
    else:
        real = _linked_file(target)
        with scratch_file(real.with_name(target.name)) as scratch:
            yield scratch
            scratch.replace(real)


def _linked_file(path: Path) -> Path:
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def check_writable(path: str | Path, *inputs: Paths) -> None:
    """Refuse an output before the work, which may take hours, and one that would replace any of `inputs`."""
    target, given = Path(path), (Path(each) for paths in inputs for each in as_paths(paths))
    if target.is_file() and any(each.is_file() and target.samefile(each) for each in given):
        raise InputError(f"{target}: is one of the files to read; write to another name")
    if target.is_dir():
        raise InputError(f"{target}: is a folder; give the name of a file to write")
    try:
        if is_stream(target):
            target.stat()
        else:
            if (real := _linked_file(target)).is_symlink():
                real.stat()  # Raises, for links that form a circle.
            target.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=real.parent).close()
    except OSError as error:
        raise InputError(f"{target}: cannot write ({error.strerror}); choose another place") from error


def _legacy_text(path: str | Path, raw: bytes) -> str:
    text, name = decode_legacy(raw)
    word = next(word for word in re.split(r'[\t\r\n,;" ]', text) if not word.isascii())
    LOG.warning(
        "%s: is not UTF-8, so it was read as %s, which gives '%s'; if that is garbled, save it as UTF-8",
        path,
        name,
        word[:40],
    )
    return text


def read_bounded(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size <= most_bytes:
                raw = file.read(most_bytes + 1)  # A pipe has no size until it is read.
                if len(raw) <= most_bytes:
                    return raw
    except OSError as error:
        raise InputError(f"{path}: cannot read ({error.strerror}); check the path") from error
    raise InputError(
        f"{path}: is over {most_bytes / 1e6:g} MB, the limit for a file of this kind; check that it is the right one"
    )


def read_text(path: str | Path, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """A small text file in any encoding that Windows or a spreadsheet saves, with plain line ends."""
    raw = read_bounded(Path(path), most_bytes)
    encoding = json.detect_encoding(raw)  # By a byte order mark, or by the zeros in the first characters.
    try:
        text = raw.decode(encoding, "strict" if encoding.startswith("utf-8") else "replace")
    except UnicodeDecodeError:
        text = "\0" if b"\0" in raw else _legacy_text(path, raw)
    if "\0" in text:
        raise InputError(f"{path}: is not text; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def file_sha256(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_text(path: str | Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(path: str | Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=1) + "\n")

"""Read users' text files, and write files so that a reader sees the whole of one or nothing."""

import codecs
import json
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dnacodec.core.encodings import decode_legacy
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.core.scratch import scratch_file

Paths = str | Path | Sequence[str | Path]


def as_paths(paths: Paths) -> list[str | Path]:
    return [paths] if isinstance(paths, str | Path) else list(paths)


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """A scratch path with the same suffix, renamed to `path` when the block ends without error."""
    target = Path(path)
    check_writable(target)
    if target.exists() and not target.is_file():
        yield target  # A pipe or a device must not be replaced.
        return
    with scratch_file(target) as scratch:
        yield scratch
        scratch.replace(target)


def check_writable(path: str | Path) -> None:
    """Refuse an output before the work, which may take hours."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target}: is a folder; give the name of a file to write")
    if target.is_file() or not target.exists():
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=target.parent).close()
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


def read_text(path: str | Path) -> str:
    """A small text file in any encoding that Windows or a spreadsheet saves, with plain line ends."""
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read ({error.strerror}); check the path") from error
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-32" if raw.startswith(codecs.BOM_UTF32_LE) else "utf-16", "replace")
    elif b"\0" in raw:
        raise InputError(f"{path}: is not text; save it as UTF-8 text")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = _legacy_text(path, raw)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_text(path: str | Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(path: str | Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=1) + "\n")

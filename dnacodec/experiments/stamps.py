"""Let Snakemake see every change to a user's files, and not only a newer date.

A rule's input is not the files but their stamp: a small file that is named after their state. Snakemake thus
never sees their names either, in which it would take braces for wildcards.
"""

import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path

from dnacodec.core.files import atomic_path

STAMPS = Path(".snakemake/dnacodec/inputs")
MOST_HASHED_BYTES = 64 * 2**20
"""A rule's files are read whole at each start up to this total, which takes a tenth of a second."""


def file_sha256(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _short_hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def _state(path: Path, by_content: bool) -> object:
    if not path.is_file():
        return None
    if by_content and os.access(path, os.R_OK):
        return file_sha256(path)
    # Every write moves ctime, and no copying tool can set it back.
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def total_bytes(files: Sequence[str]) -> int:
    return sum(path.stat().st_size for path in map(Path, files) if path.is_file())


def stamp(files: Sequence[str]) -> list[str]:
    """The path of the stamp of `files` as they are now, or no path for no files. It is made if need be."""
    if not files:
        return []
    by_content = total_bytes(files) <= MOST_HASHED_BYTES
    states = [(name, _state(Path(name), by_content)) for name in files]
    path = STAMPS / _short_hash(list(files)) / _short_hash(states)
    # A state that comes back must be newer than the results of the state between.
    earlier = [each.stat().st_mtime_ns for each in path.parent.glob("[!.]*")]
    if not path.exists() or path.stat().st_mtime_ns < max(earlier):
        with atomic_path(path) as scratch:
            scratch.write_text(json.dumps(states, indent=1))
    return [str(path)]

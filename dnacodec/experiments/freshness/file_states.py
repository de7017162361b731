"""Sum up files so that any change shows, whatever their dates say."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from dnacodec.core.bundle import bundled
from dnacodec.core.files import file_sha256

MOST_HASHED_BYTES = 64 * 2**20
"""A job's files are read whole at each start up to this total, which takes a tenth of a second."""
_END_BYTES = 2**18
_LIBRARY_SUFFIXES = (".py", ".smk", ".json", ".tsv", ".html", ".css", ".js")


def total_bytes(files: Iterable[str | Path]) -> int:
    return sum(path.stat().st_size for path in map(Path, files) if path.is_file())


def _input_state(path: Path, by_content: bool) -> str | None:
    if not path.is_file():
        return None
    if by_content and os.access(path, os.R_OK):
        return file_sha256(path)
    # Every write moves ctime, and no copying tool can set it back.
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def input_states(files: Sequence[str]) -> dict[str, str | None]:
    """Of a user's files."""
    by_content = total_bytes(set(files)) <= MOST_HASHED_BYTES
    return {name: _input_state(Path(name), by_content) for name in files}


def output_state(path: Path, whole: bool) -> str:
    """Snakemake changes the dates of outputs, so one that is not read whole is known by its size and ends."""
    if whole:
        return file_sha256(path)
    with path.open("rb") as file:
        head, size = file.read(_END_BYTES), file.seek(0, os.SEEK_END)
        file.seek(max(0, size - _END_BYTES))
        return f"{size} {hashlib.sha256(head + file.read()).hexdigest()}"


def library_fingerprint() -> str:
    """Changes with the library's code, its rules and the tables and channels that it ships."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for folder in (package, bundled("workflow/rules"), bundled("resources")):
        for parent, children, names in os.walk(folder):
            children[:] = sorted(set(children) - {"__pycache__", "_bundle", "demo"})
            for name in sorted(names):
                if name.endswith(_LIBRARY_SUFFIXES) and not name.startswith("."):
                    digest.update(name.encode() + Path(parent, name).read_bytes())
    for specification in sorted(bundled("docs/reference").glob("format*.md")):  # An order holds a copy.
        digest.update(specification.read_bytes())
    return digest.hexdigest()[:16]

"""The user's files behind a config's patterns and names."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dnacodec.channels.spec import load_channel, shipped_channels
from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError
from dnacodec.core.plugin_sources import source_files
from dnacodec.core.user_paths import LEADING_VARIABLE, exists, user_path
from dnacodec.experiments.freshness.file_states import total_bytes
from dnacodec.formats.native.container import collect

_BASES_PER_BYTE = 1.5
"""Of a compressed FASTQ file, roughly. Estimates only size the jobs; results do not depend on them."""
_NEVER_READS = re.compile(r"(?i)^\.|\.(pod5|fast5|c?bcl|html|pdf|png|json|xml|log|md|md5|xlsx|[ct]sv|ya?ml)$")
"""What else a run's folder holds. It can come and go with no new decode."""
_DEMO = "resources/demo"
"""The shipped configs store it, and snakedeploy copies only the configs."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the file or key that an error inside the block is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from error


def _matches(pattern: str) -> list[str]:
    """A name is taken as it stands before it is taken for a pattern, and brackets before they are a set."""
    path = str(user_path(pattern))
    if exists(path):
        return [path]
    if Path(path).is_relative_to(_DEMO) and not exists(_DEMO) and bundled(path).exists():
        return [str(bundled(path))]
    for each in ("*".join(map(glob.escape, path.split("*"))), path.replace("[", "[[]"), path):
        if found := glob.glob(each):  # noqa: PTH207 (it may be absolute)
            return sorted(found)
    return [path]


def expanded(patterns: list[str]) -> list[str]:
    """Patterns that match nothing are kept, for the reader to name."""
    return [path for pattern in patterns for path in _matches(pattern)]


def names_files(pattern: str) -> bool:
    return exists(pattern) or (not LEADING_VARIABLE.match(pattern) and exists(_matches(pattern)[0]))


def existing(pattern: str) -> str:
    """The one file that `pattern` names."""
    first, *others = _matches(pattern)
    if others:
        raise InputError(f"{pattern}: matches {len(others) + 1} files; name one")
    if not exists(first):
        raise InputError(f"{first}: does not exist; give its path from the experiment's folder")
    return first


def stored_files(patterns: list[str]) -> list[str]:
    return list(map(str, collect(expanded(patterns)).values()))


def stored_sizes(patterns: list[str]) -> dict[str, int]:
    """Bytes, by the name that each file comes back under."""
    return {name: path.stat().st_size * path.is_file() for name, path in collect(expanded(patterns)).items()}


def _files_under(folder: str) -> Iterator[str]:
    for parent, children, names in os.walk(folder, followlinks=True):
        children[:] = sorted(child for child in children if not child.startswith("."))
        yield from (f"{parent}/{name}" for name in sorted(names) if not _NEVER_READS.search(name))


def sequencer_files(patterns: list[str]) -> list[str]:
    """Every file that may hold reads. Which of them do is for the job to find, since that means opening them."""
    files: list[str] = []
    for path in expanded(patterns):
        if not exists(path):
            raise InputError(f"{path}: no such file or folder; give its path from the experiment's folder")
        files += list(_files_under(path)) or [path]
    return files


def channel_source(name: str) -> str:
    """A file whose name begins with a brace must not be taken for keys."""
    return f"./{name}" if name.startswith("{") and exists(name) else name


def channel_files(source: str | dict[str, Any]) -> list[str]:
    """The files that a channel is read from, other than shipped ones."""
    channel, shipped = load_channel(source), shipped_channels().values()
    for path in channel.replay_files or ():
        if not exists(path):
            raise InputError(f"replay: {path}: does not exist; check the path")
    own = [str(path) for path in (*channel.files, *(channel.replay_files or ())) if path not in shipped]
    return own + (source_files([channel.plugged.plugin]) if channel.plugged else [])


def expected_read_bases(files: list[str]) -> float:
    return _BASES_PER_BYTE * total_bytes(files)

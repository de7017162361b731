"""The user's files behind a config's patterns and names."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dnacodec.channels.spec import load_channel, shipped_channels
from dnacodec.core.errors import InputError
from dnacodec.pool.container import collect
from dnacodec.pool.presets import PRESETS
from dnacodec.pool.settings import PoolSettings
from dnacodec.reads.files.delivery import list_sources

_BASES_PER_BYTE = 1.5
"""Of a compressed FASTQ file, roughly. Estimates only size the jobs; results do not depend on them."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the file or key that an error inside the block is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from error


def expanded(patterns: list[str]) -> list[str]:
    """Patterns that match nothing are kept, for the reader to name."""
    found = []
    for path in (str(Path(pattern).expanduser()) for pattern in patterns):
        matches = [] if Path(path).exists() else sorted(glob.glob(path))  # noqa: PTH207 (it may be absolute)
        found += matches or [path]
    return found


def stored_files(patterns: list[str]) -> list[str]:
    return list(map(str, collect(expanded(patterns)).values()))


def stored_sizes(patterns: list[str]) -> dict[str, int]:
    """Bytes, by the name that each file comes back under."""
    return {name: path.stat().st_size * path.is_file() for name, path in collect(expanded(patterns)).items()}


def sequencer_files(reads: list[str], mates: list[str]) -> list[str]:
    sources = list_sources(expanded(reads), expanded(mates))
    return [str(path) for source in sources for path in source[:2] if path]


def channel_files(source: str | dict[str, Any]) -> list[str]:
    """The files that a channel is read from, other than shipped ones."""
    channel, shipped = load_channel(source), shipped_channels().values()
    return [str(path) for path in (*channel.files, *(channel.replay_files or ())) if path not in shipped]


def expected_pool_bases(patterns: list[str], settings: PoolSettings) -> float:
    return 8 * sum(stored_sizes(patterns).values()) / (settings.density or PRESETS[settings.preset].density)


def expected_read_bases(files: list[str]) -> float:
    return _BASES_PER_BYTE * sum(Path(path).stat().st_size for path in files)

"""The plug-in files that the environment names. Every command asks, so this imports next to nothing."""

import os
import re
from collections.abc import Iterable

VARIABLE = "DNACODEC_PLUGINS"
"""Lists files with colons between them. A colon within a path has a backslash before it."""


def environment_files() -> list[str]:
    listed = os.environ.get(VARIABLE)
    return [file.replace("\\:", ":") for file in re.split(r"(?<!\\):", listed) if file] if listed else []


def set_environment_files(files: Iterable[os.PathLike[str]]) -> None:
    os.environ[VARIABLE] = ":".join(os.fspath(file).replace(":", "\\:") for file in files)

"""The plug-in files that the environment names. Every command asks, so this imports next to nothing."""

import os

VARIABLE = "DNACODEC_PLUGINS"
"""Lists files as PATH lists folders."""


def environment_files() -> list[str]:
    return [file for file in os.environ.get(VARIABLE, "").split(os.pathsep) if file]

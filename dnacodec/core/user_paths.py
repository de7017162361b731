"""Paths as users write them in configs, sheets and channel files, where no shell has expanded them."""

import os
import re
from pathlib import Path

from dnacodec.core.errors import InputError

LEADING_VARIABLE = re.compile(r"^\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})(?=/|$)")
_ADDRESS = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")


def exists(path: str | Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (pathlib raises for a name that is too long)


def _variable(match: re.Match[str]) -> str:
    if not (value := os.environ.get(name := match[1] or match[2])):
        raise InputError(f"{match.string}: the variable {name} is not set; export it, or write the path out")
    return value


def user_path(written: str, folder: Path = Path()) -> Path:
    """From `folder`, with a leading `~` or `$VARIABLE` expanded unless a file has that very name."""
    if exists(folder / written):
        return folder / written
    expanded = os.path.expanduser(LEADING_VARIABLE.sub(_variable, written))  # noqa: PTH111 (it never raises)
    if _ADDRESS.match(expanded):
        raise InputError(
            f"{expanded}: is remote, and only local files are read; download it, or mount its store"
        )
    # What a variable names does not depend on the file that mentions it.
    return folder / written if expanded == written else Path(expanded)

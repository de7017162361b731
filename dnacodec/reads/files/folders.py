"""List the files that a user's paths stand for, and sort those of a folder by the ends of their names."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.reads.files.streams import CONVERTERS, STANDARD_INPUT

_COMPRESSED = r"(\.(gz|bgz|bz2|xz|zst|zstd))*$"
READ_FILE = re.compile(r"\.(fastq|fq|fasta|fas|fa|fna|u?bam)" + _COMPRESSED, re.IGNORECASE)
TEXT_FILE = re.compile(r"\.(txt|seq)" + _COMPRESSED, re.IGNORECASE)
_OTHER_FILE = re.compile(r"\.c?(pod5|fast5|bcl|ora|ram|sam|sra|sralite|zip|tar|tgz)(\.bgzf)?" + _COMPRESSED)
_ALIASES = {"ram": "cram", "sralite": "sra", "tgz": "tar"}


def converter_for(path: Path) -> str | None:
    """What a file of reads in a form that cannot be read is, and which tool converts it."""
    found = _OTHER_FILE.search(path.name.lower())
    return CONVERTERS[_ALIASES.get(found[1], found[1])] if found else None


def files_in(folder: Path, *, hidden: bool = False) -> list[Path]:
    """At any depth; none if the folder cannot be listed."""
    found, visited = [], {folder.resolve()}
    for parent, children, names in os.walk(folder, followlinks=True):
        shown = sorted(child for child in children if not child.startswith((".", "__MACOSX")))
        targets = {Path(parent, child).resolve(): child for child in reversed(shown)}
        children[:] = sorted(child for target, child in targets.items() if target not in visited)
        visited |= targets.keys()
        found += [Path(parent, name) for name in names if hidden or name[0] != "."]
    return sorted(found)


def files_by_path(paths: Iterable[str | Path]) -> dict[Path, list[Path] | None]:
    """For each of `paths`, the files within it; None for a path that is not a folder."""
    files: dict[Path, list[Path] | None] = {}
    for path in map(Path, paths):
        if path != STANDARD_INPUT and not path.exists():
            raise InputError(f"{path}: no such file or folder; check the path")
        files[path] = files_in(path) if path != STANDARD_INPUT and path.is_dir() else None
    return files

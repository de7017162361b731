"""Turn the files and folders that a user names into a list of read files, each with its mate."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.reads.files.streams import STANDARD_INPUT

_READ_FILE = re.compile(r"\.(fastq|fq|fasta|fa|fna|u?bam)(\.(gz|bgz|bz2|xz|zst|zstd))?$", re.IGNORECASE)
_TEXT_FILE = re.compile(r"\.(txt|seq)(\.(gz|bz2|xz|zst|zstd))?$", re.IGNORECASE)
_INDEX_FILE = re.compile(r"_I[12](_\d{3})?\.")
_NAMED_MATE = re.compile(r"(?:(?<=[._-][Rr])|(?<=^[Rr])|(?<=[Rr]ead))1(?=[._-])")
_NUMBERED_MATE = re.compile(r"(?<=[._])1(?=\.[A-Za-z])")


def _files_in(folder: Path) -> list[Path]:
    found = []
    for parent, children, names in os.walk(folder, followlinks=True):
        children[:] = [child for child in children if not child.startswith((".", "__MACOSX"))]
        found += [Path(parent, name) for name in names if name[0] != "." and not _INDEX_FILE.search(name)]
    # Run folders hold text summaries too, so text counts as reads only where nothing else does.
    for pattern in (_READ_FILE, _TEXT_FILE):
        if files := sorted(path for path in found if pattern.search(path.name)):
            return files
    raise InputError(f"{folder}: holds no .fastq, .fasta, .bam or .txt file; name the read files themselves")


def _expand(paths: Iterable[str | Path]) -> list[Path]:
    files = []
    for path in map(Path, paths):
        if path != STANDARD_INPUT and not path.exists():
            raise InputError(f"{path}: no such file or folder; check the path")
        files += _files_in(path) if path != STANDARD_INPUT and path.is_dir() else [path]
    return list({path.resolve(): path for path in files}.values())


def _mate_of(path: Path, files: set[Path]) -> Path | None:
    for pattern in (_NAMED_MATE, _NUMBERED_MATE):
        for match in reversed(list(pattern.finditer(path.name))):
            zeroth, second, third = (
                path.with_name(path.name[: match.start()] + digit + path.name[match.end() :])
                for digit in "023"
            )
            # Nanopore runs number their chunks _0, _1, _2 and on.
            if second in files and (pattern is _NAMED_MATE or not {zeroth, third} & files):
                return second
    return None


def list_sources(
    paths: Iterable[str | Path], mates: Iterable[str | Path]
) -> list[tuple[Path, Path | None, bool]]:
    """Each file, its mate, and whether the two are surely mates: 'x_1' and 'x_2' may be just two files."""
    files, seconds = _expand(paths), _expand(mates)
    if seconds:
        if len(files) != len(seconds):
            raise InputError(
                f"{seconds[0]}: {len(seconds)} mate files for {len(files)} read files; "
                "give one mate for each, in the same order"
            )
        if both := set(files) & set(seconds):
            raise InputError(f"{min(both)}: is given as reads and as mates; give the R2 file as the mate")
        return [(first, second, True) for first, second in zip(files, seconds, strict=True)]
    known = set(files)
    mate_of = {path: _mate_of(path, known) for path in files}
    taken = set(mate_of.values())
    return [(path, mate_of[path], bool(_NAMED_MATE.search(path.name))) for path in files if path not in taken]

"""Draft a sample sheet from what a run's files and reads show."""

import re
from collections import defaultdict
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, as_paths, check_writable
from dnacodec.core.threads import usable_threads
from dnacodec.core.tsv import write_tsv
from dnacodec.reads.files.read_source import FileSource
from dnacodec.reads.samples.split import SampleReads, SplitRun, split_samples

_COLUMNS = "sample", "pool", "reads", "read_tag"
_Owners = dict[Path, set[str | None]]
"""For each file and folder, the samples whose reads lie in it; None stands for unclassified reads."""


def _owners(run: SplitRun) -> _Owners:
    owners: _Owners = defaultdict(set)
    for name, shares in [(None, run.unclassified), *((each.name, each.shares) for each in run.samples)]:
        for file in (file for share in shares for file in share.source.files):
            for path in (file.path, *file.path.parents):
                owners[path].add(name)
    return owners


def _reads_cell(sample: SampleReads, owners: _Owners, given: list[Path]) -> str:
    """A file's folder stands for it if the folder holds no other sample, and so covers files still to come."""
    paths = {
        file.path.parent
        if owners[file.path.parent] == owners[file.path] and any(map(file.path.parent.is_relative_to, given))
        else file.path
        for share in sample.shares
        for file in share.source.files
    }
    outermost = sorted(path for path in paths if not paths & {*path.parents})
    # A comma would part the cell, and ? matches it. A spreadsheet would take a leading = for a formula.
    return ",".join(re.sub(r"^(?=[=+@-])", "./", re.sub("[,;]", "?", str(path))) for path in outermost)


def _read_tag(sample: SampleReads, owners: _Owners) -> str | None:
    """What picks the sample's reads, if they lie among others. Misread indices need no picking."""
    beside = {name for share in sample.shares for name in owners[share.source.files[0].path]} - {sample.name}
    return (
        sample.key.number or sample.key.label if beside - ({None} if sample.key.number else set()) else None
    )


def draft_sheet(
    reads: Paths,
    sheet: str | Path,
    *,
    salvage: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
) -> tuple[dict[str, int], int]:
    """Write the sheet. Gives the reads of each sample, and those that belong to none."""
    if Path(sheet).is_file() and Path(sheet).stat().st_size and not overwrite:
        raise InputError(
            f"{sheet}: exists, and may hold your own columns; choose another name, or use --overwrite"
        )
    check_writable(sheet)
    source = FileSource(reads, salvage=salvage, threads=usable_threads(threads))
    run = split_samples(source, None)
    owners, given = _owners(run), list(map(Path, as_paths(reads)))
    rows = [
        [each.name, None, _reads_cell(each, owners, given), _read_tag(each, owners)] for each in run.samples
    ]
    width = 4 if any(row[3] for row in rows) else 3
    write_tsv(sheet, [_COLUMNS[:width], *(row[:width] for row in rows)])
    return {each.name: each.records for each in run.samples}, sum(share.records for share in run.unclassified)

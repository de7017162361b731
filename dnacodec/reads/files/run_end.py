"""Judge from the file that a sequencer writes last whether a run is over.

Such a file may be left from an earlier run, and a copy may deliver it before the reads. It therefore only sets how
long the folder must stay unchanged, which is shorter the better it agrees with the reads that are there.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

LAST_FILE = re.compile(r"final_summary.*\.txt$|(Fastq|Copy)Complete\.txt$")
"""What MinKNOW, BCL Convert and Illumina's sequencers write last."""
_COUNT = re.compile(r"^(fastq|bam)_files_in_final_dest=(\d+)", re.MULTILINE)
_RUN_ID = re.compile(r"(?<=_)[0-9a-f]{8}(?=[_.])")
"""MinKNOW puts the short forms of a run's IDs in the names of its files."""
_SUMMARY_BYTES = 1 << 16
_COUNTED_LOOKS, _LIKELY_LOOKS, _DOUBTED_LOOKS = 2, 15, 7200
"""The last is two hours, since MinKNOW writes its reads once an hour."""
_SAME_COPY_SECONDS = 60
"""Reads that are newer than the last file by more than this are not explained by the order of a copy."""
_EARLIER_RUN_SECONDS = 3600
"""A last file that was this old when the watch began may be of the run before, whose successor has not written yet."""


class Patience(NamedTuple):
    looks: float
    """The run is over once so many looks have found no change."""
    doubt: str = ""
    """Why a last file is not believed."""


def _folder_of(last: Path) -> Path:
    return last.parent.parent if last.parent.name == "Logs" else last.parent


def _is_of(path: Path, last: Path) -> bool:
    ours, theirs = (set(_RUN_ID.findall(each.name)) for each in (path, last))
    return path.is_relative_to(_folder_of(last)) and (bool(ours & theirs) or not (ours and theirs))


def _files_counted(last: Path) -> dict[str, int]:
    """Of each kind that the run wrote."""
    try:
        with last.open(errors="replace") as file:
            counts = _COUNT.findall(file.read(_SUMMARY_BYTES))
    except OSError:
        return {}
    return {kind: int(count) for kind, count in counts if int(count)}


def _patience(last: Path, written: float, reads: Mapping[Path, float], *, left_over: bool) -> Patience:
    counted = _files_counted(last)
    present = {kind: sum((".bam" in path.suffixes) == (kind == "bam") for path in reads) for kind in counted}
    # A copy may leave out one of the two kinds, which hold the same reads.
    if counted and not any(present[kind] >= count for kind, count in counted.items()):
        kind = max(counted, key=present.__getitem__)
        return Patience(
            _DOUBTED_LOOKS, f"{last}: counts {counted[kind]} files of reads, and not all are here"
        )
    exact = any(present[kind] == count for kind, count in counted.items())
    if not exact and max(reads.values(), default=written) > written + _SAME_COPY_SECONDS:
        return Patience(_DOUBTED_LOOKS, f"{last}: is older than the reads, so it may be an earlier run's")
    if left_over:
        return Patience(
            _DOUBTED_LOOKS, f"{last}: was there long before this watch, so it may be an earlier run's"
        )
    return Patience(_COUNTED_LOOKS if exact else _LIKELY_LOOKS)


class RunEnd:
    def __init__(self, folders: Sequence[Path], began: float) -> None:
        self._folders, self._began = folders, began
        self._first_files: set[Path] | None = None

    def patience(
        self,
        lasts: Mapping[Path, float],
        reads: Mapping[Path, float],
        raw: Collection[Path],
        in_transit: bool,
    ) -> Patience:
        """From the last files and the files of reads, each with the time of its writing, and the raw data.

        `in_transit` says that a file of reads is being copied under another name.
        """
        first_files = self._first_files = {*lasts, *reads} if self._first_files is None else self._first_files
        if not all(any(last.is_relative_to(folder) for last in lasts) for folder in self._folders):
            return Patience(math.inf)
        best, current = dict[Path, Patience](), reads.keys() - first_files
        for last, written in lasts.items():
            own = {path: time for path, time in reads.items() if _is_of(path, last)}
            arriving = any(time <= written and path not in first_files for path, time in own.items())
            old = last in first_files and written < self._began - _EARLIER_RUN_SECONDS
            patience = _patience(last, written, own, left_over=old and not arriving)
            current |= set() if old else own.keys()
            for path in [*own, *(path for path in raw if _is_of(path, last))]:
                best[path] = min(best.get(path, patience), patience)
        if not best or len(best) < len(reads) + len(raw):
            fault = "is of another run than some of the files" if best else "has come without any reads"
            return Patience(math.inf, f"{max(lasts, key=lasts.__getitem__)}: {fault}")
        # Of several runs in one folder, those that were over before the watch began do not hold it up.
        patience = max([best[path] for path in current] or best.values())
        return max(patience, Patience(_DOUBTED_LOOKS)) if in_transit else patience

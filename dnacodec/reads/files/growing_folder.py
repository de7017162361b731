"""Tell which files of a run that is still being written are complete."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.reads.files.folders import files_by_path
from dnacodec.reads.files.records import read_records

_SEQUENCED = re.compile(r"\.(fastq|fq|u?bam)(\.(gz|bgz|bz2|xz|zst|zstd))*$", re.IGNORECASE)
"""No sequencer writes FASTA as it runs, and one in its folder is likely the design."""
_FINAL = re.compile(r"final_summary.*\.txt$|FastqComplete\.txt$")
"""What MinKNOW and BCL Convert write last."""
_MATE = re.compile(r"(?<=[._]R)[12](?=[._])|(?<=_)[12](?=\.f)")
_LOOKS_FOR_A_MATE = 10
"""A file named as a mate waits this many looks for the other to appear, and then goes alone."""

_Stamp = tuple[int, int]


def _mate_of(path: Path) -> Path:
    return path.with_name(_MATE.sub(lambda found: "21"[int(found[0]) - 1], path.name, count=1))


@dataclass
class GrowingFolder:
    folders: Sequence[Path]
    ended: bool = False
    """Whether the run's last file has appeared, and the reads have stopped changing."""
    faults: dict[Path, str] = field(default_factory=dict)
    """Why a file that has stopped growing cannot be read."""
    _stamps: dict[Path, _Stamp] = field(default_factory=dict)
    _quiet_looks: dict[Path, int] = field(default_factory=dict)
    _checked: dict[Path, _Stamp] = field(default_factory=dict)
    _taken: dict[Path, _Stamp] = field(default_factory=dict)
    _was_final: bool = False

    def _is_whole(self, path: Path) -> bool:
        """Unchanged since the last look, and ending at the end of a record."""
        if not self._quiet_looks.get(path) or not self._stamps[path][0]:
            return False
        if self._checked.get(path) != self._stamps[path]:
            self._checked[path] = self._stamps[path]
            self.faults.pop(path, None)
            try:
                sum(map(len, read_records(path)))
            except InputError as error:
                self.faults[path] = str(error).removeprefix(f"{path}: ")
        return path not in self.faults

    def _is_ready(self, path: Path) -> bool:
        if not self._is_whole(path):
            return False
        if (mate := _mate_of(path)) in self._stamps:
            return self._is_whole(mate) or self.ended
        return self.ended or self._quiet_looks[path] >= _LOOKS_FOR_A_MATE

    def look(self) -> list[Path]:
        """The files that have become complete. One that grows again is given again."""
        paths = [path for within in files_by_path(self.folders).values() for path in within or ()]
        earlier, self._stamps = self._stamps, {}
        for path in filter(lambda path: _SEQUENCED.search(path.name), paths):
            try:
                status = path.stat()
            except FileNotFoundError:  # It has been renamed since the folder was listed.
                continue
            self._stamps[path] = status.st_size, status.st_mtime_ns
            self._quiet_looks[path] = (
                self._quiet_looks.get(path, 0) + 1 if earlier.get(path) == self._stamps[path] else 0
            )
        self.ended = self._was_final and earlier == self._stamps
        self._was_final = any(_FINAL.match(path.name) for path in paths)
        fresh = [path for path, stamp in self._stamps.items() if self._taken.get(path) != stamp]
        ready = sorted(filter(self._is_ready, fresh))
        self._taken |= {path: self._stamps[path] for path in ready}
        return ready

    def untaken(self) -> dict[Path, str]:
        """The files that were never complete, each with the reason."""
        waiting = (path for path in self._stamps if path not in self._taken)
        return {path: self.faults.get(path, "it was still being written") for path in waiting}

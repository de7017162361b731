"""Look at the folders of a run that is still being written, and tell which new files can be begun."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from dnacodec.core.progress import LOG
from dnacodec.reads.files.folders import converter_for, files_in
from dnacodec.reads.files.heads import HEAD_RECORDS, Head, read_head
from dnacodec.reads.files.run_end import LAST_FILE

_READS = r"\.(fastq|fq|u?bam)(\.(gz|bgz|bz2|xz|zst|zstd))*"
_SEQUENCED = re.compile(rf"[^.].*{_READS}$", re.IGNORECASE)
"""No sequencer writes FASTA as it runs, and one in its folder is likely the design."""
_IN_TRANSIT = re.compile(
    rf"(\.)?(?P<name>.+{_READS})\.(?(1)\w{{6}}|((file)?part(ial)?|te?mp))$", re.IGNORECASE
)
"""The names under which rsync and others write a file before they give it its own."""
_MATE = re.compile(r"(?<=[._-])[RI][1-4](?=[._-])|(?<=_)[1-4](?=P?\.f)")
SETTLED_LOOKS = 10
"""After this many looks, a missing mate or the rest of a file is no longer waited for."""
_PAIRED_RUN_LOOKS = 600
"""The same for a missing mate, once the run has shown that it has pairs."""


class Stamp(NamedTuple):
    size: int
    written: float
    inode: int


def _family(path: Path) -> Path:
    """Equal for the files of mates and their index reads."""
    return path.with_name(_MATE.sub("#", path.name))


def named_as_a_mate(path: Path) -> bool:
    return _family(path) != path


class Arrivals:
    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders, self._missing = folders, set[Path]()
        self.files: list[Path] = []
        """All that is not hidden, as of the last look."""
        self.stamps: dict[Path, Stamp] = {}
        """Of the reads, of reads in transit, and of the files that end a run."""
        self.by_inode: dict[int, Path] = {}
        self.quiet_looks = 0
        """How many looks in a row have found no change."""
        self._quiet, self._age = Counter[Path](), Counter[Path]()
        self._heads: dict[Path, tuple[Stamp, Head]] = {}

    @property
    def reads(self) -> list[Path]:
        return [path for path in self.stamps if _SEQUENCED.match(path.name)]

    @property
    def raw(self) -> list[Path]:
        """Data that a converter would make reads of. An archive may be anything."""
        return [path for path in self.files if "unpack" not in (converter_for(path) or "unpack")]

    def quiet(self, path: Path) -> int:
        return self._quiet[path]

    def look(self) -> None:
        listed = [path for folder in self._folders for path in files_in(folder, hidden=True)]
        missing = {folder for folder in self._folders if not folder.is_dir()}
        for folder in missing - self._missing:
            LOG.warning("%s: has vanished; the reads so far are kept, and the watch waits for it", folder)
        stamps = {}
        for path in listed:
            if any(pattern.match(path.name) for pattern in (_SEQUENCED, _IN_TRANSIT, LAST_FILE)):
                with suppress(OSError):  # It has been renamed since the folder was listed.
                    status = path.stat()
                    stamps[path] = Stamp(status.st_size, status.st_mtime, status.st_ino)
        files = [path for path in listed if path.name[0] != "."]
        unchanged = stamps == self.stamps and files == self.files and not missing
        self.quiet_looks = self.quiet_looks + 1 if unchanged else 0
        self._quiet = Counter(
            {path: self._quiet[path] + 1 for path in stamps if stamps[path] == self.stamps.get(path)}
        )
        self._age.update(stamps.keys())
        self.files, self.stamps, self._missing = files, stamps, missing
        self.by_inode = {stamps[path].inode: path for path in self.reads}

    def head(self, path: Path) -> Head:
        if path not in self._heads or self._heads[path][0] != self.stamps[path]:
            self._heads[path] = self.stamps[path], read_head(path)
        return self._heads[path][1]

    def _shows_itself(self, path: Path) -> bool:
        """Whether its first records are there, which tell what it holds."""
        records = len(self.head(path))
        return records >= HEAD_RECORDS or self._quiet[path] >= (1 if records else SETTLED_LOOKS)

    def _lacks_mate(self, family: list[Path], *, paired: bool) -> bool:
        long_reads = [path for path in family if not self.head(path).only_short]
        if len(long_reads) != 1 or not named_as_a_mate(path := long_reads[0]):
            return False
        if self.head(path).of_nanopore or self.head(path).holds_mates:
            return False
        return self._quiet[path] < _PAIRED_RUN_LOOKS if paired else self._age[path] < SETTLED_LOOKS

    def ready(self, begun: Collection[Path], *, paired: bool) -> list[Path]:
        """The files of reads beside those `begun`, unless they or their mates are still to show themselves."""
        families, ready = defaultdict(list), []
        for path in self.reads:
            families[_family(path)].append(path)
        carried = {path: found["name"] for path in self.stamps if (found := _IN_TRANSIT.match(path.name))}
        awaited = {_family(path.with_name(name)) for path, name in carried.items()}
        for name, family in families.items():
            new = [path for path in family if path not in begun]
            shown = list(filter(self._shows_itself, new))
            if not all(self.head(path).of_nanopore for path in new) and (
                len(shown) < len(new)
                or (name in awaited and named_as_a_mate(new[0]))
                or (new == family and self._lacks_mate(family, paired=paired))
            ):
                continue
            ready += shown
        self._heads = {path: self._heads[path] for path in self._heads.keys() - begun}
        return ready

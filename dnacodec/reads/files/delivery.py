"""Work out what each file of a delivery holds. Names of files are hints; their first records are evidence."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.reads.files.folders import READ_FILE, TEXT_FILE, converter_for, files_by_path
from dnacodec.reads.files.heads import Head, read_head
from dnacodec.reads.files.mates import files_sharing_names, mate_files, named_as_mates, shared_rows
from dnacodec.reads.files.streams import STANDARD_INPUT

READS, FIRST_MATES, SECOND_MATES, BOTH_MATES = "reads", "first mates", "second mates", "both mates"
INDEX_READS, DESIGN, REPEAT, UNCONVERTED, OTHER = "index reads", "design", "repeat", "unconverted", "other"
BLANK_READS = "blank"

_INDEX_NAME = re.compile(r"(^|[._-])(I[12]|index\d?|barcodes?|umi)(_\d{3})?\.", re.IGNORECASE)
_DESIGN_NAME = re.compile(r"(?<![a-z])(refs?|references?|designs?|oligos|order|primers?|consensus)(?![a-z])")
_DESIGN_RECORD = re.compile(r"(\S+_)?(label|strand|oligo)_\d+$|cluster_\d+ confidence=")
_READ_RECORD = re.compile(r"(r|read)[_-]?\d", re.IGNORECASE)
_LEFTOVER_NAME = re.compile(r"undetermined|unclassified|_fail", re.IGNORECASE)
_PROCESSED_NAME = re.compile(r"trim|_val_|clean|filt|cutadapt|fastp|porechop", re.IGNORECASE)
_DESIGN_LENGTHS = 4
"""A design has a few lengths of oligo at the most; reads with indels or after trimming have more."""
_FLAWLESS_BASES, _FLAWLESS_RECORDS = 12, 16
"""Reads lie on both strands and have errors, so this many do not all begin and end alike."""
_MANY_BLANK = 0.4
"""Of a file's reads; half of them if it holds both mates."""
_NAME_IT = "name the file itself to have it read"


@dataclass
class DeliveredFile:
    """One file, and what became of it. The counts are complete once the delivery has been read."""

    path: Path
    role: str = READS
    reads: int = 0
    """The records taken from it; a record that holds both mates counts twice."""
    skipped: str | None = None
    """Why it, or a part of it, was not used."""
    head: Head = field(default_factory=lambda: Head.of([]))
    read_length: int = 0

    def skip(self, role: str, reason: str) -> None:
        self.role, self.skipped = role, reason

    def note_blank(self, count: int) -> None:
        """Once it has been read. Every Illumina run has a few blank reads, which need no word."""
        if count > _MANY_BLANK * self.reads:
            reason = f"{count / self.reads:.0%} of its reads are blank (all G or N, as when a read fails)"
            self.skip(BLANK_READS, reason)
            LOG.warning("%s: %s", self.path, reason)


@dataclass(frozen=True)
class Source:
    """A file of reads, or two files of mates."""

    files: tuple[DeliveredFile, ...]
    declared: bool = False
    """Whether the user said that the two are mates, so that records which do not match are an error."""

    @property
    def precedence(self) -> tuple[bool, ...]:
        """Of two sources with the same reads, the rawer one is used. Foreign reads should not open the run."""
        first = self.files[0]
        return (
            len(self.files) == 1 and not first.head.holds_mates,
            not first.head.scored,
            bool(_LEFTOVER_NAME.search("/".join(first.path.parts[-3:]))),
            bool(_PROCESSED_NAME.search("/".join(first.path.parts[-2:]))),
            ".bam" in first.path.suffixes,
        )


@dataclass(frozen=True)
class Delivery:
    files: list[DeliveredFile]
    sources: list[Source]
    """In the order in which they are read."""

    @property
    def paired(self) -> bool:
        mates = sum(file.reads for file in self.files if file.role in (FIRST_MATES, SECOND_MATES, BOTH_MATES))
        return 2 * mates > sum(file.reads for file in self.files)

    @property
    def read_length(self) -> int:
        """The median, over all reads, of the usual length in their files."""
        rest = sum(file.reads for file in self.files) / 2
        for file in sorted(self.files, key=lambda file: file.read_length):
            if file.reads and (rest := rest - file.reads) < 0:
                return file.read_length
        return 0


def _opened(path: Path) -> DeliveredFile:
    """A pipe can be read only once, so nothing is known of it beforehand."""
    return DeliveredFile(
        path, head=read_head(path) if path != STANDARD_INPUT and path.is_file() else Head.of([])
    )


def _may_be_design(file: DeliveredFile) -> bool:
    head = file.head
    if not head or head.scored or head.machine_named:
        return False
    return len(head.lengths) <= _DESIGN_LENGTHS or _named_as_design(file)


def _named_as_design(file: DeliveredFile) -> bool:
    return bool(_DESIGN_NAME.search(f"{file.path.parent.name}/{file.path.name}".lower()))


def _is_surely_design(file: DeliveredFile) -> bool:
    """Without other reads beside it to compare with."""
    head = file.head
    if len(head.lengths) > _DESIGN_LENGTHS or _READ_RECORD.match(head.names[0]):
        return False
    if _DESIGN_RECORD.match(head.names[0]):
        return len(set(head.names)) == len(head)
    if len(set(head.letters)) < len(head):
        return False
    ends = {(letters[:_FLAWLESS_BASES], letters[-_FLAWLESS_BASES:]) for letters in head.letters}
    return _named_as_design(file) or (len(head) >= _FLAWLESS_RECORDS and len(ends) == 1)


def _folder_files(paths: list[Path], named: set[Path]) -> list[DeliveredFile]:
    # Run folders hold text summaries too, so text counts as reads only where nothing else does.
    pattern = READ_FILE if any(READ_FILE.search(path.name) for path in paths) else TEXT_FILE
    files = []
    for path in (path for path in paths if path.resolve() not in named):
        files.append(file := _opened(path) if pattern.search(path.name) else DeliveredFile(path))
        if converter := converter_for(path):
            file.skip(UNCONVERTED, f"it is {converter}")
        elif not pattern.search(path.name):
            file.skip(OTHER, f"its name is not that of a FASTQ, FASTA or BAM file; {_NAME_IT}")
        elif pattern is TEXT_FILE and not file.head:
            file.skip(OTHER, "it holds no sequences")
    doubtful = [file for file in files if _may_be_design(file)]
    sequenced = any(
        file.role == UNCONVERTED or (file.role == READS and not _may_be_design(file)) for file in files
    )
    for file in doubtful:
        if _is_surely_design(file) or (sequenced and not _READ_RECORD.match(file.head.names[0])):
            file.skip(DESIGN, f"it looks like a design or a reference, not like reads; {_NAME_IT}")
    return files


def _skip_index_reads(files: list[DeliveredFile], named: set[Path]) -> None:
    usable = {file.path: file for file in files if file.role == READS}
    indices = {
        path
        for path, file in usable.items()
        if _INDEX_NAME.search(path.name)
        and (file.head.only_short or not (file.head or path.resolve() in named))
    }
    if any(file.head.only_short for file in usable.values()):
        for pair in files_sharing_names({path: file.head for path, file in usable.items()}):
            heads = [usable[path].head for path in pair]
            if heads[0].only_short != heads[1].only_short and shared_rows(*heads):
                indices.add(pair[heads[1].only_short])
    for path in indices:
        usable[path].skip(INDEX_READS, "it holds index reads or UMIs, which are not part of any oligo")


def _nothing_to_read(place: Path, files: list[DeliveredFile]) -> InputError:
    for role in (UNCONVERTED, DESIGN, INDEX_READS):
        if found := [file for file in files if file.role == role]:
            # An archive or a spreadsheet may be anything, but raw signal is surely the run.
            file = min(found, key=lambda file: "unpack" in str(file.skipped))
            remedy = "; give the files of the reads themselves" * (role == INDEX_READS)
            subject = "" if file.path == place else f"holds no reads that can be used; {file.path.name}: "
            return InputError(f"{place}: {subject}{file.skipped}{remedy}")
    return InputError(f"{place}: holds no .fastq, .fasta, .bam or .txt file; name the read files themselves")


def _delivered_files(paths: Iterable[str | Path]) -> list[DeliveredFile]:
    listed = files_by_path(paths)
    named = {path.resolve() for path, within in listed.items() if within is None}
    files: dict[Path, DeliveredFile] = {}
    for path, within in listed.items():
        found = [_opened(path)] if within is None else _folder_files(within, named)
        files |= {target: file for file in found if (target := file.path.resolve()) not in files}
    _skip_index_reads(list(files.values()), named)
    if listed and not any(file.role == READS for file in files.values()):
        raise _nothing_to_read(next(iter(listed)), list(files.values()))
    return list(files.values())


def _declared_pairs(files: list[DeliveredFile], mates: list[DeliveredFile]) -> list[Source]:
    firsts, seconds = ([file for file in side if file.role == READS] for side in (files, mates))
    if len(firsts) != len(seconds):
        raise InputError(
            f"{seconds[0].path}: {len(seconds)} mate files for {len(firsts)} read files; "
            "give one mate for each, in the same order"
        )
    if both := {file.path for file in firsts} & {file.path for file in seconds}:
        raise InputError(f"{min(both)}: is given as reads and as mates; give the R2 file as the mate")
    for pair in zip(firsts, seconds, strict=True):
        if all(file.head for file in pair) and pair[0].head.only_short != pair[1].head.only_short:
            raise InputError(
                f"{pair[pair[1].head.only_short].path}: holds index reads or UMIs, not mates; "
                "give the run's two files of long reads, which may be R1 and R3"
            )
    return [Source(pair, declared=True) for pair in zip(firsts, seconds, strict=True)]


def _found_pairs(files: list[DeliveredFile]) -> list[Source]:
    usable = {file.path: file for file in files if file.role == READS}
    mate_of = mate_files({path: file.head for path, file in usable.items()})
    seconds = set(mate_of.values())
    alone = sorted(usable.keys() - mate_of.keys() - seconds)
    for first, second in itertools.pairwise(alone):
        if named_as_mates(first, second) and not re.search("unpaired|single", first.name):
            LOG.warning(
                "%s and %s are named as mates, but their reads are not; each is used alone", first, second
            )
    return [
        Source((file, usable[mate_of[path]]) if path in mate_of else (file,))
        for path, file in usable.items()
        if path not in seconds
    ]


def survey(paths: Iterable[str | Path], mates: Iterable[str | Path] = ()) -> Delivery:
    """Give each file of `paths` its role, from its first records. `mates` are second mates, file for file."""
    files, seconds = _delivered_files(paths), _delivered_files(mates)
    sources = _declared_pairs(files, seconds) if seconds else _found_pairs(files)
    for source in sources:
        if len(source.files) == 2:
            source.files[0].role, source.files[1].role = FIRST_MATES, SECOND_MATES
    if any(source.files[0].head.scored for source in sources):
        for file in files:
            if file.role == READS and _may_be_design(file) and _is_surely_design(file):
                LOG.warning("%s looks like a design, but is used as reads because it was named", file.path)
    return Delivery(files + seconds, sorted(sources, key=lambda source: source.precedence))

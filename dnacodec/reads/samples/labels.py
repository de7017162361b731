"""What the path of a file tells of the sample that it holds, and how samples get their names."""

import itertools
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

SAMPLE_NAME = r"\w[\w.+-]*"
RESERVED_NAMES = ("summary.tsv", "metrics.tsv", "metrics")
"""These lie beside the samples' folders."""
BARCODE = re.compile(r"barcode\d+", re.IGNORECASE)
UNCLASSIFIED = re.compile(r"undetermined|unclassified", re.IGNORECASE)
_ILLUMINA_FILE = re.compile(r"(.+)_(S\d+)(_L\d{3})?_[RI]\d(?![^._-])")
_MINKNOW_FILE = re.compile(r"(^|_)(pass|fail)_.*\d$|^(fastq|bam)_runid_|^[A-Z]{3}\d{5}_.*_\d+$")
_MINKNOW_FOLDER = re.compile(r"((fastq|bam)_)?(pass|fail|skip)")
_SUFFIXES = re.compile(r"(\.(fastq|fq|fasta|fas|fa|fna|u?bam|txt|seq|gz|bgz|bz2|xz|zstd?))+$", re.IGNORECASE)
_PIECE = r"(L|lane|part|chunk|batch)[_-]?\d+|0\d\d+|R[1-4]|[12][PU]|val(_[12])?"
_STAGE = r"raw|trim(med)?|clean(ed)?|filtered|merged|sorted|(un)?paired|pass|fail|reads|calls"
_IDLE_WORD = re.compile(
    rf"(^|[._-])((reads?|run|calls|file)[_-]?\d+|{_PIECE}|{_STAGE})(?=$|[._-])", re.IGNORECASE
)
"""What the files of one sample differ by: lanes, chunks, mates, and steps of processing."""
_IDLE_FOLDER = re.compile(
    rf"{_PIECE}|{_STAGE}|{_MINKNOW_FOLDER.pattern}|(fastq|bam)s?|\d{{8}}_\d{{4}}_.+", re.IGNORECASE
)
"""The last is the folder that MinKNOW makes at each start of a run, under the name of its sample."""
_LONGEST_NAME = 100


class SampleKey(NamedTuple):
    """Reads with equal keys are one sample. Its name has only the fields that it needs to be unique."""

    place: tuple[str, ...]
    """The folders that hold it, less those that the files of one sample differ by."""
    label: str
    number: str = ""
    """Illumina's number for it, or the sequence of its index."""


class FileLabel(NamedTuple):
    key: SampleKey | None
    """None for reads that the sequencer could not give to a sample."""
    place: tuple[str, ...]
    """That of samples which the file's reads name themselves."""
    certain: bool = True
    """Whether a demultiplexer named the file. Otherwise the label is merely what its name has of its own."""


def _own_words(paths: Sequence[Path]) -> str:
    stems = [re.split(r"(?=[._-])", _SUFFIXES.sub("", path.name)) for path in paths]
    shared = "".join(words[0] for words in zip(*stems, strict=False) if len(set(words)) == 1)
    return _IDLE_WORD.sub("", shared).strip("._-")


def label_of(paths: Sequence[Path]) -> FileLabel:
    """For a file of reads, or two files of mates."""
    folders, name, label = list(Path(os.path.abspath(paths[0])).parts[1:-1]), paths[0].name, ""  # noqa: PTH100
    if len(paths) == 2 and paths[0].parent != paths[1].parent:
        folders = folders[:-1]
    by_minknow = any(map(_MINKNOW_FOLDER.fullmatch, folders[-2:]))
    in_subfolder = by_minknow and not _MINKNOW_FOLDER.fullmatch(folders[-1])
    while folders and _IDLE_FOLDER.fullmatch(folders[-1]):
        folders.pop()
    if folders and (in_subfolder or BARCODE.fullmatch(folders[-1]) or UNCLASSIFIED.fullmatch(folders[-1])):
        label = folders.pop()
    elif found := UNCLASSIFIED.search(name) or BARCODE.search(name):
        label = found[0]
    place = tuple(folder for folder in folders if not _IDLE_FOLDER.fullmatch(folder))
    illumina = _ILLUMINA_FILE.match(name)
    if UNCLASSIFIED.fullmatch(illumina[1] if illumina else label):
        return FileLabel(None, place)
    if illumina:  # Lanes may come in folders of their own.
        return FileLabel(SampleKey((), illumina[1], illumina[2]), ())
    if label:
        return FileLabel(SampleKey(place, label), place)
    chunk = by_minknow or _MINKNOW_FILE.search(_SUFFIXES.sub("", name))
    return FileLabel(SampleKey(place, "" if chunk else _own_words(paths)), place, certain=False)


def _in_order(name: str) -> list[str]:
    """So that sample2 comes before sample10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


def sample_names(keys: Iterable[SampleKey]) -> dict[SampleKey, str]:
    """Names that differ in more than their case and are fit for folders, in their natural order."""
    keys = sorted(set(keys))
    levels = zip(*(key.place for key in keys if key.place), strict=False)
    shared = sum(1 for _ in itertools.takewhile(lambda folders: len(set(folders)) == 1, levels))
    places = {key.label: {other.place for other in keys if other.label == key.label} for key in keys}
    siblings, names = Counter(key[:2] for key in keys), dict[SampleKey, str]()
    for key in keys:
        words = [*key.place[shared:]] if len(places[key.label]) > 1 or not key.label else []
        words += [key.label] if [key.label] != words[-1:] else []
        words += [key.number] if siblings[key[:2]] > 1 else []
        spelt = "_".join(filter(None, words)) or "".join(key.place[-1:])
        name = stem = re.sub(r"[^\w.+-]+", "_", spelt).strip("._+-")[:_LONGEST_NAME] or "sample"
        taken, number = {*RESERVED_NAMES, *map(str.casefold, names.values())}, 1
        while name.casefold() in taken:
            name = f"{stem}_{(number := number + 1)}"
        names[key] = name
    return dict(sorted(names.items(), key=lambda item: _in_order(item[1])))

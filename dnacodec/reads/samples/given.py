"""Sort reads into the samples that a sheet gives, by their marks and by inline barcodes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.tables import read_table
from dnacodec.reads.samples.inline import LONGEST_BARCODE, SHORTEST_BARCODE, BarcodeFinder
from dnacodec.reads.samples.labels import RESERVED_NAMES, SAMPLE_NAME, SampleKey
from dnacodec.reads.samples.marks import Mark, mismatches
from dnacodec.reads.samples.sorter import MOST_INDEX_ERRORS, Files, Sorter
from dnacodec.reads.trimming.samples import turned_over

_BARCODE = rf"[ACGT]{{{SHORTEST_BARCODE},{LONGEST_BARCODE}}}"
_BLANKS = ("", "NA", "N/A")


class GivenSample(NamedTuple):
    """The fields are the columns of a sample sheet."""

    sample: str
    read_tag: str | None = None
    inline_barcode: str | None = None


def checked_barcode(cell: str) -> str:
    barcode = re.sub(r"\s", "", cell).upper()
    if not re.fullmatch(rf"{_BARCODE}(\+{_BARCODE})?", barcode):
        raise InputError(
            f"'{cell}' is no inline barcode; give {SHORTEST_BARCODE} to {LONGEST_BARCODE} of A, C, G and T, "
            "or those of both ends with + between"
        )
    return barcode


def _ends(barcode: str) -> list[str]:
    """A single barcode may stand at both ends."""
    return sorted((barcode.split("+") * 2)[:2])


def check_distinct(samples: Iterable[GivenSample]) -> None:
    """Raises InputError if two of the samples that share a run would get the same reads."""
    known: dict[tuple[str, ...], GivenSample] = {}
    by_tag: dict[str, list[GivenSample]] = defaultdict(list)
    for each in samples:
        tag = (each.read_tag or "").casefold()
        rivals = [other for other in by_tag[tag] if not (other.inline_barcode and each.inline_barcode)]
        twin = known.setdefault((tag, *_ends(each.inline_barcode or "")), each)
        if other := rivals[0] if rivals else twin is not each and twin:
            raise InputError(
                f"the samples '{other.sample}' and '{each.sample}' cannot be told apart; give each a read_tag "
                "or an inline_barcode of its own (a molecule is read from either end, so A+B equals B+A)"
            )
        by_tag[tag].append(each)


def with_rivals(own: GivenSample, others: Iterable[GivenSample]) -> list[GivenSample]:
    """`own`, then those of the samples in its files that a misread barcode or index could be mistaken for."""
    tag, rivals = (own.read_tag or "").casefold(), dict[tuple[str, ...], GivenSample]()
    for other in (own, *others):
        theirs = (other.read_tag or "").casefold()
        if theirs == tag and bool(own.inline_barcode) == bool(other.inline_barcode):
            rivals.setdefault((tag, *_ends(other.inline_barcode or "")), other)
        elif theirs != tag and all(re.fullmatch("[acgt+]+", each) for each in (tag, theirs)):
            rivals.setdefault((theirs,), GivenSample(other.sample, other.read_tag))
    return list(rivals.values())


def load_barcodes(path: str | Path) -> list[GivenSample]:
    """From a sample sheet, or any table with `sample` and one of the other two columns."""
    table, samples = read_table(path, ["sample"]), dict[str, GivenSample]()
    columns = [cell.lower() for cell in table.header]
    if "sample" not in columns or not {*columns} & {*GivenSample._fields[1:]} or not table.rows:
        raise InputError(f"{path}: needs the columns 'sample' and 'read_tag' or 'inline_barcode', and a row")
    try:
        for number, cells in table.rows:
            place, row = f"{table.place(number)}: ", dict(zip(columns, cells, strict=False))
            name = row.get("sample", "")
            tag, barcode = (
                None if row.get(key, "") in _BLANKS else row[key] for key in GivenSample._fields[1:]
            )
            if not re.fullmatch(SAMPLE_NAME, name) or name.casefold() in RESERVED_NAMES:
                raise InputError(f"'{name}' cannot name a folder; use letters, digits and _ . + -")
            if name.casefold() in samples:
                raise InputError(f"the sample '{name}' is given twice; give it one row")
            if not (tag or barcode):
                raise InputError(f"the sample '{name}' has no read_tag and no inline_barcode; give one")
            samples[name.casefold()] = GivenSample(name, tag, barcode and checked_barcode(barcode))
        place = ""
        check_distinct(samples.values())
    except InputError as error:
        raise InputError(f"{path}: {place}{error}") from error
    return list(samples.values())


class _InlineSorter:
    """For the samples of one read tag."""

    def __init__(self, samples: Sequence[GivenSample]) -> None:
        self._ends = {each.sample: Counter(_ends(each.inline_barcode or "")) for each in samples}
        self._barcodes = sorted({barcode for ends in self._ends.values() for barcode in ends})
        self._finder = BarcodeFinder(self._barcodes)

    def _sample(self, found: Iterable[int]) -> SampleKey | None:
        seen = Counter(self._barcodes[number] for number in found if number >= 0)
        fitting = [name for name, ends in self._ends.items() if seen and seen <= ends]
        return SampleKey((), fitting[0]) if len(fitting) == 1 else None

    def sort(
        self, reads: Reads, mates: Reads | None
    ) -> Iterator[tuple[SampleKey | None, Reads, Reads | None]]:
        """The barcodes are cut off, with all that lies outside them."""
        found, stops = self._finder.find([reads, turned_over(reads) if mates is None else mates])
        pairs, which = np.unique(found, axis=1, return_inverse=True)
        keys: dict[SampleKey | None, int] = {None: 0}
        owners = np.array([keys.setdefault(self._sample(pair), len(keys)) for pair in pairs.T.tolist()])
        for key, number in keys.items():
            rows = np.flatnonzero(owners[which.ravel()] == number)
            start, far = stops[:, rows]
            if mates is None:
                yield key, reads.cut(rows, start, np.maximum(start, reads.lengths[rows] - far)), None
            else:
                yield (
                    key,
                    reads.cut(rows, start, reads.lengths[rows]),
                    mates.cut(rows, far, mates.lengths[rows]),
                )


class GivenSamples(Sorter):
    """`samples` are all that share the reads. With `only`, the reads of the others are left out altogether."""

    def __init__(self, samples: Sequence[GivenSample], only: str | None = None) -> None:
        super().__init__()
        check_distinct(samples)
        self._samples, self._only = samples, only
        self._by_tag = defaultdict(list)
        for each in samples:
            self._by_tag[(each.read_tag or "").casefold()].append(each)
        self._inline = {
            tag: _InlineSorter(group) for tag, group in self._by_tag.items() if group[0].inline_barcode
        }

    def _tag(self, files: Files, mark: Mark) -> str:
        of_file = None if mark.barcodes else self.label_of(files).key
        for name in (*mark.barcodes, mark.sample, of_file.label if of_file else ""):
            if name and name.casefold() in self._by_tag:
                return name.casefold()
        read = mark.index_read.casefold()
        errors = {
            tag: mismatches(tag, read if "+" in tag else read.partition("+")[0])
            for tag in self._by_tag
            if tag
        }
        nearest = [tag for tag in errors if errors[tag] == min(MOST_INDEX_ERRORS, *errors.values())]
        return nearest[0] if len(nearest) == 1 else ""

    def _key(self, files: Files, mark: Mark, *, common: bool) -> SampleKey | None:
        if (tag := self._tag(files, mark)) in self._inline:
            return SampleKey((), "", tag)
        return SampleKey((), self._by_tag[tag][0].sample) if tag in self._by_tag else None

    def of_file(self, files: Files) -> SampleKey | None:
        key = self._key(files, Mark((), "", ""), common=True)
        return key if key and key.label else None

    def by_bases(
        self, key: SampleKey | None, reads: Reads, mates: Reads | None
    ) -> Iterator[tuple[SampleKey | None, Reads, Reads | None]]:
        if key is None or key.label or not len(reads):
            yield key if key and key.label else None, reads, mates
        else:
            yield from self._inline[key.number].sort(reads, mates)

    def keeps(self, key: SampleKey | None) -> bool:
        return self._only is None or key == SampleKey((), self._only)

    def names(self, keys: Iterable[SampleKey | None]) -> dict[SampleKey, str]:
        return {key: key.label for each in self._samples if self.keeps(key := SampleKey((), each.sample))}

"""Give each read its sample, from what the run itself shows. Names of files are hints; marks are evidence."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.reads.files.records import Records
from dnacodec.reads.samples.labels import SampleKey, label_of, sample_names
from dnacodec.reads.samples.marks import Mark, marks_of, mismatches

MOST_INDEX_ERRORS = 2
"""Demultiplexers forgive one in each of two indices, and a kit's indices differ in three places or more."""
_LEAST_INDEX_SHARE, _LEAST_INDEX_READS = 0.002, 10
"""A rarer index in a batch is noise. The share is under that of one sample in 384."""

Files = tuple[Path, ...]
"""A file of reads, or two of mates."""


class Sorter:
    def __init__(self) -> None:
        self.label_of = cache(label_of)
        self._indices: dict[SampleKey, list[str]] = defaultdict(list)
        self._barcoded: set[Files] = set()
        self._unbarcoded: dict[SampleKey, set[Files]] = defaultdict(set)

    def groups(self, files: Files, records: Records) -> list[tuple[SampleKey | None, np.ndarray]]:
        """Each sample with its rows. None stands for the reads that belong to no sample."""
        marks, which = marks_of(records)
        counts, keys = np.bincount(which), dict[SampleKey | None, int]()
        numbers = np.empty(len(marks), np.int64)
        common = min(max(_LEAST_INDEX_READS, _LEAST_INDEX_SHARE * len(records)), counts.max())
        for each in np.argsort(-counts, kind="stable").tolist():
            key = self._key(files, marks[each], common=counts[each] >= common)
            numbers[each] = keys.setdefault(key, len(keys))
        owners = numbers[which]
        return [(key, np.flatnonzero(owners == number)) for key, number in keys.items()]

    def _key(self, files: Files, mark: Mark, *, common: bool) -> SampleKey | None:
        label = self.label_of(files)
        if mark.unclassified:
            return None
        if mark.barcodes:
            self._barcoded.add(files)
            return SampleKey(label.place, mark.barcodes[0])
        if label.key is None or (label.certain and not (mark.sample and label.key.number)):
            return label.key
        if mark.sample:
            key: SampleKey | None = SampleKey(label.place, mark.sample)
        else:
            key = self._by_index(label.key, mark.index_read, common=common) if mark.index_read else label.key
        if key:
            self._unbarcoded[key].add(files)
        return key

    def _by_index(self, key: SampleKey, index: str, *, common: bool) -> SampleKey | None:
        known = self._indices[key]
        nearest = min(known, key=lambda other: mismatches(index, other), default=None)
        if nearest is not None and mismatches(index, nearest) <= MOST_INDEX_ERRORS:
            return key._replace(number=nearest)
        if not common:
            return None
        known.append(index)
        return key._replace(number=index)

    def of_file(self, files: Files) -> SampleKey | None:
        """The sample that the name of a file gives it."""
        return self.label_of(files).key

    def keeps(self, key: SampleKey | None) -> bool:
        """Whether the sample's reads are part of the run at all."""
        return True

    def by_bases(
        self, key: SampleKey | None, reads: Reads, mates: Reads | None
    ) -> Iterator[tuple[SampleKey | None, Reads, Reads | None]]:
        """Sort further by inline barcodes, of which a run alone tells nothing.

        The first sample that is given takes the count of the records that were dropped among these reads.
        """
        yield key, reads, mates

    def names(self, keys: Iterable[SampleKey | None]) -> dict[SampleKey, str]:
        """The samples among `keys`, once all has been read. Beside barcoded reads, those without are none."""
        left_over = {key for key, files in self._unbarcoded.items() if files <= self._barcoded}
        return sample_names(key for key in keys if key and key not in left_over)

    def counted(self, reads: Counter[SampleKey | None]) -> dict[str, int]:
        """The reads of each sample, by its name."""
        return {name: reads[key] for key, name in self.names(+reads).items()}


class OneSample(Sorter):
    """For files whose names are known to differ for another reason."""

    def counted(self, reads: Counter[SampleKey | None]) -> dict[str, int]:
        return {}

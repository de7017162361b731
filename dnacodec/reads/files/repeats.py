"""Count each read once, when a run holds it in two formats, in a copy, or both before and after trimming.

Every file is watched for the first reads of all files, and its names are noted on disk. Two sources that show
the same of those reads overlap, and from then on each has its names checked against the other's.
"""

import tempfile
import weakref
from collections import Counter, defaultdict

import numpy as np

from dnacodec.core.batches import ranges
from dnacodec.reads.files.delivery import Source
from dnacodec.reads.files.heads import MOST, Head, same_read
from dnacodec.reads.files.names import MACHINE_NAME, NANOPORE_NAME
from dnacodec.reads.files.records import BAD_HEADER, REPEATED, Records

_PROBES = 32
"""The first reads of a file that are watched for."""
_MIDDLE = 8
"""Bases on each side of a read's middle; fewer than `same_read` compares."""
_NOTE = np.dtype([("key", np.int64), ("source", np.int32)])


class SeenReads:
    """Sources are known by their numbers, and may be read in any order, a part at a time."""

    def __init__(self) -> None:
        self._sources: list[Source] = []
        self._probes, self._awaited = np.empty(0, np.int64), list[int]()
        self._sightings: dict[int, list[tuple[int, str, str]]] = defaultdict(list)
        """For each probe, the reads of its name: their source, their bases, and the middle of those."""
        self._sighted: dict[int, Counter[int]] = defaultdict(Counter)
        self._agreed: dict[int, dict[int, set[int]]] = defaultdict(dict)
        """For two sources, the probes that are one read in both."""
        self._notes = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as this object)
        weakref.finalize(self, self._notes.close)
        self._runs: list[tuple[np.ndarray, np.ndarray]] = []

    def add(self, source: Source) -> int:
        """Gives its number."""
        self._sources.append(source)
        for file in source.files:
            self.expect(file.head)
        return len(self._sources) - 1

    def expect(self, head: Head) -> None:
        self._awaited += head.keys[:_PROBES] if head and head.names[0] else []

    def mark_repeats(self, source: int, records: Records) -> Source | None:
        """Mark the records that another source has given, and return such a source."""
        self._sight(source, records)
        others = [
            other
            for other, agreed in self._agreed[source].items()
            if len(agreed) >= MOST * len(self._sighted[source].keys() & self._sighted[other].keys())
        ]
        for keys, sources in self._recalled() if others else ():
            first, last = (np.searchsorted(keys, records.keys, side) for side in ("left", "right"))
            holders = sources[ranges(first, last - first)]
            # Scripts number their reads from 1, so such a name counts only in a source that overlaps.
            given = holders != source if MACHINE_NAME.match(records.name(0)) else np.isin(holders, others)
            rows = np.repeat(np.arange(len(records)), last - first)[given]
            records.kinds[rows[records.kinds[rows] < BAD_HEADER]] = REPEATED
        new = records.kinds < REPEATED
        notes = np.empty(np.count_nonzero(new), _NOTE)
        notes["key"], notes["source"] = records.keys[new], source
        self._notes.write(notes.tobytes())
        return self._sources[others[0]] if others else None

    def _sight(self, source: int, records: Records) -> None:
        if self._awaited:
            self._probes, self._awaited = np.union1d(self._probes, np.array(self._awaited, np.int64)), []
        if not len(self._probes):
            return
        nearest = np.minimum(np.searchsorted(self._probes, records.keys), len(self._probes) - 1)
        rows = np.flatnonzero((self._probes[nearest] == records.keys) & (records.kinds < REPEATED))
        rows = rows[records.reads.lengths[rows] > 0]
        for row, letters in zip(rows.tolist(), records.reads.take(rows).letters(), strict=True):
            key, name = int(records.keys[row]), records.name(row)
            middle, by_name = (
                letters[max(0, len(letters) // 2 - _MIDDLE) :][: 2 * _MIDDLE],
                NANOPORE_NAME.match(name),
            )
            # A quick test comes first, since a thousand files may all number their reads alike.
            for other, theirs, their_middle in self._sightings[key]:
                if (
                    (by_name or middle in theirs or their_middle in letters)
                    and other != source
                    and same_read(name, letters, theirs)
                ):
                    agreed = self._agreed[other][source] = self._agreed[source].setdefault(other, set())
                    agreed.add(key)
            if self._sighted[source][key] < _PROBES:
                self._sighted[source][key] += 1
                self._sightings[key].append((source, letters, middle))

    def _recalled(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The names so far and their sources, in a few sorted runs, each over twice as long as the next."""
        self._notes.seek(0)
        notes = np.frombuffer(self._notes.read(), _NOTE)
        self._notes.seek(0)
        self._notes.truncate()
        if len(notes):
            keys, sources = notes["key"], notes["source"]
            while self._runs and len(self._runs[-1][0]) <= 2 * len(keys):
                keys, sources = map(np.concatenate, zip(self._runs.pop(), (keys, sources), strict=True))
            order = np.argsort(keys)
            self._runs.append((keys[order], sources[order]))
        return self._runs

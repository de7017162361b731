"""Count each read once, when a delivery holds it in two formats or both before and after trimming.

While a file is read, its names are noted on disk, and it is watched for the first reads of the files still
to come. A later file whose first reads were seen has its names checked against all those noted.
"""

from collections import defaultdict
from pathlib import Path
from typing import IO

import numpy as np

from dnacodec.reads.files.heads import MOST, Head, same_read
from dnacodec.reads.files.records import BAD_HEADER, REPEATED, Records

_PROBES = 32
"""The first reads of a file that are watched for."""
_MOST_RUNS = 8
"""Sorted arrays of names, each of which costs a search; more are merged into one."""


def _holds(ordered: np.ndarray, keys: np.ndarray) -> np.ndarray:
    if not len(ordered):
        return np.zeros(len(keys), bool)
    return ordered[np.minimum(np.searchsorted(ordered, keys), len(ordered) - 1)] == keys


class SeenReads:
    def __init__(self, heads: list[Head], scratch: IO[bytes]) -> None:
        probes = [key for head in heads if head and head.names[0] for key in head.keys[:_PROBES]]
        self._probes, self._scratch = np.unique(np.array(probes, np.int64)), scratch
        self._sightings: dict[int, list[tuple[str, Path]]] = defaultdict(list)
        self._runs: list[np.ndarray] = []

    def note(self, records: Records, path: Path) -> None:
        new = records.kinds < REPEATED
        self._scratch.write(records.keys[new].tobytes())
        rows = np.flatnonzero(_holds(self._probes, records.keys) & new)
        for key, letters in zip(records.keys[rows].tolist(), records.reads.take(rows).letters(), strict=True):
            if len(self._sightings[key]) < _PROBES or self._sightings[key][-_PROBES][1] != path:
                self._sightings[key].append((letters, path))

    def source_of(self, head: Head) -> Path | None:
        """The file, read already, that holds reads of `head`'s file too."""
        probes = [each for each in zip(head.keys, head.names, head.letters, strict=True) if each[1]][:_PROBES]
        found = [
            next((path for seen, path in self._sightings[key] if same_read(name, letters, seen)), None)
            for key, name, letters in probes
            if key in self._sightings
        ]
        sources = [path for path in found if path]
        return sources[0] if sources and len(sources) >= MOST * len(found) else None

    def recall(self) -> None:
        """Make the names noted so far the ones that `mark_repeats` knows."""
        self._scratch.seek(0)
        if len(keys := np.frombuffer(self._scratch.read(), np.int64)):
            self._runs.append(np.sort(keys))
        self._scratch.seek(0)
        self._scratch.truncate()
        if len(self._runs) > _MOST_RUNS:
            self._runs = [np.sort(np.concatenate(self._runs))]

    def mark_repeats(self, records: Records) -> None:
        for run in self._runs:
            records.kinds[_holds(run, records.keys) & (records.kinds < BAD_HEADER)] = REPEATED

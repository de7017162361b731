"""Search a whole run for labels, as hard as its reads give reason to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from dnacodec.core.batches import Clusters, each_alone
from dnacodec.core.threads import map_threads
from dnacodec.formats.native.identify.label_search import Hit, Sightings, label_hits, search_labels
from dnacodec.formats.native.identify.shifted_labels import (
    count_without_runs,
    label_like_clusters,
    label_margins,
    shifted_hits,
)
from dnacodec.formats.native.identify.weak_copies import STRONG, Suspect, combine, label_like, suspects_among
from dnacodec.formats.native.label import Label
from dnacodec.formats.protocol import Part
from dnacodec.reads.margins import Margins

DEEP = 16
"""How many times more is searched with --deep-search, or once a cluster has surely begun as a label does."""
_FEWEST_CLUSTERS, _FEWEST_PER_TASK = 32, 8
"""The quick search tries this many, in the run and in each task, even if all have too many runs."""
_TASK_READS = 100_000
_PLAIN_COPIES = 3
"""A label that the quick search read so often shows a run clean enough for it to have found any other too."""
_SINGLE_READS = 20_000
"""Clusters whose reads are searched one by one, which holds several labels of a pool of any size."""
_MOST_SUSPECTS = 512
"""Kept from slab to slab."""


@dataclass
class LabelSearch:
    sightings: Sightings = field(default_factory=Sightings)
    reads: int = 0
    """How many were searched for noisy copies."""
    margins: dict[Label, Margins] = field(default_factory=dict)
    """Of the pools whose reads may have any."""


def _slabs(files: Sequence[Part]) -> Iterator[Clusters]:
    return (clusters for file in files for _, clusters in file.slabs())


def _plain_copies(files: Sequence[Part], threads: int) -> tuple[list[Hit], bool]:
    """Also says whether clearly more clusters look like labels than were read."""
    tasks = [(file, span) for file in files for span in file.spans(_TASK_READS)]
    fewest = max(_FEWEST_PER_TASK, -(-_FEWEST_CLUSTERS // max(len(tasks), 1)))

    def search(task: tuple[Part, tuple[int, int]]) -> tuple[list[Hit], np.ndarray]:
        clusters = task[0].read(*task[1])
        return label_hits(clusters, fewest, threads if len(tasks) == 1 else 1), count_without_runs(clusters)

    found = list(map_threads(search, tasks, threads))
    hits, (alike, by_chance) = (
        [hit for hits, _ in found for hit in hits],
        sum((each for _, each in found), np.zeros(2)),
    )
    return hits, bool(alike > len(hits) + _PLAIN_COPIES + 2 * by_chance)


def _weak_copies(files: Sequence[Part], depth: int, search: LabelSearch, threads: int) -> bool:
    """Slab by slab until a label is read. Says whether any cluster surely began as a label does."""
    suspects: list[Suspect] = []
    search.reads = 0
    for clusters in _slabs(files):
        chosen = label_like(clusters, depth)
        search.reads += len(chosen.reads)
        suspects = sorted(suspects + suspects_among(chosen, threads), key=lambda each: -each.bits)
        del suspects[_MOST_SUSPECTS:]
        combine(suspects, search.sightings)
        if search.sightings:
            break
    return bool(suspects) and suspects[0].bits >= STRONG


def _shifted_copies(files: Sequence[Part], search: LabelSearch, threads: int) -> None:
    """Where the reads' ends are not their strands', the pools' labels may each lie at another shift."""
    sightings, candidates = search.sightings, label_like_clusters(files)
    for hit in shifted_hits(candidates, threads):
        sightings.add(*hit)
    search.margins = {label: label_margins(label, candidates) for label in sightings.errors}


def find_labels(files: Sequence[Part], deep: bool, threads: int, wanted: str | None = None) -> LabelSearch:
    """`wanted` names a pool that the user expects."""
    search = LabelSearch()
    sightings = search.sightings
    hits, more_alike = _plain_copies(files, threads)
    for hit in hits:
        sightings.add(*hit)
    plain = [label.name for label, copies in sightings.copies.items() if copies >= _PLAIN_COPIES]
    begun = False
    if not plain or deep or wanted not in (None, *plain):
        begun = _weak_copies(files, DEEP if deep else 1, search, threads)
    if not sightings:
        _shifted_copies(files, search, threads)
    if not sightings:  # Reads that each join several oligos do not cluster by strand.
        reads = files[0].read(0, min(len(files[0]), _SINGLE_READS)).reads
        singles = each_alone(reads)
        search_labels(singles, _FEWEST_CLUSTERS, sightings, threads, joined=True)
    if begun and not sightings and not deep:
        _weak_copies(files, DEEP, search, threads)
    shifted = more_alike or not plain or any(map(sightings.shows_margins, sightings.errors))
    if sightings and shifted and not search.margins:
        _shifted_copies(files, search, threads)
    return search

"""The first half of calibration: which pools the clusters hold, from their labels or from the user's codec."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.core.errors import unknown_name
from dnacodec.core.progress import progress
from dnacodec.pipeline.decode.label_search import TIERS, Sightings, search_labels
from dnacodec.pipeline.decode.scratch_files import ClusterFile
from dnacodec.pipeline.decode.settings import DecodeSettings
from dnacodec.pool.format import PoolFormat
from dnacodec.pool.labelled_format import LabelledFormat

_SINGLE_READS = 20_000
"""Clusters whose reads are searched one by one, which holds several labels of a pool of any size."""
_PEER_SAMPLES = (400, 4000)
"""Reads whose clusters are tested for a peer's strands. The second finds a pool that is 0.3% of the run."""


@dataclass(frozen=True)
class Formats:
    found: list[tuple[PoolFormat, float]] = field(default_factory=list)
    """Each with a first guess at its reads' edits per base."""
    guessed: bool = False
    """Whether no strand has been seen yet, so that the pool may not be there."""
    refusal: tuple[str, str] | None = None
    """The limit and the message of a pool that is there, but cannot be read with these settings."""
    searched: str | None = None
    """Where no pool was found: what was searched, and how to search harder."""


def find_labels(files: Sequence[ClusterFile], effort: int, threads: int) -> Sightings:
    sightings = Sightings()
    for level in range(min(len(TIERS), max(2, effort + 1))):
        for file in files:
            for _, clusters in file.slabs():
                search_labels(clusters, level, sightings, threads)
                if level and sightings:
                    return sightings
                if level > 1:
                    break
        if not sightings and level == 1:  # Reads that each join several oligos do not cluster by strand.
            reads = files[0].read(0, min(len(files[0]), _SINGLE_READS)).reads
            search_labels(Clusters(reads, np.arange(len(reads) + 1)), 0, sightings, threads, joined=True)
        if sightings:
            break
    return sightings


def _labelled(files: Sequence[ClusterFile], settings: DecodeSettings, threads: int) -> Formats:
    progress("Finding the pool's label", 0)
    sightings = find_labels(files, settings.effort, threads)
    labels = sightings.errors
    if settings.pool is not None and labels:
        if settings.pool not in (names := [label.name for label in labels]):
            raise unknown_name("pool", settings.pool, names)
        labels = {label: errors for label, errors in labels.items() if label.name == settings.pool}
    return Formats(
        [(LabelledFormat(label), float(np.median(errors))) for label, errors in labels.items()],
        refusal=("format", str(sightings.newer)) if sightings.newer else None,
    )


def _peer(files: Sequence[ClusterFile], settings: DecodeSettings) -> Formats:
    from dnacodec.peers.peer_format import Expected
    from dnacodec.peers.placement import place

    assert settings.codec is not None
    progress("Finding the strands", 0)
    expected = Expected(settings.sha256 and settings.sha256.lower(), settings.size)
    for reads in _PEER_SAMPLES:
        sample = Clusters.join([file.sample(-(-reads // len(files)))[0] for file in files])
        if (placed := place(settings.codec, expected, sample)).seen or len(sample) == sum(map(len, files)):
            break
    if placed.misfit:
        return Formats(refusal=("parameters", placed.misfit))
    return Formats([(placed.format, placed.errors)], guessed=not placed.seen)


def find_formats(files: Sequence[ClusterFile], settings: DecodeSettings, threads: int) -> Formats:
    return _peer(files, settings) if settings.codec else _labelled(files, settings, threads)


def restored_format(saved: dict[str, Any]) -> PoolFormat:
    if "label" in saved:
        return LabelledFormat.restored(saved)
    from dnacodec.peers.peer_format import restored

    return restored(saved)

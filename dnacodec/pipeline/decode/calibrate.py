"""The stage before decoding: find the pools' labels, and learn their errors from a sample of clusters."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.arrays import load_arrays, save_arrays
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import unknown_name
from dnacodec.core.progress import progress
from dnacodec.pipeline.decode.cluster_decoder import MOST_EFFORT, Calls, PoolDecoder
from dnacodec.pipeline.decode.error_fitting import Examples, decoding_model
from dnacodec.pipeline.decode.label_search import TIERS, Sightings, search_labels
from dnacodec.pipeline.decode.scratch_files import SLAB_READS, ClusterFile
from dnacodec.pool.label import Label

DECODERS = ("joint", "published")
_SAMPLED_READS = 320
_FITTED_READS = 512
_ENOUGH_EXAMPLES = 24
_SINGLE_READS = 20_000


@dataclass(frozen=True, kw_only=True)
class DecodeSettings:
    effort: int = MOST_EFFORT
    decoder: str = "joint"
    pool: str | None = None
    model: ErrorModel | None = None
    """Used for the first pass in place of a fitted one."""

    def __post_init__(self) -> None:
        if self.decoder not in DECODERS:
            raise unknown_name("decoder", self.decoder, DECODERS)
        if self.effort not in range(MOST_EFFORT + 1):
            raise unknown_name("effort", str(self.effort), map(str, range(MOST_EFFORT + 1)))


@dataclass(frozen=True)
class Calibration:
    pools: list[PoolDecoder]
    """Commonest first."""
    most_effort: int
    newer: str | None = None
    """Why a pool of a later version could not be read."""

    def save(self, path: Path) -> None:
        pools = [
            [
                pool.label.to_int(),
                pool.decoder,
                pool.flips,
                pool.effort,
                pool.model.deletion_burst,
                pool.model.insertion_burst,
                pool.model.shared,
            ]
            for pool in self.pools
        ]
        text = json.dumps([pools, self.most_effort, self.newer]).encode()
        tables = [
            table
            for pool in self.pools
            for table in (pool.model.events, pool.model.by_quality, pool.model.by_position)
        ]
        save_arrays(path, [np.frombuffer(text, np.uint8), *tables])

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        text, *tables = load_arrays(path)
        saved, most_effort, newer = json.loads(text.tobytes())
        pools = []
        for number, (packed, decoder, flips, effort, deletion_burst, insertion_burst, shared) in enumerate(
            saved
        ):
            label, (events, by_quality, by_position) = (
                Label.from_int(packed),
                tables[3 * number : 3 * number + 3],
            )
            assert label is not None
            model = ErrorModel(events, deletion_burst, insertion_burst, by_quality, by_position, shared)
            pools.append(PoolDecoder(label, model, decoder, tuple(flips), effort))
        return cls(pools, most_effort, newer)


def examples_of(pool: PoolDecoder, clusters: Clusters, calls: Calls, most: int = 4000) -> Examples:
    verified = calls.verified()
    verified = verified.take(np.arange(0, len(verified), 1 + len(verified) // most))
    return Examples.of(pool.spell(verified), clusters.take(verified.clusters, verified.flipped, most=32))


def _find_labels(files: Sequence[ClusterFile], effort: int, threads: int) -> Sightings:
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


def _sample(file: ClusterFile) -> tuple[Clusters, np.ndarray]:
    """The clusters of evenly spaced reads, and how many of the file's clusters each stands for."""
    total = int(file.bounds[-1])
    picks = np.unique(np.arange(_SAMPLED_READS) * total // _SAMPLED_READS)[:total]
    rows, counts = np.unique(np.searchsorted(file.bounds, picks, side="right") - 1, return_counts=True)
    order = np.random.default_rng(0).permutation(len(rows))
    if total < SLAB_READS:
        sample = file.read(0, len(file)).take(rows[order])
    else:
        sample = Clusters.join([file.read(row, row + 1) for row in rows[order].tolist()])
    return sample, counts[order] * total / max(len(picks), 1) / sample.sizes


def _calibrated(
    pool: PoolDecoder, sample: Clusters, weights: np.ndarray, settings: DecodeSettings, threads: int
) -> tuple[PoolDecoder, float]:
    """The pool with a model, an orientation and an effort that suit the sample; and its number of strands."""
    rows, calls = np.arange(len(sample)), pool.no_calls
    for effort in range(min(settings.effort, 3) + 1):
        tried = np.setdiff1d(rows[: max(24, len(rows) >> 2 * max(0, effort - 1))], calls.clusters)
        calls = Calls.join([calls, pool.decode(sample, tried, range(effort, effort + 1), threads).verified()])
        if len(calls) >= min(_ENOUGH_EXAMPLES, len(rows) / 2):
            break
    model = settings.model or decoding_model(
        examples_of(pool, sample, calls), pool.model, _FITTED_READS, threads
    )
    usual = bool(calls.flipped.mean() > 0.5) if len(calls) else False
    one_way = len(calls) >= _ENOUGH_EXAMPLES and np.all(calls.flipped == usual)
    pool = replace(pool, model=model, flips=(usual,) if one_way else (usual, not usual))
    if pool.label.total_strands < 2 * _SAMPLED_READS:  # Sampling would cost more than it saves.
        return replace(pool, effort=min(settings.effort, 1)), weights[calls.clusters].sum()
    wanted, expected, found = 1.06 * pool.label.data_strands, [], np.zeros(len(sample), bool)
    for effort in range(min(settings.effort, 1) + 1):
        found[pool.decode(sample, rows[~found], range(effort, effort + 1), threads).verified().clusters] = (
            True
        )
        expected.append(weights[found].sum())
        if expected[-1] >= wanted:
            return replace(pool, effort=effort), expected[-1]
    # Only a large pool gains by doing more in its scattered jobs; recovery escalates further by itself.
    worthwhile = pool.label.data_strands > 20_000 and 2 * expected[-1] - expected[0] > 0.95 * wanted
    return replace(pool, effort=min(settings.effort, 1 + bool(worthwhile))), expected[-1]


def calibrate(paths: Sequence[Path], settings: DecodeSettings, threads: int) -> Calibration:
    progress("Finding the pool's label", 0)
    files = [ClusterFile(path) for path in paths]
    sightings = _find_labels(files, settings.effort, threads)
    labels = sightings.errors
    if settings.pool is not None and labels:
        if settings.pool not in (names := [label.name for label in labels]):
            raise unknown_name("pool", settings.pool, names)
        labels = {label: errors for label, errors in labels.items() if label.name == settings.pool}
    ranked: list[tuple[PoolDecoder, float]] = []
    sample, weights = _sample(files[0])
    for label, errors in labels.items():
        progress("Learning the errors", len(ranked), len(labels))
        guess = ErrorModel.uniform(*[min(0.4, 0.006 + 1.2 * float(np.median(errors))) / 3] * 3)
        ranked.append(
            _calibrated(
                PoolDecoder(label, guess, settings.decoder), sample, weights * len(files), settings, threads
            )
        )
    pools = [pool for pool, _ in sorted(ranked, key=lambda entry: -entry[1])]
    return Calibration(pools, settings.effort, str(sightings.newer) if sightings.newer else None)

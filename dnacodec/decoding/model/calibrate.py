"""The third decoding stage: find the pools, and learn their errors from a sample of clusters."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.arrays import ArrayFile, load_arrays, save_arrays
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.decoding.identify.find_formats import find_formats, restored_format
from dnacodec.decoding.model.first_model import first_model
from dnacodec.decoding.model.model_refit import examples_of, refitted
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import PoolDecoder
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.formats.protocol import PoolFormat

_SAMPLED_READS = 320
"""Their clusters tell the share that decodes to within about 5%."""
_FITTED_READS = 512
"""Enough for the rates of each kind of error. The retries fit the contexts, on more."""
_ENOUGH_EXAMPLES = 24
"""Decoded clusters from which a model is fitted, and a common orientation is believed."""
_HARDEST_SAMPLING = 3
"""The last effort is too slow to spend on a sample."""
_MARGIN = 1.06
"""The first pass aims at this many times the strands needed, for the error of the sample."""
LARGE_POOL = 20_000
"""The data strands from which a first pass that falls a little short is topped up, and not made harder."""
_TOPPED_UP = 0.75
"""Below this share of the strands needed, most clusters need more effort, and the scattered jobs had better do it."""
_NEARLY = 0.95
"""A third effort is scattered too if, gaining what the second did, it would come this close."""


@dataclass(frozen=True)
class Calibration:
    pools: list[PoolDecoder]
    """Commonest first."""
    most_effort: int
    refusal: tuple[str, str] | None = None
    """The limit and the message of a pool that cannot be read with these settings."""
    sought: str | None = None
    """Words for the peer's strands that were looked for; None for our own format."""
    searched: str | None = None
    """Where no pool of ours was found: what was searched, and how to search harder."""

    def save(self, path: Path) -> None:
        pools = [
            {
                "format": pool.format.saved(),
                "decoder": pool.decoder,
                "flips": pool.flips,
                "effort": pool.effort,
                "fewest_reads": pool.fewest_reads,
            }
            | {"model": {name: float(getattr(pool.model, name)) for name in _MODEL_NUMBERS}}
            for pool in self.pools
        ]
        text = json.dumps(vars(self) | {"pools": pools}).encode()
        tables = [getattr(pool.model, name) for pool in self.pools for name in _MODEL_TABLES]
        save_arrays(path, [np.frombuffer(text, np.uint8), *tables])

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        text, *arrays = load_arrays(path)
        saved, tables, pools = json.loads(text.tobytes()), iter(arrays), []
        for pool in saved["pools"]:
            model = ErrorModel(**pool["model"] | {name: next(tables) for name in _MODEL_TABLES})
            settings = pool["decoder"], tuple(pool["flips"]), pool["effort"], pool["fewest_reads"]
            pools.append(PoolDecoder(restored_format(pool["format"]), model, *settings))
        return cls(**saved | {"pools": pools, "refusal": saved["refusal"] and tuple(saved["refusal"])})


_MODEL_NUMBERS = ("deletion_burst", "insertion_burst", "shared")
_MODEL_TABLES = ("events", "by_quality", "by_position")


def _first_strands(pool: PoolDecoder, sample: Clusters, most_effort: int, threads: int) -> Candidates:
    """Raise the effort, on ever fewer clusters, until enough decode to learn from."""
    rows, found = np.arange(len(sample)), pool.no_candidates
    for effort in range(min(most_effort, _HARDEST_SAMPLING) + 1):
        tried = np.setdiff1d(
            rows[: max(_ENOUGH_EXAMPLES, len(rows) >> 2 * max(0, effort - 1))], found.clusters
        )
        found = Candidates.join(
            [found, pool.decode(sample, tried, range(effort, effort + 1), threads).verified()]
        )
        if len(found) >= min(_ENOUGH_EXAMPLES, len(rows) / 2):
            break
    return found


def _first_pass_effort(
    pool: PoolDecoder, sample: Clusters, weights: np.ndarray, most_effort: int, threads: int
) -> tuple[int, float]:
    """The least effort that should yield enough strands, and how many it would."""
    data_strands, expected, found = pool.format.shape.data_strands, [], np.zeros(len(sample), bool)
    for effort in range(min(most_effort, 1) + 1):
        more = pool.decode(sample, np.flatnonzero(~found), range(effort, effort + 1), threads)
        found[more.verified().clusters] = True
        expected.append(weights[found].sum())
        if expected[-1] >= (_TOPPED_UP if data_strands > LARGE_POOL else _MARGIN) * data_strands:
            return effort, expected[-1]
    next_yield = 2 * expected[-1] - expected[0]
    worthwhile = data_strands > LARGE_POOL and next_yield > _NEARLY * _MARGIN * data_strands
    return min(most_effort, 1 + bool(worthwhile)), expected[-1]


def _calibrated(
    pool: PoolDecoder, sample: Clusters, weights: np.ndarray, settings: DecodeSettings, threads: int
) -> tuple[PoolDecoder, float]:
    """The pool with a model, an orientation and an effort that suit the sample; and its number of strands."""
    found = _first_strands(pool, sample, settings.effort, threads)
    usual = bool(found.flipped.mean() > 0.5) if len(found) else False
    one_way = len(found) >= _ENOUGH_EXAMPLES and np.all(found.flipped == usual)
    pool = replace(pool, flips=(usual,) if one_way else (usual, not usual))
    if settings.model:
        pool = replace(pool, model=settings.model)
    else:
        pool = refitted(pool, examples_of(pool, sample, found), _FITTED_READS, threads)
    if pool.format.shape.total_strands < 2 * _SAMPLED_READS:  # Sampling would cost more than it saves.
        return replace(pool, effort=min(settings.effort, 1, pool.efforts - 1)), weights[found.clusters].sum()
    effort, strands = _first_pass_effort(pool, sample, weights, settings.effort, threads)
    return replace(pool, effort=min(effort, pool.efforts - 1)), strands


def _fewest_reads(pool_format: PoolFormat, files: Sequence[ClusterFile]) -> int:
    """In a large run, most lone reads are strays in the wrong part, and cost as much to decode as a cluster."""
    needed, larger = (
        pool_format.shape.data_strands,
        sum(int((np.diff(file.bounds) > 1).sum()) for file in files),
    )
    return 2 if needed > LARGE_POOL and larger > _MARGIN * needed else 1


def calibrate(paths: Sequence[ArrayFile], settings: DecodeSettings, threads: int) -> Calibration:
    files = [ClusterFile(path) for path in paths]
    formats, (sample, weights) = find_formats(files, settings, threads), files[0].sample(_SAMPLED_READS)
    ranked: list[tuple[PoolDecoder, float]] = []
    for pool_format, errors in formats.found:
        progress("Learning the errors", len(ranked), len(formats.found))
        if settings.decoder not in pool_format.decoders:
            raise InputError(
                f"{pool_format.shape.name}: the inner code '{pool_format.shape.inner}' has no {settings.decoder} "
                f"decoder; use --decoder {' or '.join(pool_format.decoders)}"
            )
        guess = first_model(errors, sample.reads, pool_format.shape)
        pool = PoolDecoder(
            pool_format, guess, settings.decoder, fewest_reads=_fewest_reads(pool_format, files)
        )
        ranked.append(_calibrated(pool, sample, weights * len(files), settings, threads))
    pools = [
        pool
        for pool, strands in sorted(ranked, key=lambda entry: -entry[1])
        if strands or not formats.guessed
    ]
    sought = f"{codec.title} strand of {codec.strand_length} nt" if (codec := settings.codec) else None
    return Calibration(pools, settings.effort, formats.refusal, sought, formats.searched)

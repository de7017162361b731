"""Find the pools, and learn their errors from a sample of clusters."""

import json
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.arrays import ArrayFile, load_arrays, save_arrays
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.decoding.budget import Tier
from dnacodec.decoding.identify.find_pools import ClusteredRun, find_pools, other_formats, restored_format
from dnacodec.decoding.identify.margins_by_trial import margins_by_trial
from dnacodec.decoding.model.first_model import first_model
from dnacodec.decoding.model.model_refit import examples_of, refitted
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.formats.protocol import Format, Sighting
from dnacodec.reads.clustering.agreement import Agreement
from dnacodec.reads.margins import Margins

_SAMPLED_READS = 320
"""Their clusters tell the share that decodes to within about 5%."""
_MOST_SAMPLES = 4
"""Each further pool gets as many again, up to this many times: every pool is tried on the whole sample."""
_FITTED_READS = 512
"""Enough for the rates of each kind of error. The retries fit the contexts, on more."""
_ENOUGH_EXAMPLES = 24
"""Decoded clusters from which a model is fitted, and a common orientation is believed."""
_HARDEST_SAMPLING = 3
"""The last effort is too slow to spend on a sample."""
_MARGIN = 1.06
"""The first pass aims at this many times the strands needed, for the error of the sample."""
_LARGE_POOL = 20_000
"""The data strands from which a first pass that falls a little short is topped up, and not made harder."""
_TOPPED_UP = 0.75
"""Below this share of the strands needed, most clusters need more effort, and the scattered jobs had better do it."""
_NEARLY = 0.95
"""A third effort is scattered too if, gaining what the second did, it would come this close."""


class PoolPlan(NamedTuple):
    """How the first pass is to decode one pool."""

    decoder: ClusterDecoder
    name: str | None
    """The user's, for a pool that is expected."""
    effort: int
    """The highest to try."""
    fewest_reads: int
    """Smaller clusters are left out."""

    @property
    def identity(self) -> Hashable:
        """Equal for the same pool in another share of the run."""
        shape = self.decoder.format.shape
        return self.name, shape if shape.parameters_from == "label" else (
            shape.name,
            shape.length,
            shape.recognised,
        )

    def left_out(self, tier: Tier) -> bool:
        untried = tier.effort > self.effort or tier.most < self.fewest_reads
        return untried and tier.effort < self.decoder.efforts

    def saved(self) -> dict[str, Any]:
        """All but the model's tables."""
        decoder = self.decoder
        model = {name: float(getattr(decoder.model, name)) for name in _MODEL_NUMBERS}
        ends = decoder.margins.before, decoder.margins.behind
        return self._asdict() | {
            "decoder": [decoder.format.saved(), model, decoder.algorithm, decoder.flips, ends]
        }

    @classmethod
    def restored(cls, saved: dict[str, Any], tables: Iterator[np.ndarray]) -> "PoolPlan":
        pool_format, numbers, algorithm, flips, ends = saved["decoder"]
        model = ErrorModel(**numbers | {name: next(tables) for name in _MODEL_TABLES})
        return cls(
            **saved
            | {
                "decoder": ClusterDecoder(
                    restored_format(pool_format), model, algorithm, tuple(flips), Margins(*map(tuple, ends))
                )
            }
        )


@dataclass(frozen=True)
class Calibration:
    pools: Sequence[PoolPlan]
    """Commonest first."""
    most_effort: int
    expect: int = 0
    """How many pools must come back."""
    refusal: tuple[str, str] | None = None
    sought: str | None = None
    searched: str | None = None
    """These three are as in `Findings`."""
    agreement: Agreement = field(default_factory=Agreement)

    def save(self, path: Path) -> None:
        text = json.dumps(vars(self) | {"pools": [pool.saved() for pool in self.pools]}).encode()
        tables = [getattr(pool.decoder.model, name) for pool in self.pools for name in _MODEL_TABLES]
        save_arrays(path, [np.frombuffer(text, np.uint8), *tables])

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        text, *arrays = load_arrays(path)
        saved, tables = json.loads(text.tobytes()), iter(arrays)
        pools = [PoolPlan.restored(pool, tables) for pool in saved["pools"]]
        refusal, agreement = saved["refusal"] and tuple(saved["refusal"]), Agreement(*saved["agreement"])
        return cls(**saved | {"pools": pools, "refusal": refusal, "agreement": agreement})


_MODEL_NUMBERS = ("deletion_burst", "insertion_burst", "shared")
_MODEL_TABLES = ("events", "by_quality", "by_position")


def _first_strands(decoder: ClusterDecoder, sample: Clusters, most_effort: int, threads: int) -> Candidates:
    """Raise the effort, on ever fewer clusters, until enough decode to learn from."""
    rows, found = np.arange(len(sample)), decoder.no_candidates
    for effort in range(min(most_effort, _HARDEST_SAMPLING) + 1):
        tried = np.setdiff1d(
            rows[: max(_ENOUGH_EXAMPLES, len(rows) >> 2 * max(0, effort - 1))], found.clusters
        )
        found = Candidates.join(
            [found, decoder.decode(sample, tried, range(effort, effort + 1), threads).verified()]
        )
        if len(found) >= min(_ENOUGH_EXAMPLES, len(rows) / 2):
            break
    return found


def _first_pass_effort(
    decoder: ClusterDecoder, sample: Clusters, weights: np.ndarray, most_effort: int, threads: int
) -> tuple[int, float]:
    """The least effort that should yield enough strands, and how many it would."""
    data_strands, expected, found = decoder.format.shape.data_strands, [], np.zeros(len(sample), bool)
    for effort in range(min(most_effort, 1) + 1):
        more = decoder.decode(sample, np.flatnonzero(~found), range(effort, effort + 1), threads)
        found[more.verified().clusters] = True
        expected.append(weights[found].sum())
        if expected[-1] >= (_TOPPED_UP if data_strands > _LARGE_POOL else _MARGIN) * data_strands:
            return effort, expected[-1]
    next_yield = 2 * expected[-1] - expected[0]
    worthwhile = data_strands > _LARGE_POOL and next_yield > _NEARLY * _MARGIN * data_strands
    return min(most_effort, 1 + bool(worthwhile)), expected[-1]


def _calibrated(
    decoder: ClusterDecoder, sample: Clusters, weights: np.ndarray, settings: DecodeSettings, threads: int
) -> tuple[ClusterDecoder, int, float]:
    """With a model and an orientation that suit the sample; the effort for it; and its number of strands."""
    found = _first_strands(decoder, sample, settings.effort, threads)
    usual = bool(found.flipped.mean() > 0.5) if len(found) else False
    one_way = len(found) >= _ENOUGH_EXAMPLES and np.all(found.flipped == usual)
    decoder = replace(decoder, flips=(usual,) if one_way else (usual, not usual))
    if settings.model:
        decoder = replace(decoder, model=settings.model)
    else:
        decoder = refitted(decoder, examples_of(decoder, sample, found), _FITTED_READS, threads)
    most_effort = min(settings.effort, decoder.efforts - 1)
    if decoder.format.shape.total_strands < 2 * _SAMPLED_READS:  # Sampling would cost more than it saves.
        return decoder, min(most_effort, 1), weights[found.clusters].sum()
    return decoder, *_first_pass_effort(decoder, sample, weights, most_effort, threads)


def _fewest_reads(pool_format: Format, files: Sequence[ClusterFile]) -> int:
    """In a large run, most lone reads are strays in the wrong part, and cost as much to decode as a cluster."""
    needed, larger = (
        pool_format.shape.data_strands,
        sum(int((np.diff(file.bounds) > 1).sum()) for file in files),
    )
    return 2 if needed > _LARGE_POOL and larger > _MARGIN * needed else 1


def _first_decoder(sighting: Sighting, sample: Clusters, algorithm: str, threads: int) -> ClusterDecoder:
    pool_format, shape = sighting.format, sighting.format.shape
    if algorithm not in pool_format.decoders:
        raise InputError(
            f"{shape.name}: the inner code '{shape.inner}' has no {algorithm} decoder; "
            f"use --decoder {' or '.join(pool_format.decoders)}"
        )
    decoder = ClusterDecoder(pool_format, first_model(sighting.errors, sample.reads, shape), algorithm)
    margins = margins_by_trial(decoder, sample, threads) if sighting.margins is None else sighting.margins
    return replace(decoder, margins=margins or Margins())


def _plain_owners(decoders: Sequence[ClusterDecoder], sample: Clusters, threads: int) -> np.ndarray:
    """The pool of each cluster that the quickest search decodes, or -1. No other pool then spends effort on it."""
    owners = np.full(len(sample), -1)
    for number, decoder in enumerate(decoders if len(decoders) > 1 else ()):
        owners[decoder.decode(sample, np.flatnonzero(owners < 0), range(1), threads).verified().clusters] = (
            number
        )
    return owners


def calibrate(paths: Sequence[ArrayFile], settings: DecodeSettings, threads: int) -> Calibration:
    files = [ClusterFile(path) for path in paths]
    findings = find_pools(run := ClusteredRun(files, threads), settings)
    sample, weights = files[0].sample(_SAMPLED_READS * min(max(len(findings.sightings), 1), _MOST_SAMPLES))
    decoders = [
        _first_decoder(sighting, sample, settings.decoder, threads) for sighting in findings.sightings
    ]
    owners, ranked = _plain_owners(decoders, sample, threads), list[tuple[PoolPlan, float]]()
    for number, (sighting, first) in enumerate(zip(findings.sightings, decoders, strict=True)):
        progress("Learning the errors", number, len(decoders))
        rows = np.flatnonzero(np.isin(owners, (-1, number)))
        decoder, effort, strands = _calibrated(
            first, sample.take(rows), weights[rows] * len(files), settings, threads
        )
        if sighting.seen or strands or sighting.name:
            # Each unknown base multiplies the guesses by four, and each effort the beam by eight.
            gap_effort = min((decoder.margins.longest_gap + 1) // 2, settings.effort, decoder.efforts - 1)
            plan = PoolPlan(
                decoder, sighting.name, max(effort, gap_effort), _fewest_reads(decoder.format, files)
            )
            ranked.append((plan, strands))
    pools = [plan for plan, _ in sorted(ranked, key=lambda entry: -entry[1])]
    return Calibration(
        pools,
        settings.effort,
        settings.expect,
        findings.refusal or (None if pools else other_formats(run, findings.sought)),
        findings.sought,
        findings.searched,
        Agreement.of(sample),
    )

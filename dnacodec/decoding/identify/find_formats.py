"""The first half of calibration: which pools the clusters hold, from their labels or from the user's codec."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.core.errors import unknown_name
from dnacodec.core.progress import progress
from dnacodec.decoding.identify.formats import ManifestFormat, restored_labelled
from dnacodec.decoding.identify.from_strands import Inference, guessed_model, infer_format
from dnacodec.decoding.identify.in_run import DEEP, LabelSearch, find_labels
from dnacodec.decoding.model.error_fitting import apart_from_strands
from dnacodec.decoding.search.cluster_decoder import PoolDecoder
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.formats.native.label import Label, UnnamedPluginError
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.plugin.traced_format import with_decoder
from dnacodec.formats.protocol import PoolFormat

_SAMPLED_READS = 400
"""Their clusters stand for the data strands. A pool that is a tenth of the run has dozens among them."""
_PROBING_EFFORTS = 3
"""The efforts at which a sample is tried with a manifest's parameters; the next would take seconds."""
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


def _shows_strands(label: Label, sample: Clusters, threads: int) -> float | None:
    """The edits per base of the reads of this pool's strands, if the sample holds any."""
    rows, model = np.arange(len(sample)), guessed_model(sample)
    pool = PoolDecoder(LabelledFormat(label), model)
    for effort in range(_PROBING_EFFORTS):
        if len(found := pool.decode(sample, rows, range(effort, effort + 1), threads).verified()):
            return float(np.median(apart_from_strands(pool.reads_of(sample, found), pool.spell(found))[0]))
    return None


def _without_label(
    files: Sequence[ClusterFile], settings: DecodeSettings, others: list[Label], threads: int
) -> tuple[list[tuple[PoolFormat, float]], int]:
    """The manifest's pool or, if no `others` were found, what the data strands show; and how many of those
    were tried."""
    depth, manifest = DEEP if settings.deep_search else 1, settings.manifest
    sample = Clusters.join([file.sample(-(-depth * _SAMPLED_READS // len(files)))[0] for file in files])
    if manifest and (errors := _shows_strands(manifest, sample, threads)) is not None:
        return [(ManifestFormat(manifest), errors)], 0
    inferred = Inference(None) if others else infer_format(sample, depth, threads)
    found: list[tuple[PoolFormat, float]] = [(inferred.format, inferred.errors)] if inferred.format else []
    if manifest and (names := [label.name for label in others] + [each.shape.name for each, _ in found]):
        warnings.warn(
            f"the manifest describes {manifest.name}, but the reads show only {', '.join(names)}; "
            "check that the manifest and the reads belong together",
            stacklevel=2,
        )
    elif manifest:  # The retries cluster and search harder than this sample did.
        found = [(ManifestFormat(manifest), sum(guessed_model(sample).rates()))]
    return found, inferred.scanned


def _searched(search: LabelSearch, scanned: int, deep: bool) -> str:
    strands = f", and every seed was tried on {scanned} strands" if scanned else ""
    harder = "" if deep else "--deep-search searches harder, and "
    return (
        f"all reads were screened for label strands, the likeliest {search.reads:,} were searched for noisy ones"
        f"{strands}; {harder}--manifest needs no label"
    )


def _labelled(files: Sequence[ClusterFile], settings: DecodeSettings, threads: int) -> Formats:
    progress("Finding the pool's label", 0)
    search = find_labels(files, settings.deep_search, threads, settings.pool)
    sightings, scanned = search.sightings, 0
    found: list[tuple[PoolFormat, float]] = [
        (LabelledFormat(label), float(np.median(errors))) for label, errors in sightings.errors.items()
    ]
    if not sightings or (settings.manifest and settings.manifest not in sightings.errors):
        progress("Trying the data strands", 0)
        more, scanned = _without_label(files, settings, list(sightings.errors), threads)
        found += more
    refusal = sightings.refusal
    if isinstance(refusal, UnnamedPluginError) and any(isinstance(each, ManifestFormat) for each, _ in found):
        refusal = None  # The manifest has named it.
    if settings.pool is not None and found:
        if settings.pool not in (names := [each.shape.name for each, _ in found]):
            raise unknown_name("pool", settings.pool, names)
        found = [(each, errors) for each, errors in found if each.shape.name == settings.pool]
    return Formats(
        found,
        refusal=("format", str(refusal)) if refusal else None,
        searched=None if found else _searched(search, scanned, settings.deep_search),
    )


def _peer(files: Sequence[ClusterFile], settings: DecodeSettings) -> Formats:
    from dnacodec.formats.peers.peer_format import Expected
    from dnacodec.formats.peers.placement import place
    from dnacodec.formats.plugin.consensus_codec import ConsensusCodec
    from dnacodec.formats.plugin.consensus_format import FIRST_ERRORS, ConsensusFormat

    assert settings.codec is not None
    progress("Finding the strands", 0)
    expected = Expected(settings.sha256 and settings.sha256.lower(), settings.size)
    for reads in _PEER_SAMPLES:
        sample = Clusters.join([file.sample(-(-reads // len(files)))[0] for file in files])
        if isinstance(settings.codec, ConsensusCodec):
            found = ConsensusFormat.of_sample(settings.codec, expected, sample)
            return Formats([(found, FIRST_ERRORS)], guessed=True)
        if (placed := place(settings.codec, expected, sample)).seen or len(sample) == sum(map(len, files)):
            break
    if placed.misfit:
        return Formats(refusal=("parameters", placed.misfit))
    return Formats([(placed.format, placed.errors)], guessed=not placed.seen)


def find_formats(files: Sequence[ClusterFile], settings: DecodeSettings, threads: int) -> Formats:
    formats = _peer(files, settings) if settings.codec else _labelled(files, settings, threads)
    return replace(
        formats, found=[(with_decoder(each, settings.decoder), errors) for each, errors in formats.found]
    )


def _restored_plain(saved: dict[str, Any]) -> PoolFormat:
    if "label" in saved:
        return restored_labelled(saved)
    from dnacodec.formats.peers.peer_format import restored
    from dnacodec.formats.plugin.consensus_format import ConsensusFormat

    return restored(saved) if "placement" in saved else ConsensusFormat.restored(saved)


def restored_format(saved: dict[str, Any]) -> PoolFormat:
    return with_decoder(_restored_plain(saved), saved.get("decoder", "joint"))

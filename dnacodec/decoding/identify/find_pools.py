"""Ask each format that the user named, or else our own, which of its pools the clusters hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.core.progress import progress
from dnacodec.decoding.identify.margins_by_trial import margins_by_trial
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.formats.plugin.traced_format import with_decoder
from dnacodec.formats.protocol import Findings, Format
from dnacodec.formats.registry import registered
from dnacodec.reads.clustering.strand_distance import apart_from_strands
from dnacodec.reads.margins import Margins

_PROBING_EFFORTS = 3
"""The efforts at which a sample is tried with a pool's parameters; the next would take seconds."""


@dataclass(frozen=True)
class ClusteredRun:
    """The `Run` that formats look in."""

    parts: Sequence[ClusterFile]
    threads: int

    def sample(self, reads: int) -> Clusters:
        return Clusters.join([part.sample(-(-reads // len(self.parts)))[0] for part in self.parts])

    def strand_length(self, sample: Clusters) -> int:
        from dnacodec.decoding.model.strand_length import (
            infer_length,  # Few decodes need it, and it loads much.
        )

        return infer_length(sample, self.threads).length

    def errors_under(self, pool: Format, sample: Clusters, model: ErrorModel) -> float | None:
        decoder, rows = ClusterDecoder(pool, model), np.arange(len(sample))
        for effort in range(_PROBING_EFFORTS):
            if len(found := decoder.decode(sample, rows, range(effort, effort + 1), self.threads).verified()):
                return float(
                    np.median(apart_from_strands(decoder.reads_of(sample, found), decoder.spell(found))[0])
                )
        return None

    def margins_under(self, pool: Format, sample: Clusters, model: ErrorModel) -> Margins | None:
        return margins_by_trial(ClusterDecoder(pool, model), sample, self.threads)


def find_pools(run: ClusteredRun, settings: DecodeSettings) -> Findings:
    progress("Finding the pools", 0)
    by_format = [finder.find(run, expected) for finder, expected in settings.finders()]
    return Findings(
        [
            sighting._replace(format=with_decoder(sighting.format, settings.decoder))
            for findings in by_format
            for sighting in findings.sightings
        ],
        refusal=next((findings.refusal for findings in by_format if findings.refusal), None),
        sought=by_format[0].sought,
        searched=by_format[0].searched,
    )


def other_formats(run: ClusteredRun, sought: str | None) -> tuple[str, str] | None:
    """Where no pool was found: the limit and the message, if the reads look like a format that was not asked for."""
    from dnacodec.formats.ranking import formats_in  # A decode that finds its pool loads no other format.

    if not (titles := [title for title in formats_in(run) if title not in (sought or "")]):
        return None
    return "parameters" if sought else "label", (
        f"no {sought or 'dnacodec pool'} found, but the reads look like {' and '.join(titles)}; "
        "decode them with --codec auto"
    )


def restored_format(saved: dict[str, Any]) -> Format:
    return with_decoder(registered(saved["format"]).restored(saved), saved.get("decoder", "joint"))

"""Search again with less weight on each read, so that an error which they share cannot outvote the code."""

from dataclasses import replace

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.decoding.retry_state import Batch, Retry
from dnacodec.decoding.search.search_harder import search_transformed

_TEMPERED_SHARE = 0.35
"""At this, any number of reads weighs as much as three."""
_ALREADY_TEMPERED = 0.2
"""A model that shares more than this goes half the way to weighing a cluster as one read."""


def _tempered(clusters: Clusters, model: ErrorModel, length: int) -> tuple[Clusters, ErrorModel]:
    shared = (1 + model.shared) / 2 if model.shared > _ALREADY_TEMPERED else _TEMPERED_SHARE
    return clusters, replace(model, shared=shared)


def temper_shared_errors(state: Retry, batch: Batch) -> None:
    search_transformed(state, batch, _tempered)

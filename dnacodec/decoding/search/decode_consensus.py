"""Decode each cluster's consensus as a single read: the reads' own errors go, and the code mends the molecule's."""

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding.retry_state import Batch, Retry
from dnacodec.decoding.search.search_harder import search_transformed
from dnacodec.traces.consensus import consensus

_SYNTHESIS_ERRORS = ErrorModel.uniform(0.01, 0.005, 0.015)
"""Those of poor synthesis, with the insertions that a consensus of fixed length makes up for deletions."""


def _as_one_read(clusters: Clusters, model: ErrorModel, length: int) -> tuple[Clusters, ErrorModel]:
    strands = consensus(clusters, model, length).strands
    return Clusters(Reads.of(strands), np.arange(len(clusters) + 1)), _SYNTHESIS_ERRORS


def decode_consensus(state: Retry, batch: Batch) -> None:
    search_transformed(state, batch, _as_one_read)

"""Fit the error model again, to all the strands verified so far: calibration saw only a few hundred reads."""

from dnacodec.decoding.model.model_refit import refitted
from dnacodec.decoding.retry_state import Batch, Retry

_FITTED_READS = 5000
"""Enough for rates that depend on the preceding bases."""
_GROWTH = 1.1
"""Fewer new examples than this would not move the model."""


def refit_model(state: Retry, batch: Batch) -> None:
    if len(state.examples) > _GROWTH * state.fitted_on:
        state.fitted_on = len(state.examples)
        state.progress.pool = refitted(state.pool, state.examples, _FITTED_READS, state.threads)

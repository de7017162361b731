"""A plug-in's errors, as one step of the storage channel."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.plugin_table import MANUAL, Plugin

_PROBE_SHAPE = 400, 150
"""Random strands whose reads tell a rate of 1% to within a twentieth of itself."""
_MOST_RATE = 0.25
"""Of each kind of error, in a model for decoders."""


@dataclass(frozen=True)
class PluggedErrors:
    plugin: Plugin
    parameters: dict[str, Any]

    @cached_property
    def _channel(self) -> Any:
        from dnacodec.core.validation import validated  # pydantic is slow to import.

        return validated(self.plugin.used, self.parameters, MANUAL)

    def checked(self) -> "PluggedErrors":
        try:
            _ = self._channel
        except InputError as error:
            raise InputError(f"parameters of '{self.plugin.name}': {error}") from error
        return self

    def with_parameters(self, parameters: dict[str, Any]) -> "PluggedErrors":
        return PluggedErrors(self.plugin, self.parameters | parameters).checked()

    def transmit(self, molecules: Reads, rng: np.random.Generator) -> Reads:
        return self._channel.transmit(molecules, rng)

    @cached_property
    def model(self) -> ErrorModel:
        """Independent errors at the rates that the plug-in makes in random strands."""
        from rapidfuzz.distance import Levenshtein

        rng = np.random.default_rng(0)
        sent = Reads.of(rng.integers(4, size=_PROBE_SHAPE))
        pairs = zip(sent.letters(), self.transmit(sent, rng).letters(), strict=True)
        edits = Counter(edit.tag for pair in pairs for edit in Levenshtein.editops(*pair))
        rates = (edits[tag] / len(sent.bases) for tag in ("replace", "insert", "delete"))
        return ErrorModel.uniform(*(min(rate, _MOST_RATE) for rate in rates))

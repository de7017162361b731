"""Any format behind a plug-in trace decoder, whose strand stands in for a cluster's reads."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.core.plugin_table import Plugin
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.protocol import InnerResult, PoolFormat
from dnacodec.traces.plugged import trace_plugin


@dataclass(frozen=True)
class _TracedFormat:
    plain: PoolFormat
    plugin: Plugin
    weighs_copies = True
    """The plug-in gets every read, and the retries do not put a consensus of ours in the place of its own."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self.plain, name)

    @property
    def decoders(self) -> dict[str, str]:
        name, after = self.plugin.name, self.plain.decoders["joint"]
        return {name: f"the plug-in trace decoder '{name}', then on its strand alone: {after}"}

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        strands = self.plugin.used(clusters, self.plain.shape.length, model)
        alone = Clusters(strands, np.arange(len(strands) + 1))
        return self.plain.decode_inner(alone, model, replace(attempt, decoder="joint"))

    def saved(self) -> dict[str, Any]:
        return self.plain.saved() | {"decoder": self.plugin.name}


def with_decoder(plain: PoolFormat, decoder: str) -> PoolFormat:
    """`plain` itself, unless `decoder` names a plug-in."""
    plugin = trace_plugin(decoder)
    return cast(PoolFormat, _TracedFormat(plain, plugin)) if plugin else plain

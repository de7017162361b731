"""Any format behind a plug-in trace decoder, whose strand stands in for a cluster's reads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, each_alone
from dnacodec.core.plugin_table import Plugin
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.protocol import Assembly, Format, InnerResult
from dnacodec.formats.strands import Strands
from dnacodec.traces.plugged import trace_plugin


@dataclass(frozen=True)
class _TracedFormat:
    plain: Format
    plugin: Plugin

    def __getattr__(self, name: str) -> Any:
        return getattr(self.plain, name)

    @property
    def decoders(self) -> dict[str, str]:
        name, after = self.plugin.name, self.plain.decoders["joint"]
        return {name: f"the plug-in trace decoder '{name}', then on its strand alone: {after}"}

    def witnesses(self, clusters: Clusters) -> Clusters:
        """The plug-in gets every read."""
        return clusters

    def by_consensus(self) -> None:
        """A consensus of ours would take the place of the plug-in's."""

    def column(self, verified: Strands, known: Sequence[np.ndarray]) -> None:
        """A search by columns would go round the plug-in."""

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        assembly = self.plain.decode_outer(strands, threads)
        return replace(
            assembly, learnt=assembly.learnt and cast(Format, replace(self, plain=assembly.learnt))
        )

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        strands = self.plugin.used(clusters, self.plain.shape.length, model)
        alone = each_alone(strands)
        return self.plain.decode_inner(alone, model, replace(attempt, decoder="joint"))

    def saved(self) -> dict[str, Any]:
        return self.plain.saved() | {"decoder": self.plugin.name}


def with_decoder(plain: Format, decoder: str) -> Format:
    """`plain` itself, unless `decoder` names a plug-in."""
    plugin = trace_plugin(decoder)
    return cast(Format, _TracedFormat(plain, plugin)) if plugin else plain

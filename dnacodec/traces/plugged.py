"""The names that `--decoder` takes: two that each format fills in its own way, and plug-in trace decoders."""

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.plugin_table import TRACE_DECODER, Plugin, require
from dnacodec.core.threads import map_ranges

DECODERS = ("joint", "published")
_TASK_CLUSTERS = 256
"""What a thread takes at a time."""


def trace_plugin(decoder: str) -> Plugin | None:
    """None for one of `DECODERS`. Its `used` is called with clusters, their strands' length and a model."""
    return None if decoder in DECODERS else require(TRACE_DECODER, decoder, DECODERS, "decoder")


def uncoded_plugin(decoder: str) -> Plugin | None:
    """Like `trace_plugin`, for strands that carry no code."""
    if decoder == "published":
        raise InputError("strands with no code have no published decoder; use 'joint' or a plug-in")
    return trace_plugin(decoder)


def plugin_strands(
    plugin: Plugin, clusters: Clusters, length: int, model: ErrorModel, threads: int
) -> list[str]:
    def reconstruct(start: int, stop: int) -> list[str]:
        return plugin.used(clusters.part(start, stop), length, model).letters()

    return [
        strand for part in map_ranges(reconstruct, len(clusters), _TASK_CLUSTERS, threads) for strand in part
    ]

"""The names that `--decoder` takes: two that each format fills in its own way, and plug-in trace decoders."""

from dnacodec.core.errors import InputError
from dnacodec.core.plugin_table import TRACE_DECODER, Plugin, require

DECODERS = ("joint", "published")


def trace_plugin(decoder: str) -> Plugin | None:
    """None for one of `DECODERS`. Its `used` is called with clusters, their strands' length and a model."""
    return None if decoder in DECODERS else require(TRACE_DECODER, decoder, DECODERS, "decoder")


def uncoded_plugin(decoder: str) -> Plugin | None:
    """Like `trace_plugin`, for strands that carry no code."""
    if decoder == "published":
        raise InputError("strands with no code have no published decoder; use 'joint' or a plug-in")
    return trace_plugin(decoder)

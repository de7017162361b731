"""Decoders that turn many reads of one strand into that strand. docs/reference/codes.md lists what is public."""

from typing import TYPE_CHECKING

from dnacodec.core.exports import on_first_use

if TYPE_CHECKING:
    from dnacodec.core.batches import Clusters, Reads
    from dnacodec.traces.bcjr import Limits, decode_jointly, decode_separately
    from dnacodec.traces.concatenated import Scheme, table_one
    from dnacodec.traces.consistent import list_decode
    from dnacodec.traces.constant_traces import BlockLayout, ConstantTraceCode
    from dnacodec.traces.drift import Soft
    from dnacodec.traces.joint import search
    from dnacodec.traces.rs_reads import decode_drift, decode_soft
    from dnacodec.traces.soft_beam import Search, decode_beam
    from dnacodec.traces.two_phase import decode_two_phase

__all__ = [
    "BlockLayout",
    "Clusters",
    "ConstantTraceCode",
    "Limits",
    "Reads",
    "Scheme",
    "Search",
    "Soft",
    "decode_beam",
    "decode_drift",
    "decode_jointly",
    "decode_separately",
    "decode_soft",
    "decode_two_phase",
    "list_decode",
    "search",
    "table_one",
]
__getattr__ = on_first_use(
    __name__,
    {
        "core.batches": ("Clusters", "Reads"),
        "traces.bcjr": ("Limits", "decode_jointly", "decode_separately"),
        "traces.concatenated": ("Scheme", "table_one"),
        "traces.consistent": ("list_decode",),
        "traces.constant_traces": ("BlockLayout", "ConstantTraceCode"),
        "traces.drift": ("Soft",),
        "traces.joint": ("search",),
        "traces.rs_reads": ("decode_drift", "decode_soft"),
        "traces.soft_beam": ("Search", "decode_beam"),
        "traces.two_phase": ("decode_two_phase",),
    },
)


def __dir__() -> list[str]:
    return __all__

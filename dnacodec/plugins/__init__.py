"""Add a code, a codec, a trace decoder, a channel or a study of your own. docs/guides/extending.md shows how."""

from typing import TYPE_CHECKING

from dnacodec.core.exports import on_first_use

if TYPE_CHECKING:
    from dnacodec.experiments.estimates import Exact, Mean, Rate
    from dnacodec.formats.native.inner.protocol import Attempt, Decoded, StrandShape
    from dnacodec.formats.native.outer.protocol import PoolShape
    from dnacodec.formats.plugin.consensus_codec import ConsensusCodec
    from dnacodec.formats.strands import Strands
    from dnacodec.plugins.bases import Channel, InnerCode, OuterCode, Study, TraceDecoder
    from dnacodec.plugins.contracts import check
    from dnacodec.plugins.registration import load, register

__all__ = [
    "Attempt",
    "Channel",
    "ConsensusCodec",
    "Decoded",
    "Exact",
    "InnerCode",
    "Mean",
    "OuterCode",
    "PoolShape",
    "Rate",
    "StrandShape",
    "Strands",
    "Study",
    "TraceDecoder",
    "check",
    "load",
    "register",
]
__getattr__ = on_first_use(
    __name__,
    {
        "experiments.estimates": ("Exact", "Mean", "Rate"),
        "formats.plugin.consensus_codec": ("ConsensusCodec",),
        "plugins.bases": ("Channel", "InnerCode", "OuterCode", "Study", "TraceDecoder"),
        "plugins.contracts": ("check",),
        "plugins.registration": ("load", "register"),
        "formats.native.inner.protocol": ("Attempt", "Decoded", "StrandShape"),
        "formats.native.outer.protocol": ("PoolShape",),
        "formats.strands": ("Strands",),
    },
)


def __dir__() -> list[str]:
    return __all__

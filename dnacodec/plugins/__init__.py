"""Add a code, a codec, a trace decoder, a channel or a study of your own. docs/extending.md shows how."""

from typing import TYPE_CHECKING

from dnacodec.core.exports import on_first_use

if TYPE_CHECKING:
    from dnacodec.experiments.estimates import Exact, Mean, Rate
    from dnacodec.peers.consensus_codec import ConsensusCodec
    from dnacodec.plugins.bases import Channel, InnerCode, OuterCode, Study, TraceDecoder
    from dnacodec.plugins.contracts import check
    from dnacodec.plugins.registration import load, register
    from dnacodec.pool.inner.protocol import Attempt, Decoded, StrandShape
    from dnacodec.pool.outer.protocol import PoolShape
    from dnacodec.pool.strands import Strands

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
        "peers.consensus_codec": ("ConsensusCodec",),
        "plugins.bases": ("Channel", "InnerCode", "OuterCode", "Study", "TraceDecoder"),
        "plugins.contracts": ("check",),
        "plugins.registration": ("load", "register"),
        "pool.inner.protocol": ("Attempt", "Decoded", "StrandShape"),
        "pool.outer.protocol": ("PoolShape",),
        "pool.strands": ("Strands",),
    },
)


def __dir__() -> list[str]:
    return __all__

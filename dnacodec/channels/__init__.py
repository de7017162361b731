"""Error models: draw reads, score reads, fit to reads. docs/reference/codes.md lists what is public."""

from typing import TYPE_CHECKING

from dnacodec.core.exports import on_first_use

if TYPE_CHECKING:
    from dnacodec.channels.counted import FixedEdits, SegmentedEdits
    from dnacodec.channels.davey_mackay import DaveyMacKay
    from dnacodec.channels.edits import corrupt
    from dnacodec.channels.model import ErrorModel

__all__ = ["DaveyMacKay", "ErrorModel", "FixedEdits", "SegmentedEdits", "corrupt"]
__getattr__ = on_first_use(
    __name__,
    {
        "channels.counted": ("FixedEdits", "SegmentedEdits"),
        "channels.davey_mackay": ("DaveyMacKay",),
        "channels.edits": ("corrupt",),
        "channels.model": ("ErrorModel",),
    },
)


def __dir__() -> list[str]:
    return __all__

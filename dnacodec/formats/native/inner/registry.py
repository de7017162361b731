"""The inner codes that a pool can use."""

from typing import TYPE_CHECKING

from dnacodec.core.plugin_table import INNER_CODE
from dnacodec.formats.native.registry import Registry

if TYPE_CHECKING:
    from dnacodec.formats.native.inner.protocol import InnerCode

INNER_CODES: "Registry[InnerCode]" = Registry(
    INNER_CODE,
    "dnacodec.formats.native.inner",
    {
        "tree": (0, "tree.TreeInner"),
        "vt": (1, "vt.VTInner"),
        "segmented": (2, "segmented.SegmentedInner"),
        "convolutional": (3, "convolutional.ConvolutionalInner"),
        "watermark": (4, "watermark.WatermarkInner"),
        "rs-soft": (5, "rs_soft.RSSoftInner"),
    },
    plugin_number=15,
)

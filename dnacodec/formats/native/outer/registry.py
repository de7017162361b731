"""The outer codes that a pool can use."""

from typing import TYPE_CHECKING

from dnacodec.core.plugin_table import OUTER_CODE
from dnacodec.formats.native.registry import Registry

if TYPE_CHECKING:
    from dnacodec.formats.native.outer.protocol import OuterCode

OUTER_CODES: "Registry[OuterCode]" = Registry(
    OUTER_CODE,
    "dnacodec.formats.native.outer",
    {
        "reed-solomon": (0, "reed_solomon.ReedSolomonOuter"),
        "ldpc": (1, "ldpc.LdpcOuter"),
    },
    plugin_number=3,
)

"""The outer codes that a pool can use."""

from typing import TYPE_CHECKING

from dnacodec.core.plugin_table import OUTER_CODE
from dnacodec.pool.registry import Registry

if TYPE_CHECKING:
    from dnacodec.pool.outer.protocol import OuterCode

OUTER_CODES: "Registry[OuterCode]" = Registry(
    OUTER_CODE,
    "dnacodec.pool.outer",
    {
        "reed-solomon": (0, "reed_solomon.ReedSolomonOuter"),
        "ldpc": (1, "ldpc.LdpcOuter"),
    },
    plugin_number=3,
)

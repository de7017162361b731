"""`Codec` under its released path."""

from dnacodec.formats.spec import Codec

__all__ = ["Codec"]

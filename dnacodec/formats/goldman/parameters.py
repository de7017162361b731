"""The one parameter of Goldman's format, the fields of a strand, and the counts that follow."""

import math
from typing import ClassVar

from pydantic import Field

from dnacodec.core.errors import InputError
from dnacodec.formats.goldman.long_string import BLOCK, IS_LONG, LENGTH_DIGITS
from dnacodec.formats.spec import Codec

FOLD = 4
SEGMENT = FOLD * BLOCK
FILE_DIGITS, INDEX_DIGITS = 2, 12
ADDRESS = slice(1 + SEGMENT, 1 + SEGMENT + FILE_DIGITS + INDEX_DIGITS + 1)
"""With its check digit."""
LENGTH = ADDRESS.stop + 1
INDICES = 3**INDEX_DIGITS
_USUAL_DIGITS = 5 + float(IS_LONG.mean())
"""For each byte of a compressed file."""


def segments_for(digits: int) -> int:
    return -(-(digits + LENGTH_DIGITS) // BLOCK) - FOLD + 1


def fewest_covering(segments: int) -> int:
    return -(-(segments + FOLD - 1) // FOLD)


def checked_count(segments: int, size: int) -> int:
    if segments < 1:
        raise InputError(f"{size} bytes do not fill one Goldman strand; give a file of 12 bytes or more")
    if segments > INDICES:
        raise InputError(
            f"{size:,} bytes take {segments:,} strands, and Goldman's format can number {INDICES:,}; split the file"
        )
    return segments


class GoldmanParameters(Codec):
    title: ClassVar[str] = "Goldman"
    draws_at_random: ClassVar[bool] = True
    file: int = Field(default=0, ge=0, lt=3**FILE_DIGITS)

    @property
    def strand_length(self) -> int:
        return LENGTH

    @property
    def payload_bytes(self) -> int:
        return SEGMENT // 5

    @property
    def codes(self) -> tuple[str, str]:
        return "rotation", "overlap"

    def strand_count(self, size: int) -> int:
        """That of a compressed file. Others take up to 18% more, since the commonest bytes have shorter words."""
        return checked_count(segments_for(math.ceil(size * _USUAL_DIGITS)), size)

    def data_strand_count(self, size: int) -> int:
        return fewest_covering(segments_for(5 * size))

    def check_size(self, size: int) -> None:
        super().check_size(size)
        checked_count(max(segments_for(5 * size), min(1, segments_for(6 * size))), size)

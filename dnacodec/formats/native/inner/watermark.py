"""The inner code `watermark`: sparse words of four bases, added to the pool's watermark."""

from dnacodec.codes.constraints import Constraints
from dnacodec.codes.sections import SectionCode
from dnacodec.codes.watermark import sparse_section
from dnacodec.formats.native.inner.soft import SoftInner, balanced_offset, even_shares

BLOCK = 4
MOST_BITS = 7
"""In a block. With all 8, nothing of the watermark would be left."""


class WatermarkInner(SoftInner):
    @staticmethod
    def capacity(length: int, constraints: Constraints) -> int:
        return length // BLOCK * MOST_BITS

    def _build(self) -> SectionCode:
        blocks, rest = divmod(self.shape.length, BLOCK)
        sections = [sparse_section(BLOCK, bits) for bits in even_shares(self.shape.message_bits, blocks)]
        sections += [sparse_section(1, 0)] * rest
        return SectionCode(sections, balanced_offset(self.shape.seed, self.shape.length))

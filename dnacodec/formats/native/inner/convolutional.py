"""The inner code `convolutional`: recursive, systematic, of 64 states and any rate."""

from dnacodec.codes.constraints import Constraints
from dnacodec.codes.convolutional import recursive_code
from dnacodec.codes.sections import SectionCode
from dnacodec.formats.native.inner.soft import SoftInner, balanced_offset, even_shares

MEMORY = 6
HEAD = 24
"""The first bases. They hold the address, without which the rest is lost, so they get more parity."""
_PARITY_KEY = 0


class ConvolutionalInner(SoftInner):
    @staticmethod
    def capacity(length: int, constraints: Constraints) -> int:
        return max(0, 2 * length - MEMORY)

    def _build(self) -> SectionCode:
        length, bits = self.shape.length, self.shape.message_bits
        body = length - MEMORY // 2
        head = min(HEAD, body // 2)
        even = bits * head // body
        in_head = even - min(even // 4, (2 * body - bits) // 8)
        schedule = even_shares(in_head, head) + even_shares(bits - in_head, body - head)
        return recursive_code(schedule, MEMORY, _PARITY_KEY, balanced_offset(self.shape.seed, length))

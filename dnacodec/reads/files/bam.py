"""Decompressed BAM as FASTQ text. dnaio is not used: it refuses pairs, and hides the duplex tag."""

import re
import struct
from collections.abc import Iterator

_FIXED = struct.Struct("<8xB3xHHI12x")
_REVERSE, _NOT_PRIMARY = 0x10, 0x900
_LARGEST_RECORD = 1 << 28
_LETTERS = bytes.maketrans(b"0123456789abcdef", b"NACNGNNNTNNNNNNN")
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")
# BAM's 0xFF for a missing score becomes DEL, which the FASTQ parser reads as NO_QUALITY.
_SCORES = bytes(min(score, 93) + 33 for score in range(255)) + b"\x7f"
_DUPLEX_PARENT = re.compile(rb"dx(c\xff|s\xff\xff|i\xff\xff\xff\xff)")


class _Cursor:
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._held = pieces, bytearray()

    def has(self, size: int) -> bool:
        while len(self._held) < size and (piece := next(self._pieces, None)) is not None:
            self._held += piece
        return len(self._held) >= size

    def take(self, size: int) -> bytes:
        if size > _LARGEST_RECORD or not self.has(size):
            raise ValueError("the BAM data is truncated or corrupt")
        taken = bytes(self._held[:size])
        del self._held[:size]
        return taken

    def number(self) -> int:
        return int.from_bytes(self.take(4), "little")


def _as_fastq(record: bytes) -> bytes:
    name_size, operations, flags, length = _FIXED.unpack_from(record.ljust(_FIXED.size))
    bases_at = _FIXED.size + name_size + 4 * operations
    scores_at = bases_at + (length + 1) // 2
    if scores_at + length > len(record):
        raise ValueError("the BAM record is corrupt")
    if flags & _NOT_PRIMARY:
        return b""
    name = record[_FIXED.size : _FIXED.size + name_size - 1]
    letters = record[bases_at:scores_at].hex().encode().translate(_LETTERS)[:length]
    scores = record[scores_at : scores_at + length].translate(_SCORES)
    if flags & _REVERSE:
        letters, scores = letters.translate(_COMPLEMENT)[::-1], scores[::-1]
    comment = b" dx:i:-1" if _DUPLEX_PARENT.search(record, scores_at + length) else b""
    return b"@%b%b\n%b\n+\n%b\n" % (name, comment, letters, scores)


def bam_as_fastq(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """One record for each read, as sequenced. Raises ValueError where the data is damaged."""
    cursor = _Cursor(pieces)
    cursor.take(4)
    cursor.take(cursor.number())
    for _ in range(cursor.number()):
        cursor.take(cursor.number() + 4)
    while cursor.has(1):
        yield _as_fastq(cursor.take(cursor.number()))

"""Decompressed BAM as FASTQ text, with each read as it was sequenced.

pysam is not used because it takes more than twice the CPU time, and dnaio refuses paired reads.
benchmarks/speed/reading.py measures pysam beside this module, and docs/guides/reads.md gives the seconds.
"""

from collections.abc import Iterator

import numpy as np

from dnacodec.core.jit import inlined, kernel

PAIRED_COMMENT = " paired"
"""Ends the header of a read that the BAM flags as one of a pair; sorting may have put its mate far away."""
_FIXED_BYTES = 32
_PAIRED, _REVERSE, _NOT_PRIMARY = 0x1, 0x10, 0x900
_LARGEST_RECORD = 1 << 28
_LETTERS = np.frombuffer(b"NACNGNNNTNNNNNNN" + b"NTGNCNNNANNNNNNN", np.uint8)
"""By BAM's four-bit code, and then the complements."""
_PARENT, _MATE = (np.frombuffer(text.encode(), np.uint8) for text in (" dx:i:-1", PAIRED_COMMENT))
_AT, _PLUS, _NEWLINE, _D, _X = b"@+\ndx"
_SIGNED_TYPES = tuple(b"csi")


@inlined
def _number(data: np.ndarray, at: int, size: int) -> int:
    value = 0
    for place in range(size):
        value |= int(np.int64(data[at + place])) << 8 * place
    return value


@inlined
def _is_duplex_parent(tags: np.ndarray) -> bool:
    """Whether the tag dx is -1."""
    found = False
    for at in range(len(tags) - 3):
        found |= (
            (tags[at] == _D) & (tags[at + 1] == _X) & (tags[at + 2] in _SIGNED_TYPES) & (tags[at + 3] == 255)
        )
    return found


@inlined
def _put(letters: np.ndarray, text: np.ndarray, at: int) -> int:
    for place in range(len(letters)):
        text[at + place] = letters[place]
    return at + len(letters)


@kernel(allocates=False)
def _as_fastq(data: np.ndarray, text: np.ndarray) -> tuple[int, int, bool]:
    """Convert the whole records of `data`. Gives the bytes read and written, and whether the next is corrupt."""
    start = at = 0
    while start + 4 <= len(data):
        size = _number(data, start, 4)
        if not _FIXED_BYTES <= size <= _LARGEST_RECORD:
            return start, at, True
        if start + 4 + size > len(data):
            break
        record = data[start + 4 : start + 4 + size]
        name_size, flags, length = _number(record, 8, 1), _number(record, 14, 2), _number(record, 16, 4)
        bases_at = _FIXED_BYTES + name_size + 4 * _number(record, 12, 2)
        scores_at = bases_at + (length + 1) // 2
        if scores_at + length > size:
            return start, at, True
        start += 4 + size
        if flags & _NOT_PRIMARY:
            continue
        text[at] = _AT
        at = _put(record[_FIXED_BYTES : _FIXED_BYTES + name_size - 1], text, at + 1)
        at = _put(_PARENT, text, at) if _is_duplex_parent(record[scores_at + length :]) else at
        at = _put(_MATE, text, at) if flags & _PAIRED else at
        letters, scores = text[at + 1 :], text[at + length + 4 :]
        for place in range(length):
            source = length - 1 - place if flags & _REVERSE else place
            code = record[np.uint64(bases_at + (source >> 1))] >> (4 - 4 * (source & 1)) & 15
            score = record[np.uint64(scores_at + source)]
            letters[place] = _LETTERS[np.uint64(code + (flags & _REVERSE))]
            scores[place] = 127 if score == 255 else min(score, 93) + 33  # The parser reads DEL as no score.
        text[at], text[at + length + 1], text[at + length + 2] = _NEWLINE, _NEWLINE, _PLUS
        text[at + length + 3] = text[at + 2 * length + 4] = _NEWLINE
        at += 2 * length + 5
    return start, at, False


def _after_header(pieces: Iterator[bytes]) -> bytes:
    """Pass over the header and the list of references; give what was read beyond them."""
    held = bytearray()

    def take(size: int) -> int:
        while len(held) < size <= _LARGEST_RECORD and (piece := next(pieces, None)) is not None:
            held.extend(piece)
        if len(held) < size:
            raise ValueError("the BAM header is truncated or corrupt")
        number = int.from_bytes(held[: min(size, 4)], "little")
        del held[:size]
        return number

    take(4)
    take(take(4))
    for _ in range(take(4)):
        take(take(4) + 4)
    return bytes(held)


def bam_as_fastq(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Raises ValueError where the data is damaged."""
    held = _after_header(pieces)
    while True:
        text = np.empty(2 * len(held), np.uint8)
        used, written, corrupt = _as_fastq(np.frombuffer(held, np.uint8), text)
        yield text[:written].tobytes()
        piece = None if corrupt else next(pieces, None)
        if piece is None:
            if used < len(held):
                raise ValueError("the BAM data is truncated or corrupt")
            return
        held = held[used:] + piece

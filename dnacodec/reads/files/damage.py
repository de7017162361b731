"""How a file of reads can break off, and the limit that keeps a small archive from filling the memory."""

from collections.abc import Iterator

LONGEST_LINE = 1 << 26
"""In bytes, for a line of text and for a BAM record or header. The longest nanopore reads have 4 million bases."""


class DamagedStreamError(Exception):
    """The bytes so far were good, and no more can be read."""

    remedy = "copy or write the file again"


class OversizedError(DamagedStreamError):
    remedy = "check that this is the right file"


def whole_lines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """The same text, but a line is passed on only once its end is in sight, and so never if it is too long."""
    held: list[bytes] = []
    length = 0
    for piece in pieces:
        if (end := piece.rfind(b"\n")) >= 0:
            yield from (*held, piece)
            held, length = [], len(piece) - end - 1
            continue
        held.append(piece)
        if (length := length + len(piece)) > LONGEST_LINE:
            raise OversizedError(f"it has a line of over {LONGEST_LINE >> 20} MB, which no read or oligo has")
    yield from held

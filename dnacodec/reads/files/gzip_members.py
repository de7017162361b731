"""Decompress one gzip file on several threads, if it is made of many members.

Such are BAM files, what `bgzip` and `simulate` write, and small files that were joined with `cat`. Nothing
marks where a member begins, so each thread guesses. A guess counts only if the member before it ended just there.
rapidgzip can share out a file of one member too, but took two to five times the CPU, and missed that a file was cut.
"""

import os
from collections.abc import Generator
from contextlib import closing, suppress
from typing import BinaryIO, NamedTuple

import numpy as np

from dnacodec.reads.in_order import map_in_order

try:
    from isal import isal_zlib as zlib
except ImportError:  # isal has no wheel for some processors.
    import zlib  # type: ignore[no-redef]

TASK_BYTES = 1 << 22
"""A thread takes the members that begin in so many bytes of the file."""
_MOST_TEXT = 1 << 26
"""A task that would hold more gives up, and one thread streams the rest of the file."""
_FED_BYTES = 1 << 16
"""A BAM file's members are no larger, so little is copied past the end of one."""
_HEADER, _GZIP_WINDOW = b"\x1f\x8b\x08", 31


class _Stretch(NamedTuple):
    start: int
    stop: int
    pieces: list[bytes]


def _inflated(file: int, start: int, limit: int) -> _Stretch | None:
    """The members from `start` to the first that ends at or after `limit`; None if they are too large or cut."""
    pieces, place, room = [], start, _MOST_TEXT
    while place < limit:
        member = zlib.decompressobj(_GZIP_WINDOW)
        while not member.eof:
            fed = os.pread(file, _FED_BYTES, place)
            pieces.append(member.decompress(fed, room))
            place, room = place + len(fed) - len(member.unused_data), room - len(pieces[-1])
            if not fed or room <= 0:
                return None
    return _Stretch(start, place, pieces)


def _first_stretch(file: int, first: int, limit: int) -> _Stretch | None:
    """An error means that compressed bytes looked like a header, or that the file is damaged."""
    packed = np.frombuffer(os.pread(file, limit - first + len(_HEADER) - 1, first), np.uint8)
    starts = np.flatnonzero(packed[: 1 - len(_HEADER)] == _HEADER[0])
    for start in starts[(packed[starts + 1] == _HEADER[1]) & (packed[starts + 2] == _HEADER[2])].tolist():
        with suppress(zlib.error):  # type: ignore[arg-type]
            return _inflated(file, first + start, limit)
    return None


def leading_members(raw: BinaryIO, threads: int) -> Generator[bytes, None, int]:
    """The text of the first members, as many as can be shared; it returns the place where they end.

    The last member and any damage are left to the caller's own reader, which knows what to say about them.
    """
    file, place = raw.fileno(), 0
    size = os.fstat(file).st_size
    firsts = range(0, size - TASK_BYTES, TASK_BYTES)
    stretches = map_in_order(
        lambda first: _first_stretch(file, first, first + TASK_BYTES), iter(firsts), threads
    )
    with closing(stretches):
        for first, stretch in zip(firsts, stretches, strict=True):
            if place >= first + TASK_BYTES:
                continue
            if stretch is None or stretch.start != place or stretch.stop == size:
                break
            yield from stretch.pieces
            place = stretch.stop
    return place

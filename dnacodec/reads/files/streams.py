"""A file or standard input as chunks of ASCII text, whatever its compression and encoding."""

import codecs
import gzip
import io
import itertools
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.reads.files.bam import bam_as_fastq

STANDARD_INPUT = Path("-")
_PIECE = 1 << 17
_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as text",
    b"\x8bPOD": "raw POD5 signal; basecall it first",
    b"\x89HDF": "raw FAST5 signal; basecall it first",
    b"CRAM": "CRAM; convert it with 'samtools fastq'",
    b"@HD\tVN:": "SAM; convert it with 'samtools fastq'",
    b"NCBI.sra": "an SRA archive; convert it with 'fasterq-dump'",
}


class DamagedStreamError(Exception):
    """The bytes so far were good, and no more can be read."""


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto(buffer)


def _decompressed(raw: Any) -> Any:
    magic = raw.read(6)
    stream = io.BufferedReader(_Rewound(magic, raw), _PIECE)
    if magic.startswith(b"\x1f\x8b"):
        try:
            from isal.igzip import open as open_gzip
        except ImportError:  # isal has no wheel for some processors.
            return gzip.open(stream)
        return open_gzip(stream)
    if magic.startswith(b"BZh"):
        import bz2

        return bz2.open(stream)
    if magic == b"\xfd7zXZ\x00":
        import lzma

        return lzma.open(stream)
    if magic.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd
        return zstd.open(stream)
    return stream


def _pieces(stream: Any) -> Iterator[bytes]:
    """Small reads, so that little is lost with the one that meets the damage."""
    try:
        while piece := stream.read1(_PIECE):
            yield piece
    except EOFError as error:
        raise DamagedStreamError("the archive is truncated") from error
    except Exception as error:  # Each decompressor has an error class of its own.
        raise DamagedStreamError(f"the data cannot be read ({error})") from error


def _pieces_up_to_damage(stream: Any, raw: Any) -> Iterator[bytes]:
    """isal drops the whole piece that meets the damage. The slower standard reader gives its good part."""
    given = 0
    try:
        for piece in _pieces(stream):
            given += len(piece)
            yield piece
    except DamagedStreamError:
        if isinstance(stream, gzip.GzipFile) and raw.seekable():
            raw.seek(0)
            for piece in _pieces(gzip.open(raw)):  # noqa: SIM115 (it holds nothing but `raw`)
                yield piece[max(given, 0) :]
                given -= len(piece)
        raise


def _regrouped(pieces: Iterator[bytes], size: int) -> Iterator[bytes]:
    """Chunks of exactly `size` bytes but the last, however a pipe or a decompressor cut them."""
    held: list[bytes] = []
    room = size
    try:
        for piece in pieces:
            while len(piece) >= room:
                yield b"".join([*held, piece[:room]])
                held, piece, room = [], piece[room:], size
            held.append(piece)
            room -= len(piece)
    except DamagedStreamError:
        yield b"".join(held)
        raise
    yield b"".join(held)


def _as_text(path: Path, pieces: Iterator[bytes]) -> Iterator[bytes]:
    pieces = _regrouped(pieces, _PIECE)
    head = next(pieces)
    for magic, advice in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise InputError(f"{path}: is {advice}")
    if head[257:262] == b"ustar":
        raise InputError(f"{path}: is a tar archive; unpack it and give the folder")
    pieces = itertools.chain([head.removeprefix(codecs.BOM_UTF8)], pieces)
    encoding = next((name for mark, name in _ENCODINGS.items() if head.startswith(mark)), None)
    if head.startswith(b"BAM\x01"):
        try:
            yield from bam_as_fastq(pieces)
        except ValueError as error:
            raise DamagedStreamError(str(error)) from error
    elif encoding:
        yield from (text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
    elif b"\0" in head[:1024]:
        raise InputError(f"{path}: is binary, or UTF-16 with no byte-order mark; give FASTQ, FASTA or BAM")
    elif b"\r" in head[:-1] and b"\n" not in head:
        yield from (piece.replace(b"\r", b"\n") for piece in pieces)
    else:
        yield from pieces


def text_chunks(path: Path, size: int) -> Iterator[bytes]:
    """The content of `path`, known by its first bytes. BAM comes as FASTQ."""
    with ExitStack() as stack:
        try:
            raw = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
            stream = stack.enter_context(_decompressed(raw))
        except OSError as error:
            raise InputError(f"{path}: cannot read ({error.strerror}); check the path") from error
        yield from _regrouped(_as_text(path, _pieces_up_to_damage(stream, raw)), size)

"""A file or standard input as chunks of ASCII text, whatever its compression and encoding."""

import codecs
import gzip
import io
import re
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.reads.files.bam import BAM_MAGIC, bam_as_fastq
from dnacodec.reads.files.damage import DamagedStreamError, whole_lines
from dnacodec.reads.files.gzip_members import leading_members

STANDARD_INPUT = Path("-")
_PIECE = 1 << 17
"""Bytes decompressed at a time, which fit the processor's cache."""
_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CONVERTERS = {
    "pod5": "raw POD5 signal; basecall it with 'dorado basecaller'",
    "fast5": "raw FAST5 signal; convert it with 'pod5 convert fast5', and basecall that with 'dorado basecaller'",
    "bcl": "raw Illumina BCL data; convert the run folder with 'bcl-convert' or 'bcl2fastq'",
    "ora": "FASTQ in Illumina's ORA compression; decompress it with 'orad'",
    "cram": "CRAM; convert it with 'samtools fastq'",
    "sam": "SAM; convert it with 'samtools fastq'",
    "sra": "an SRA archive; convert it with 'fasterq-dump'",
    "zip": "a zip archive or a spreadsheet; unpack it, or save it as text",
    "tar": "a tar archive; unpack it and give the folder",
}
"""What cannot be read, by the usual end of its name, with the tool that converts it."""
_MAGIC = {
    b"PK\x03\x04": "zip",
    b"\x8bPOD": "pod5",
    b"\x89HDF": "fast5",
    b"CRAM": "cram",
    b"@HD\tVN:": "sam",
    b"@SQ\tSN:": "sam",
    b"NCBI.sra": "sra",
}
_NO_MAGIC = {".ora": "ora", ".bcl": "bcl", ".cbcl": "bcl"}
_GZIP, _BZ2, _XZ = b"\x1f\x8b", b"BZh", b"\xfd7zXZ\x00"
_ZSTD = b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"
_BGZF_START = re.compile(rb"\x1f\x8b\x08\x04.{8}BC", re.DOTALL)
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
"""The empty block that closes a BAM file (SAM specification, section 4.1.2)."""
_MOST_LAYERS = 4
"""Of compression: a server or a second script may have compressed a file again."""


class _Rewound(io.RawIOBase):
    """A stream whose first bytes can be looked at, since a pipe cannot seek. It keeps its last bytes too."""

    def __init__(self, rest: Any) -> None:
        self.first, self.last = rest.read(len(_BGZF_END)), b""
        self._head, self._rest = io.BytesIO(self.first), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._head.readinto(buffer) or self._rest.readinto1(buffer)
        self.last = (self.last + bytes(buffer[max(0, count - len(_BGZF_END)) : count]))[-len(_BGZF_END) :]
        return count

    def skip_to(self, place: int) -> None:
        """Before anything has been read, in a file that can seek."""
        self._head = io.BytesIO()
        self._rest.seek(place)

    @property
    def lacks_last_block(self) -> bool:
        return bool(_BGZF_START.match(self.first)) and self.last != _BGZF_END


class _Joined(io.RawIOBase):
    """Pieces of bytes as a stream, for the next layer of compression."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._piece = filter(None, pieces), io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not (count := self._piece.readinto(buffer)):
            self._piece = io.BytesIO(next(self._pieces, b""))
        return count or self._piece.readinto(buffer)


def _decompressed(source: _Rewound) -> Any:
    magic, stream = source.first, io.BufferedReader(source, _PIECE)
    if magic.startswith(_GZIP):
        try:
            from isal.igzip import open as open_gzip
        except ImportError:  # isal has no wheel for some processors.
            return gzip.open(stream)
        return open_gzip(stream)
    if magic.startswith(_BZ2):
        import bz2

        return bz2.open(stream)
    if magic.startswith(_XZ):
        import lzma

        return lzma.open(stream)
    if magic.startswith(_ZSTD):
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
    except DamagedStreamError:
        raise
    except EOFError as error:
        raise DamagedStreamError("the archive is truncated") from error
    except Exception as error:  # Each decompressor has an error class of its own.
        raise DamagedStreamError(f"the data cannot be read ({error})") from error


def _pieces_up_to_damage(
    stream: Any, source: _Rewound, raw: Any, threads: int
) -> Generator[bytes, None, None]:
    """isal drops the whole piece that meets the damage. The slower standard reader gives its good part."""
    given = start = 0
    seekable_gzip = isinstance(stream, gzip.GzipFile) and raw.seekable()
    if seekable_gzip and threads > 1:
        source.skip_to(start := (yield from leading_members(raw, threads)))
    try:
        for piece in _pieces(stream):
            given += len(piece)
            yield piece
    except DamagedStreamError:
        if seekable_gzip:
            raw.seek(start)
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
                yield b"".join([*held, piece[:room]])  # Joining bytes alone, Python lets other threads run.
                held, piece, room = [], piece[room:], size
            held.append(piece)
            room -= len(piece)
    except DamagedStreamError:
        yield b"".join(held)
        raise
    yield b"".join(held)


def _with_head(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The first `_PIECE` bytes or more, and all the pieces again. Damage is left for their reader to meet."""
    held: list[bytes] = []
    damage = None
    try:
        while sum(map(len, held)) < _PIECE and (piece := next(pieces, None)) is not None:
            held.append(piece)
    except DamagedStreamError as error:
        damage = error

    def again() -> Iterator[bytes]:
        yield b"".join(held).removeprefix(codecs.BOM_UTF8)
        if damage:
            raise damage
        yield from pieces

    return b"".join(held), again()


def _as_text(path: Path, source: _Rewound, pieces: Iterator[bytes]) -> Iterator[bytes]:
    head, pieces = _with_head(pieces)
    for _ in range(_MOST_LAYERS - 1):
        if head.startswith((_GZIP, _BZ2, _XZ, *_ZSTD)):
            source = _Rewound(io.BufferedReader(_Joined(pieces)))
            head, pieces = _with_head(_pieces(_decompressed(source)))
    other = next((name for magic, name in _MAGIC.items() if head.startswith(magic)), None)
    if other := "tar" if head[257:262] == b"ustar" else other or _NO_MAGIC.get(path.suffix.lower()):
        raise InputError(f"{path}: is {CONVERTERS[other]}")
    encoding = next((name for mark, name in _ENCODINGS.items() if head.startswith(mark)), None)
    if head.startswith(BAM_MAGIC):
        yield from bam_as_fastq(pieces)
        if source.lacks_last_block:
            raise DamagedStreamError("the BAM file is truncated: the block that marks its end is missing")
    elif encoding:
        yield from (text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
    elif b"\0" in head[:1024]:
        raise InputError(f"{path}: is binary, or UTF-16 with no byte-order mark; give FASTQ, FASTA or BAM")
    elif b"\r" in head[:-1] and b"\n" not in head:
        yield from (piece.replace(b"\r", b"\n") for piece in pieces)
    else:
        yield from pieces


def text_chunks(path: Path, size: int, threads: int = 1) -> Iterator[bytes]:
    """The content of `path`, known by its first bytes. BAM comes as FASTQ."""
    with ExitStack() as stack:
        try:
            raw = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
            source = _Rewound(raw)
            stream = stack.enter_context(_decompressed(source))
        except OSError as error:
            raise InputError(f"{path}: cannot read ({error.strerror}); check the path") from error
        pieces = _pieces_up_to_damage(stream, source, raw, 1 if path == STANDARD_INPUT else threads)
        stack.callback(pieces.close)  # Its threads must end before the file is closed.
        yield from _regrouped(whole_lines(_as_text(path, source, pieces)), size)

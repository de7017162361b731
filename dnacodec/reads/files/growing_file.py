"""Take the whole records of a FASTQ or BAM file that is still being written. No byte is parsed twice."""

import codecs
import zlib
from collections.abc import Iterator
from pathlib import Path

from dnacodec.reads.files.bam import BAM_MAGIC, BamConverter
from dnacodec.reads.files.cursors import Cursor
from dnacodec.reads.files.damage import DamagedStreamError, whole_lines
from dnacodec.reads.files.records import BAD_HEADER, CHUNK_BYTES, Parser, Records

_GZIP, _GZIP_WINDOW = b"\x1f\x8b", 31
_BLOCK_BYTES, _TEXT_BYTES = 1 << 18, 1 << 21
"""Read, and decompressed, at a time."""
_REMEMBERED_BYTES = 256
"""Before the place. If they change, the file has been replaced."""
_OPENING_BYTES = 1 << 12


def _opening(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            start = file.read(_OPENING_BYTES)
        return (
            zlib.decompressobj(_GZIP_WINDOW).decompress(start, _OPENING_BYTES)
            if start[:2] == _GZIP
            else start
        )
    except (OSError, zlib.error):
        return b""


class GrowingCursor(Cursor):
    """It keeps no file open, so the file may be renamed, or be out of reach for a while."""

    def __init__(self, path: Path, *, bam: bool) -> None:
        super().__init__(path)
        self.place, self._remembered = 0, b""
        self._gzipped, self._member = False, zlib.decompressobj(_GZIP_WINDOW)
        self._in_member, self._behind, self._closing = False, True, False
        self._converter, self._parser = BamConverter() if bam else None, Parser(CHUNK_BYTES)
        self._stream: Iterator[Records] | None = None

    @classmethod
    def opened(cls, path: Path) -> "GrowingCursor | None":
        """None unless the file is FASTQ or BAM as sequencers write them, plain or gzipped."""
        start = _opening(path).removeprefix(codecs.BOM_UTF8)
        fastq = start.startswith(b"@") and start[3:4] != b"\t" and (b"\n" in start or b"\r" not in start)
        return cls(path, bam=not fastq) if fastq or start.startswith(BAM_MAGIC) else None

    @property
    def between_records(self) -> bool:
        """Whether the file could end where it does now."""
        converted = self._converter is None or self._converter.between_records
        return converted and self._parser.between_records and not self._in_member

    def continues_in(self, path: Path) -> bool:
        """Whether `path` has the bytes that were read last, in their place. Raises OSError."""
        with path.open("rb") as file:
            file.seek(self.place - len(self._remembered))
            return file.read(len(self._remembered)) == self._remembered

    def look_again(self) -> None:
        """The file has changed."""
        self._behind, self.drained = True, bool(self.error)

    def close(self) -> None:
        """No more will be written."""
        self._closing, self.drained = True, False

    def _blocks(self) -> Iterator[bytes]:
        while self._behind:
            try:
                with self.path.open("rb") as file:
                    file.seek(self.place - len(self._remembered))
                    remembered, block = file.read(len(self._remembered)), file.read(_BLOCK_BYTES)
            except OSError:
                return
            if remembered != self._remembered or len(block) < (1 if self.place else len(_GZIP)):
                self._behind = False
                return
            self._gzipped = self._gzipped if self.place else block.startswith(_GZIP)
            self.place += len(block)
            self._remembered = (remembered + block[-_REMEMBERED_BYTES:])[-_REMEMBERED_BYTES:]
            yield from self._inflated(block) if self._gzipped else [block]

    def _inflated(self, block: bytes) -> Iterator[bytes]:
        pieces: list[bytes] = []
        room, more = _TEXT_BYTES, True
        while more:
            try:
                pieces.append(self._member.decompress(block, room))
            except zlib.error as error:
                yield b"".join(pieces)
                raise DamagedStreamError(f"the data cannot be read ({error})") from error
            room, self._in_member = room - len(pieces[-1]), not self._member.eof
            block = self._member.unconsumed_tail if self._in_member else self._member.unused_data
            more = bool(block) or (self._in_member and not room)
            if not self._in_member:
                self._member = zlib.decompressobj(_GZIP_WINDOW)
            if not (room and more):
                yield b"".join(pieces)
                pieces, room = [], _TEXT_BYTES

    def _texts(self) -> Iterator[bytes]:
        for block in self._blocks():
            yield from self._converter.convert(block) if self._converter else [block]

    def _new_records(self) -> Iterator[Records]:
        parser = self._parser
        try:
            for text in whole_lines(self._texts()):
                if not self.taken:
                    text = text.removeprefix(codecs.BOM_UTF8)
                yield from (task() for task in parser.tasks(text))
        except DamagedStreamError as error:
            self.error = f"{self.path}: {error}"
        if not parser.between_records:
            yield from (task() for task in parser.whole_records())
        if self._closing and not self.error and not self.between_records:
            rest = [task() for task in parser.last_records()]
            whole = [records for records in rest if (records.kinds < BAD_HEADER).all()]
            yield from whole  # The last line of a file need not end with a newline.
            if len(whole) < len(rest) or not self.between_records:
                self.error = f"{self.path}: it is truncated, or was still being written"

    def _next(self, wanted: float) -> Records | None:
        if self._stream is None and not self.error and (self._behind or self._closing):
            self._stream = map(self._parser.with_numbering, filter(len, self._new_records()))
        if (records := next(self._stream, None) if self._stream else None) is None:
            self._stream = None
            self.drained |= self._closing or bool(self.error)
        return records

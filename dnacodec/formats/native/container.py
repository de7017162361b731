"""Files as a stream of entries. Each starts on a strand and names itself, so that it can come back alone."""

import hashlib
import lzma
import os
import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from dnacodec.core.errors import InputError

MAGIC = b"\xd7\xac"
FILE, COMPRESSED, FOLDER = range(3)
MAX_NAME_BYTES = 4096
CHUNK = 1 << 20
_LONGEST_HEAD = len(MAGIC) + 1 + 5 * 10 + MAX_NAME_BYTES + 32 + 4


@dataclass(frozen=True)
class Entry:
    """The head of one file or empty folder. `stored` bytes follow it."""

    kind: int
    number: int
    total: int
    """How many entries the pool has."""
    name: str
    size: int
    stored: int
    sha256: bytes

    def to_bytes(self) -> bytes:
        name = self.name.encode("utf-8", "surrogateescape")
        numbers = [self.number, self.total, len(name), self.size] + [self.stored] * (self.kind == COMPRESSED)
        head = MAGIC + bytes([self.kind]) + b"".join(map(_varint, numbers)) + name + self.sha256
        return head + struct.pack("<I", zlib.crc32(head))

    @classmethod
    def parse(cls, data: bytes | memoryview) -> "Entry | None":
        """The entry whose head begins `data`, or None if no whole, undamaged head does."""
        data = bytes(data[:_LONGEST_HEAD])
        if len(data) < 3 or data[:2] != MAGIC or data[2] > FOLDER:
            return None
        numbers, place = [], 3
        for _ in range(4 + (data[2] == COMPRESSED)):
            if not (digits := re.match(rb"[\x80-\xff]{0,8}[\x00-\x7f]", data[place : place + 9])):
                return None
            numbers.append(sum((byte & 0x7F) << 7 * order for order, byte in enumerate(digits[0])))
            place += digits.end()
        number, total, name_size, size = numbers[:4]
        name = data[place : place + name_size].decode("utf-8", "surrogateescape")
        entry = cls(data[2], number, total, name, size, numbers[-1], data[place + name_size :][:32])
        return entry if number < total and data.startswith(entry.to_bytes()) else None

    def strands(self, payload_bytes: int) -> int:
        return -(-(len(self.to_bytes()) + self.stored) // payload_bytes)


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _varint(value >> 7)


def _walk(path: Path, name: str, ancestors: tuple[Path, ...] = ()) -> Iterator[tuple[str, Path]]:
    if path.is_file():
        yield name, path
    elif not path.is_dir():
        cause = "is neither a file nor a folder" if path.exists() else "does not exist"
        raise InputError(f"{path}: {cause}; give files or folders to store")
    elif path.resolve() in ancestors:
        raise InputError(f"{path}: links to a folder that contains it; remove the link")
    elif children := sorted(path.iterdir(), key=lambda child: os.fsencode(child.name)):
        for child in children:
            yield from _walk(child, f"{name}/{child.name}", (*ancestors, path.resolve()))
    else:
        yield name, path


def collect(paths: Sequence[str | Path]) -> dict[str, Path]:
    """The files and empty folders to store, by the names that they will come back under."""
    found: dict[str, Path] = {}
    tops: dict[str, Path] = {}
    for path in map(Path, paths):
        top = Path(os.path.abspath(path)).name or "root"  # noqa: PTH100 (resolve() would follow links)
        if top in tops:
            raise InputError(f"{path}: would come back under the same name as {tops[top]}; rename one")
        tops[top] = path
        try:
            found.update(_walk(path, top))
        except OSError as error:
            raise InputError(
                f"{error.filename}: cannot read ({error.strerror}); check its permissions"
            ) from error
    if not found:
        raise InputError("there is nothing to store; give at least one file")
    return found


def _copy(path: Path, target: BinaryIO, compress: bool) -> tuple[int, int, bytes]:
    digest, size, start = hashlib.sha256(), 0, target.tell()
    compressor = lzma.LZMACompressor(check=lzma.CHECK_NONE) if compress else None
    with path.open("rb") as source:
        while chunk := source.read(CHUNK):
            digest.update(chunk)
            size += len(chunk)
            target.write(compressor.compress(chunk) if compressor else chunk)
    if compressor:
        target.write(compressor.flush())
    return size, target.tell() - start, digest.digest()


def store_contents(files: dict[str, Path], target: BinaryIO, compress: bool) -> list[Entry]:
    """Write the files' stored bytes to `target`, end to end, and return their heads."""
    entries = []
    for number, (name, path) in enumerate(files.items()):
        kind, start, content = FOLDER, target.tell(), (0, 0, hashlib.sha256().digest())
        if path.is_file():
            try:
                kind, content = (COMPRESSED if compress else FILE), _copy(path, target, compress)
                if compress and content[1] >= content[0]:
                    target.truncate(target.seek(start))
                    kind, content = FILE, _copy(path, target, False)
            except PermissionError as error:
                raise InputError(f"{path}: cannot read ({error.strerror}); check its permissions") from error
        entries.append(Entry(kind, number, len(files), name, *content))
    return entries


def write_stream(entries: list[Entry], contents: BinaryIO, target: BinaryIO, payload_bytes: int) -> None:
    """Write each head and its bytes from `contents`, with zeros up to the next strand."""
    for entry in entries:
        target.write(entry.to_bytes())
        for done in range(0, entry.stored, CHUNK):
            target.write(contents.read(min(CHUNK, entry.stored - done)))
        target.write(bytes(-target.tell() % payload_bytes))


def stream_seed(entries: list[Entry], label: int) -> int:
    """16 bits that tell this pool from others, even from the same files under another packed `label`."""
    heads = b"".join(entry.to_bytes() for entry in entries)
    return int.from_bytes(hashlib.sha256(heads + label.to_bytes(12, "big")).digest()[:2], "big")

"""Decompressed BAM as FASTQ text, with each read as it was sequenced.

pysam is not used because it takes more than twice the CPU time, and dnaio refuses paired reads.
benchmarks/speed/reading.py measures pysam beside this module, and docs/evidence/speed.md gives the seconds.
"""

import re
import struct
from collections.abc import Iterator

import numpy as np

from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.files.damage import LONGEST_LINE, DamagedStreamError, OversizedError

BAM_MAGIC = b"BAM\x01"
PAIRED_COMMENT = " paired"
"""Ends the header of a read that the BAM flags as one of a pair; sorting may have put its mate far away."""
_FIXED_BYTES, _LONGEST_HEADER = 32, LONGEST_LINE
_PAIRED, _REVERSE, _NOT_PRIMARY = 0x1, 0x10, 0x900
_LETTERS = np.frombuffer(b"NACNGNNNTNNNNNNN" + b"NTGNCNNNANNNNNNN", np.uint8)
"""By BAM's four-bit code, and then the complements."""
_PARENT, _MATE = (np.frombuffer(text.encode(), np.uint8) for text in (" dx:i:-1", PAIRED_COMMENT))
_AT, _PLUS, _NEWLINE, _SPACE, _COLON, _TEXT, _ARRAY = b"@+\n :ZB"
_DUPLEX, _BARCODE, _ALIAS, _SAMPLE, _GROUP = (
    int.from_bytes(tag, "little") for tag in (b"dx", b"BC", b"al", b"SM", b"RG")
)
_SIGNED_TYPES = tuple(b"csi")
_VALUE_BYTES = np.zeros(256, np.int64)
"""By a tag's type; 0 for text and arrays, whose sizes vary."""
_VALUE_BYTES[list(b"AcCsSiIf")] = 1, 1, 1, 2, 2, 4, 4, 4
_READ_GROUP = re.compile(rb"^@RG(?=.*\tID:([^\t\r\n]+))(?=.*\tSM:([^\t\r\n]{1,100}))", re.MULTILINE)
_Groups = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The hashes of the read groups' IDs; and for each, end to end with its bounds, the tag of its sample."""


@inlined
def _number(data: np.ndarray, at: int, size: int) -> int:
    value = 0
    for place in range(size):
        value |= int(np.int64(data[at + place])) << 8 * place
    return value


@inlined
def _put(letters: np.ndarray, text: np.ndarray, at: int) -> int:
    for place in range(len(letters)):
        text[at + place] = letters[place]
    return at + len(letters)


@kernel(allocates=False)
def _hash(letters: np.ndarray) -> int:
    mixed = 0
    for letter in letters:
        mixed = mixed * 1_000_003 + letter
    return mixed


@inlined
def _put_tags(tags: np.ndarray, groups: _Groups, text: np.ndarray, at: int) -> int:
    """Add to a header what tells the read's sample, and whether it is the parent of a duplex read."""
    start, (hashes, samples, bounds), grouped = 0, groups, False
    while start + 3 < len(tags):
        name, kind, stop = _number(tags, start, 2), tags[start + 2], start + 3
        if kind == _ARRAY and start + 8 <= len(tags):
            stop += 5 + _VALUE_BYTES[tags[start + 3]] * _number(tags, start + 4, 4)
        elif _VALUE_BYTES[kind]:
            stop += _VALUE_BYTES[kind]
            if name == _DUPLEX and kind in _SIGNED_TYPES and tags[start + 3] == 255:
                at = _put(_PARENT, text, at)
        else:
            while stop < len(tags) and tags[stop]:
                stop += 1
            value, stop = tags[start + 3 : stop], stop + 1
            if kind == _TEXT and name in (_BARCODE, _ALIAS, _SAMPLE, _GROUP):
                text[at], text[at + 1], text[at + 2] = _SPACE, tags[start], tags[start + 1]
                text[at + 3], text[at + 4], text[at + 5] = _COLON, _TEXT, _COLON
                for place, letter in enumerate(value):
                    text[at + 6 + place] = letter if letter > _SPACE else ord("_")
                at += 6 + len(value)
            if name == _GROUP and not grouped:
                key, grouped = _hash(value), True
                for group in range(len(hashes)):
                    if hashes[group] == key:
                        at = _put(samples[bounds[group] : bounds[group + 1]], text, at)
        start = stop
    return at


@kernel(allocates=False)
def _as_fastq(data: np.ndarray, groups: _Groups, text: np.ndarray) -> tuple[int, int, bool]:
    """Convert the whole records of `data`. Gives the bytes read and written, and whether the next is corrupt."""
    start = at = 0
    while start + 4 <= len(data):
        size = _number(data, start, 4)
        if not _FIXED_BYTES <= size <= LONGEST_LINE:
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
        at = _put_tags(record[scores_at + length :], groups, text, at)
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


def _groups_in(header: bytes) -> _Groups:
    samples = {
        _hash(np.frombuffer(group, np.uint8)): b" SM:Z:" + b"_".join(sample.split())
        for group, sample in _READ_GROUP.findall(header)
    }
    bounds = np.cumsum([0, *map(len, samples.values())])
    return np.array(list(samples), np.int64), np.frombuffer(b"".join(samples.values()), np.uint8), bounds


class BamConverter:
    """Takes the bytes in any pieces, so the file may still be growing."""

    def __init__(self) -> None:
        self._held, self._wanted = bytearray(), len(BAM_MAGIC) + 4
        self._groups: _Groups | None = None
        self._references: int | None = None
        """How many entries of the header's list are still to be passed over."""
        self._header_bytes = 0

    @property
    def between_records(self) -> bool:
        return self._references == 0 and not self._held

    def _entry(self, start: int) -> bytes | None:
        """Take a length, which lies at `start`, that many bytes, and the number that follows them."""
        if len(self._held) < start + 4:
            return None
        self._wanted = start + 8 + struct.unpack_from("<I", self._held, start)[0]
        if self._header_bytes + self._wanted > _LONGEST_HEADER:
            raise OversizedError(f"the BAM header is corrupt, or over {_LONGEST_HEADER >> 20} MB long")
        if len(self._held) < self._wanted:
            return None
        entry = bytes(self._held[: self._wanted])
        del self._held[: self._wanted]
        # Counting a short entry as a longer one also bounds the time that a list of them takes.
        self._header_bytes, self._wanted = self._header_bytes + max(len(entry), _FIXED_BYTES), 0
        return entry

    def convert(self, piece: bytes) -> Iterator[bytes]:
        """The records that `piece` completes, as FASTQ."""
        self._held += piece
        if self._groups is None and (header := self._entry(len(BAM_MAGIC))):
            self._groups, self._references = _groups_in(header[8:-4]), int.from_bytes(header[-4:], "little")
        while self._references and self._entry(0):
            self._references -= 1
        if self._groups is None or self._references or len(self._held) < self._wanted:
            return
        data, longest_tag = (
            np.frombuffer(bytes(self._held), np.uint8),
            np.diff(self._groups[2]).max(initial=0),
        )
        text = np.empty(2 * len(data) + len(data) // _FIXED_BYTES * longest_tag, np.uint8)
        used, written, corrupt = _as_fastq(data, self._groups, text)
        del self._held[:used]
        yield text[:written].tobytes()
        self._wanted = 4 + int.from_bytes(self._held[:4], "little") if len(self._held) >= 4 else 0
        if corrupt and self._wanted > LONGEST_LINE:
            raise OversizedError(f"the BAM data is corrupt, or has a record of over {LONGEST_LINE >> 20} MB")
        if corrupt:
            raise DamagedStreamError("the BAM data is truncated or corrupt")


def bam_as_fastq(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Raises DamagedStreamError where the data is damaged."""
    converter = BamConverter()
    for piece in pieces:
        yield from converter.convert(piece)
    if not converter.between_records:
        raise DamagedStreamError("the BAM data is truncated or corrupt")

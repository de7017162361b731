"""Parse one file of FASTQ, FASTA or bare lines into batches of records, dirt included.

dnaio is not used: making an object of each read, and arrays of those, takes more than twice the CPU time of
this parser and holds the interpreter's lock. benchmarks/speed/reading.py measures both, and docs/evidence/speed.md
compares them. dnaio also stops at wrapped FASTQ and at the first malformed record.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from dnacodec.core.batches import NO_QUALITY, UNKNOWN, Reads
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.progress import LOG
from dnacodec.reads.files.damage import DamagedStreamError, OversizedError
from dnacodec.reads.files.names import NO_MATE_PLACE, MatePlace, mate_place, name_keys
from dnacodec.reads.files.streams import text_chunks
from dnacodec.reads.in_order import map_in_order
from dnacodec.reads.tally import DAMAGED_FILES, MALFORMED

CHUNK_BYTES = 1 << 22
"""Large enough to hide the cost of a batch in Python, and small enough to stay near the processor's cache."""
SALVAGE_ADVICE = "or use --salvage to keep what is readable"
FASTQ, FASTA, LINES = range(3)
READ, SEPARATOR, PARENT, _DUPLEX, REPEATED, BLANK, BAD_HEADER, BAD_LETTER, BAD_QUALITIES, CUT_SHORT = range(
    10
)
_FAULTS = {
    BAD_HEADER: "it does not begin with '@'",
    BAD_LETTER: "its sequence holds a character that is not a base",
    BAD_QUALITIES: "its qualities and its sequence differ in length",
    CUT_SHORT: "the file ends in the middle of it",
}
_LARGEST_RECORD = 1 << 28
"""Of many lines, as a reference genome's chromosome is."""
_FIRST_CONTENT = re.compile(rb"^[ \t\r\f\v]*+([^\s#;])", re.MULTILINE)
_PLAIN_FASTQ_RECORD = re.compile(rb"\n(@[^\n]*\n([ACGTN]+\r?)\n\+[^\n]*\n([^\n]*)\n)(?=@)")
_NAMES_SEEN = 32
_BOUNDARY_BYTES = 1 << 14
"""How far from the end of a chunk the start of a record is looked for."""
_AT, _PLUS, _GREATER, _EQUALS, _HASH, _SEMICOLON, _SPACE, _NEWLINE = b"@+>=#; \n"
_PARENT_TAG = np.frombuffer(b"dx:i:-1", np.uint8)
_BLANK, _STRAY = 8, 16
_CODES = np.full(256, _STRAY, np.uint8)
_CODES[list(b"NRYSWKMBDHVXnryswkmbdhvx.")] = UNKNOWN
_CODES[list(b"ACGTUacgtu")] = [0, 1, 2, 3, 3] * 2
_CODES[list(b" \t\r-*\xef\xbb\xbf\xc2\xa0")] = _BLANK  # Also gaps, byte-order marks and no-break spaces.


@dataclass(frozen=True)
class Records:
    """Consecutive records of one file, before any is dropped."""

    reads: Reads
    kinds: np.ndarray
    """uint8[count]: READ, SEPARATOR (a line of '='), PARENT (of a duplex read), REPEATED, BLANK, or a fault."""
    text: np.ndarray
    name_spans: np.ndarray
    """int64[count, 2]: where in `text` each header line lies, without its first character."""
    numbered: MatePlace = NO_MATE_PLACE
    """Where the file's names hold the number of the mate, as 'SRR1.7.2' does."""

    def __len__(self) -> int:
        return len(self.kinds)

    def part(self, start: int, stop: int) -> "Records":
        rows = slice(start, stop)
        return replace(
            self, reads=self.reads.part(start, stop), kinds=self.kinds[rows], name_spans=self.name_spans[rows]
        )

    def take(self, rows: np.ndarray) -> "Records":
        """The numbered rows, which ascend."""
        if len(rows) == len(self):
            return self
        return replace(
            self, reads=self.reads.take(rows), kinds=self.kinds[rows], name_spans=self.name_spans[rows]
        )

    @cached_property
    def keys(self) -> np.ndarray:
        """int64[count], equal for records of one name, and so for mates."""
        return name_keys(self.text, self.name_spans, *self.numbered)

    def name(self, row: int) -> str:
        start, stop = self.name_spans[row]
        return self.text[start:stop].tobytes().decode(errors="replace").strip()


@kernel(allocates=False)
def _find_newlines(text: np.ndarray, words: np.ndarray, ends: np.ndarray) -> int:
    """Fill `ends` with -1, then the place of each newline, and give their count.

    `words` is the text as uint64, which lets eight bytes with no newline be passed over in one test.
    """
    ones, count = np.uint64(0x0101010101010101), 1
    ends[0] = -1
    for word in range(len(words) + 1):
        rest = words[np.uint64(word)] ^ ones * np.uint64(_NEWLINE) if word < len(words) else np.uint64(0)
        if (rest - ones) & ~rest & ones << np.uint64(7):
            for place in range(8 * word, min(8 * word + 8, len(text))):
                ends[np.uint64(count)] = place
                count += text[np.uint64(place)] == _NEWLINE
    return count


@inlined
def _line(text: np.ndarray, ends: np.ndarray, line: int) -> tuple[int, int, int]:
    """The start and stop of a line without its margins, and its first character or 0."""
    start, stop = ends[line] + 1, ends[line + 1]
    while start < stop and text[stop - 1] <= _SPACE:
        stop -= 1
    while start < stop and (text[start] <= _SPACE or text[start] > 127):
        start += 1
    return start, stop, text[start] if start < stop else 0


@inlined
def _append_bases(letters: np.ndarray, target: np.ndarray) -> tuple[int, bool]:
    """How many bases were written, and whether a stray character was met."""
    unusual = np.uint8(0)
    for position in range(len(letters)):  # Arithmetic vectorises; a table does not.
        letter = letters[position]
        target[position] = ((letter >> 1) ^ (letter >> 2)) & 3
        unusual |= np.uint8((letter != 65) & (letter != 67) & (letter != 71) & (letter != 84))
    if not unusual:
        return len(letters), False
    written, stray = 0, False
    for position in range(len(letters)):
        code = _CODES[letters[position]]
        stray |= code == _STRAY
        if code <= UNKNOWN:
            target[written] = code
            written += 1
    return written, stray


@inlined
def _append_scores(letters: np.ndarray, target: np.ndarray) -> None:
    for position in range(len(letters)):
        letter = letters[position]
        target[position] = NO_QUALITY if letter > 126 else max(letter, 33) - 33


@inlined
def _header_kind(header: np.ndarray) -> int:
    telling = np.uint8(0)
    for position in range(len(header)):
        telling |= np.uint8((header[position] == _PARENT_TAG[1]) | (header[position] == _SEMICOLON))
    kind, matched, in_name = READ, 0, True
    for position in range(len(header) if telling else 0):
        in_name &= header[position] > _SPACE
        kind = _DUPLEX if in_name and header[position] == _SEMICOLON else kind
        matched = matched + 1 if header[position] == _PARENT_TAG[matched] else 0
        if matched == len(_PARENT_TAG):
            return PARENT
    return kind


@kernel(allocates=False)
def _parse(
    text: np.ndarray,
    ends: np.ndarray,
    form: int,
    last: bool,
    bases: np.ndarray,
    scores: np.ndarray,
    offsets: np.ndarray,
    kinds: np.ndarray,
    names: np.ndarray,
) -> tuple[int, int]:
    """Fill the last five arrays; return the counts of whole records and of the lines they took.

    `ends` holds -1, then the place of every newline.
    """
    lines, line, count = len(ends) - 1, 0, 0
    while line < lines:
        start, stop, first = _line(text, ends, line)
        if first == 0 or first in (_HASH, _SEMICOLON):
            line += 1
            continue
        begin, filled, kind, stray, whole = offsets[count], offsets[count], READ, False, True
        names[count, 0], names[count, 1] = start + 1, start + 1 if form == LINES else stop
        following = line + 1
        if form == LINES and first == _EQUALS:
            kind = SEPARATOR
        elif form == LINES:
            written, stray = _append_bases(text[start:stop], bases[filled:])
            filled += written
        elif form == FASTQ and first != _AT:
            kind = BAD_HEADER
        else:
            kind = _header_kind(text[start:stop])
            while following < lines:
                start, stop, first = _line(text, ends, following)
                if first in ((_PLUS, _AT) if form == FASTQ else (_GREATER, _GREATER)):
                    break
                if first not in (_HASH, _SEMICOLON):
                    written, strayed = _append_bases(text[start:stop], bases[filled:])
                    filled, stray = filled + written, stray | strayed
                following += 1
            whole = following < lines
            if form == FASTQ and whole:
                scored = begin
                following += first == _PLUS
                while scored < filled and following < lines and first == _PLUS:
                    start, stop, _ = _line(text, ends, following)
                    if scored + stop - start <= filled:
                        _append_scores(text[start:stop], scores[scored:])
                    scored, following = scored + stop - start, following + 1
                whole = scored >= filled or first != _PLUS
                kind = kind if scored == filled and first == _PLUS else BAD_QUALITIES
        kind = BAD_LETTER if stray else kind
        if form == FASTQ and not whole:
            kind = CUT_SHORT
        elif form == FASTQ and kind >= BAD_HEADER:
            following = line + 1  # A quality line may begin with '@' too, so look for the '+' as well.
            while following + 2 < lines and (
                text[ends[following] + 1] != _AT or text[ends[following + 2] + 1] != _PLUS
            ):
                following += 1
            whole = following + 2 < lines
            following = following if whole else lines
        if not (whole or last):
            break
        kinds[count], offsets[count + 1] = kind, filled if kind < BAD_HEADER else begin
        line, count = following, count + 1
    return count, line


def _mark_named_parents(records: Records) -> None:
    """A duplex read is named 'parent;parent', which tells its parents apart where their tags are gone."""
    duplex = records.kinds == _DUPLEX
    if duplex.any():
        names = [(records.name(row).split() or [""])[0] for row in range(len(records))]
        parents = {parent for name in names if name.count(";") == 1 for parent in name.split(";")}
        records.kinds[np.array([name in parents for name in names]) & (records.kinds == READ)] = PARENT
        records.kinds[duplex] = READ


def _parse_chunk(chunk: bytes | memoryview, form: int, last: bool) -> tuple[Records, bytes]:
    """The whole records of `chunk`, and the text that is left."""
    text = np.frombuffer(chunk, np.uint8)
    ends = np.empty(len(text) + 2, np.int32)  # Only the pages that are written cost anything.
    ends = ends[: _find_newlines(text, np.frombuffer(chunk, np.uint64, len(chunk) // 8), ends)].astype(
        np.int64
    )
    bases, scores = np.empty(len(text), np.uint8), np.empty(len(text) if form == FASTQ else 0, np.uint8)
    offsets, kinds = np.empty(len(ends), np.int64), np.empty(len(ends), np.uint8)
    offsets[0] = 0
    names = np.empty((len(ends), 2), np.int64)
    count, lines = _parse(text, ends, form, last, bases, scores, offsets, kinds, names)
    total = offsets[count]
    reads = Reads(bases[:total], offsets[: count + 1].copy(), scores[:total], np.zeros(count, np.uint8))
    records = Records(reads, kinds[:count], text, names[:count])
    _mark_named_parents(records)
    return records, bytes(chunk[ends[lines] + 1 :])


def _form_of(chunk: bytes) -> int | None:
    """None while there are only blank lines and comments."""
    found = _FIRST_CONTENT.search(chunk) if chunk.strip() else None
    return {b"@": FASTQ, b">": FASTA}.get(found[1], LINES) if found else None


def _record_start(chunk: bytes, form: int) -> int:
    """A place near the end of `chunk` where a record surely starts, or 0."""
    if form == LINES:
        return chunk.rfind(b"\n") + 1
    if form == FASTA:
        return chunk.rfind(b"\n>") + 1
    found = _PLAIN_FASTQ_RECORD.search(chunk, max(0, len(chunk) - _BOUNDARY_BYTES))
    return found.start(1) if found and len(found[2]) == len(found[3]) else 0


def _parse_whole(texts: tuple[bytes, bytes | memoryview], form: int, ends_file: bool) -> Records:
    joined = np.concatenate(
        [np.frombuffer(text, np.uint8) for text in texts]
    )  # numpy lets other threads run.
    records = _parse_chunk(joined.data.toreadonly(), form, True)[0]
    if not ends_file:
        records.kinds[records.kinds == CUT_SHORT] = BAD_QUALITIES
    return records


class Parser:
    """Cuts a file's text between records, so that any thread can parse any part. Odd text is parsed here."""

    def __init__(self, chunk_bytes: int) -> None:
        self._chunk_bytes, self._held, self._wanted = chunk_bytes, bytearray(), 0
        self._form: int | None = None
        self._numbered: MatePlace | None = None

    @property
    def between_records(self) -> bool:
        return not self._held.strip()

    def tasks(self, chunk: bytes) -> Iterator[Callable[[], Records]]:
        """For the records that `chunk` completes."""
        self._form = form = _form_of(bytes(self._held) + chunk) if self._form is None else self._form
        if form is None:
            self._held += chunk
            del self._held[: self._held.rfind(b"\n") + 1]
            return
        # A short chunk is the last; one batch then keeps a small file's duplex reads with their parents.
        if len(chunk) == self._chunk_bytes and (cut := _record_start(chunk, form)):
            yield partial(_parse_whole, (bytes(self._held), memoryview(chunk)[:cut]), form, False)
            self._held, self._wanted = bytearray(chunk[cut:]), 0
            return
        self._held += chunk
        if len(self._held) > _LARGEST_RECORD:
            self._held.clear()
            raise OversizedError(f"it is over {_LARGEST_RECORD >> 20} MB long, which no read is")
        if len(self._held) >= self._wanted:
            yield from self.whole_records()

    def whole_records(self) -> Iterator[Callable[[], Records]]:
        if self._form is not None:
            records, rest = _parse_chunk(bytes(self._held), self._form, False)
            self._held = bytearray(rest)
            self._wanted = (
                2 * len(rest) if len(rest) > self._chunk_bytes else 0
            )  # Keeps a huge record linear.
            yield partial(records.part, 0, len(records))

    def last_records(self) -> Iterator[Callable[[], Records]]:
        """At the end of the file."""
        if self._form is not None:
            yield partial(_parse_whole, (bytes(self._held), b"\n"), self._form, True)
            self._held.clear()

    def with_numbering(self, records: Records) -> Records:
        """The first batch shows where the file's names hold the number of the mate."""
        if self._numbered is None:
            self._numbered = mate_place(list(map(records.name, range(len(records))[:_NAMES_SEEN])))
        return replace(records, numbered=self._numbered)


def _parsing_tasks(parser: Parser, chunks: Iterator[bytes]) -> Iterator[Callable[[], Records]]:
    try:
        for chunk in chunks:
            yield from parser.tasks(chunk)
    except DamagedStreamError:
        yield from parser.whole_records()
        raise
    yield from parser.last_records()


def unchecked_records(path: Path, chunk_bytes: int, threads: int = 1) -> Iterator[Records]:
    """Batches that may hold faults. Raises DamagedStreamError where the file breaks off."""
    parser = Parser(chunk_bytes)
    tasks = _parsing_tasks(parser, text_chunks(path, chunk_bytes, threads))
    return map(parser.with_numbering, filter(len, map_in_order(lambda task: task(), tasks, threads)))


def read_records(
    path: Path, salvage_tally: Counter[str] | None = None, threads: int = 1, most_chunk: float = math.inf
) -> Iterator[Records]:
    """Batches, never empty. Damage is an error, unless there is a tally to count it in."""
    seen, readable = 0, False
    advice = f"{DamagedStreamError.remedy}, {SALVAGE_ADVICE}"
    try:
        for records in unchecked_records(path, int(min(CHUNK_BYTES, most_chunk)), threads):
            faulty = np.flatnonzero(records.kinds >= BAD_HEADER)
            readable |= len(faulty) < len(records)
            if len(faulty) and salvage_tally is not None:
                salvage_tally[MALFORMED] += len(faulty)
            elif len(faulty):
                if not readable and records.kinds[0] == BAD_LETTER:
                    advice = "give FASTQ, FASTA, BAM, or one sequence a line"
                fault = _FAULTS[records.kinds[faulty[0]]]
                raise InputError(f"{path}: record {seen + faulty[0] + 1}: {fault}; {advice}")
            seen += len(records)
            yield records
    except DamagedStreamError as error:
        if salvage_tally is None:
            raise InputError(
                f"{path}: record {seen + 1}: {error}; {error.remedy}, {SALVAGE_ADVICE}"
            ) from error
        LOG.warning("%s: %s; using its first %d records", path, error, seen)
        salvage_tally[DAMAGED_FILES] += 1

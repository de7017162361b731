"""A place in a file of reads, from which its records are taken a part at a time."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.reads.files.records import Records, read_records
from dnacodec.reads.tally import DAMAGED_FILES

_SMALL_FILE_BYTES = 8 << 20
"""Several such files can be held parsed at once. A larger one is streamed, and shared between threads in chunks."""
_RECORD_BYTES, _LEAST_CHUNK = 512, 1 << 16
"""About what a read takes as text, so that a small part of a file is not parsed in a large chunk."""


class Cursor:
    def __init__(self, path: Path) -> None:
        self.path, self.taken = path, 0
        self.drained = False
        """Whether no more records are to be waited for."""
        self.damaged = False
        """Whether the file broke off, and was salvaged."""
        self.error: str | None = None
        """Why the rest of the file could not be read."""
        self._held: Records | None = None

    def _next(self, wanted: float) -> Records | None:
        """A batch that is not empty, or None if there is none for now."""
        raise NotImplementedError

    def available(self, wanted: float) -> int:
        """How many of the `wanted` records can be taken at once."""
        self._held = self._held or self._next(wanted)
        return int(min(len(self._held or ()), wanted))

    def take(self, count: int) -> Records:
        assert self._held is not None
        records, self._held = self._held.part(0, count), self._held.part(count, len(self._held))
        self.taken += count
        return records

    def read_ahead(self) -> None:
        """Any thread may do this before all the rest is taken."""

    def pause(self) -> None:
        """Let go of what a thousand files could not all hold."""


class FileCursor(Cursor):
    """In a finished file or a pipe. After a pause the file is read from its start again, up to the place."""

    def __init__(self, path: Path, *, salvage: bool, threads: int = 1, pauses: bool = True) -> None:
        """`pauses` says whether a pause closes the file, which a run of one file does not need."""
        super().__init__(path)
        self._salvage, self._threads, self._pauses = salvage, threads, pauses and path.is_file()
        self._stream: Iterator[Records] | None = None

    def _untaken(self, threads: int, most_chunk: float = math.inf) -> Iterator[Records]:
        damage, passed = Counter[str](), self.taken
        for records in read_records(self.path, damage if self._salvage else None, threads, most_chunk):
            if passed < len(records):
                yield records.part(passed, len(records))
            passed = max(0, passed - len(records))
        self.damaged = bool(damage[DAMAGED_FILES])

    def _next(self, wanted: float) -> Records | None:
        if self.drained:
            return None
        if self._stream is None and (wanted == math.inf or not self._pauses):
            self._stream = self._untaken(self._threads)
        self._stream = self._stream or self._untaken(1, _LEAST_CHUNK + (self.taken + wanted) * _RECORD_BYTES)
        try:
            records = next(self._stream, None)
        except InputError as error:
            if not self._salvage:
                raise
            records, self.error = None, str(error)
        self.drained = records is None
        return records

    def read_ahead(self) -> None:
        if self._stream is None and not self.drained:
            with suppress(InputError, OSError):  # The reader meets it again, in its turn.
                if self.path.is_file() and self.path.stat().st_size <= _SMALL_FILE_BYTES:
                    self._stream = iter(list(self._untaken(1)))

    def pause(self) -> None:
        if self._pauses or self.drained:
            self._stream = self._held = None

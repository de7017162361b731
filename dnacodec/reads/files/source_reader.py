"""Read one file, or two files of mates, a part at a time, and note in the delivery what became of each."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.progress import LOG
from dnacodec.reads.files.blank_reads import are_blank
from dnacodec.reads.files.cursors import Cursor
from dnacodec.reads.files.delivery import BLANK_READS, REPEAT, DeliveredFile, Source
from dnacodec.reads.files.heads import Head
from dnacodec.reads.files.pairing import Pairing, Unmerged
from dnacodec.reads.files.records import BLANK, READ, REPEATED, SEPARATOR, Records
from dnacodec.reads.files.repeats import SeenReads
from dnacodec.reads.tally import DAMAGED_FILES


class _CountedFile:
    def __init__(self, file: DeliveredFile, cursor: Cursor, seen: SeenReads | None, number: int) -> None:
        self.file, self.cursor, self._seen, self._number = file, cursor, seen, number
        self._repeats = self._blanks = 0
        self._role, self._counted_as_damaged = file.role, False

    def take(self, count: int) -> Records:
        file, records = self.file, self.cursor.take(count)
        if self._seen and not file.head and self.cursor.taken == count:
            self._seen.expect(Head.of([records]))
        earlier = self._seen.mark_repeats(self._number, records) if self._seen else None
        repeats = int(np.count_nonzero(records.kinds == REPEATED))
        file.reads += int(np.count_nonzero(records.kinds != SEPARATOR)) - repeats
        file.read_length = file.read_length or int(np.median(records.reads.lengths))
        blank = are_blank(records.reads) & (records.kinds == READ)
        records.kinds[blank] = BLANK
        self._repeats, self._blanks = self._repeats + repeats, self._blanks + int(blank.sum())
        if self._repeats and earlier:
            self._role = self._role if file.role == REPEAT else file.role
            which = f"{self._repeats:,} of its reads" if file.reads else "all its reads"
            reason = f"{which} were read already, as from {earlier.files[0].path}"
            file.skip(self._role if file.reads else REPEAT, reason)
        return records

    def finish(self) -> bool:
        """Whether the file has just been found to be damaged."""
        if self.file.role != BLANK_READS:
            self.file.note_blank(self._blanks)
        if self._counted_as_damaged or not (self.cursor.damaged or self.cursor.error):
            return False
        self._counted_as_damaged = True
        if error := self.cursor.error:
            self.file.skipped = error.removeprefix(f"{self.cursor.path}: ")
            LOG.warning("%s; going on with its first %d records", error, self.cursor.taken)
        else:
            self.file.skipped = f"it is damaged after its first {self.cursor.taken:,} records"
        return True


class SourceReader:
    def __init__(
        self, source: Source, cursors: Sequence[Cursor], pairing: Pairing, seen: SeenReads | None
    ) -> None:
        self.source, self.cursors, self._pairing = source, cursors, pairing
        number = seen.add(source) if seen else 0
        self._files = [_CountedFile(*each, seen, number) for each in zip(source.files, cursors, strict=True)]
        self.finished = False
        """Whether all is read. A watched file may grow again, though."""

    def steps(self, count: float) -> Iterator[list[Unmerged]]:
        """Up to `count` further records of each file, a few megabytes at a time. Mates keep in step."""
        while count > 0:
            sizes = [cursor.available(count) for cursor in self.cursors]
            awaited = [not size and not each.drained for size, each in zip(sizes, self.cursors, strict=True)]
            if any(awaited):
                break
            if not any(sizes):
                yield self.finish()
                break
            step = min(filter(None, sizes))
            taken = [file.take(step) if size else None for size, file in zip(sizes, self._files, strict=True)]
            yield list(self._pairing.add(*taken))
            count -= step
        for cursor in self.cursors:
            cursor.pause()

    def finish(self) -> list[Unmerged]:
        self.finished, rest = True, list(self._pairing.finish())
        if damaged := sum(file.finish() for file in self._files):
            rest.append(
                Unmerged(self._pairing.sample_of_file, Reads.of([]), None, Counter({DAMAGED_FILES: damaged}))
            )
        return rest

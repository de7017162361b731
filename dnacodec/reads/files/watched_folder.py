"""The reads of a run that is still being written."""

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.reads.files.arrivals import SETTLED_LOOKS, Arrivals, Stamp, named_as_a_mate
from dnacodec.reads.files.cursors import Cursor, FileCursor
from dnacodec.reads.files.delivery import INDEX_READS, OTHER, UNCONVERTED, DeliveredFile, Delivery, survey
from dnacodec.reads.files.folders import converter_for
from dnacodec.reads.files.growing_file import GrowingCursor
from dnacodec.reads.files.mates import mate_files
from dnacodec.reads.files.pairing import Unmerged
from dnacodec.reads.files.read_source import RunSource
from dnacodec.reads.files.repeats import SeenReads
from dnacodec.reads.files.run_end import LAST_FILE, Patience, RunEnd
from dnacodec.reads.files.source_reader import SourceReader
from dnacodec.reads.samples.sorter import Sorter
from dnacodec.reads.trimming.samples import SAMPLE_READS


class WatchedFolder(RunSource):
    """After each `look`, `reads` gives the whole records that have come since. No file's fault is an error."""

    def __init__(self, folders: Sequence[Path], *, threads: int = 1) -> None:
        for path in folders:
            if not path.is_dir():
                raise InputError(
                    f"{path}: is not a folder; --watch takes the folder that the sequencer writes to"
                )
        super().__init__(", ".join(map(str, folders)), Delivery([], []), Counter(), threads, Sorter())
        self._arrivals, self._end = Arrivals(folders), RunEnd(folders, time.time())
        self._folders, self._seen, self._paired = folders, SeenReads(), False
        self._begun_files: dict[Path, Stamp] = {}
        self._replaced: list[SourceReader] = []
        self._patience, self._said = Patience(math.inf), set[str]()
        self._changed = self._closed = False
        self._first_reads: list[Reads] | None = []
        self.missed_mates = False
        """Whether a file was read alone, and its mate has come since. `anew` pairs them."""

    @property
    def exhausted(self) -> bool:
        return self._closed

    @property
    def over(self) -> bool:
        """Whether the run has ended. `close` then brings out its last reads."""
        return self._arrivals.quiet_looks >= self._patience.looks

    @property
    def repeats_reads(self) -> bool:
        """Whether `reads` will give the earlier reads again, since they were too few to show their primers."""
        return self._first_reads is not None

    @property
    def unconverted(self) -> str | None:
        """If the folders hold raw data and no reads, the line that says so."""
        raw = [] if self._arrivals.reads or self.delivery.sources else self._arrivals.raw
        if not raw:
            return None
        return f"{self.name}: holds no reads that can be used; {raw[0].name}: it is {converter_for(raw[0])}"

    def reads(self, count: float = math.inf) -> Iterator[Reads]:
        yield from list(self._first_reads or ())
        for reads in super().reads(count):
            if self._first_reads is not None:
                self._first_reads = [Reads.join([*self._first_reads, reads])]
                if len(self._first_reads[0]) >= SAMPLE_READS:
                    self._first_reads = None
            yield reads

    def look(self) -> bool:
        """Whether there may be new reads."""
        arrivals, self._changed = self._arrivals, False
        arrivals.look()
        for reader in list(self._readers):
            self._follow(reader)
        self._begin(arrivals.ready(self._begun_files.keys(), paired=self._paired))
        if arrivals.quiet_looks <= 1:
            written = {path: stamp.written for path, stamp in arrivals.stamps.items()}
            lasts = {path: written[path] for path in written if LAST_FILE.match(path.name)}
            reads = {path: written[path] for path in arrivals.reads}
            self._patience = self._end.patience(
                lasts, reads, arrivals.raw, len(written) > len(lasts) + len(reads)
            )
            if unconverted := self.unconverted:
                self._say_once("raw", f"{unconverted}, or wait for the sequencer to write FASTQ or BAM")
            if doubt := self._patience.doubt:
                self._say_once(
                    doubt.rpartition(": ")[0],
                    f"{doubt}; the watch goes on. If the run is over, decode it without --watch",
                )
        return self._changed

    def anew(self) -> "WatchedFolder":
        """A watch from the run's start, which knows that the run has mates and waits longer for them."""
        folder = WatchedFolder(self._folders, threads=self._threads)
        folder._arrivals, folder._end, folder._paired = self._arrivals, self._end, True
        return folder

    def begin_all(self) -> bool:
        """Wait no longer for files to show what they hold, or for their mates. Gives whether any had reads."""
        waiting = [path for path in self._arrivals.reads if path not in self._begun_files]
        self._begin(shown := [path for path in waiting if self._closed or self._arrivals.head(path)])
        return bool(shown)

    def close(self) -> None:
        """Wait for nothing more: `reads` then gives all that can be read, and the delivery lists every file."""
        self.look()
        self._closed = True
        self.begin_all()
        for reader in self._readers:
            for cursor in reader.cursors:
                if isinstance(cursor, GrowingCursor):
                    cursor.close()
            reader.finished = False

    def list_other_files(self) -> None:
        """Add to the delivery the files that were not begun."""
        listed, reads = {file.path for file in self.delivery.files}, set(self._arrivals.reads)
        for file in (DeliveredFile(path) for path in self._arrivals.files if path not in listed):
            if file.path in reads:
                file.skipped = "it was still being written"
            elif converter := converter_for(file.path):
                file.skip(UNCONVERTED, f"it is {converter}")
            else:
                file.skip(OTHER, "--watch reads only FASTQ and BAM files")
            self.delivery.files.append(file)

    def _say_once(self, subject: str, line: str) -> None:
        if subject not in self._said:
            self._said.add(subject)
            LOG.warning("%s", line)

    def _begin(self, paths: list[Path]) -> None:
        arrivals = self._arrivals
        indices = [path for path in paths if arrivals.head(path).only_short and named_as_a_mate(path)]
        paths = sorted(set(paths) - set(indices))
        try:
            delivery = survey(paths)
        except InputError:  # One of them has gone again, or all are index reads.
            delivery = Delivery([], [])
            indices += paths if all(arrivals.head(path).only_short for path in paths) else []
        reason = "it holds index reads or UMIs, which are not part of any oligo"
        delivery.files.extend(DeliveredFile(path, INDEX_READS, skipped=reason) for path in indices)
        self.missed_mates |= self._has_late_mate(delivery)
        self._begun_files |= {file.path: arrivals.stamps[file.path] for file in delivery.files}
        self.delivery.files.extend(delivery.files)
        self.delivery.sources.extend(delivery.sources)
        for source in delivery.sources:
            self._changed = True
            self._paired |= len(source.files) == 2
            cursors = [
                GrowingCursor.opened(file.path) or FileCursor(file.path, salvage=True)
                for file in source.files
            ]
            self._add(source, cursors, self._seen, lenient=True)

    def _has_late_mate(self, new: Delivery) -> bool:
        early, late = (
            {each.files[0].path: each.files[0].head for each in delivery.sources if len(each.files) == 1}
            for delivery in (self.delivery, new)
        )
        late = {path: head for path, head in late.items() if head and not head.of_nanopore}
        if not late or not self._begun_files.keys() <= self._arrivals.stamps.keys():
            return False  # A new watch would not find the reads of a file that has gone.
        pairs = mate_files({path: head for path, head in early.items() if head} | late).items()
        return any((first in late) != (second in late) for first, second in pairs)

    def _follow(self, reader: SourceReader) -> None:
        """Tell the reader's cursors what has become of their files."""
        stamps = self._arrivals.stamps
        for file, cursor in zip(reader.source.files, reader.cursors, strict=True):
            with suppress(OSError):  # The next look tries again.
                if file.path not in stamps and (renamed := self._new_name(cursor)):
                    self._begun_files[renamed] = self._begun_files.pop(file.path)
                    file.path = cursor.path = renamed
                if stamps.get(file.path) in (None, self._begun_files[file.path]):
                    continue
                if not (
                    isinstance(cursor, GrowingCursor) and cursor.taken and cursor.continues_in(file.path)
                ):
                    self._begin_again(reader)
                    return
                self._begun_files[file.path], reader.finished = stamps[file.path], False
                cursor.look_again()
                self._changed = True
        settled = all(self._arrivals.quiet(cursor.path) >= SETTLED_LOOKS for cursor in reader.cursors)
        for cursor in reader.cursors:
            if isinstance(cursor, GrowingCursor) and not cursor.error:
                drained = settled and cursor.between_records
                self._changed, cursor.drained = self._changed or drained > cursor.drained, drained

    def _new_name(self, cursor: Cursor) -> Path | None:
        """A file that was copied and removed is not found so. It is begun anew, and its reads are repeats."""
        if not isinstance(cursor, GrowingCursor):
            return None
        path = self._arrivals.by_inode.get(self._begun_files[cursor.path].inode)
        return path if path and path not in self._begun_files and cursor.continues_in(path) else None

    def _begin_again(self, reader: SourceReader) -> None:
        """Its file has been replaced, or had nothing to show before. Reads that come again are repeats."""
        self._readers.remove(reader)
        self._replaced.append(reader)
        self._changed = True
        self.delivery.sources[:] = [source for source in self.delivery.sources if source is not reader.source]
        for file in reader.source.files:
            del self._begun_files[file.path]
            if not file.reads:
                self.delivery.files[:] = [other for other in self.delivery.files if other is not file]

    def _unmerged(self, count: float) -> Iterator[tuple[SourceReader, list[Unmerged]]]:
        while self._replaced:
            yield self._replaced[-1], self._replaced.pop().finish()
        yield from super()._unmerged(count)

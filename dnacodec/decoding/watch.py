"""Follow a sequencer that is still writing, and stop as soon as the files are confirmed."""

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.decoding.budget import QUICK_EFFORT
from dnacodec.decoding.driver import Decoded, Driver
from dnacodec.decoding.run_ending import CONFIRMED, END, INTERRUPTED, TIMEOUT, Ending
from dnacodec.decoding.trim import Trimmed, Trimming
from dnacodec.reads.files.delivery import OTHER, READS, REPEAT, Delivery, survey
from dnacodec.reads.files.growing_folder import GrowingFolder
from dnacodec.reads.files.sources import read_delivery
from dnacodec.reads.primers import Primers
from dnacodec.reads.trimming.samples import SAMPLE_READS

LOOK_SECONDS = 1.0
"""Between two looks at the folder. A file must stay as it is for this long to count as complete."""
_BUSY_SHARE = 0.25
"""While files keep coming, a try waits until the new reads are this share of the undecoded ones."""
_NEARLY = 0.8
"""With this share of the strands needed, the retries may find the rest, and are run whenever nothing is new."""
_RETRY_GROWTH = 1.1
"""They are not run again before the reads have grown by this factor."""


def seconds_left(history: Sequence[tuple[float, int]], needed: int, total: int) -> float | None:
    """From (time, strands) so far, if a constant share of the missing strands turns up each second."""
    (then, before), (now, found) = history[max(0, len(history) // 2 - 1)], history[-1]
    if found <= before or needed >= total or found >= needed:
        return None
    return (
        (now - then)
        * math.log((total - found) / (total - needed))
        / math.log((total - before) / (total - found))
    )


@dataclass
class _Run:
    source: str
    primers: str | None
    driver: Driver
    read: Counter[Path] = field(default_factory=Counter)
    """The reads taken from each file, or from each pair under its first file."""
    paths: list[Path] = field(default_factory=list)
    skipped: dict[Path, tuple[str, str]] = field(default_factory=dict)

    def _unread(self, delivery: Delivery, tally: Counter[str]) -> Iterator[Reads]:
        for source in delivery.sources:
            path, passed = source.files[0].path, 0
            if self.read and (".bam" in path.suffixes) != (".bam" in next(iter(self.read)).suffixes):
                for file in source.files:
                    file.skip(REPEAT, "a run that writes both FASTQ and BAM holds each read in both")
                continue
            for reads in read_delivery(replace(delivery, sources=[source]), tally=tally):
                known, passed = min(len(reads), max(0, self.read[path] - passed)), passed + len(reads)
                yield reads.part(known, len(reads))
            self.read[path] = passed

    def take(self, paths: list[Path]) -> None:
        self.paths = list(dict.fromkeys(self.paths + paths))
        if self.read.total() < SAMPLE_READS:  # So few may not have shown their primers.
            folder, paths, self.read = self.driver.store.folder, self.paths, Counter()
            self.driver = Driver(folder, self.driver.settings, self.driver.threads)
        tally = Counter[str]()
        try:
            delivery = survey(paths)
            batches = self._unread(delivery, tally)
            trimming = Trimming(batches, self.source, self.primers, tally, self.driver.threads, delivery)
            self.driver.add(trimming)
        except InputError as error:  # Index reads, or a barcode without the given primers.
            self.skipped |= dict.fromkeys(paths, (OTHER, str(error)))

    def summary(self, untaken: dict[Path, str]) -> Trimmed:
        whole = replace(self.driver.trimmed, source=self.source)
        listed = {file["path"] for file in whole.files}
        unread = self.skipped | {path: (READS, reason) for path, reason in untaken.items()}
        return replace(
            whole,
            files=whole.files
            + [
                {"path": str(path), "role": role, "reads": 0, "skipped": reason}
                for path, (role, reason) in unread.items()
                if str(path) not in listed
            ],
        )


def _show(decoded: Decoded, history: list[tuple[float, int]]) -> None:
    reads = f"{decoded.trimmed.reads:,} reads"
    if (pool := next((pool for pool in decoded.pools if not pool.complete), None)) is None:
        LOG.info("%s: no pool seen yet", reads)
        return
    history.append((time.monotonic(), pool.recovered))
    left = seconds_left(history, pool.needed(), pool.shape.total_strands)
    estimate = "time left not known yet"
    if left is not None:
        estimate = f"about {left:.0f} s left" if left < 100 else f"about {left / 60:.0f} min left"
    LOG.info(
        "%s: %s has %d of %d strands needed; %s",
        reads,
        pool.name,
        pool.recovered,
        pool.needed(),
        estimate,
    )


def _follow(run: _Run, folder: GrowingFolder, deadline: float) -> tuple[Decoded | None, str]:
    history: list[tuple[float, int]] = []
    tried = retried = 0
    nearly = False
    while True:
        if paths := folder.look():
            run.take(paths)
        trimmed = run.summary(folder.untaken())
        untried, new = run.driver.untried, trimmed.payloads - tried
        if untried and (not paths or new > _BUSY_SHARE * run.driver.waiting):
            if (decoded := run.driver.advance()).complete:
                return decoded, CONFIRMED
            tried, nearly = (
                trimmed.payloads,
                any(pool.recovered >= _NEARLY * pool.needed() for pool in decoded.pools),
            )
            _show(decoded, history)
        elif nearly and not folder.ended and tried > _RETRY_GROWTH * retried:
            if (decoded := run.driver.advance(harder=True)).complete:
                return decoded, CONFIRMED
            retried = tried
        if folder.ended or time.monotonic() >= deadline:
            return None, END if folder.ended else TIMEOUT
        time.sleep(LOOK_SECONDS)


def watch_folders(
    folders: Sequence[Path], primers: str | None, timeout: float | None, driver: Driver
) -> tuple[Decoded, Ending]:
    """Also ends at the run's final summary, after `timeout` seconds, or on KeyboardInterrupt."""
    if primers is not None:
        Primers.parse(primers)
    for path in folders:
        if not path.is_dir():
            raise InputError(
                f"{path}: is not a folder; --watch takes the folder that the sequencer writes to"
            )
    run, folder = _Run(", ".join(map(str, folders)), primers, driver), GrowingFolder(folders)
    try:
        decoded, cause = _follow(run, folder, time.monotonic() + (math.inf if timeout is None else timeout))
    except KeyboardInterrupt:
        decoded, cause = None, INTERRUPTED
    decoded = decoded or run.driver.result(QUICK_EFFORT if cause == INTERRUPTED else None)
    return decoded._replace(trimmed=run.summary(folder.untaken())), Ending(cause)

"""Follow a sequencer that is still writing, and stop as soon as the files are confirmed."""

import math
import shutil
import time
from collections.abc import Sequence
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.decoding.budget import QUICK_EFFORT
from dnacodec.decoding.driver import Decoded, Driver
from dnacodec.decoding.run_ending import CONFIRMED, END, INTERRUPTED, TIMEOUT, Ending
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.trim import Trimming
from dnacodec.reads.files.watched_folder import WatchedFolder

LOOK_SECONDS = 1.0
"""Between two looks at the folder."""
_BUSY_SHARE = 0.25
"""While files keep coming, a try waits until the new reads are this share of the undecoded ones."""
_NEARLY = 0.8
"""With this share of the strands needed, the retries may find the rest, and are run whenever nothing is new."""
_RETRY_GROWTH = 1.1
"""They are not run again before the reads have grown by this factor."""
_MOST_NEW_WATCHES = 3
"""Each reads the whole run again, to pair mates that came late. Any later ones are used alone."""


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


class _Watch:
    def __init__(
        self,
        folders: Sequence[Path],
        primers: str | None,
        settings: DecodeSettings,
        threads: int,
        scratch: Path,
    ) -> None:
        self._primers, self._settings, self._threads = primers, settings, threads
        self._scratch, self._new_watches = scratch / "driver", 0
        self.source = WatchedFolder(folders, threads=threads)
        self._start_over()

    def _start_over(self) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._scratch.mkdir()
        self._tried = 0
        self.reads = Trimming(self.source, self._primers, self._threads)
        self.driver = Driver(self._scratch, self._settings, self._threads)

    def take(self) -> None:
        if self.source.repeats_reads:
            self._start_over()
        self.driver.add(self.reads)

    def _look(self) -> bool:
        changed = self.source.look()
        if self.source.missed_mates and self._new_watches < _MOST_NEW_WATCHES:
            LOG.info("the mates of reads that were used alone have come; reading the run again")
            self.source, self._new_watches = self.source.anew(), self._new_watches + 1
            return self._look()
        if changed:
            self.take()
        return changed

    def _try(self, *, harder: bool = False) -> tuple[Decoded, bool]:
        """With whether it will do."""
        will_do = self.driver.will_do(decoded := self.driver.advance(harder))
        if will_do and self.source.begin_all():  # A file that is there already may hold another pool.
            self.take()
            will_do = self.driver.will_do(decoded := self.driver.advance(harder))
        return decoded, will_do

    def follow(self, deadline: float) -> tuple[Decoded | None, str]:
        history: list[tuple[float, int]] = []
        retried, nearly = 0, False
        while True:
            busy, driver = self._look(), self.driver
            new = driver.trimmed.payloads - self._tried
            if new and (not busy or new > _BUSY_SHARE * driver.waiting):
                decoded, will_do = self._try()
                if will_do:
                    return decoded, CONFIRMED
                self._tried = self.driver.trimmed.payloads
                nearly = any(pool.recovered >= _NEARLY * pool.needed() for pool in decoded.pools)
                _show(decoded, history)
            elif nearly and not self.source.over and self._tried > _RETRY_GROWTH * retried:
                decoded, will_do = self._try(harder=True)
                if will_do:
                    return decoded, CONFIRMED
                retried = self._tried
            if self.source.over or time.monotonic() >= deadline:
                return None, END if self.source.over else TIMEOUT
            time.sleep(LOOK_SECONDS)


def watch_folders(
    folders: Sequence[Path], primers: str | None, timeout: float | None, like: Driver
) -> tuple[Driver, Decoded, Ending]:
    """Also ends with the run, after `timeout` seconds, or on KeyboardInterrupt. A watch may have to start over, so
    it makes its own driver, with the settings of `like` and in its folder."""
    watch = _Watch(folders, primers, like.settings, like.threads, like.store.folder)
    try:
        decoded, cause = watch.follow(time.monotonic() + (math.inf if timeout is None else timeout))
        if decoded is None:
            watch.source.close()
            watch.take()
    except KeyboardInterrupt:
        decoded, cause = None, INTERRUPTED
    if unconverted := watch.source.unconverted:
        raise InputError(unconverted)
    watch.source.list_other_files()
    decoded = decoded or watch.driver.result(QUICK_EFFORT if cause == INTERRUPTED else None)
    return watch.driver, decoded._replace(trimmed=watch.reads.summary()), Ending(cause)

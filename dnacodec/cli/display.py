"""Show the library's progress, as a bar on a terminal or a line now and then in a log, and never amid data."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from dnacodec.core.progress import LOG

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 30.0


class _Display(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.bar: Any = None
        self.stage, self.last = "", time.monotonic()

    def _draw(self, stage: str, done: int, total: int | None) -> None:
        if self.bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

            columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
            self.bar = Progress(*columns, console=Console(stderr=True), transient=True)
            self.bar.start()
        if stage != self.stage:
            for task in self.bar.task_ids:
                self.bar.remove_task(task)
            self.bar.add_task(stage, total=total)
        self.stage = stage
        self.bar.update(self.bar.task_ids[0], completed=done, total=total)

    def emit(self, record: logging.LogRecord) -> None:
        waited, fields = time.monotonic() - self.last, vars(record)
        if record.levelno >= logging.WARNING:
            print(f"dnacodec: warning: {record.getMessage()}", file=sys.stderr, flush=True)
        elif record.levelno == logging.INFO:
            print(record.getMessage(), file=sys.stderr, flush=True)
        elif sys.stderr.isatty() and waited > _QUIET_SECONDS:
            self._draw(fields["stage"], fields["done"], fields["total"])
        elif waited > _LOG_SECONDS:
            print(record.getMessage(), file=sys.stderr, flush=True)
            self.last = time.monotonic()


@contextmanager
def showing_progress() -> Iterator[None]:
    display = _Display()
    LOG.setLevel(logging.DEBUG)
    LOG.addHandler(display)
    try:
        yield
    finally:
        LOG.removeHandler(display)
        if display.bar is not None:
            display.bar.stop()


def _leads_to(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor)) and not path.is_char_device()
    except (OSError, ValueError):
        return False


def keeping_clear(path: Path) -> AbstractContextManager[Any]:
    """If `path` is the standard output or the standard error, messages go to the other of the two."""
    if _leads_to(path, 1):
        return redirect_stdout(sys.stderr)
    return redirect_stderr(sys.stdout) if _leads_to(path, 2) else nullcontext()

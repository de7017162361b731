"""Start Snakemake so that a run that was killed can simply be started again."""

import fcntl
import functools
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

import psutil

from dnacodec.core.errors import InputError
from dnacodec.core.files import check_writable
from dnacodec.experiments.run_output import QuietRun

GRACE_SECONDS = 10.0
"""For Snakemake to tidy up after a signal. Docker and Slurm wait 10 and 30 seconds before they kill."""
_POLL_SECONDS = 0.2


def _is_ours(marker: TextIO) -> bool:
    """Whether no other `dnacodec run` is alive here. The system frees this lock however a process ends."""
    try:
        fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def _runs(state: Path) -> int:
    """Snakemake writes a log for each."""
    return len(list(state.glob("log/*.snakemake.log")))


def _clear_dead_locks(state: Path, runs_before: str) -> None:
    """Snakemake's locks are plain files, which outlive a kill. If another run began since, they may be its."""
    if runs_before.isdigit() and _runs(state) <= int(runs_before) + 1:
        shutil.rmtree(state / "locks", ignore_errors=True)


def _environment(state: Path) -> dict[str, str]:
    """Snakemake fails unless it can write to the user's cache, so a read-only home gets one in `state`."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    try:
        check_writable(Path(cache, "snakemake/source-cache/probe"))
    except (InputError, OSError):
        return os.environ | {"XDG_CACHE_HOME": str((state / "cache").resolve())}
    return dict(os.environ)


def _end_all(process: subprocess.Popen[Any], terminate: bool) -> None:
    """Snakemake answers a signal by waiting for its jobs, and may hang after that."""
    family = set[psutil.Process]()

    def send(number: int) -> None:
        for member in list(family) or [psutil.Process(process.pid)]:
            with suppress(psutil.Error):
                family.update([member, *member.children(recursive=True)])
        for member in family:
            with suppress(psutil.Error):
                member.send_signal(number)

    with suppress(psutil.Error):
        send(signal.SIGTERM if terminate else 0)
        with suppress(subprocess.TimeoutExpired):
            process.wait(GRACE_SECONDS)
        send(signal.SIGKILL)


def supervise(process: subprocess.Popen[Any], meanwhile: Callable[[], object] = bool) -> int:
    """Wait for `process`, and give its exit code. After a signal, it and its jobs end within the grace."""
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: received.append(number))
    while not received:
        meanwhile()
        with suppress(subprocess.TimeoutExpired):
            code = process.wait(_POLL_SECONDS)
            if not received:
                return code if code >= 0 else 128 - code
    _end_all(process, terminate=received[0] == signal.SIGTERM)  # The terminal sends SIGINT to all of them.
    process.wait()
    return 128 + received[0]


def run_snakemake(arguments: list[str], folder: Path, quiet: bool = True) -> int:
    """Its exit code. `folder` is the one that the arguments make it work in."""
    (state := folder / ".snakemake").mkdir(parents=True, exist_ok=True)
    with (state / "dnacodec-run").open("a+") as marker:
        if ours := _is_ours(marker):
            marker.seek(0)
            _clear_dead_locks(state, marker.read())
            marker.truncate(0)
            # Until this run ends in order, the marker holds the number of runs before it.
            if not any(state.glob("locks/*")):
                print(_runs(state), end="", file=marker, flush=True)
        command = [sys.executable, "-m", "snakemake", *arguments]
        start = functools.partial(subprocess.Popen, command, pass_fds=[marker.fileno()])
        if quiet:
            with QuietRun(folder) as output:
                process = start(env=_environment(state) | output.environment, stderr=output.log)
                code = output.end(supervise(process, output.follow))
        else:
            code = supervise(process := start(env=_environment(state)))
        if ours and process.returncode >= 0:
            marker.truncate(0)
    return code

"""Start Snakemake so that a run that was killed can simply be started again."""

import fcntl
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import TextIO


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


def run_snakemake(arguments: list[str], folder: Path) -> int:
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
        process = subprocess.Popen(
            [sys.executable, "-m", "snakemake", *arguments], pass_fds=[marker.fileno()]
        )
        signal.signal(signal.SIGINT, lambda *_: None)  # The terminal sends it to Snakemake too.
        signal.signal(signal.SIGTERM, lambda number, _: process.send_signal(number))
        code = process.wait()
        if ours and code >= 0:
            marker.truncate(0)
    return code if code >= 0 else 128 - code

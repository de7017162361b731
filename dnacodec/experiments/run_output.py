"""What `dnacodec run` shows: progress, warnings and the workflow's last words. Snakemake's output goes to a log."""

import os
import re
import sys
import time
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress

_CLOSING = "DNACODEC_CLOSING"
"""Names the file in which the workflow leaves its last words."""
_WARNING, _ERROR = "dnacodec: warning: ", "dnacodec: error: "
_STEPS = re.compile(r"(\d+) of (\d+) steps")
_TRACE = re.compile(r"Traceback \(most|\s+File \"|\s*\^+$")
_MOST_WARNINGS, _MOST_FAILURES, _MOST_ERROR_LINES = 20, 10, 20
_MOST_PROGRESS_LINES, _MOST_FOLDERS = 10, 5


def close(lines: list[str]) -> None:
    """For the workflow. Under plain `snakemake` the lines are printed."""
    text = "".join(f"{line}\n" for line in lines)
    if path := os.environ.get(_CLOSING):
        Path(path).write_text(text, errors="replace")
    else:
        sys.stderr.write(text)


def refuse(reason: str) -> None:
    """For the workflow, whose errors Snakemake wraps in the lines of its own that `dnacodec run` leaves out."""
    if _CLOSING in os.environ:
        close([_ERROR + reason])


def failure_lines(reasons: Mapping[str, str]) -> list[str]:
    """One for each reason for which jobs failed. `reasons` are by the jobs' logs."""
    logs = defaultdict(list)
    for log, reason in sorted(reasons.items()):
        logs[reason].append(log)
    lines = [
        f"A job failed: {reason} ({first}" + f" and {len(others)} more" * bool(others) + ")"
        for reason, (first, *others) in logs.items()
    ]
    hidden = len(lines) - _MOST_FAILURES
    return lines[:_MOST_FAILURES] + [f"... and jobs failed for {hidden} more reasons"] * (hidden > 0)


def foreign_lines(folders: list[str]) -> list[str]:
    more = f" and {len(folders) - _MOST_FOLDERS} more" * (len(folders) > _MOST_FOLDERS)
    return [f"Not of this config, and so not checked: {', '.join(folders[:_MOST_FOLDERS])}{more}"] * bool(
        folders
    )


class QuietRun:
    """Snakemake writes to `log`, a file, so that it neither waits for a reader nor fails without one."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"logs/runs/{time.strftime('%Y-%m-%d-%H%M%S')}-{os.getpid()}.log"
        self._closing = (folder / ".snakemake" / f"dnacodec-closing-{os.getpid()}").resolve()
        self.environment = {_CLOSING: str(self._closing)}
        self._warnings, self._shown, self._rest, self._began = set[str](), 0, "", False

    def __enter__(self) -> "QuietRun":
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self.log, self._reader = self._path.open("ab"), self._path.open(errors="replace")
        return self

    def __exit__(self, *_: object) -> None:
        self.log.close()
        self._reader.close()
        self._closing.unlink(missing_ok=True)

    def _show_steps(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            progress("Jobs", done, total)
        elif self._shown < done * _MOST_PROGRESS_LINES // total and done < total:
            self._shown = done * _MOST_PROGRESS_LINES // total
            print(f"{done} of {total} jobs done", file=sys.stderr, flush=True)

    def follow(self) -> None:
        *lines, self._rest = (self._rest + self._reader.read()).split("\n")
        for line in lines:
            if steps := _STEPS.match(line):
                self._show_steps(int(steps[1]), int(steps[2]))
            elif line.startswith("Job stats") and not self._began:
                self._began = True
                print(f"Running the workflow; its log is {self._path}", file=sys.stderr, flush=True)
            elif line.startswith(_WARNING) and line not in self._warnings:
                self._warnings.add(line)
                if len(self._warnings) <= _MOST_WARNINGS:
                    print(line, file=sys.stderr, flush=True)

    def _last_words(self, code: int) -> list[str]:
        if code > 128:
            return ["The run was interrupted. Start it again, and it goes on from the jobs that finished."]
        if self._closing.exists():
            return self._closing.read_text().splitlines()
        # There was nothing to run, or Snakemake itself failed.
        lines = [
            line for line in self._path.read_text(errors="replace").splitlines() if line not in self._warnings
        ]
        if not code:
            if any(line.startswith("Nothing to be done") for line in lines):
                return ["Nothing to be done: the results are those of today's inputs and settings."]
            return lines[-_MOST_ERROR_LINES:] if self._began else lines
        plain = [
            line for before, line in zip(["", *lines], lines, strict=False) if not _is_trace(before, line)
        ]
        first = next((n for n, line in enumerate(plain) if re.search("(?i)error|exception", line)), 0)
        self._began = True
        return [*filter(None, plain[first:][-_MOST_ERROR_LINES:]), f"See {self._path}"]

    def end(self, code: int) -> int:
        """Print the last words, and give the exit code. A log of no job and no surprise is not kept."""
        self.follow()
        lines = self._last_words(code)
        if (hidden := len(self._warnings) - _MOST_WARNINGS) > 0:
            lines, self._began = [f"{_WARNING}{hidden} more warnings are in {self._path}", *lines], True
        print(*lines, sep="\n", end="\n" * bool(lines), file=sys.stderr, flush=True)
        if not self._began:
            self._path.unlink()
            with suppress(OSError):
                self._path.parent.rmdir()
                self._path.parent.parent.rmdir()
        return InputError.exit_code if lines and lines[-1].startswith(_ERROR) else code


def _is_trace(before: str, line: str) -> bool:
    return bool(_TRACE.match(line) or (_TRACE.match(before) and line.startswith("    ")))

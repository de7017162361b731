"""Decide which jobs are due, and leave Snakemake no way to skip them.

A job has two inputs besides the outputs of earlier jobs: its ticket, and the marker of a run. A job whose receipt
holds gets the marker that it had then, which no rule can make again. Any other job is due, and gets this run's
marker, which the rule `start` has yet to make. Snakemake never sees the names of the user's files, in which it
would take braces for wildcards.
"""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.files import write_text
from dnacodec.experiments.freshness.file_states import input_states, library_fingerprint
from dnacodec.experiments.freshness.receipts import Ticket, ticket_path, valid_marker

RECEIPTS = ".receipts"
MARKERS = f"{RECEIPTS}/runs"


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that one job's result depends on, besides the library."""

    job: str
    settings: Any = None
    files: Sequence[str] = ()
    after: Sequence["Recipe"] = ()
    intermediate: bool = False


class Ledger:
    def __init__(self, results: str, joining: bool = False, forced: Callable[[], bool] = bool) -> None:
        """A job on a cluster reads the workflow again, `joining` the run that has begun. If `forced` says so when
        a job is first asked about, every job is due."""
        self._forced = forced
        self._results, self.library = Path(results), library_fingerprint()
        self.markers = self._results / MARKERS
        numbers = [int(path.name) for path in self.markers.glob("*") if path.name.isdigit()]
        self.run = str(max(numbers, default=0) + (not joining))
        self._tickets: dict[str, Ticket] = {}
        self._valid: dict[str, str | None] = {}
        self._states: dict[tuple[str, ...], dict[str, str | None]] = {}

    def ticket(self, recipe: Recipe) -> Ticket:
        if recipe.job not in self._tickets:
            if (files := tuple(recipe.files)) not in self._states:
                self._states[files] = input_states(files)
            self._tickets[recipe.job] = Ticket(
                recipe.job,
                str(self._results / RECEIPTS / f"{recipe.job}.json"),
                self.library,
                json.loads(json.dumps(recipe.settings)),
                self._states[files],
                [self.ticket(earlier).key for earlier in recipe.after],
                recipe.intermediate,
            )
            self._tickets[recipe.job].save()
        return self._tickets[recipe.job]

    def _valid_marker(self, recipe: Recipe) -> str | None:
        if recipe.job not in self._valid:
            due = self._forced() or any(map(self.is_due, recipe.after))
            marker = None if due else valid_marker(self.ticket(recipe))
            self._valid[recipe.job] = marker if marker and (self.markers / marker).is_file() else None
        return self._valid[recipe.job]

    def is_due(self, recipe: Recipe) -> bool:
        return self._valid_marker(recipe) is None

    def is_awaited(self, marker: str) -> bool:
        """Whether this run is to make it: at its start, or in one of its batches of samples."""
        return Path(marker).name.partition("-")[0] == self.run

    def inputs(self, recipe: Recipe, awaited: str | None = None) -> list[str]:
        """The paths of the job's ticket and marker. If it is due, it waits for `awaited`, or else the start."""
        marker = self._valid_marker(recipe) or awaited or self.run
        return [str(self.ticket(recipe).path), str(self.markers / marker)]


def new_request() -> str:
    """The input of `start`. Snakemake leaves a missing file unmade unless its job has a new input."""
    write_text(path := ticket_path("request"), f"{time.time_ns()}\n")
    return str(path)

"""Do the work of several small samples in one process, since starting one costs more than decoding a sample.

Only jobs that are due are dealt into batches, anew in each run. A batch leaves each result in a staging folder
with its receipt, and the sample's own job, which needs no Python, moves it into place. Whatever a batch leaves
undone that job does itself, so a faulty sample fails alone, with its own log.
"""

import functools
import shutil
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import redirect_stderr
from pathlib import Path
from typing import NamedTuple

from dnacodec.experiments.freshness.ledger import Ledger, Recipe
from dnacodec.experiments.freshness.receipts import Ticket, write_receipt

STAGING = ".staged"
MOST_SAMPLES = 8
"""The start of a process is then a small share of a batch, and a few dozen samples still fill 16 cores."""


class SmallJob(NamedTuple):
    recipe: Recipe
    inputs: list[str]
    """The results of other jobs that it reads."""
    group: object
    """Jobs share a batch only if this is equal, so that none waits for what another alone needs."""


class Batches:
    def __init__(self, ledger: Ledger, jobs: Callable[[], Iterable[SmallJob]]) -> None:
        self._ledger, self._jobs = ledger, jobs

    @functools.cached_property
    def _dealt(self) -> dict[str, list[SmallJob]]:
        groups = defaultdict(list)
        for job in self._jobs():
            if self._ledger.is_due(job.recipe):
                groups[repr(job.group)].append(job)
        batches = []
        for jobs in groups.values():
            count = -(-len(jobs) // MOST_SAMPLES)
            # Neighbours in a sheet tend to be equally hard.
            batches += [jobs[number::count] for number in range(count)]
        return {f"{self._ledger.run}-{number}": jobs for number, jobs in enumerate(batches)}

    @functools.cached_property
    def _batch_of(self) -> dict[str, str]:
        return {job.recipe.job: batch for batch, jobs in self._dealt.items() for job in jobs}

    def awaited_by(self, recipe: Recipe) -> str | None:
        """The batch that does this job, if it is due."""
        return self._batch_of.get(recipe.job)

    def inputs(self, batch: str) -> list[str]:
        return sorted({path for job in self._dealt[batch] for path in job.inputs})

    def plan(self, wanted: Collection[str]) -> dict[str, list[str]]:
        """The tickets of each batch, less those that this run's targets do not need."""
        return {
            batch: [path for job in jobs if (path := str(self._ledger.ticket(job.recipe).path)) in wanted]
            for batch, jobs in self._dealt.items()
        }


def staging_folder(results: str | Path, ticket: Ticket) -> Path:
    return Path(results, STAGING, ticket.key)


def remove_unplanned(results: Path, tickets: Iterable[str]) -> None:
    """What an interrupted batch had finished is kept for as long as it is wanted."""
    keys = {Path(ticket).name for ticket in tickets}
    for folder in (results / STAGING).glob("*"):
        if folder.name not in keys:
            shutil.rmtree(folder)


def do_sample_job(ticket: Ticket, folder: Path, threads: int) -> None:
    """Simulate a sample's reads, or process them, with the outputs in `folder`."""
    if ticket.job.endswith("/simulate"):
        from dnacodec.pipeline.simulate import simulate

        simulate(fastq=folder / "reads.fastq.gz", threads=threads, **ticket.settings)
    else:
        from dnacodec.pipeline.sample import process_sample
        from dnacodec.pipeline.sample_work import SampleWork

        process_sample(SampleWork.of(ticket.settings), folder, threads)


def stage_job(ticket: Ticket, marker: Path, results: Path, threads: int) -> None:
    """Fill the job's staging folder with `outputs`, `log` and, last, `receipt`."""
    staged = staging_folder(results, ticket)
    if not (staged / "receipt").exists():
        shutil.rmtree(staged, ignore_errors=True)
        (staged / "outputs").mkdir(parents=True)
        with (staged / "log").open("w", errors="replace") as log, redirect_stderr(log):
            do_sample_job(ticket, staged / "outputs", threads)
    Path(ticket.receipt).parent.mkdir(parents=True, exist_ok=True)
    write_receipt(ticket, marker, {(results / ticket.job).parent: staged / "outputs"}, staged / "receipt")


def run_batch(tickets: Iterable[str], marker: Path, results: Path, threads: int) -> None:
    for ticket in map(Ticket.load, map(Path, tickets)):
        try:
            stage_job(ticket, marker, results, threads)
        except Exception as error:  # The sample's own job meets it again, and reports it.
            print(f"{ticket.job}: left undone: {error}", file=sys.stderr)

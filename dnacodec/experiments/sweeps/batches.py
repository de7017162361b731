"""Pack a sweep's tasks into batches, one job each, and give the workflow's rules their paths and arguments.

A batch is named after its tasks. Finished batches stay as they are, and only the tasks that none of them
holds are packed, so a new value or seed leaves every earlier job up to date.
"""

import functools
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.experiments import inputs, plugin_inputs, pools
from dnacodec.experiments.config import Config
from dnacodec.experiments.sweeps.grid import Grid, Sheet
from dnacodec.experiments.sweeps.tasks import Task, Trial, content_name

FASTA = "results/sweeps/.pools/{encoded}.fasta"
SUMMARY = "results/sweeps/.pools/{encoded}.json"
TASKS = "results/sweeps/{sweep}/batches/{batch}.tasks.json"
OUTCOMES = "results/sweeps/{sweep}/batches/{batch}.outcomes.json"
BATCH_BASES = 10_000_000
_TRIAL_BASES = 200_000
"""What any trial costs, however few its reads; so a batch holds at most 50."""
_FRAME_BASES = 150
"""A usual strand's. Estimates only size the jobs."""


def load_tasks(path: Path) -> list[Task]:
    return [Task.of(plain) for plain in json.loads(path.read_text())]


class Sweep:
    def __init__(self, name: str, config: Config, sheet: Sheet, results: str) -> None:
        self.name, self.grid, self._sheet, self._results = name, Grid(name, config, sheet), sheet, results
        self._user_files: dict[str, list[str]] = {}
        self._plugin_files: dict[tuple[str | None, ...], list[str]] = {}
        self._source_bases: dict[str, float] = {}

    def check(self) -> None:
        """Pools that cannot be made are results of the sweep, unless all are."""
        for _, tasks in self.grid.points:
            self._bases(tasks[0].trial), self._files(tasks[0].trial)
        refusals = []
        for pool in self.grid.pools.values():
            try:
                pools.check_pool(pool)
                return
            except InputError as error:
                refusals.append(error)
        if refusals:
            raise refusals[0]

    def _files(self, trial: Trial) -> list[str]:
        """The user's files that a trial reads."""
        if sample := trial.sample_name:
            return [
                *self._sheet.read_files(sample),
                *self._sheet.channel_files(self._sheet.samples[sample].model),
            ]
        if (name := content_name([trial.reads, trial.mates, trial.channel])) not in self._user_files:
            self._user_files[name] = (
                inputs.channel_files(trial.channel)
                if trial.pool
                else inputs.sequencer_files([*trial.reads, *trial.mates])
            )
        return self._user_files[name]

    def _plugins(self, trial: Trial) -> list[str]:
        if sample := trial.sample_name:
            return [*self._sheet.sample_plugins(sample), *plugin_inputs.for_reconstruction(trial.decoder)]
        if (key := (trial.pool, trial.codec, trial.decoder)) not in self._plugin_files:
            self._plugin_files[key] = plugin_inputs.for_decoding(
                self.grid.pools.get(trial.pool or ""), *key[1:]
            )
        return self._plugin_files[key]

    def _bases(self, trial: Trial) -> float:
        if sample := trial.sample_name:
            return self._sheet.expected_bases(sample) * trial.fraction
        if trial.frames:
            return trial.frames * trial.depth * _FRAME_BASES
        if (name := content_name([trial.pool, trial.reads])) not in self._source_bases:
            pool = self.grid.pools.get(trial.pool or "")
            self._source_bases[name] = (
                pools.expected_bases(pool) if pool else inputs.expected_read_bases(self._files(trial))
            )
        return self._source_bases[name] * (trial.depth if trial.pool else trial.fraction)

    def _cost(self, task: Task) -> float:
        return max(_TRIAL_BASES, self._bases(task.trial)) * max(1, len(task.values).bit_length())

    def _packed(self, tasks: list[Task]) -> Iterator[list[Task]]:
        """The tasks of a batch have the same input files, and those with the same reads stay together."""
        groups: dict[str, dict[str, list[Task]]] = defaultdict(lambda: defaultdict(list))
        for task in tasks:
            trial = task.trial
            source = (
                [trial.reads, trial.mates] if trial.reads else [trial.pool, trial.sample, self._files(trial)]
            )
            groups[content_name([source, self._plugins(trial)])][trial.reads_name].append(task)
        for group in groups.values():
            batch, cost = list[Task](), 0.0
            for sharing in group.values():
                batch, cost = batch + sharing, cost + sum(map(self._cost, sharing))
                if cost >= BATCH_BASES:
                    yield batch
                    batch, cost = [], 0.0
            if batch:
                yield batch

    def _path(self, pattern: str, batch: str) -> Path:
        """Where the file is. Rules take the pattern as it stands, and Snakemake adds a module's prefix."""
        return Path(self._results, pattern.format(sweep=self.name, batch=batch).removeprefix("results/"))

    @functools.cached_property
    def batches(self) -> dict[str, list[Task]]:
        waiting, batches = self.grid.tasks(), {}
        pattern = self._path(TASKS, "*")
        for path in sorted(pattern.parent.glob(pattern.name)):
            batch = path.name.partition(".")[0]
            if self._path(OUTCOMES, batch).exists():
                try:
                    tasks = load_tasks(path)
                except (ValueError, TypeError, KeyError):
                    continue  # Damaged, or of another version: its tasks are packed anew.
                if [task for task in tasks if waiting.pop(task.name, None)]:
                    batches[batch] = tasks
        new = self._packed(list(waiting.values()))
        return batches | {content_name([task.name for task in tasks]): tasks for tasks in new}

    @functools.cached_property
    def _task_names(self) -> set[str]:
        return set(self.grid.tasks())

    def _tasks(self, batch: str) -> list[Task]:
        # A cluster's job reads the config again, and by then other batches have come or gone.
        return self.batches.get(batch) or load_tasks(self._path(TASKS, batch))

    def tasks_text(self, batch: str) -> str:
        return json.dumps([task.plain() for task in self._tasks(batch)], sort_keys=True)

    def batch_files(self, batch: str) -> list[str]:
        return self._files(self._tasks(batch)[0].trial)

    def batch_plugins(self, batch: str) -> list[str]:
        """A finished batch may also hold tasks that the sweep has dropped, and whose plug-ins are gone."""
        current = (task for task in self._tasks(batch) if task.name in self._task_names)
        return next((self._plugins(task.trial) for task in current), [])

    def pool_plugins(self, encoded: str) -> list[str]:
        return plugin_inputs.for_encoding(self.grid.pools[encoded])

    def batch_pool(self, batch: str) -> str | None:
        return self._tasks(batch)[0].trial.pool

    def batch_sample(self, batch: str) -> str | None:
        return self._tasks(batch)[0].trial.sample_name

    def pool_files(self, batch: str) -> list[str]:
        pool = self.batch_pool(batch)
        return [path.format(encoded=pool) for path in (FASTA, SUMMARY)] if pool else []

    def pool_arguments(self, batch: str) -> list[str]:
        pool = self.batch_pool(batch)
        return [f"--pool={self._path(FASTA.format(encoded=pool), batch)}"] if pool else []

    def largest_megabases(self, batch: str) -> float:
        return max(self._bases(task.trial) for task in self._tasks(batch)) / 1e6

    def outcome_files(self) -> list[str]:
        return [OUTCOMES.format(sweep=self.name, batch=batch) for batch in sorted(self.batches)]

    def outline_text(self) -> str:
        """What `write_tables` takes."""
        points = [
            [cells, {task.name: task.trial.seed for task in tasks}] for cells, tasks in self.grid.points
        ]
        return json.dumps({"columns": self.grid.columns, "searched": self.grid.searched, "points": points})

    def encode_arguments(self, encoded: str) -> list[str]:
        pool = self.grid.pools[encoded]
        codec = [f"--codec={json.dumps(pool.codec)}"] if pool.codec else []
        return [f"--settings={pools.settings_json(pool)}", *codec, "--", *inputs.expanded(pool.files)]

    def stored_files(self, encoded: str) -> list[str]:
        return inputs.stored_files(self.grid.pools[encoded].files)

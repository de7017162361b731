"""Watch the jobs of a running workflow, and tell the work of each that more cores could share from the rest."""

import os
import re
import shutil
import subprocess
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

JOB = re.compile(rb"-m\0dnacodec\0(?:stage\0)?(\w+)")
TICK = os.sysconf("SC_CLK_TCK")
SAMPLE_SECONDS, LOCK_SAMPLES_PER_SECOND = 0.2, 25
NAME_LONE_THREADS = """
import concurrent.futures.thread as pools
work = pools._worker
def named(executor, *arguments):
    if getattr(executor(), "_max_workers", 0) == 1:
        with open("/proc/thread-self/comm", "w") as name:
            name.write("lone")
    work(executor, *arguments)
pools._worker = named
"""
"""A `sitecustomize` for the jobs. A pool of one thread stays one thread, however many cores there are."""


@dataclass
class Job:
    rule: str
    steps: list[tuple[float, float, float]] = field(default_factory=list)
    """CPU seconds between two looks: of the main thread, of the busiest lone thread, and of all threads."""
    megabytes: float = 0.0
    locked: float = 0.0
    """The seconds for which a thread held Python's lock, where that was sampled."""
    so_far: Counter[str] = field(default_factory=Counter)

    @property
    def cpu(self) -> float:
        return sum(total for _, _, total in self.steps)

    @property
    def serial(self) -> float:
        return sum(max(main, lone) for main, lone, _ in self.steps)

    def seconds(self, threads: int, pipelined: bool) -> float:
        """In a `pipelined` job, the main thread writes while the others work; in the rest it waits for them."""
        steps = (
            max(main, lone, total / threads) if pipelined else main + max(lone, (total - main) / threads)
            for main, lone, total in self.steps
        )
        return min(self.cpu, max(sum(steps), self.locked))

    def look(self, place: Path) -> None:
        self.megabytes = int(re.search(r"VmHWM:\s*(\d+)", (place / "status").read_text())[1]) / 1024
        lone = [0.0]
        for task in (place / "task").iterdir():
            with suppress(OSError):
                lone += [self._gained(task)] if (task / "comm").read_text() == "lone\n" else []
        main = self._gained(place / "task" / place.name)
        self.steps.append((main, max(lone), max(main, self._gained(place))))

    def _gained(self, place: Path) -> float:
        seconds = sum(map(int, (place / "stat").read_text().rpartition(")")[2].split()[11:13])) / TICK
        gained, self.so_far[str(place)] = seconds - self.so_far[str(place)], seconds
        return gained


def _sample_lock(process: str, folder: Path) -> subprocess.Popen:
    flags = "--gil", "--nonblocking", "-f", "raw", "-r", str(LOCK_SAMPLES_PER_SECOND)
    command = ["py-spy", "record", *flags, "-o", str(folder / f"lock-{process}"), "--pid", process]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def watch_workflow(command: list[str], folder: Path, threaded: tuple[str, ...]) -> list[Job]:
    """Run `command` in `folder`. Python's lock is sampled in the jobs of the `threaded` rules."""
    if not shutil.which("py-spy"):
        raise SystemExit("py-spy is not on the PATH; install it, and allow it to read other processes")
    (folder / "sitecustomize.py").write_text(NAME_LONE_THREADS)
    paths = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(folder)]))
    process = subprocess.Popen(command, cwd=folder, env=os.environ | {"PYTHONPATH": paths})
    jobs, samplers = dict[str, Job](), dict[str, subprocess.Popen]()
    while process.poll() is None:
        for place in Path("/proc").glob("[0-9]*"):
            with suppress(OSError, TypeError):
                found = JOB.search((place / "cmdline").read_bytes())
                if found and (place / "cwd").resolve() == folder:
                    job = jobs.setdefault(place.name, Job(found[1].decode()))
                    job.look(place)
                    if job.rule in threaded and place.name not in samplers and job.cpu > SAMPLE_SECONDS:
                        samplers[place.name] = _sample_lock(place.name, folder)
        time.sleep(SAMPLE_SECONDS)
    for name, sampler in samplers.items():
        sampler.wait()
        stacks = (folder / f"lock-{name}").read_text().splitlines()
        jobs[name].locked = sum(int(stack.rpartition(" ")[2]) for stack in stacks) / LOCK_SAMPLES_PER_SECOND
    return list(jobs.values())

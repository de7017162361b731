"""Share a batch between threads. The pieces never depend on the thread count, so results do not."""

import functools
import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def _quota(group: Path) -> float:
    """In cores. Version 2 of Linux's control groups has one file for it, and version 1 has two."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            allowed, period = map(int, " ".join((group / name).read_text() for name in names).split())
            if allowed > 0:
                return allowed / period
    return math.inf


@functools.cache
def _container_cores(root: Path = Path("/")) -> float:
    """The tightest quota of this process's control group and those above it."""
    quotas = [math.inf]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                # In a container, the top of the mount is its own group, whatever name the host has for it.
                group = Path(name.lstrip("/"))
                quotas += [
                    _quota(root / "sys/fs/cgroup" / controllers / each) for each in (group, *group.parents)
                ]
    return min(quotas)


def usable_threads(requested: int | None = None) -> int:
    """`requested`, capped at the cores that this process may use; all of them by default."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    cores = math.ceil(min(visible, _container_cores(), int(granted) if granted.isdecimal() else math.inf))
    return max(1, min(requested or cores, cores))


def map_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> list[Result]:
    """`work` of each item, in order. The first error cancels what has not started, and is raised."""
    if threads <= 1:
        return [work(item) for item in items]
    executor = ThreadPoolExecutor(threads)
    try:
        return list(executor.map(work, items))
    finally:
        executor.shutdown(cancel_futures=True)


def map_ranges(work: Callable[[int, int], Result], count: int, step: int, threads: int) -> list[Result]:
    """`work(start, stop)` over `range(count)` in pieces of `step`."""
    return map_threads(lambda start: work(start, min(start + step, count)), range(0, count, step), threads)

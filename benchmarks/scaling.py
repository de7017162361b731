"""Measure each job of the workflow, and work out from that what more cores would give.

    python benchmarks/scaling.py MEGABYTES [CORES]

A job's main thread is its serial part, and its other threads share the rest. Decompressing one gzip file cannot
be shared, so it is timed alone. The model is checked against the wall time of the run itself, which needs an idle
machine. 100 MB takes 40 GB under TMPDIR.
"""

import heapq
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import DNACODEC
from records import record
from xopen import xopen

# The rules on the path from files to files, in order, with the threads that each asks for.
THREADS = {
    **{"pack": 1, "outer": 16, "inner": 16, "fasta": 1, "simulate": 16, "trim": 8, "cluster": 8},
    **{"calibrate": 2, "decode": 2, "recover": 16, "report": 1},
}
JOB = re.compile(rb"-m\0dnacodec\0(?:stage\0)?(\w+)")
TICK = os.sysconf("SC_CLK_TCK")


@dataclass
class Job:
    rule: str
    cpu: float = 0.0
    serial: float = 0.0
    megabytes: float = 0.0


def _cpu_seconds(stat: Path) -> float:
    return sum(map(int, stat.read_text().rpartition(")")[2].split()[11:13])) / TICK


def watch_jobs(process: subprocess.Popen, folder: Path) -> list[Job]:
    jobs: dict[str, Job] = {}
    while process.poll() is None:
        for place in Path("/proc").glob("[0-9]*"):
            with suppress(OSError, TypeError):
                if (found := JOB.search((place / "cmdline").read_bytes())) and (
                    place / "cwd"
                ).resolve() == folder:
                    job = jobs.setdefault(place.name, Job(found[1].decode()))
                    job.cpu, job.serial = (
                        _cpu_seconds(place / "stat"),
                        _cpu_seconds(place / "task" / place.name / "stat"),
                    )
                    peak = re.search(r"VmHWM:\s*(\d+)", (place / "status").read_text())
                    job.megabytes = int(peak[1]) / 1024
        time.sleep(0.2)
    return list(jobs.values())


def inflating_seconds(path: Path) -> float:
    start = time.process_time()
    with xopen(path, "rb", threads=0) as file:
        while file.read(1 << 20):
            pass
    return time.process_time() - start


def rule_seconds(jobs: list[Job], cores: int, inflating: float) -> float:
    """Jobs start as soon as the cores that they ask for are free."""
    rule = jobs[0].rule
    threads = min(cores, max(1, min(8, 16 // len(jobs))) if rule == "cluster" else THREADS[rule])
    ends = [0.0] * (cores // threads)
    for job in jobs:
        if rule in ("simulate", "trim"):  # Their main thread writes while the others work.
            seconds = max(job.serial, job.cpu / threads, inflating * (rule == "trim"))
        else:
            seconds = job.serial + (job.cpu - job.serial) / threads
        heapq.heapreplace(ends, ends[0] + seconds)
    return max(ends)


def modelled(by_rule: dict[str, list[Job]], cores: int, inflating: float) -> float:
    """Other jobs, such as the check of the order, run beside the path and take their share of the cores."""
    path = sum(rule_seconds(by_rule[rule], cores, inflating) for rule in THREADS)
    return max(path, sum(job.cpu for jobs in by_rule.values() for job in jobs) / cores)


def measure(folder: Path, megabytes: int, cores: int) -> None:
    (folder / "config").mkdir()
    (folder / "file.bin").write_bytes(np.random.default_rng(0).bytes(megabytes * 1_000_000))
    (folder / "config/config.yaml").write_text(
        "pools: {large: {files: file.bin}}\ndecode: {manifest: false}\n"
    )
    (folder / "config/samples.tsv").write_text("sample,pool,channel,depth\nlarge,large,nanopore-r9,10\n")
    start, by_rule = time.perf_counter(), defaultdict(list)
    process = subprocess.Popen([*DNACODEC, "run", "--cores", str(cores)], cwd=folder)
    for job in watch_jobs(process, folder):
        by_rule[job.rule].append(job)
    wall, sample = time.perf_counter() - start, folder / "results/samples/large"
    assert (sample / "files/file.bin").read_bytes() == (folder / "file.bin").read_bytes()
    inflating = inflating_seconds(sample / "reads.fastq.gz")
    for rule in [*THREADS, "order"]:
        jobs = by_rule[rule]
        record(
            f"scaling-jobs-{megabytes}",
            rule,
            1,
            1,
            "0",
            jobs=len(jobs),
            cpu_seconds=f"{sum(job.cpu for job in jobs):.0f}",
            serial_seconds=f"{sum(job.serial for job in jobs):.0f}",
            on_16_cores=f"{rule_seconds(jobs, 16, inflating):.0f}" if rule in THREADS else "",
            megabytes=f"{max(job.megabytes for job in jobs):,.0f}",
        )
    one, sixteen = modelled(by_rule, 1, inflating), modelled(by_rule, 16, inflating)
    decoding = sum(
        job.cpu for rule in ("trim", "cluster", "calibrate", "decode", "recover") for job in by_rule[rule]
    )
    record(
        "scaling",
        f"{megabytes} MB",
        1,
        1,
        "0",
        cores=cores,
        measured=f"{wall:.0f}",
        modelled=f"{modelled(by_rule, cores, inflating):.0f}",
        one_core=f"{one:.0f}",
        sixteen_cores=f"{sixteen:.0f}",
        gain=f"{one / sixteen:.1f}",
        decoding_cpu_seconds=f"{decoding:.0f}",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch).resolve(), int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 2)

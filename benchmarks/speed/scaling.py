"""Measure each job of the workflow, and work out from that what more cores would give.

    python -m benchmarks.speed.scaling MEGABYTES [CORES]

job_costs.py says how a job's work is split. The model is checked against the wall time of the run itself,
which needs an idle machine, and py-spy on the PATH. 100 MB takes 25 GB under TMPDIR.
"""

import heapq
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.common import DNACODEC, options
from benchmarks.records import record
from benchmarks.speed.job_costs import Job, watch_workflow
from dnacodec.experiments.job_threads import job_threads

# The stages on the path from files to files, in order. Threads are set by the pool's bases, or by the reads'.
ENCODING = {"outer": "outer_code", "inner": "inner_code", "fasta": "write_fasta"}
FIXED_THREADS = {"pack": 1, "decode": 2, "report": 1}
PATH = ("pack", *ENCODING, "simulate", "trim", "cluster", "calibrate", "decode", "recover", "report")
DEPTH, BASES_PER_MEGABYTE = 10, 8e6 / 1.3
PIPELINED = ("fasta", "simulate", "trim", "decode")
LOCK_SAMPLED = ("simulate", "trim", "recover")


def rule_seconds(jobs: list[Job], cores: int, megabytes: int) -> float:
    """Jobs start as soon as the cores that they ask for are free."""
    rule = jobs[0].rule
    bases = megabytes * BASES_PER_MEGABYTE * (1 if rule in ENCODING else DEPTH)
    threads = min(cores, FIXED_THREADS.get(rule) or job_threads(ENCODING.get(rule, rule), bases, len(jobs)))
    ends = [0.0] * (cores // threads)
    for job in jobs:
        heapq.heapreplace(ends, ends[0] + job.seconds(threads, rule in PIPELINED))
    return max(ends)


def modelled(by_rule: dict[str, list[Job]], cores: int, megabytes: int) -> float:
    """Other jobs, such as the check of the order, run beside the path and take their share of the cores."""
    path = sum(rule_seconds(by_rule[rule], cores, megabytes) for rule in PATH)
    return max(path, sum(job.cpu for jobs in by_rule.values() for job in jobs) / cores)


def measure(folder: Path, megabytes: int, cores: int) -> None:
    (folder / "config").mkdir()
    (folder / "file.bin").write_bytes(np.random.default_rng(0).bytes(megabytes * 1_000_000))
    (folder / "config/config.yaml").write_text(
        "pools: {large: {files: file.bin}}\ndecode: {manifest: false}\n"
    )
    (folder / "config/samples.tsv").write_text(
        f"sample,pool,channel,depth\nlarge,large,nanopore-r9,{DEPTH}\n"
    )
    start, by_rule = time.perf_counter(), defaultdict(list)
    for job in watch_workflow([*DNACODEC, "run", "--cores", str(cores)], folder, LOCK_SAMPLED):
        by_rule[job.rule].append(job)
    wall, sample = time.perf_counter() - start, folder / "results/samples/large"
    assert (sample / "files/file.bin").read_bytes() == (folder / "file.bin").read_bytes()
    for rule in [*PATH, "order"]:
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
            locked_seconds=f"{sum(job.locked for job in jobs):.0f}" if rule in LOCK_SAMPLED else "",
            on_16_cores=f"{rule_seconds(jobs, 16, megabytes):.0f}" if rule in PATH else "",
            megabytes=f"{max(job.megabytes for job in jobs):,.0f}",
        )
    one, sixteen = modelled(by_rule, 1, megabytes), modelled(by_rule, 16, megabytes)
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
        modelled=f"{modelled(by_rule, cores, megabytes):.0f}",
        one_core=f"{one:.0f}",
        sixteen_cores=f"{sixteen:.0f}",
        gain=f"{one / sixteen:.1f}",
        decoding_cpu_seconds=f"{decoding:.0f}",
    )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("megabytes", type=int)
    parser.add_argument("cores", type=int, nargs="?", default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch).resolve(), arguments.megabytes, arguments.cores)

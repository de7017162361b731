"""What `make slurm` proves, on the Slurm that prove.sh has started.

The arguments are Slurm's record of jobs, and the names of the proofs to run; all if there are none.
"""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import dnacodec

JOBS = 16
POLLING = "--slurm-status-command=squeue"
"""This Slurm has no accounting database for sacct to ask."""


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def require(holds: object, claim: str) -> None:
    print(f"{'ok' if holds else 'FAILED'}: {claim}", flush=True)
    if not holds:
        sys.exit(1)


def within(seconds: int, holds: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + seconds
    while not holds() and time.monotonic() < deadline:
        time.sleep(1)
    return holds()


def submit(folder: Path, *targets: str) -> subprocess.Popen[bytes]:
    with (folder / "snakemake.log").open("w") as log:
        command = ["dnacodec", "run", "--slurm", POLLING, "-d", str(folder), *targets]
        return subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)


def finished_jobs(record: Path) -> list[dict[str, str]]:
    return [dict(re.findall(r"(\w+)=(\S*)", line)) for line in record.read_text().splitlines()]


def cold_start(record: Path) -> None:
    """Each job compiles the same kernels, and saves them in the same cache."""
    folder, cache = Path("cold"), Path.home() / ".cache/dnacodec"
    (folder / "config").mkdir(parents=True)
    (folder / "file").write_bytes(bytes(2000))
    pools = "".join(f"  p{number}: {{files: [file]}}\n" for number in range(JOBS))
    (folder / "config/config.yaml").write_text(f"samples: null\npools:\n{pools}")
    require(submit(folder, "compile_kernels").wait() == 0, "the job that warms the cache is out of the way")
    earlier = len(finished_jobs(record))
    output_of("scontrol", "update", "PartitionName=main", "State=DOWN")
    run = submit(folder, *(f"results/pools/p{number}/bits.bin" for number in range(JOBS)))
    require(
        within(900, lambda: len(output_of("squeue", "-h").splitlines()) == JOBS), f"{JOBS} jobs are waiting"
    )
    cache.rename(cache.with_name("warmed"))
    output_of("scontrol", "update", "PartitionName=main", "State=UP")
    require(run.wait() == 0, "Snakemake succeeds from a cold cache")
    jobs = finished_jobs(record)[earlier:]
    require([job["JobState"] for job in jobs] == ["COMPLETED"] * JOBS, f"all {JOBS} succeed with no retry")
    starts, first_end = sorted(job["StartTime"] for job in jobs), min(job["EndTime"] for job in jobs)
    require(
        starts[-1] < first_end, f"they start from {starts[0]} to {starts[-1]}; the first ends at {first_end}"
    )
    require(any(cache.rglob("*.nbc")), "they fill the cache")
    results = {path.read_bytes() for path in folder.glob("results/pools/*/bits.bin")}
    require(len(results) == 1, "they all write the same bytes")


def kill_and_restart(folder: Path) -> None:
    """Leaves the folder as a user does who has followed the refusal's advice."""
    run = submit(folder)
    require(within(300, lambda: output_of("squeue", "-ho", "%T") == "RUNNING"), "the first job is running")
    output_of("scontrol", "suspend", job := output_of("squeue", "-ho", "%i"))  # So that it cannot end early.
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    refused = submit(folder).wait() == 1 and f"'scancel {job}'" in (folder / "snakemake.log").read_text()
    require(refused, f"after a kill, a restart is refused and names job {job}")
    require(output_of("squeue", "-ho", "%i") == job, "it submits nothing")
    output_of("scancel", job)
    require(within(120, lambda: not output_of("squeue", "-h")), "scancel empties the queue")


def whole_experiment(record: Path) -> None:
    """One good sample, and one whose job fails every time."""
    folder = Path("demo")
    output_of("dnacodec", "init", str(folder))
    (folder / "cut.fastq").write_text("@read\nACGT\n")
    rows = "sample,pool,channel,reads\ngood,demo,nanopore-r9,\ncut,,,cut.fastq\n"
    (folder / "config/samples.tsv").write_text(rows)
    with (folder / "config/config.yaml").open("a") as config:
        config.write("decode: {shards: 2}\n")  # So that each stage is a job of its own.
    kill_and_restart(folder)
    earlier = len(finished_jobs(record))
    require(submit(folder).wait() == 1, "the next start runs, and exits with 1 for a damaged file of reads")
    jobs = finished_jobs(record)[earlier:]
    originals, copies = folder / "resources/demo", folder / "results/samples/good/files/demo"
    same = all((copies / path.name).read_bytes() == path.read_bytes() for path in originals.iterdir())
    require(same, f"the good sample's files come back, after {len(jobs)} jobs in all")
    failed = [job["Tres"] for job in jobs if job["JobState"] == "FAILED"]
    limits = [job["TimeLimit"] for job in jobs if job["JobState"] == "FAILED"]
    memory = [int(size) for size in re.findall(r"mem=(\d+)M", " ".join(failed))]
    require(memory == [1000, 2000, 4000], f"the failed job is tried with {memory} MB and {limits} minutes")
    page = (folder / "results/report.html").read_text()
    require("cut.fastq: record 1" in page and "Sample good" in page, "the report shows both samples")


def main() -> None:
    require(
        within(120, lambda: output_of("sinfo", "-ho", "%T") == "idle"), f"{output_of('sinfo', '-V')} is up"
    )
    addresses = [line.split()[3] for line in output_of("ss", "-Hltn").splitlines()]
    require(addresses and all(each.startswith("127.") for each in addresses), f"it listens on {addresses}")
    package = Path(dnacodec.__file__).parent
    require(
        (package / "_bundle").is_dir() and not os.access(package, os.W_OK), "the installed wheel is read-only"
    )
    proofs = {proof.__name__: proof for proof in (cold_start, whole_experiment)}
    for name in sys.argv[2:] or proofs:
        proofs[name](Path(sys.argv[1]))


if __name__ == "__main__":
    main()

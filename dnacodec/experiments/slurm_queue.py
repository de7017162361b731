"""Slurm's jobs outlive a Snakemake that is killed, and its plug-in would submit them a second time."""

import os
import shutil
import subprocess
from collections.abc import Collection

from dnacodec.core.errors import InputError


def refuse_queued_jobs(job_ids: Collection[str]) -> None:
    """`job_ids` are those that earlier runs submitted and never saw end."""
    if not job_ids or not shutil.which("squeue"):
        return
    # Variables such as SQUEUE_PARTITION would hide jobs.
    plain = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    command = ["squeue", "--noheader", "--all", "--array", "--format=%i", f"--user={os.getuid()}"]
    answer = subprocess.run(command, capture_output=True, text=True, env=plain, check=False)
    if answer.returncode:
        raise InputError(
            f"squeue cannot tell whether the jobs of an earlier run have ended ({answer.stderr.strip()}); "
            "try again when it answers"
        )
    if queued := " ".join(sorted(set(job_ids) & set(answer.stdout.split()))):
        raise InputError(
            "jobs of an earlier run are still in Slurm's queue, and would write the same files as new ones; "
            f"wait for them, or end them with 'scancel {queued}', and then run again"
        )

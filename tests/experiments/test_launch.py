import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest

from dnacodec.experiments import launch
from dnacodec.experiments.job_threads import DEMANDS, job_threads


@pytest.fixture
def _own_handlers():
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.mark.usefixtures("_own_handlers")
def test_a_program_that_ignores_sigterm_is_ended_with_its_jobs(monkeypatch):
    monkeypatch.setattr(launch, "GRACE_SECONDS", 0.1)
    command = [
        "sh",
        "-c",
        "trap '' TERM; sleep 60 & echo $!; exec sleep 60",
    ]  # `wait` would end with the job.
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        job = psutil.Process(int(process.stdout.readline()))
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGTERM)).start()
        assert launch.supervise(process) == 143
        assert process.stdout.read() == b""  # The job holds the pipe for as long as it lives.
    assert process.returncode == -signal.SIGKILL and job.pid != process.pid


def test_snakemake_gets_a_cache_where_the_home_cannot_be_written(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert "XDG_CACHE_HOME" not in launch._environment(tmp_path)
    monkeypatch.setenv("HOME", sys.executable)  # Nothing can be made under a file, even by root.
    assert Path(launch._environment(tmp_path)["XDG_CACHE_HOME"]).is_relative_to(tmp_path)


def test_threads_grow_with_the_input():
    def widest(megabytes):
        pool = megabytes * 8e6 / 1.3
        return max(
            job_threads(rule, pool if "code" in rule else 10 * pool) for rule in ("inner_code", "recover")
        )

    assert [widest(size) for size in (0.02, 3, 100)] == [4, 4, 16]
    assert max(job_threads(rule, 1e5) for rule in DEMANDS) == 4

import math

import pytest

from dnacodec.core import threads


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/pod/job", {"pod/cpu.max": "200000 100000", "pod/job/cpu.max": "400000 100000"}, 2),
        (
            "3:cpu,cpuacct:/docker/1",
            {"cpu,cpuacct/cpu.cfs_quota_us": "300\n", "cpu,cpuacct/cpu.cfs_period_us": "100"},
            3,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, math.inf),
    ],
)
def test_a_containers_quota_is_found(tmp_path, groups, files, cores):
    for name, text in {
        "proc/self/cgroup": groups,
        **{f"sys/fs/cgroup/{n}": t for n, t in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert threads._container_cores(tmp_path) == cores


@pytest.mark.parametrize(
    ("quota", "granted", "usable"), [(math.inf, "", 64), (2.5, "8", 3), (math.inf, "4", 4), (0.2, "x", 1)]
)
def test_the_tightest_limit_holds(monkeypatch, quota, granted, usable):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(threads, "_container_cores", lambda: quota)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", granted)
    assert threads.usable_threads() == threads.usable_threads(100) == usable

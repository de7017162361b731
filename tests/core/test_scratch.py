import os
import subprocess
import sys
import time

import pytest

from dnacodec.core import scratch
from dnacodec.core.files import write_text
from dnacodec.core.scratch import remove_abandoned, scratch_folder

A_RUN = """
import sys
from dnacodec.core.files import atomic_path
from dnacodec.core.scratch import scratch_folder
with scratch_folder(sys.argv[1]) as folder, atomic_path(sys.argv[1] + "/reads.fastq.gz"):
    (folder / "part").write_text("reads")
    print(flush=True)
    input()
"""


def test_a_later_run_removes_the_scratch_of_a_killed_run_and_not_of_a_live_one(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", A_RUN, tmp_path], **pipes) as run:
        run.stdout.readline()
        remove_abandoned(tmp_path)
        assert len(list(tmp_path.rglob("*"))) == 3
        run.kill()
    assert len(list(tmp_path.rglob("*"))) == 3
    write_text(tmp_path / "later", "")
    assert [path.name for path in tmp_path.iterdir()] == ["later"]


def test_another_machines_scratch_stays_until_all_of_it_is_old(tmp_path):
    (folder := tmp_path / f"dnacodec-{'0' * 12}-999999999-{'1' * 12}").mkdir()
    (part := folder / "part").touch()
    long_ago = time.time() - (scratch.ABANDONED_DAYS + 1) * 86_400
    for aged in (folder, part):
        remove_abandoned(tmp_path)
        assert part.exists()
        os.utime(aged, (long_ago, long_ago))
    remove_abandoned(tmp_path)
    assert not folder.exists()


def test_foreign_files_and_links_stay(tmp_path):
    dead = f"dnacodec-{scratch._machine()}-999999999-{'1' * 12}"
    for name in ("dnacodec-results", "dnacodec-1000", ".partial-notes.txt", f"{dead}-copy"):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (0, 0))
    (tmp_path / dead).symlink_to("dnacodec-results")
    remove_abandoned(tmp_path)
    assert len(list(tmp_path.iterdir())) == 5


def test_a_scratch_folder_is_private_and_goes_on_an_error(tmp_path):
    with pytest.raises(KeyError), scratch_folder(tmp_path) as folder:
        assert folder.stat().st_mode & 0o077 == 0
        (folder / "part").touch()
        raise KeyError
    assert not list(tmp_path.iterdir())

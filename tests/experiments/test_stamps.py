import os
import time
from pathlib import Path

import pytest

from dnacodec.experiments import stamps
from dnacodec.experiments.stamps import stamp

CLOCK_TICK = 0.02


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(content):
    time.sleep(CLOCK_TICK)
    Path("file").write_bytes(content)
    os.utime("file", (1000, 1000))
    return Path(*stamp(["file"]))


@pytest.mark.parametrize("most_hashed", [0, 100])
def test_one_changed_byte_shows_though_size_and_date_stay(monkeypatch, most_hashed):
    monkeypatch.setattr(stamps, "MOST_HASHED_BYTES", most_hashed)
    first = write(b"abc")
    made = first.stat().st_mtime_ns
    assert stamp(["file"]) == [str(first)] and first.stat().st_mtime_ns == made
    assert write(b"aXc") != first


def test_content_that_comes_back_has_its_old_stamp_with_the_newest_date():
    first, second, third = write(b"abc"), write(b"xyz"), write(b"abc")
    assert first == third and third.stat().st_mtime_ns > second.stat().st_mtime_ns


def test_a_hundred_gigabytes_are_not_read(monkeypatch):
    monkeypatch.setattr(stamps, "file_sha256", pytest.fail)
    names = [f"chunk{number}" for number in range(2000)]
    for name in names:
        with Path(name).open("wb") as file:
            file.truncate(50_000_000)
    before = stamp(names)
    os.truncate(names[777], 0)
    assert stamp(names) != before

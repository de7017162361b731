"""--early-stop and --watch."""

import gzip
import json
import logging
import subprocess
import sys

import pytest

import dnacodec
from dnacodec.decoding import driver, early_stop, watch
from dnacodec.decoding.store.scratch_files import stored_size
from dnacodec.reads.files import watched_folder
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads
from tests.reads.formats import mates_of

SEQUENCER = """
import pathlib, sys, time
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    content = path.read_bytes()
    with open(pathlib.Path(sys.argv[2], path.name), "wb", buffering=0) as file:
        file.write(content[: len(content) // 2])
        time.sleep(0.12)
        file.write(content[len(content) // 2 :])
time.sleep(60)
"""


@pytest.fixture(autouse=True)
def quick_looks(monkeypatch):
    monkeypatch.setattr(watch, "LOOK_SECONDS", 0.02)


@pytest.fixture
def files(rng):
    return {"data.bin": rng.bytes(3000)}


@pytest.fixture
def oligos(tmp_path, files):
    return make_pool(tmp_path, files)


def fastq(reads, name="r"):
    return "".join(f"@{name}{n}\n{read}\n+\n{'5' * len(read)}\n" for n, read in enumerate(reads)).encode()


def watched(tmp_path, **options):
    return dnacodec.decode(
        tmp_path / "run", tmp_path / "out", watch=True, report=tmp_path / "report.json", **options
    )


def test_a_deep_run_is_read_only_in_part(rng, tmp_path, files, oligos):
    (tmp_path / "reads.fastq").write_bytes(fastq(rng.permutation(sequence(rng, oligos, 10, 0.01) * 80)))
    report = dnacodec.decode(tmp_path / "reads.fastq", tmp_path / "out", early_stop=True, threads=1).report
    assert files_in(tmp_path / "out") == files and "may have been missed" in report["message"]
    assert report["ending"]["share_read"] == pytest.approx(
        report["reads"]["total"] / 800 / len(oligos), rel=0.1
    )
    assert report["ending"]["share_read"] < 0.2


def test_a_run_that_fails_ends_as_a_plain_decode_does(rng, tmp_path, oligos, monkeypatch):
    monkeypatch.setattr(early_stop, "_FIRST_STEP", 400)
    (tmp_path / "reads.fastq").write_bytes(fastq(rng.permutation(sequence(rng, oligos[:70], 10, 0.01) * 3)))
    reports = []
    for stop in (False, True):
        with pytest.raises(dnacodec.RecoveryError):
            dnacodec.decode(
                tmp_path / "reads.fastq",
                tmp_path / "out",
                early_stop=stop,
                effort=1,
                report=tmp_path / "r.json",
            )
        reports.append(json.loads((tmp_path / "r.json").read_text()))
    for pool in (pool for report in reports for pool in report["pools"]):
        del pool["errors"], pool["errors_by_position"]  # They are fitted to a sample, which the order sways.
    assert reports[0]["clusters"].pop("errors") == pytest.approx(
        reports[1]["clusters"].pop("errors"), rel=0.1
    )
    assert (
        reports[1].pop("ending") == {"cause": "end of the run", "share_read": 1.0}
        and reports[0] == reports[1]
    )


def test_a_slow_sequencer_is_followed_until_the_file_verifies(rng, tmp_path, files, oligos, caplog):
    reads = rng.permutation(sequence(rng, oligos, 20, 0.02))
    for folder in ("source", "run"):
        (tmp_path / folder).mkdir()
    (tmp_path / "run/design.fasta").write_bytes((tmp_path / "pool.fasta").read_bytes())
    for number in range(0, len(reads), 100):
        text, packed = fastq(reads[number : number + 100], f"r{number}_"), number % 200 > 0
        (tmp_path / f"source/{number:05}.fastq{'.gz' * packed}").write_bytes(
            gzip.compress(text) if packed else text
        )
    caplog.set_level(logging.INFO, "dnacodec")
    with subprocess.Popen(
        [sys.executable, "-c", SEQUENCER, tmp_path / "source", tmp_path / "run"]
    ) as sequencer:
        try:
            report = watched(tmp_path, timeout=30).report
        finally:
            sequencer.kill()
    assert files_in(tmp_path / "out") == files and report["ending"]["cause"] == "files confirmed"
    assert report["reads"]["total"] >= 200 and not any(
        "design" in file["path"] and file["reads"] for file in report["delivery"]
    )


def test_work_is_kept_between_files_and_a_file_that_grows_is_not_counted_twice(
    rng, tmp_path, files, oligos, monkeypatch, caplog
):
    monkeypatch.setattr(watched_folder, "SAMPLE_READS", 1)
    (tmp_path / "run").mkdir()
    parts = [sequence(rng, oligos[start : start + 44], 4, 0.01) for start in (0, 44, 88)]
    tried, first_pass, show = [], driver.cluster_parts, watch._show

    def counted(payloads, *others):
        tried.append(stored_size(payloads)[1] / 152)
        return first_pass(payloads, *others)

    def append(*shown):
        if shown:
            show(*shown)
        with (tmp_path / "run/reads.fastq").open("ab") as file:
            file.write(fastq(parts.pop(), f"part{len(parts)}_"))

    monkeypatch.setattr(driver, "cluster_parts", counted)
    monkeypatch.setattr(watch, "_show", append)
    caplog.set_level(logging.INFO, "dnacodec")
    append()
    assert watched(tmp_path, timeout=30).report["reads"]["total"] == 4 * len(oligos)
    assert files_in(tmp_path / "out") == files and max(tried) < 2 * len(oligos)
    assert "strands needed; about" in caplog.text


@pytest.mark.parametrize("cause", ["timeout", "end of the run", "interrupted"])
def test_a_watch_that_fails_ends_with_the_usual_report(rng, tmp_path, oligos, monkeypatch, cause):
    (tmp_path / "run").mkdir()
    write_reads(rng, tmp_path / "run/a.fastq", sequence(rng, oligos[:60], 6, 0.01))
    (tmp_path / "run/half.fastq.gz").write_bytes(gzip.compress(fastq(oligos[:60], "x"))[:-300])
    if cause == "end of the run":
        (tmp_path / "run/final_summary_FAX1_abc.txt").touch()

    def interrupt(*_):
        raise KeyboardInterrupt

    if cause == "interrupted":
        monkeypatch.setattr(watch, "_show", interrupt)
    with pytest.raises(dnacodec.RecoveryError, match=r"recovered \d+ strands"):
        watched(tmp_path, timeout=0.5 if cause == "timeout" else 30)
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["ending"]["cause"] == cause
    assert cause == "interrupted" or "truncated" in report["delivery"][1]["skipped"]


def test_a_watch_that_sees_no_reads_says_so(tmp_path):
    (tmp_path / "run").mkdir()
    with pytest.raises(dnacodec.RecoveryError, match="0 reads"):
        watched(tmp_path, timeout=0)


def test_a_watch_on_raw_signal_ends_by_naming_the_converter(tmp_path):
    (tmp_path / "run").mkdir()
    (tmp_path / "run/a.pod5").touch()
    with pytest.raises(dnacodec.InputError, match="dorado basecaller"):
        watched(tmp_path, timeout=0)


def test_mates_that_come_late_are_paired_after_all(rng, tmp_path, files, oligos, monkeypatch):
    first, second = mates_of(sequence(rng, oligos, 4, 0.003), 120)
    (tmp_path / "run").mkdir()
    (tmp_path / "run/s_R1.fastq").write_bytes(fastq(first))
    monkeypatch.setattr(watch, "_show", lambda *_: (tmp_path / "run/s_R2.fastq").write_bytes(fastq(second)))
    report = watched(tmp_path, timeout=20, effort=0, threads=1).report
    assert files_in(tmp_path / "out") == files and report["reads"]["total"] == 2 * len(first)
    assert [file["role"] for file in report["delivery"]] == ["first mates", "second mates"]
    assert report["ending"]["cause"] == "files confirmed"


def test_a_watch_waits_for_the_expected_pools_and_for_the_given_primers(
    rng, tmp_path, files, oligos, monkeypatch
):
    other = make_pool(tmp_path / "other", {"b.bin": b"b" + rng.bytes(300)})
    foreign = make_pool(tmp_path / "foreign", {"c.bin": rng.bytes(300)}, primers="second")
    (tmp_path / "run").mkdir()
    parts, look = [other, oligos, foreign], watched_folder.WatchedFolder.look

    def deliver_and_look(folder):
        if parts and not look(folder):
            write_reads(rng, tmp_path / f"run/{len(parts):03}.fastq", sequence(rng, parts.pop(), 5, 0.01))
        look(folder)
        return True

    monkeypatch.setattr(watched_folder, "SAMPLE_READS", 1)
    monkeypatch.setattr(watched_folder.WatchedFolder, "look", deliver_and_look)
    assert len(watched(tmp_path, timeout=30, expect=2, primers="default", threads=1).files) == 2


def test_the_time_left_allows_for_ever_fewer_new_strands():
    history = [(time, round(1000 * (1 - 0.5 ** (time / 10)))) for time in (5, 10, 20)]
    assert watch.seconds_left(history, 875, 1000) == pytest.approx(10, rel=0.02)


@pytest.mark.parametrize(
    ("options", "message"), [({"timeout": 5}, "--watch"), ({"watch": True, "salvage": True}, "--salvage")]
)
def test_settings_that_do_not_go_together_are_refused(tmp_path, options, message):
    with pytest.raises(dnacodec.InputError, match=message):
        dnacodec.decode(tmp_path, tmp_path / "out", **options)

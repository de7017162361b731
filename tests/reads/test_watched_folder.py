"""A folder that is still being written. The tests do the looking, so none of them waits."""

import gzip
import itertools
import os
import shutil
import time
import uuid
import zlib

import pytest

from dnacodec.reads.files import growing_file
from dnacodec.reads.files.watched_folder import WatchedFolder
from tests.reads.formats import bam, fastq, mates_of
from tests.reads.simulated import random_letters


@pytest.fixture
def inserts(rng):
    return [random_letters(rng, 140) for _ in range(400)]


@pytest.fixture
def run(tmp_path):
    (tmp_path / "run").mkdir()
    return tmp_path / "run"


def looks(folder, count=2):
    reads = []
    for _ in range(count):
        if folder.look():
            reads += [read for batch in folder.batches() for read in batch.reads.letters()]
    return reads


def closed(folder):
    folder.close()
    return [read for batch in folder.batches() for read in batch.reads.letters()]


def put(path, content, age=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    os.utime(path, (time.time() - age,) * 2)
    return path


def as_bam(reads, names=None):
    names = names or [f"r{row + 1}" for row in range(len(reads))]
    return bam([(name, 4, read, "I" * len(read), b"") for name, read in zip(names, reads, strict=True)])


FORMS = {
    "a.fastq": lambda reads: fastq(reads).encode(),
    "crlf.fastq": lambda reads: fastq(reads).replace("\n", "\r\n").encode("utf-8-sig"),
    "a.fastq.gz": lambda reads: gzip.compress(fastq(reads).encode()),
    "members.fq.gz": lambda reads: b"".join(map(gzip.compress, fastq(reads).encode().splitlines(True))),
    "calls.bam": as_bam,
}


@pytest.mark.parametrize("name", FORMS)
def test_an_open_file_gives_its_whole_records_and_no_byte_is_parsed_twice(
    run, rng, inserts, name, monkeypatch
):
    monkeypatch.setattr(growing_file, "_TEXT_BYTES", 3000)
    content, folder, reads = FORMS[name](inserts), WatchedFolder([run]), []
    cuts = sorted({0, 1, 30, *rng.integers(len(content), size=30).tolist(), len(content)})
    with (run / name).open("wb", buffering=0) as file:
        for start, stop in itertools.pairwise(cuts):
            file.write(content[start:stop])
            reads += looks(folder, 1)
            assert reads == inserts[: len(reads)]
            if stop > len(content) // 2:
                assert len(reads) >= len(inserts) * stop / len(content) - 20
                file.seek(0)  # A reader that began again would find this.
                file.write(bytes(stop // 2))
                file.seek(stop)
    assert reads + closed(folder) == inserts and not folder.delivery.files[0].skipped


def test_a_file_that_stays_cut_gives_what_it_has_and_is_reported(run, inserts):
    packed = gzip.compress(fastq(inserts).encode())[:9000]
    whole = zlib.decompressobj(31).decompress(packed).count(b"\n") // 4
    put(run / "cut.fastq.gz", packed)
    put(run / "unended.fastq", fastq(inserts[-3:], name="x{}").rstrip())
    folder = WatchedFolder([run])
    assert sorted(looks(folder) + closed(folder)) == sorted(inserts[:whole] + inserts[-3:])
    assert [bool(file.skipped) for file in folder.delivery.files] == [True, False]


@pytest.mark.parametrize("how", ["renamed", "copied", "moved by copying", "rewritten", "compressed"])
def test_a_file_that_comes_again_is_counted_once(run, inserts, how):
    folder, early = WatchedFolder([run]), put(run / "early.fastq", fastq(inserts[:100]))
    assert looks(folder) == inserts[:100]
    if how == "renamed":
        early = early.rename(run / "done.fastq")
    elif how == "rewritten":
        early.write_text(fastq(inserts[:100], name="r{} again"))
    else:
        shutil.copy(early, run / "done.fastq")
        if how == "compressed":
            put(run / "done.fastq.gz", gzip.compress(early.read_bytes()))
        if how != "copied":
            early.unlink()
        early = run / "done.fastq"
    with early.open("a") as file:
        file.write(fastq(inserts[100:150], name="s{}"))
    put(run / "later.fastq", fastq(inserts[150:]))
    assert sorted(looks(folder) + closed(folder)) == sorted(inserts[100:])
    assert (len(folder.delivery.files) == 2) == (how == "renamed")


def test_fastq_and_bam_that_take_turns_to_lead_give_each_read_once(run, rng, inserts):
    names = [str(uuid.UUID(bytes=rng.bytes(16))) for _ in inserts]
    text = [fastq([read], name=name) for name, read in zip(names, inserts, strict=True)]
    folder, reads, packed = WatchedFolder([run]), [], as_bam(inserts, names)
    for in_fastq, in_bam in ((100, 0.5), (300, 0.6), (320, 1)):
        put(run / "fastq_pass/a.fastq", "".join(text[:in_fastq]))
        put(run / "bam_pass/a.bam", packed[: int(in_bam * len(packed))])
        reads += looks(folder)
    assert sorted(reads) == sorted(inserts)


def test_a_faulty_file_costs_only_its_own_reads(run, inserts):
    first, second = mates_of(inserts[:100])
    put(run / "a_R1.fastq", fastq(first))
    put(run / "a_R2.fastq", fastq(second[:60]))
    put(run / "binary.fastq", b"\0\1" * 99)
    put(run / "corrupt.fastq.gz", b"\x1f\x8b\x08" + bytes(range(200)))
    put(run / "later.fastq", fastq(inserts[100:], name="s{}"))
    folder = WatchedFolder([run])
    assert sorted(looks(folder)) == sorted(inserts[:60] + inserts[100:])
    assert sorted(looks(folder, 10)) == sorted(first[60:])
    assert [file.path.name for file in folder.delivery.files if file.skipped] == [
        "binary.fastq",
        "corrupt.fastq.gz",
    ]


def test_mates_keep_in_step_however_their_files_grow(run, inserts):
    first, second = (fastq(side).encode() for side in mates_of(inserts))
    folder = WatchedFolder([run])
    put(run / "s_R1_001.fastq", first[:40000])
    put(run / "s_I1_001.fastq", fastq(["ACGTACGT"] * 400))
    put(run / ".s_R2_001.fastq.Xy3a9Z", second[:100])
    assert looks(folder, 15) == []
    (run / ".s_R2_001.fastq.Xy3a9Z").unlink()
    reads = []
    for sizes in ((40000, 25000), (41000, 80000), (len(first), len(second))):
        put(run / "s_R1_001.fastq", first[: sizes[0]])
        put(run / "s_R2_001.fastq", second[: sizes[1]])
        reads += looks(folder)
    assert reads == inserts


def test_a_mate_that_comes_late_is_noticed(run, inserts):
    first, second = mates_of(inserts)
    folder = WatchedFolder([run])
    put(run / "s_R1.fastq", fastq(first))
    assert looks(folder, 5) == [] and looks(folder, 6) == first and not folder.missed_mates
    put(run / "s_R2.fastq", fastq(second))
    folder.look()
    assert folder.missed_mates


def test_a_folder_that_vanishes_is_waited_for(run, inserts, caplog):
    folder = WatchedFolder([run])
    put(run / "a.fastq", fastq(inserts[:100]))
    put(run / "final_summary_a.txt", "")
    reads = looks(folder)
    away = run.rename(run.with_name("away"))
    assert looks(folder, 20) == [] and not folder.over and caplog.text.count("has vanished") == 1
    put(away / "a.fastq", fastq(inserts))
    away.rename(run)
    assert reads + looks(folder) == inserts


def looks_to_end(folder):
    return next((count for count in range(1, 25) if (looks(folder, 1), folder.over)[1]), None)


DAY, COUNT = 86400, "fastq_files_in_final_dest={}\nbam_files_in_final_dest=0\n"
READS = "fastq_pass/F_pass_0a1b2c3d_0.fastq"


@pytest.mark.parametrize(
    ("before", "during", "ends_after"),
    [
        ({}, {READS: 0, "final_summary_F_0a1b2c3d.txt": (COUNT.format(1), 0)}, 3),
        ({}, {READS: DAY, "final_summary_F_0a1b2c3d.txt": (COUNT.format(1), DAY)}, 3),
        ({"final_summary.txt": (COUNT.format(1), DAY)}, {READS: 2 * DAY}, 3),
        ({READS: 0, "final_summary.txt": ("", 0)}, {}, 15),
        ({}, {"s.fastq": 0, "CopyComplete.txt": ("", 0)}, 16),
        ({}, {"s.fastq": 0, "Logs/FastqComplete.txt": ("", 0)}, 16),
        (
            {"old/x.fastq": DAY, "old/final_summary.txt": ("", DAY)},
            {"s.fastq": 0, "CopyComplete.txt": ("", 0)},
            16,
        ),
        ({"pod5/a.pod5": ("", 0)}, {"final_summary.txt": (COUNT.format(0), 0)}, 16),
        ({}, {"final_summary.txt": ("", 0)}, None),
        ({}, {READS: 0, "final_summary.txt": (COUNT.format(2), 0)}, None),
        ({READS: DAY, "final_summary.txt": (COUNT.format(1), DAY)}, {}, None),
        ({"final_summary.txt": (COUNT.format(1), DAY)}, {READS: 0}, None),
        ({"final_summary.txt": ("", 600)}, {READS: 0}, None),
        ({"final_summary_F_ffffffff.txt": (COUNT.format(1), 0)}, {READS: 0}, None),
        ({"old/x.fastq": 0, "old/final_summary.txt": ("", 0)}, {"new/pod5/a.pod5": ("", 0)}, None),
        ({}, {"s.fastq": 0, "CopyComplete.txt": ("", 0), ".t.fastq.Ab3dEf": ("", 0)}, None),
    ],
)
def test_the_last_file_ends_the_run_only_if_it_agrees_with_the_reads(
    run, inserts, before, during, ends_after
):
    def deliver(files):
        for name, given in files.items():
            put(run / name, *(given if isinstance(given, tuple) else (fastq(inserts[:3]), given)))

    deliver(before)
    folder = WatchedFolder([run])
    looks(folder, 1)
    deliver(during)
    assert looks_to_end(folder) == ends_after


@pytest.mark.parametrize(("name", "tool"), [("pod5/a.pod5", "dorado"), ("s_R1_001.fastq.ora", "orad")])
def test_raw_data_names_its_converter_and_the_watch_goes_on(run, inserts, caplog, name, tool):
    put(run / name, b"\0")
    folder = WatchedFolder([run])
    assert looks(folder, 12) == [] and caplog.text.count(tool) == 1 and tool in folder.unconverted
    put(run / "a.fastq", fastq(inserts))
    assert looks(folder) == inserts and not folder.unconverted

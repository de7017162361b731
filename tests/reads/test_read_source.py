"""Reading a run a part at a time, and the limits on what a small archive may swell to."""

import bz2
import gzip
import lzma
import struct
import uuid

import pytest

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.reads.files import bam as bam_module
from dnacodec.reads.files import damage
from dnacodec.reads.files.read_source import FileSource
from dnacodec.reads.files.sources import read_clusters, read_oligos
from tests.reads.formats import bam, bam_content, fastq, mates_of
from tests.reads.simulated import random_letters, turned


def taken(source, *count):
    return Reads.join(list(source.reads(*count))).letters()


def in_parts(source):
    reads = []
    while not source.exhausted:
        reads += taken(source, 100)
    return reads


@pytest.fixture
def inserts(rng):
    return [random_letters(rng, 140) for _ in range(900)]


def test_a_part_comes_evenly_from_all_files(write, inserts, tmp_path):
    groups = {"a": inserts[:700], "b": inserts[700:860], "c": inserts[860:]}
    for name, reads in groups.items():
        write(gzip.compress(fastq(reads, name=name + "{}").encode()), f"run/{name}.fastq.gz")
    source = FileSource(tmp_path / "run")
    batches = {batch.source.files[0].path.name[0]: batch for batch in source.batches(150)}
    assert {name: batch.reads.letters() for name, batch in batches.items()} == {
        name: reads[:50] for name, reads in groups.items()
    }
    assert [batch.sample.label for batch in batches.values()] == ["a", "b", "c"]
    assert source.share_read == pytest.approx(140 / 900, rel=0.1)
    assert taken(source, 100) == groups["a"][50:100] + groups["b"][50:100]
    assert taken(source) == groups["a"][100:] + groups["b"][100:] and source.share_read == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_the_parts_of_an_awkward_run_add_up_to_the_whole(write, rng, inserts, tmp_path, threads):
    names = [str(uuid.UUID(bytes=rng.bytes(16))) for _ in inserts[:400]]
    records = [fastq([read], name=name) for name, read in zip(names, inserts, strict=False)]
    write("".join(records), "run/all.fastq")
    write("".join(records[:150]), "run/chunks/0.fastq")
    write("".join(records[150:]), "run/chunks/1.fastq")
    write(
        bam([(*each, "I" * 140, b"") for each in zip(names, [4] * 400, inserts, strict=False)]), "run/x.bam"
    )
    first, second = (fastq(side, name="M:1:F:1:1:1:{}").split("@")[1:] for side in mates_of(inserts[400:700]))
    write("@" + "@".join(first), "run/s_R1.fq")
    write("@" + "@".join(second[:70] + second[130:] + second[70:130]), "run/s_R2.fq")
    for lane in (0, 1):
        write(fastq(inserts[700 + 100 * lane :][:100]).encode("utf-16"), f"run/lane{lane}.fq")
    whole, parted = (FileSource(tmp_path / "run", threads=threads) for _ in range(2))
    for reads in (taken(whole), in_parts(parted)):  # Of mates that lie apart, either may lead.
        assert sorted(min(read, turned(read)) for read in reads) == sorted(min(x, turned(x)) for x in inserts)
    assert +whole.tally == +parted.tally


def test_one_files_error_costs_no_other_files_reads(write, inserts, tmp_path):
    write(b"\0\1\2" * 100, "run/a.fastq")
    write(fastq(inserts), "run/b.fastq")
    with pytest.raises(InputError, match=r"a\.fastq: is binary"):
        taken(FileSource(tmp_path / "run"))
    salvaged, continued = (
        FileSource(tmp_path / "run", salvage=True),
        FileSource(tmp_path / "run", keep_going=True),
    )
    assert taken(salvaged) == taken(continued) == inserts
    assert "is binary" in salvaged.delivery.files[0].skipped
    assert [path.name for path in continued.errors] == ["a.fastq"]
    with pytest.raises(InputError, match="is binary"):
        taken(FileSource(tmp_path / "run/a.fastq", salvage=True))


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("opening", ["@r\n", ">r\n", "", "#", "name,sequence\na,"])
def test_an_endless_line_is_refused_by_every_reader(write, monkeypatch, compress, opening):
    monkeypatch.setattr(damage, "LONGEST_LINE", 1 << 18)
    path = write(compress(opening.encode() + b"A" * (1 << 19)))
    for read in (
        lambda: taken(FileSource(path)),
        lambda: read_oligos(path),
        lambda: list(read_clusters(path)),
    ):
        with pytest.raises(InputError, match=r"a line of over \d+ MB|is not a base|not clusters"):
            read()


@pytest.mark.parametrize(
    "content",
    [
        b"BAM\1" + struct.pack("<I", 2**31),
        b"BAM\1" + struct.pack("<II", 0, 2**31) + bytes(1 << 18),
        bam_content([]) + struct.pack("<I", 2**31),
    ],
    ids=["text", "references", "record"],
)
def test_an_endless_bam_header_or_record_is_refused(write, monkeypatch, content):
    monkeypatch.setattr(bam_module, "_LONGEST_HEADER", 1 << 18)
    with pytest.raises(InputError, match=r"over \d+ MB"):
        taken(FileSource(write(gzip.compress(content))))

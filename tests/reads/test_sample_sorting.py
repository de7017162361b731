"""Telling the samples of a run apart."""

import csv
import struct
from pathlib import Path

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.pipeline.draft_sheet import draft_sheet
from dnacodec.reads.files.read_source import FileSource
from dnacodec.reads.samples import inline
from dnacodec.reads.samples.given import GivenSample, GivenSamples, load_barcodes
from dnacodec.reads.samples.labels import label_of, sample_names
from dnacodec.reads.samples.split import split_samples
from tests.reads.formats import bam_content, bgzf_blocks, fastq, mates_of
from tests.reads.simulated import random_letters, turned

RUN = "exp/lib/20250603_1201_3E_PAA12345_e05460c6"


@pytest.mark.parametrize(
    "layout",
    [
        {
            f"{RUN}/fastq_pass/barcode01/PAA12345_pass_barcode01_0.fastq.gz": "barcode01",
            f"{RUN}/fastq_fail/barcode01/PAA12345_fail_barcode01_0.fastq.gz": "barcode01",
            f"{RUN}/bam_pass/week4/PAA12345_pass_week4_7.bam": "week4",
            f"{RUN}/fastq_pass/unclassified/PAA12345_pass_unclassified_0.fastq.gz": None,
        },
        {
            "a_S1_L001_ds.1/a_S1_L001_R1_001.fastq.gz": "a",
            "a_S1_L002_ds.2/a_S1_L002_R1_001.fastq.gz": "a",
            "day_10_S2_R1_001.fastq.gz": "day_10",
            "undetermined/c_S5_R1_001.fastq.gz": "c",
            "b_S3_R1_001.fastq.gz": "b_S3",
            "b_S4_R1_001.fastq.gz": "b_S4",
            "Undetermined_S0_L001_R1_001.fastq.gz": None,
        },
        {"x/fastq_pass/barcode01/0.fq": "x_barcode01", "y/fastq_pass/barcode01/0.fq": "y_barcode01"},
        {f"{RUN}/fastq_pass/run_{number}.fastq": "lib" for number in range(3)},
        {"SQK-NBD114-24_barcode02.bam": "barcode02", "unclassified.bam": None},
        {"fresh/reads.fq": "fresh", "aged/reads.fq": "aged", "aged/raw/part2.fq": "aged"},
        {"w0_1.fq": "w0_1", "w0_2.fq": "w0_2", "w0_2.trimmed.fq": "w0_2", "W0_1.fq": "W0_1_2"},
        {"lib_L001_R1.fq": "lib", "lib_L002_R1.fq": "lib", "my lib (2).fq": "my_lib_2"},
    ],
)
def test_the_names_of_files_give_their_samples(layout):
    keys = {path: label_of([Path("/data/run", path)]).key for path in layout}
    names = sample_names(filter(None, keys.values()))
    found = [names.get(key) for key in keys.values()]
    assert sorted(map(str.lower, filter(None, found))) == sorted(
        map(str.lower, filter(None, layout.values()))
    )
    assert [found.index(name) for name in found] == [
        [*layout.values()].index(name) for name in layout.values()
    ]


@pytest.fixture
def inserts(rng):
    return [random_letters(rng, 140) for _ in range(120)]


def split(tmp_path, *paths, **options):
    run = split_samples(FileSource(paths, **options), tmp_path)
    return {each.name: Reads.join(list(each.source().reads())).letters() for each in run.samples}


def marked(reads, marks):
    return "".join(fastq([read], name=f"r{row}{marks[row % len(marks)]}") for row, read in enumerate(reads))


@pytest.mark.parametrize(
    ("marks", "names"),
    [
        (
            [" ch=1 barcode=barcode01", " ch=2 barcode=barcode02", " barcode=unclassified"],
            "barcode01 barcode02",
        ),
        ([" barcode=barcode01 barcode_alias=a", " barcode=barcode02 barcode_alias=b", ""], "a b"),
        (
            ["\tBC:Z:SQK-RBK114-24_barcode01", "\tRG:Z:x_hac@v5_kit_barcode02", "\tRG:Z:x_hac@v5"],
            "barcode01 barcode02",
        ),
        ([";sample=a;", ";sample=b;", ";sample=unclassified;"], "a b"),
        (
            [" 1:N:0:ACGTACGT+TTGGCCAA", " 1:N:0:CATGCATG+TTGGCCAA", " 1:N:0:{noise}"],
            "s_ACGTACGT+TTGGCCAA s_CATGCATG+TTGGCCAA",
        ),
    ],
)
def test_marks_in_headers_give_the_samples(tmp_path, write, rng, inserts, marks, names):
    marks = [mark.format(noise=random_letters(rng, 17)) for mark in marks * 40]
    expected = dict(zip(names.split(), (inserts[::3], inserts[1::3]), strict=True))
    path = write(marked(inserts, marks), "s.fastq")
    assert split(tmp_path, path) == expected
    draft_sheet(path, tmp_path / "samples.tsv")
    assert split(tmp_path, path, sorter=GivenSamples(load_barcodes(tmp_path / "samples.tsv"))) == expected


def test_a_misread_index_is_no_sample_of_its_own(tmp_path, write, inserts):
    marks = [" 1:N:0:ACGTACGT"] * 4 + [" 1:N:0:ACGTACNT"]
    assert split(tmp_path, write(marked(inserts, marks), "s.fastq")) == {"s": inserts}


@pytest.mark.parametrize(
    ("tags", "names"),
    [
        ([b"RGZlane1\0", b"RGZother\0", b"RGZlane2\0"], ["my_a", "b", "my_a"]),
        (
            [b"RGZlane1\0BCZbarcode01\0", b"RGZlane1\0BCZbarcode02\0", b"RGZlane1\0"],
            ["barcode01", "barcode02", None],
        ),
    ],
)
def test_bam_tags_give_the_samples(tmp_path, write, inserts, tags, names):
    others = b"mvBc" + struct.pack("<I", 9) + b"BCZdxc\xff\0\0" + b"qsf" + bytes(4)
    header = b"@RG\tID:lane1\tSM:my a\n@RG\tSM:b\tID:other\n@RG\tID:lane2\tSM:my a\n"
    rows = [(f"r{row}", 4, read, "I" * 140, others + tags[row % 3]) for row, read in enumerate(inserts)]
    content = b"BAM\1" + struct.pack("<I", len(header)) + header + bam_content(rows)[19:]
    assert split(tmp_path, write(b"".join(bgzf_blocks(content)), "calls.bam")) == {
        name: [read for row, read in enumerate(inserts) if names[row % 3] == name]
        for name in filter(None, names)
    }


def test_a_damaged_file_fails_only_its_own_sample(tmp_path, write, inserts):
    write(fastq(inserts[:60])[:-30], "run/barcode01/a.fastq")
    write(fastq(inserts[60:]), "run/barcode02/a.fastq")
    write("", "run/barcode03/a.fastq")
    cut, whole, empty = split_samples(FileSource(tmp_path / "run", keep_going=True), tmp_path).samples
    with pytest.raises(InputError, match=r"barcode01/a\.fastq: record 60"):
        cut.source()
    assert (whole.records, whole.error, empty.records) == (60, None, 0)


def test_the_drafted_sheet_names_folders_where_it_can(tmp_path, write, inserts, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, folder in enumerate(
        ["pass/barcode01", "pass/barcode01", "fail/barcode01", "pass/unclassified"]
    ):
        write(fastq(inserts[10 * number :][:10]), f"run/fastq_{folder}/{number}.fastq")
    for number, name in enumerate(["a,b_S1_L001", "a,b_S1_L002", "c_S2_L001"], 5):
        for mate, side in enumerate(mates_of(inserts[10 * number :][:10]), 1):
            write(fastq(side), f"run/{name}_R{mate}_001.fastq")
    assert draft_sheet("run", "samples.tsv") == ({"a_b": 40, "barcode01": 30, "c": 20}, 10)
    rows = list(csv.DictReader(Path("samples.tsv").read_text().splitlines(), delimiter="\t"))
    assert rows[1] == {
        "sample": "barcode01",
        "pool": "",
        "reads": "run/fastq_fail/barcode01,run/fastq_pass/barcode01",
    }
    assert [len(list(Path().glob(pattern))) for pattern in rows[0]["reads"].split(",")] == [1] * 4
    with pytest.raises(InputError, match="--overwrite"):
        draft_sheet("run", "samples.tsv")


def test_the_search_for_barcodes_agrees_with_brute_force(rng):
    barcodes = [random_letters(rng, size) for size in (5, 6, 6, 7)]
    finder, reads = (
        inline.BarcodeFinder(barcodes),
        [random_letters(rng, size) for size in rng.integers(20, size=300)],
    )
    packed, allowed = Reads.of(reads), np.array([1, 2, 1, 2])
    found = inline._nearest((packed.bases, packed.offsets), finder._masks, finder._sizes, allowed, 2, 4)[0]
    for read, number in zip(reads, found, strict=True):
        spans = [(start, stop) for start in (2, 3, 4) for stop in range(start, 21)]
        edits = [
            min(Levenshtein.distance(barcode, read[slice(*span)]) for span in spans) for barcode in barcodes
        ]
        within = [each if each <= most else 99 for each, most in zip(edits, allowed, strict=True)]
        assert number == (
            within.index(min(within)) if min(within) < 99 and within.count(min(within)) == 1 else -1
        )


def noisy(rng, letters, rate):
    edits = rng.choice(4, len(letters), p=[1 - rate, rate / 3, rate / 3, rate / 3])
    return "".join(
        [x, "", x + "ACGT"[rng.integers(4)], turned(x)][edit] for x, edit in zip(letters, edits, strict=True)
    )


@pytest.mark.parametrize(
    ("size", "adapter", "rate", "dual", "paired"),
    [
        (8, 0, 0.01, False, True),
        (6, 0, 0.003, False, False),
        (8, 0, 0.01, True, True),
        (24, 45, 0.08, False, False),
    ],
)
def test_inline_barcodes_sort_the_reads_and_are_cut_off(
    tmp_path, write, rng, size, adapter, rate, dual, paired
):
    barcodes = [random_letters(rng, size) for _ in range(6)]
    primer = "GATTA" + barcodes[0] + "CCATG"  # Every read shows the first barcode, further in.
    ends = [(barcodes[n % 2], barcodes[2 + n // 2]) if dual else (barcodes[n], "") for n in range(5)]
    primer = primer if size < 12 else "GATTACCATG"
    inserts = {random_letters(rng, 120): row % 5 for row in range(600)}
    molecules = []
    for insert, number in inserts.items():
        start, far = (noisy(rng, barcode, rate) for barcode in ends[number])
        molecule = start + primer + insert + turned(far)
        molecules.append(
            random_letters(rng, rng.integers(adapter // 2, adapter + 1)) + rng.choice([str, turned])(molecule)
        )
    sides = mates_of(molecules) if paired else [molecules]
    paths = [write(fastq(side), f"s_R{mate}.fq") for mate, side in enumerate(sides, 1)]
    given = [GivenSample(f"s{n}", None, "+".join(filter(None, ends[n]))) for n in range(4)]  # Not the fifth.
    samples = split(tmp_path, *paths, sorter=GivenSamples(given))
    for number, reads in enumerate(samples.values()):
        own = [primer + insert for insert, owner in inserts.items() if owner == number]
        right = [read for read in reads if any(x[-100:] in read or turned(x[-100:]) in read for x in own)]
        assert len(right) >= 110 and len(reads) - len(right) <= 1
        assert adapter or sum(read in own or turned(read) in own for read in reads) >= 105
    alone = FileSource(paths, sorter=GivenSamples(given, only="s1"))
    assert Reads.join(list(alone.reads())).letters() == samples["s1"] and [*alone.samples] == ["s1"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("sample,barcode\na,ACGTAC", "needs the columns"),
        ("sample,inline_barcode\na,ACGTXC", "line 2: 'ACGTXC' is no inline barcode"),
        ("sample,inline_barcode\na,ACGT+TTTT\nb,tttt+acgt", "'a' and 'b' cannot be told apart"),
        (
            "sample,read_tag,inline_barcode\na,barcode01,\nb,Barcode01,ACGT",
            "'a' and 'b' cannot be told apart",
        ),
        ("sample,read_tag\n../a,barcode01", "cannot name a folder"),
        ("sample,read_tag\na,barcode01\nb,", "line 3: the sample 'b' has no read_tag"),
    ],
)
def test_a_faulty_table_of_barcodes_is_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        load_barcodes(write(rows))

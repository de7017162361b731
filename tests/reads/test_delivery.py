"""Folders as facilities, trimming tools, archives and MinKNOW leave them. All reads are simulated."""

import gzip
import uuid

import pytest

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.decoding.trim import Trimmed, Trimming
from dnacodec.reads import tally as fates
from dnacodec.reads.files import mates
from dnacodec.reads.files.delivery import survey
from dnacodec.reads.files.read_source import FileSource
from tests.reads.formats import bam, fastq, mates_of
from tests.reads.simulated import Pool, noisy, random_letters, turned

ILLUMINA = "M01:7:FC1:1:1101:{}:900"


@pytest.fixture
def pool(rng):
    return Pool(rng, 120, 130)


@pytest.fixture
def deliver(write, tmp_path):
    def deliver(files, named=None):
        """The reads, and each file's role and count."""
        for name, content in files.items():
            write(content, f"run/{name}")
        source = FileSource([tmp_path / "run" / name for name in named or [""]])
        reads, delivery, tally = Reads.join(list(source.reads())), source.delivery, source.tally
        assert sum(file.reads for file in delivery.files) == len(reads) + sum(
            fates.read_fates(tally).values()
        )
        assert all(file.reads or file.skipped for file in delivery.files)
        return reads.letters(), [(file.role, file.reads) for file in delivery.files]

    return deliver


def fasta(sequences, name="o{}"):
    return "".join(f">{name.format(row)}\n{each}\n" for row, each in enumerate(sequences, 1))


def records(text):
    return ["@" + each for each in text.split("@")[1:]]


PAIR = [("first mates", 120), ("second mates", 120)]


@pytest.mark.parametrize("name", ["r{}", ILLUMINA])
@pytest.mark.parametrize(
    "files",
    [
        ("s_R1_001_val_1.fq", "s_R2_001_val_2.fq"),
        ("s_1P.fq", "s_2P.fq"),
        ("forward.fastq", "reverse.fastq"),
        ("R1/s.fastq", "R2/s.fastq"),
        ("s.pair1.truncated.fq", "s.pair2.truncated.fq"),
    ],
)
def test_mates_are_found_whatever_their_files_are_called(deliver, pool, files, name):
    texts = [fastq(side, name=name) for side in mates_of(pool.oligos)]
    assert deliver(dict(zip(files, texts, strict=True))) == (pool.oligos, PAIR)


def test_mates_that_do_not_overlap_are_found_too(deliver, pool):
    first, second = map(fastq, mates_of(pool.oligos, 80))
    assert deliver({"a.fq": first, "b.fq": second})[1] == PAIR


def test_lanes_that_number_their_reads_alike_keep_their_own_mates(deliver, pool):
    lanes = {1: pool.oligos[:60], 2: pool.oligos[60:]}
    files = {
        f"s_L00{lane}_R{mate}_001.fastq": fastq(side)
        for lane, oligos in lanes.items()
        for mate, side in enumerate(mates_of(oligos), 1)
    }
    assert deliver(files)[0] == pool.oligos


def test_two_runs_that_number_their_reads_alike_are_neither_mates_nor_repeats(deliver, pool):
    runs = {f"run_{number}.fq": fastq(pool.reads(1, 0.01)) for number in (1, 2)}
    assert deliver(runs)[1] == [("reads", 120)] * 2


@pytest.mark.parametrize("glob", [False, True])
@pytest.mark.parametrize(
    "names",
    [
        ("s_R1.fq", "s_R2.fq", "s_R3.fq"),
        ("SRR1_1.fq", "SRR1_2.fq", "SRR1_3.fq"),
        ("s_R1.fq", "s_I1.fq", "s_R2.fq"),
    ],
)
def test_index_reads_are_never_payload(deliver, rng, pool, names, glob):
    first, second = mates_of(pool.oligos)
    texts = map(fastq, (first, [random_letters(rng, 9) for _ in first], second))
    reads, roles = deliver(dict(zip(names, texts, strict=True)), names if glob else None)
    assert (reads, sorted(roles)) == (pool.oligos, sorted([*PAIR, ("index reads", 0)]))


def test_a_umi_file_given_as_the_mate_is_refused(write, pool):
    with pytest.raises(InputError, match=r"R2: holds index reads.*R1 and R3"):
        survey([write(fastq(pool.oligos), "R1")], [write(fastq(["ACGTACGT"] * 120), "R2")])


def test_a_sample_called_like_an_index_is_read(deliver, pool):
    assert deliver({"pool_I1_001.fastq": fastq(pool.oligos)})[0] == pool.oligos


def test_an_empty_mate_file_is_an_error(deliver, pool):
    with pytest.raises(InputError, match=r"s_R2\.fq: ends after record 0"):
        deliver({"s_R1.fq": fastq(pool.oligos), "s_R2.fq": ""})


def test_mates_that_were_filtered_apart_are_matched_by_name(deliver, pool):
    first, second = (records(fastq(side, name=ILLUMINA)) for side in mates_of(pool.oligos))
    reads, _ = deliver({"s_R1.fq": "".join(first[1:]), "s_R2.fq": "".join(second[:50] + second[51:])})
    assert (len(reads), set(pool.oligos) - set(reads)) == (120, {pool.oligos[0], pool.oligos[50]})


@pytest.mark.parametrize("most_waiting", [1000, 0])
def test_mates_far_apart_in_a_sorted_bam_are_merged(deliver, pool, monkeypatch, most_waiting):
    monkeypatch.setattr("dnacodec.reads.files.records.CHUNK_BYTES", 4000)
    monkeypatch.setattr(mates, "_MOST_WAITING", most_waiting)
    rows = [
        (f"r{row // 10}_{row % 10}", flags, oligo[part], "I" * 100, b"")
        for flags, part in ((99, slice(100)), (147, slice(70, None)))
        for row, oligo in enumerate(pool.oligos)
    ]
    reads, roles = deliver({"s.bam": bam(rows)})
    assert roles == [("both mates", 240)]
    assert reads == pool.oligos if most_waiting else len(reads) == 240


def test_second_mates_behind_all_the_first_are_merged(deliver, pool):
    text = "".join(fastq(side, name=f"r{{}}/{mate}") for mate, side in enumerate(mates_of(pool.oligos), 1))
    assert deliver({"s.fastq": text}) == (pool.oligos, [("both mates", 240)])


def test_an_archives_spots_with_their_index_reads(deliver, rng, pool):
    spots = zip(*mates_of(pool.oligos), strict=True)
    text = "".join(
        fastq([first, random_letters(rng, 8), second], name=f"SRR1.{spot}.{{}}")
        for spot, (first, second) in enumerate(spots, 1)
    )
    assert deliver({"SRR1.fastq": text}) == (pool.oligos, [("both mates", 360)])


@pytest.mark.parametrize("form", ["{0}{1}", "{0}{index}{1}", "{0}{1}{index}{index}"])
def test_both_mates_in_one_record_are_parted(deliver, rng, pool, form):
    spots = [
        form.format(*pair, index=random_letters(rng, 8)) for pair in zip(*mates_of(pool.oligos), strict=True)
    ]
    assert deliver({"SRR1.fastq": fastq(spots, name="SRR1.{}")}) == (pool.oligos, [("both mates", 240)])


def test_mates_in_one_record_that_do_not_overlap_are_parted(deliver, pool):
    pairs = list(zip(*mates_of(pool.oligos, 76), strict=True))
    reads, _ = deliver({"SRR1.fastq": fastq(list(map("".join, pairs)), name="SRR1.{} length=152")})
    assert reads == [mate for pair in pairs for mate in pair]
    assert deliver({"SRR1.fastq": fastq(pool.oligos, name="SRR1.{} length=170")})[0] == pool.oligos


def test_reads_before_and_after_trimming_count_once(deliver, pool):
    raw = [fastq(side, name=ILLUMINA) for side in mates_of(pool.oligos)]
    cut = [records(fastq([read[20:] for read in side], name=ILLUMINA)) for side in mates_of(pool.oligos)]
    files = {
        "a_1P.fq": cut[0][:100],
        "a_1U.fq": cut[0][100:110],
        "a_2P.fq": cut[1][:100],
        "a_2U.fq": cut[1][110:],
    }
    files = {f"trimmed/{name}": "".join(kept) for name, kept in files.items()}
    merged = {"joined.fq": fastq(pool.oligos, name=ILLUMINA)}
    reads, roles = deliver(merged | files | {"z_R1.fq": raw[0], "z_R2.fq": raw[1]})
    assert (reads, roles) == (pool.oligos, [("repeat", 0)] * 5 + PAIR)


def test_unpaired_reads_of_a_trimming_tool_are_used(deliver, pool):
    first, second = (records(fastq(side, name=ILLUMINA)) for side in mates_of(pool.oligos))
    files = {"s_R1_paired.fq": first[:100], "s_R1_unpaired.fq": first[100:110]}
    files |= {"s_R2_paired.fq": second[:100], "s_R2_unpaired.fq": second[110:]}
    reads, roles = deliver({name: "".join(kept) for name, kept in files.items()})
    assert (len(reads), roles) == (
        120,
        [("first mates", 100), ("reads", 10), ("second mates", 100), ("reads", 10)],
    )


def test_a_run_in_two_formats_and_other_chunks_counts_once(deliver, rng, pool):
    names = [str(uuid.UUID(bytes=rng.bytes(16))) for _ in pool.oligos]
    called = [(name, noisy(rng, oligo, 0.03)) for name, oligo in zip(names, pool.oligos, strict=True)]
    again = [(name, 4, oligo, "I" * 170, b"") for name, oligo in zip(names, pool.oligos, strict=True)]
    chunks = ["".join(fastq([read], name=name) for name, read in called[at : at + 50]) for at in (0, 50)]
    files = {"bam_pass/a_0.bam": bam(again[:70]), "bam_pass/a_1.bam": bam(again[70:])}
    reads, roles = deliver(files | {f"fastq_pass/a_{n}.fastq": chunk for n, chunk in enumerate(chunks)})
    assert reads == [read for _, read in called[:100]] + pool.oligos[100:]
    assert roles == [("repeat", 0), ("reads", 20), ("reads", 50), ("reads", 50)]


@pytest.mark.parametrize("name", ["reference/pool.fasta", "x.fa"])
def test_a_design_beside_reads_is_skipped_unless_it_is_named(deliver, pool, name):
    files = {"a.fastq": fastq(pool.reads(1, 0.02)), name: fasta(pool.oligos)}
    assert deliver(files)[1] == [("reads", 120), ("design", 0)]
    assert deliver(files, list(files))[1] == [("reads", 120)] * 2


def test_reads_in_fasta_are_told_from_a_design(deliver, pool):
    files = {"a.fasta": fasta(pool.reads(1, 0.05), "oligo_{}"), "b.fasta": fasta(pool.oligos)}
    assert deliver(files)[1] == [("reads", 120), ("design", 0)]


@pytest.mark.parametrize("name", ["o{}", "strand_{}"])
def test_a_folder_with_only_a_design_is_refused(deliver, pool, name):
    with pytest.raises(InputError, match=r"x\.fasta: it looks like a design.*name the file itself"):
        deliver({"x.fasta": fasta(pool.oligos, name)})


@pytest.mark.parametrize(
    ("name", "tool"),
    [
        ("pod5/a.pod5", "dorado"),
        ("fast5_pass/a.fast5", "pod5 convert"),
        ("Data/Intensities/BaseCalls/L001/C1.1/L001_1.cbcl", "bcl-convert"),
        ("L001/0001.bcl.bgzf", "bcl-convert"),
        ("s_R1.fastq.ora", "orad"),
    ],
)
def test_a_folder_of_raw_data_names_its_converter(deliver, pool, name, tool):
    with pytest.raises(InputError, match=tool):
        deliver({name: b"\0\1", "final_summary.txt": "instrument=MN1\n", "x.fasta": fasta(pool.oligos)})


def test_the_report_says_what_was_read(write, tmp_path, rng, pool):
    sides = mates_of([turned(oligo) for oligo in pool.oligos])
    for mate, side in enumerate(sides, 1):
        write(gzip.compress(fastq(side).encode()), f"run/s_R{mate}.fastq.gz")
    write("<html>", "run/z.html")
    Trimming.of_files(tmp_path / "run", (), None, False, 1).write_all(tmp_path / "payloads").save(
        tmp_path / "trimmed.json"
    )
    report = Trimmed.load(tmp_path / "trimmed.json").report()
    assert (report["read_length"], report["paired"], report["reads"]["total"]) == (100, True, 240)
    assert [(file["role"], file["reads"]) for file in report["delivery"]] == [*PAIR, ("other", 0)]
    assert report["delivery"][2]["path"].endswith("z.html")
    assert "not that of a FASTQ" in report["delivery"][2]["skipped"]

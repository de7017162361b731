import bz2
import gzip
import io
import lzma
import sys
import textwrap
import zlib
from collections import Counter

import dnaio
import numpy as np
import pytest
from xopen import xopen

from dnacodec.core.batches import OPEN_END, Reads
from dnacodec.core.errors import InputError
from dnacodec.reads import tally as fates
from dnacodec.reads.files import pairing, records
from dnacodec.reads.files.sources import read_batches, read_clusters, read_sequences
from tests.reads.formats import bam, fastq, mates_of
from tests.reads.simulated import random_letters, turned

SEQUENCES = ["ACGTTGCANACGGT", "TTGACCA", "GGGATCATCGATCGATTAC"]
SCORES = ["@IIIII+IIIII#!", "+5555>~", ";;;;;@@@@@+++++IIII"]


def wrapped(text):
    return "\n".join(textwrap.wrap(text, 5, break_on_hyphens=False))


def load(*paths, mates=(), salvage=False):
    tally = Counter()
    return Reads.join(list(read_batches(paths, mates, tally=tally, salvage=salvage))), +tally


@pytest.fixture(params=[7, 1 << 23], ids=["tiny chunks", "one chunk"])
def chunking(request, monkeypatch):
    monkeypatch.setattr(records, "CHUNK_BYTES", request.param)


CLEAN = fastq(SEQUENCES, SCORES)
CLEAN_BAM = bam((f"r{row}", 4, SEQUENCES[row], SCORES[row], b"") for row in range(3))
FASTA = "".join(f">r\n{wrapped(each)}\n" for each in SEQUENCES)
WITH_SCORES = {
    "clean": CLEAN,
    "gzip in two members": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "bz2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "gzip twice": gzip.compress(gzip.compress(CLEAN.encode())),
    "bam": CLEAN_BAM,
    "bam in gzip": gzip.compress(CLEAN_BAM),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "no last newline": CLEAN.rstrip(),
    "blank lines": "\n" + CLEAN.replace("\n", " \n\n"),
    "wrapped": fastq(map(wrapped, SEQUENCES), list(map(wrapped, SCORES))),
    "rna and iupac": fastq([each.lower().replace("t", "u").replace("n", "y") for each in SEQUENCES], SCORES),
    "empty reads": fastq([""]) + CLEAN + fastq([""]),
    "duplex parent": "@p\tqs:i:9\tdx:i:-1\nACGT\n+\nIIII\n" + CLEAN.replace("@r1", "@r1\tdx:i:1"),
}
WITHOUT_SCORES = {
    "fasta": FASTA,
    "fasta with comments": "; note\n>empty\n" + FASTA.replace("\n", "\r\n").rstrip(),
    "lines": "\n".join(SEQUENCES),
    "clusters": "".join(f"=====\n{each}\n\n" for each in SEQUENCES),
}


@pytest.mark.parametrize("form", [*WITH_SCORES, *WITHOUT_SCORES])
def test_every_form_gives_the_same_reads(write, chunking, form):
    reads, _ = load(write({**WITH_SCORES, **WITHOUT_SCORES}[form]))
    assert reads.letters() == SEQUENCES
    assert (reads.qualities + 33).tobytes().decode() == ("".join(SCORES) if form in WITH_SCORES else "")


def test_zstd_on_standard_input(tmp_path, monkeypatch):
    with xopen(tmp_path / "reads.zst", "w", threads=0) as handle:
        handle.write(CLEAN)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((tmp_path / "reads.zst").read_bytes())))
    assert load("-")[0].letters() == SEQUENCES


def test_dnaio_reads_the_test_bam_alike(write):
    with dnaio.open(write(CLEAN_BAM, "reads.bam"), open_threads=0) as reader:
        assert [(read.sequence, read.qualities) for read in reader] == list(
            zip(SEQUENCES, SCORES, strict=True)
        )


def test_bam_flags_and_tags(write):
    rows = [("a", 16, "AACG", "I5#!", b""), ("a", 256, "AA", "II", b""), ("b", 4, "GG", "II", b"dxc\xff")]
    reads, tally = load(write(bam(rows)))
    assert (reads.letters(), reads.qualities.tolist()) == (["CGTT"], [0, 2, 20, 40])
    assert tally == {fates.DUPLEX_PARENT: 1}


def test_bam_reads_equal_pysams(write, rng):
    pysam = pytest.importorskip("pysam")
    sequences = [random_letters(rng, length) for length in rng.integers(1, 400, 1500)]
    scores = ["".join(map(chr, rng.integers(33, 90, len(each)))) for each in sequences]
    path = write(bam((f"r{n}", 4 + 16 * (n % 2), sequences[n], scores[n], b"qsC\7") for n in range(1500)))
    with pysam.AlignmentFile(path, check_sq=False) as file:
        expected = list(file.fetch(until_eof=True))
    reads, _ = load(path)
    assert reads.letters() == [each.get_forward_sequence() for each in expected]
    assert reads.qualities.tolist() == [score for each in expected for score in each.get_forward_qualities()]


@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
def test_a_bam_cut_between_records_and_blocks_is_truncated(write, wrap):
    path = write(wrap(CLEAN_BAM[:-28]))
    with pytest.raises(InputError, match=r"reads: record 4: the BAM file is truncated.*--salvage"):
        load(path)
    reads, tally = load(path, salvage=True)
    assert (reads.letters(), tally) == (SEQUENCES, {fates.DAMAGED_FILES: 1})


def test_threads_share_one_file_and_keep_its_order_and_errors(write, rng, monkeypatch):
    monkeypatch.setattr(records, "CHUNK_BYTES", 3000)
    inserts = [random_letters(rng, 150) for _ in range(300)]
    # Qualities that begin as a header or a separator does must not be taken for the start of a record.
    scores = [("@+"[row % 2] + "A" * 99) for row in range(300)]
    first, second = (gzip.compress(fastq(reads, scores).encode()) for reads in mates_of(inserts))
    paths = [write(first, "a"), write(second, "b")]
    assert Reads.join(list(read_batches(paths, tally=Counter(), threads=3))).letters() == inserts
    cut = write(first[: len(first) // 2])
    with pytest.raises(InputError, match="truncated") as alone:
        load(cut)
    with pytest.raises(InputError, match=str(alone.value)):
        list(read_batches([cut], tally=Counter(), threads=3))


def test_duplex_parents_are_known_by_name_too(write):
    text = fastq(["AAAA", "TTTT", "CCCC"]) + fastq(["AACA"], name="r1;r2")
    reads, tally = load(write(text))
    assert (reads.letters(), tally) == (["CCCC", "AACA"], {fates.DUPLEX_PARENT: 2})


def test_real_reads_equal_dnaios(real_data):
    path = real_data / "illumina-merged/reads.fastq.gz"
    reads, _ = load(path)
    with dnaio.open(path, open_threads=0) as reader:
        expected = list(reader)
    assert reads.letters() == [read.sequence for read in expected]
    assert (reads.qualities + 33).tobytes().decode() == "".join(read.qualities for read in expected)


def test_empty_and_overlong_reads_are_counted(write):
    reads, tally = load(write(f">a\n{'A' * (pairing.LONGEST_READ + 1)}\n>b\n>c\nACGT\n"))
    assert (reads.letters(), tally) == (["ACGT"], {fates.TOO_LONG: 1, fates.EMPTY: 1})


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        ("@x\nACGT\n+\nIIIII\n", "differ in length"),
        ("@x\nACGT\n+\nIII\n", "differ in length"),
        ("@x\nACGT\n", "differ in length"),
        ("x\nACGT\n+\n@III\n", "begin with '@'"),
        ("@x\nAC7T\n+\nIIII\n", "not a base"),
    ],
)
def test_a_bad_record_is_named_or_skipped(write, chunking, damage, complaint):
    path = write(CLEAN + damage + CLEAN)
    with pytest.raises(InputError, match=f"reads: record 4: .*{complaint}.*--salvage"):
        load(path)
    reads, tally = load(path, salvage=True)
    assert (reads.letters(), tally) == (SEQUENCES * 2, {fates.MALFORMED: 1})


def test_a_file_cut_inside_a_record(write, chunking):
    path = write(CLEAN[:-4])
    with pytest.raises(InputError, match="record 3: the file ends"):
        load(path)
    assert load(path, salvage=True)[0].letters() == SEQUENCES[:2]


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress])
def test_a_truncated_archive_is_named_or_salvaged(write, rng, compress):
    sequences = [random_letters(rng, 100) for _ in range(2000)]
    archive = compress(fastq(sequences).encode())
    path = write(archive[: len(archive) * 9 // 10])
    reads, tally = load(path, salvage=True)
    assert len(reads) > 1000
    assert (reads.letters(), tally) == (sequences[: len(reads)], {fates.DAMAGED_FILES: 1})
    with pytest.raises(InputError, match=f"reads: record {len(reads) + 1}: the archive is truncated"):
        load(path)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"PK\3\4....", "zip"),
        (b"\x8bPOD\r\n", "basecall"),
        (bytes(99), "binary"),
        ("Hello, you", "give FASTQ"),
    ],
)
def test_other_files_are_refused(write, content, complaint):
    with pytest.raises(InputError, match=complaint):
        load(write(content))


def test_missing_files_and_empty_folders_are_refused(tmp_path):
    for path, complaint in ((tmp_path / "absent.fq", "no such file"), (tmp_path, "holds no")):
        with pytest.raises(InputError, match=complaint):
            load(path)


@pytest.fixture
def inserts(rng):
    return [random_letters(rng, length) for length in (40, 99, 100, 101, 150, 185)]


@pytest.mark.parametrize(
    "names", [("r{}/1", "r{}/2"), ("SRR1.{}.1 x", "SRR1.{}.2 y"), ("r{} 1:N", "r{} 2:N")]
)
def test_mates_merge_into_their_insert(write, chunking, inserts, names):
    first, second = (fastq(reads, name=name) for reads, name in zip(mates_of(inserts), names, strict=True))
    reads, tally = load(write(first, "a"), mates=[write(second, "b")])
    assert (reads.letters(), tally) == (inserts, {fates.MERGED: 6})
    assert not reads.flags.any()


@pytest.mark.parametrize("name", ["r{}", "SRR1.{}"])
def test_interleaved_mates_merge(write, inserts, name):
    first, second = (fastq(reads, name=name).split("@")[1:] for reads in mates_of(inserts))
    text = "".join(f"@{one}@{other}" for one, other in zip(first, second, strict=True))
    assert load(write(text))[0].letters() == inserts


def test_the_better_call_wins_a_disagreement(write, rng):
    insert = "A" + random_letters(rng, 48) + "A"
    first = write(fastq(["C" + insert[1:]], ["+" + "5" * 49]), "a")
    second = write(fastq([turned(insert[:-1] + "G")], ["+" + "?" * 49]), "b")
    reads, _ = load(first, mates=[second])
    assert (reads.letters(), reads.qualities.tolist()) == ([insert], [20, *[50] * 48, 10])


def test_mates_that_do_not_overlap_are_both_used(write, rng):
    first, second = mates_of([random_letters(rng, 260)])
    reads, tally = load(write(fastq(first), "a"), mates=[write(fastq(second), "b")])
    assert (reads.letters(), (reads.flags & OPEN_END).tolist()) == (first + second, [OPEN_END] * 2)
    assert tally == {fates.UNMERGED_PAIRS: 1}


def test_mismatched_mates_are_named_or_used_alone(write, inserts):
    first, second = mates_of(inserts)
    path = write(fastq(first), "a")
    for text, complaint in (
        (fastq(second[:5]), "b: ends after record 5"),
        (fastq(second).replace("@r6", "@r7"), "b: record 6 is 'r7', but in .*a it is 'r6'"),
    ):
        with pytest.raises(InputError, match=complaint):
            load(path, mates=[write(text, "b")])
        assert load(path, mates=[write(text, "b")], salvage=True)[0].letters()[:6] == [*inserts[:5], first[5]]


def test_numbered_files_are_not_taken_for_mates(write, tmp_path, inserts):
    for number in (1, 2):
        write(fastq(inserts[number::2]), f"fastq_pass/chunk_{number}.fastq")
    assert sorted(load(tmp_path / "fastq_pass")[0].letters()) == sorted(inserts[1:])


def test_sequences_come_with_names(write):
    names, reads = read_sequences(write(">one 1\r\nAC\r\nGT\r\n>two\r\nTT\r\n"))
    assert (names, reads.letters()) == (["one 1", "two"], ["ACGT", "TT"])
    assert read_sequences(write("ACGT\n\nTT\n"))[0] == ["1", "2"]
    with pytest.raises(InputError, match="no sequence"):
        read_sequences(write(""))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("===\n===\nAC\nAG\n===\n\n===\nTT\n===\n", [[], ["AC", "AG"], [], ["TT"], []]),
        ("AC\n===\nGG\nGT", [["AC"], ["GG", "GT"]]),
        ("", []),
    ],
)
def test_clusters_keep_their_order_and_the_empty_ones(write, chunking, text, expected):
    batches = read_clusters(write(text))
    found = [batch.part(row, row + 1).reads.letters() for batch in batches for row in range(len(batch))]
    assert found == expected


def test_reads_are_not_clusters(write):
    with pytest.raises(InputError, match="not clusters"):
        list(read_clusters(write(CLEAN)))


def test_real_clusters(real_data):
    sizes = np.concatenate([batch.sizes for batch in read_clusters(real_data / "cnr/clusters.txt")])
    assert (len(sizes), sizes.sum()) == (998, 27951)


@pytest.mark.parametrize("share", [0.05, 0.9])
def test_a_truncated_gzip_file_is_salvaged_to_its_last_whole_record(rng, tmp_path, share):
    reads = [random_letters(rng, 150) for _ in range(1500)]
    packed = gzip.compress(
        "".join(f"@r{n}\n{read}\n+\n{'F' * 150}\n" for n, read in enumerate(reads)).encode()
    )
    (tmp_path / "cut.gz").write_bytes(packed := packed[: int(share * len(packed))])
    whole = zlib.decompressobj(31).decompress(packed).count(b"\n") // 4
    assert (
        Reads.join(list(read_batches([tmp_path / "cut.gz"], tally=Counter(), salvage=True))).letters()
        == reads[:whole]
    )
    with pytest.raises(InputError, match=f"record {whole + 1}: the archive is truncated"):
        list(read_batches([tmp_path / "cut.gz"], tally=Counter()))

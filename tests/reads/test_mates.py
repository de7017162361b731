"""Pairs as other tools leave them, runs that only look like pairs, and reads with no signal. All are simulated."""

import pytest

from dnacodec.core.batches import Reads
from dnacodec.reads import tally as fates
from dnacodec.reads.files.read_source import FileSource
from tests.reads.formats import fastq, mates_of
from tests.reads.simulated import Pool, random_letters, turned


@pytest.fixture
def read(write):
    def read(files):
        """The reads, each file's role, and the tally."""
        source = FileSource([write(text, name) for name, text in files.items()])
        reads, delivery, tally = Reads.join(list(source.reads())), source.delivery, source.tally
        return reads.letters(), [file.role for file in delivery.files], tally

    return read


def named(reads, names):
    return "".join(fastq([read], name=name) for read, name in zip(reads, names, strict=True))


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        "r{row}/{mate}_{umi}",
        "r{row}/{mate};size=1;",
        "HWI:6:73:941:{row}#0/{mate}:{umi}",
        "SRR9.{row}.{mate}_{umi} length=100",
        "M1:7:FC:1:1101:{row}:900_{mate}:N:0:{umi}",
        "r{row} x/{mate} {umi}",
    ],
)
def test_mates_are_paired_whatever_follows_their_number(rng, read, form, interleaved):
    oligos = Pool(rng, 40, 130).oligos
    sides = [
        [
            fastq([each], name=form.format(row=row, mate=mate, umi=random_letters(rng, 6)))
            for row, each in enumerate(side)
        ]
        for mate, side in enumerate(mates_of(oligos), 1)
    ]
    files = {"a.fq": "".join(sides[0]), "b.fq": "".join(sides[1])}
    assert (
        read({"a.fq": "".join(map("".join, zip(*sides, strict=True)))} if interleaved else files)[0] == oligos
    )


@pytest.mark.parametrize("form", ["r{row}_{mate}_x", "r{row}:{mate}:x", "r{row}-R{mate}"])
def test_files_of_mates_may_number_them_in_any_field(rng, read, form):
    oligos = Pool(rng, 40, 130).oligos
    files = {
        f"{mate}.fq": named(side, [form.format(row=row, mate=mate) for row in range(40)])
        for mate, side in enumerate(mates_of(oligos), 1)
    }
    assert read(files)[0] == oligos


@pytest.mark.parametrize("form", ["m64/{row}/ccs", "lane/1_{row}", "o{oligo}_{copy}_x"])
def test_other_numbers_in_a_name_make_no_mates(rng, read, form):
    reads = Pool(rng, 40, 130).oligos
    names = [form.format(row=row + 1, oligo=row // 2, copy=row % 2 + 1) for row in range(40)]
    assert read({"a.fq": named(reads, names)})[:2] == (reads, ["reads"])


@pytest.mark.parametrize("spell", [turned, str])
@pytest.mark.parametrize("pad", [1, 8, 20])
def test_mates_joined_with_n_are_parted_and_merged(rng, read, pad, spell):
    oligos = Pool(rng, 60, 130).oligos
    cycles = rng.integers(100, 120, (60, 2))
    joined = [
        oligo[:first] + "N" * pad + spell(turned(oligo)[:second])
        for oligo, (first, second) in zip(oligos[20:], cycles, strict=False)
    ]
    reads, roles, _ = read({"a.fq": fastq(oligos[:20] + joined)})
    assert (sorted(reads), roles) == (sorted(oligos), ["both mates"])


@pytest.mark.parametrize("spell", [turned, str])
@pytest.mark.parametrize("cycles", [88, 80])
def test_joined_mates_that_hardly_meet_are_parted_too(rng, read, cycles, spell):
    pairs = list(zip(*mates_of(Pool(rng, 60, 130).oligos, cycles), strict=True))
    reads = read({"a.fq": fastq([first + "N" * 10 + spell(second) for first, second in pairs])})[0]
    assert reads == [mate for pair in pairs for mate in pair]


@pytest.mark.parametrize(("start", "count"), [(84, 2), (40, 6)])
def test_failed_cycles_are_no_pad(rng, read, start, count):
    reads = [each[:start] + "N" * count + each[start + count :] for each in Pool(rng, 60, 130).oligos]
    assert read({"a.fq": fastq(reads)})[:2] == (reads, ["reads"])


@pytest.mark.parametrize("names", [("first.fq", "second.fq"), ("run_1.fq", "run_2.fq")])
def test_runs_without_primers_that_number_their_reads_alike_are_no_mates(rng, read, names):
    pool = Pool(rng, 60, 150, ("", ""))
    runs = [pool.reads(2), pool.reads(3)]
    assert read(dict(zip(names, map(fastq, runs), strict=True)))[:2] == (runs[0] + runs[1], ["reads"] * 2)


def test_runs_that_list_the_oligos_in_one_order_are_no_mates(rng, read):
    oligos = Pool(rng, 100, 150, ("", "")).oligos
    runs = [[turned(each) if rng.random() < 0.6 * run else each for each in oligos] for run in (0, 1)]
    assert read({"s_R1.fq": fastq(runs[0]), "s_R2.fq": fastq(runs[1])})[1] == ["reads"] * 2


def test_whole_reads_from_opposite_strands_are_no_mates(rng, read):
    oligos = Pool(rng, 100, 130).oligos
    files = {"s_R1.fq": fastq(oligos[:40]), "s_R2.fq": fastq(list(map(turned, oligos[40:])))}
    assert read(files)[1] == ["reads"] * 2


@pytest.mark.parametrize(("cycles", "depth"), [(170, 1), (100, 2)])
def test_runs_of_two_pools_with_their_own_primers_are_no_mates(rng, read, cycles, depth):
    runs = [[each[:cycles] for each in Pool(rng, 60, 130).reads(count, 0.003)] for count in (1, depth)]
    assert read({"photo.fq": fastq(runs[0]), "song.fq": fastq(runs[1])})[1] == ["reads"] * 2


def test_numbered_files_of_one_size_are_mates_where_nothing_else_can_tell(rng, read):
    first, second = map(fastq, mates_of(Pool(rng, 60, 150, ("", "")).oligos, 72))
    assert read({"s_1.fq": first, "s_2.fq": second})[1] == ["first mates", "second mates"]


@pytest.mark.parametrize("blank", ["G" * 100, "N" * 100, "AC" + "G" * 50 + "T" + "G" * 47])
def test_a_blank_second_read_is_named_and_the_first_is_kept(rng, read, blank):
    firsts = mates_of(Pool(rng, 60, 130).oligos)[0]
    reads, roles, tally = read({"s_R1.fq": fastq(firsts), "s_R2.fq": fastq([blank] * 60)})
    assert (reads, roles, tally[fates.NO_SIGNAL]) == (firsts, ["first mates", "blank"], 60)

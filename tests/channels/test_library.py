import gzip
import re
from collections import Counter

import numpy as np
import pytest

from dnacodec import simulate
from dnacodec.channels.library import ILLUMINA_ADAPTER
from dnacodec.channels.spec import load_channel, save_channel
from dnacodec.channels.storage import draw_reads
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.pipeline.simulate import simulated_batches
from dnacodec.reads.files.sources import read_batches
from tests.reads.simulated import random_letters, turned


def drawn(rng, keys, depth, count=300, length=120):
    """Each read beside its design."""
    oligos = Reads.of(rng.integers(4, size=(count, length)))
    batches, origins = zip(*draw_reads(oligos, load_channel(keys), depth, rng), strict=True)
    designs = oligos.letters()
    return [
        (read, designs[row])
        for read, row in zip(Reads.join(batches).letters(), np.concatenate(origins), strict=True)
    ]


@pytest.mark.parametrize("stored", [{}, {"molecules": 40}])
def test_piece_lengths_follow_the_exact_law_of_breakage_and_selection(rng, stored):
    rate, length, sizes = 0.03, 120, np.arange(121)
    keys = {"breakage": rate, "size_selection": {"none_up_to": 19, "all_from": 60}, **stored}
    reads = drawn(rng, keys, 30)
    # A piece has a break at one end and the strand's end at the other, or breaks at both, or is whole.
    places = np.where(sizes == length, 1, 2 * rate + np.maximum(length - sizes - 1, 0) * rate**2)
    law = places * (1 - rate) ** sizes * np.clip((sizes - 19) / 41, 0, 1)
    seen = np.bincount([len(read) for read, _ in reads], minlength=length + 1)
    assert abs(np.cumsum(seen) / len(reads) - np.cumsum(law) / law.sum()).max() < 0.02
    assert len(reads) == pytest.approx(9000, rel=0.06)
    assert all(read in design or turned(read) in design for read, design in reads)


def test_a_break_destroys_a_base_of_the_kind_that_is_weighted(rng):
    reads = drawn(rng, {"breakage": 0.02, "breakage_by_base": [0, 0, 1, 0]}, 5)
    strands = [
        (read, design if read in design else turned(design)) for read, design in reads if len(read) > 15
    ]
    assert {(strand + "$")[strand.index(read) + len(read)] for read, strand in strands} == {"G", "$"}


def test_copies_of_a_piece_share_its_breaks_and_its_tail(rng):
    keys = {"breakage": 0.01, "molecules": 1, "tail": {"shortest": 6, "longest": 8}}
    reads = drawn(rng, keys, 60, count=50)
    assert len({read for read, _ in reads}) < len(reads) / 8
    assert all(re.search("[CT]{6}$", read) for read, _ in reads)
    assert all(read[:-8] in design or turned(read[:-8]) in design for read, design in reads)


def test_fraying_takes_bases_from_each_end_by_its_weights(rng):
    reads = drawn(rng, {"fraying": [2, 0, 1, 1], "reversed": 0}, 10)
    heads = Counter(design.index(read) for read, design in reads)
    assert {lost: count / len(reads) for lost, count in heads.items()} == pytest.approx(
        {0: 0.5, 2: 0.25, 3: 0.25}, abs=0.03
    )
    assert np.mean([len(read) for read, _ in reads]) == pytest.approx(117.5, abs=0.15)


@pytest.mark.parametrize(("cuts", "lost_at_end"), [(1, {0}), (2, set(range(10, 31)))])
def test_a_transposase_cuts_within_its_range_and_adds_its_adapter(rng, cuts, lost_at_end):
    enzyme = {"cuts": cuts, "nearest": 10, "farthest": 30, "adapter": "GATTACA"}
    reads = drawn(rng, {"transposase": enzyme, "reversed": 0}, 4)
    assert {read[:7] for read, _ in reads} == {"GATTACA"}
    assert {design.index(read[7:]) for read, design in reads} == set(range(10, 31))
    assert {turned(design).index(turned(read[7:])) for read, design in reads} == lost_at_end


@pytest.mark.parametrize("cycles", [70, 150])
def test_mates_read_one_copy_from_both_ends_and_run_into_the_adapter(rng, cycles):
    keys = {"read_length": cycles, "paired": True, "amplification": {"substitution": 0.02}}
    reads = drawn(rng, keys, 2)
    firsts, seconds = reads[: len(reads) // 2], reads[len(reads) // 2 :]
    assert {len(read) for read, _ in reads} == {cycles}
    for (first, _), (second, _) in zip(firsts, seconds, strict=True):
        assert first[max(0, 120 - cycles) : 120] == turned(second[max(0, 120 - cycles) : 120])
        assert first[120:133] == second[120:133] == ILLUMINA_ADAPTER * (cycles > 120)
    assert np.mean([read[:70] in design + turned(design) for read, design in firsts]) < 0.4


@pytest.mark.parametrize("second", [None, "R2.fastq.gz"])
def test_sweeps_get_what_the_reader_makes_of_simulated_pairs(rng, tmp_path, second):
    oligos = Reads.of(rng.integers(4, size=(40, 150)))
    (tmp_path / "pool.fasta").write_text(
        "".join(f">{n}\n{text}\n" for n, text in enumerate(oligos.letters()))
    )
    first, mates = tmp_path / "R1.fastq.gz", [tmp_path / second] if second else []
    count = simulate(
        tmp_path / "pool.fasta", first, channel="decay", seed=3, mates=mates[0] if mates else None
    )
    assert sum(gzip.decompress(path.read_bytes()).count(b"\n") for path in (first, *mates)) == 4 * count
    read = Reads.join(list(read_batches([first], mates, tally=Counter())))
    swept = Reads.join(list(simulated_batches(oligos, load_channel("decay"), 10, 3)))
    assert sorted(read.letters()) == sorted(swept.letters())
    assert len(swept) == pytest.approx(count / 2, rel=0.02)


def test_a_saved_channel_keeps_its_library(tmp_path):
    channel = load_channel({"base": "decay", "transposase": {"cuts": 2}, "fraying": [3, 1]})
    save_channel(channel, tmp_path / "saved.json")
    again = load_channel(tmp_path / "saved.json")
    assert again.library == channel.library
    assert again.decoder_model().rates() == pytest.approx(channel.decoder_model().rates(), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"paired": True}, "need a read_length"),
        ({"fraying": [0, 0]}, "all weights are 0"),
        ({"breakage_by_base": [1, 1, 1, 2]}, "without breakage"),
        ({"size_selection": {"none_up_to": 50, "all_from": 50}}, "all_from is not above"),
        ({"size_selection": {"none_up_to": 120, "all_from": 200}}, "hardly any piece"),
        ({"tail": {"shortest": 8, "longest": 6}}, "longest is below"),
        ({"transposase": {"nearest": 9, "farthest": 3}}, "farthest is below"),
    ],
)
def test_a_library_that_cannot_be_made_is_refused(rng, keys, message):
    with pytest.raises(InputError, match=message):
        drawn(rng, keys, 1, count=3)


def test_a_file_for_second_mates_needs_a_paired_channel(tmp_path):
    (tmp_path / "pool.fasta").write_text(">a\nACGTACGTAC\n")
    with pytest.raises(InputError, match="no second mates"):
        simulate(tmp_path / "pool.fasta", tmp_path / "R1.fastq", mates=tmp_path / "R2.fastq")
    with pytest.raises(InputError, match="both mates"):
        simulate(tmp_path / "pool.fasta", tmp_path / "R1.fastq", channel="decay", mates=tmp_path / "R1.fastq")


def test_any_number_of_threads_writes_the_same_bytes_in_batches_that_differ(rng, tmp_path, monkeypatch):
    for module in ("channels.storage", "pipeline.simulate"):
        monkeypatch.setattr(f"dnacodec.{module}.BATCH_READS", 30)
    (tmp_path / "pool.fasta").write_text(f">a\n{random_letters(rng, 150)}\n")
    for name, threads in (("1.fq.gz", 1), ("2.fq.gz", 2), ("plain.fq", 2)):
        count = simulate(
            tmp_path / "pool.fasta", tmp_path / name, channel="uniform", depth=200, threads=threads
        )
    packed, lines = (tmp_path / "1.fq.gz").read_bytes(), (tmp_path / "plain.fq").read_text().splitlines()
    assert packed == (tmp_path / "2.fq.gz").read_bytes()
    assert gzip.decompress(packed).decode().splitlines() == lines
    assert lines[::4] == [f"@read_{number}" for number in range(count)]
    assert (set(lines[2::4]), list(map(len, lines[1::4]))) == ({"+"}, list(map(len, lines[3::4])))
    assert len(set(lines[1::4])) > 0.9 * count

import re
from collections import Counter

import numpy as np
import pytest

import dnacodec
from dnacodec.channels.spec import load_channel
from dnacodec.core.batches import Reads, to_letters
from dnacodec.core.errors import InputError
from dnacodec.pipeline.encode.tube import encode_tube
from dnacodec.pipeline.ordering.primer_table import read_primer_table, write_primer_table
from dnacodec.reads.primers import Primers
from dnacodec.reads.trimming.layouts import discover_layouts
from tests.pipeline.lab import oligos_in, sequence

PAIRS = {"a": Primers.parse("default"), "b": Primers.parse("second"), "c": Primers.parse("fifth")}
OLIGOS = 400


@pytest.fixture
def reads_of(tmp_path, rng):
    """Gives the reads of each oligo, by pool."""
    pools = {
        name: [
            pair.forward + to_letters(row) + to_letters(pair.after)
            for row in rng.integers(4, size=(OLIGOS, 30))
        ]
        for name, pair in PAIRS.items()
    }
    for name, oligos in pools.items():
        (tmp_path / f"{name}.fasta").write_text("".join(f">{name}\n{oligo}\n" for oligo in oligos))
    write_primer_table(tmp_path / "a.primers.tsv", PAIRS)

    def simulate(select=(), **channel):
        fastas, fastq = sorted(tmp_path.glob("*.fasta")), tmp_path / "reads.fastq"
        dnacodec.simulate(
            fastas, fastq, channel={"reversed": 0, **channel}, depth=20, select=select, threads=1
        )
        counts = Counter(fastq.read_text().splitlines()[1::4])
        return {name: np.array([counts[oligo] for oligo in oligos]) for name, oligos in pools.items()}

    return simulate


def test_pcr_picks_pools_by_name_or_pair_and_others_leak_through(reads_of):
    def depths(*select, **channel):
        return [counts.mean() for counts in reads_of(select, **channel).values()]

    assert depths() == pytest.approx([20, 20, 20], rel=0.05)
    assert depths("b") == pytest.approx([0, 20, 0], rel=0.05)
    assert depths("default", str(PAIRS["c"]), cross_talk=0.05) == pytest.approx([20, 1, 20], rel=0.15)
    assert depths("a", cross_talk=0.1, exact_depth=True) == [20, 2, 2]


@pytest.mark.parametrize("half_lives", [0, 3, 5])
def test_ageing_loses_oligos_as_poissons_law_says(reads_of, half_lives):
    counts = np.concatenate(list(reads_of(molecules=16, half_lives=half_lives).values()))
    assert np.mean(counts == 0) == pytest.approx(np.exp(-16 / 2**half_lives), abs=0.035)
    assert counts.mean() == pytest.approx(20, rel=0.1)


def test_a_channel_ages_from_what_its_base_stored():
    base = "{molecules: 64, half_lives: 2}"
    keys = {}, {"half_lives": 3}, {"half_lives": 0}, {"molecules": 8}
    assert [load_channel({"base": base, **each}).molecules for each in keys] == [16, 8, 64, 2]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"select": "aa"}, "unknown pool 'aa': did you mean 'a'"),
        ({"select": "sixth"}, "no oligo has the primers"),
        ({"half_lives": 1}, "give 'molecules' too"),
    ],
)
def test_what_cannot_be_simulated_is_refused(reads_of, arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        reads_of(**arguments)


def test_cross_talk_with_nothing_selected_gets_a_warning(reads_of, caplog):
    reads_of(cross_talk=0.1)
    assert "cross_talk has no effect" in caplog.text


def test_the_reads_of_a_large_tube_show_every_pair_and_label(tmp_path, rng):
    paths, fasta = [tmp_path / f"{number}.bin" for number in range(20)], tmp_path / "tube.fasta"
    for path in paths:
        path.write_bytes(rng.bytes(40))
    encode_tube(paths, fasta, dnacodec.PoolSettings(), None, 1)
    openings = re.findall(r"_label_\d+\n.{20}(.{60})", fasta.read_text())
    assert len(set(openings)) > 0.8 * len(openings)
    layouts, _ = discover_layouts(Reads.of(sequence(rng, oligos_in(fasta), 2, 0.03)))
    pairs = read_primer_table(tmp_path / "tube.primers.tsv").values()
    assert sorted(sorted(vars(each.primers).values()) for each in layouts) == sorted(
        sorted(vars(pair).values()) for pair in pairs
    )
    assert all(abs(each.length - 152) <= 1 for each in layouts)

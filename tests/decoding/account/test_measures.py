"""The figures of a decode, against what an independent sequencer did."""

import json
from collections import Counter

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Reads
from dnacodec.decoding.account import decoded_clusters, measured_pools
from dnacodec.decoding.account.measures import ERROR_KINDS, DesignedPool, measure
from dnacodec.decoding.account.skew import skew_of
from dnacodec.decoding.trim import Trimmed
from tests.pipeline.lab import make_pool, misread, table_in, write_reads


def measured(oligos, reads, tally=None, primers=()):
    trimmed = Trimmed("run", tally or {"used": len(reads)}, list(primers), [], len(reads), 1)
    pool = DesignedPool("p", Reads.of(oligos), np.zeros(len(oligos), "S1"), None)
    return measure([pool], [reads if isinstance(reads, Reads) else Reads.of(reads)], trimmed, 1).figures[0]


def random_oligos(rng, count, length):
    return Reads.of(rng.integers(4, size=(count, length))).letters()


@pytest.mark.parametrize("rates", [(0.01, 0.008, 0.02), (0.037, 0.037, 0.037), (0.015, 0.03, 0.08)])
def test_rates_allow_for_the_errors_that_hide_each_other(rng, rates):
    oligos = random_oligos(rng, 300, 120)
    figures = measured(oligos, misread(rng, oligos * 5, *rates))
    assert [figures[kind] for kind in ERROR_KINDS] == pytest.approx(rates, rel=0.15)
    assert np.mean(figures["by_position"]["deletion"]) == pytest.approx(figures["deletion"], rel=0.01)


@pytest.mark.parametrize(
    "handled", [lambda oligo: oligo + "GT", lambda oligo: oligo[2:]], ids=["tagged", "cut"]
)
def test_margins_are_no_errors(rng, handled):
    oligos = random_oligos(rng, 200, 100)
    figures = measured(oligos, misread(rng, list(map(handled, oligos)), 0.01, 0, 0))
    assert figures["reads"] == 200 and figures["insertion"] + figures["deletion"] < 0.001


@pytest.mark.parametrize(("primers", "rate"), [(["default"], 0.02), ([], 0)])
def test_a_long_gap_at_an_end_is_a_deletion_only_beside_a_primer(rng, primers, rate):
    oligos = random_oligos(rng, 100, 100)
    reads = [oligo[20:] for oligo in oligos[:5]] + [oligo[:80] for oligo in oligos[5:10]] + oligos[10:]
    assert measured(oligos, misread(rng, reads, 0, 0, 0), primers=primers)["deletion"] == rate


def test_mates_that_were_not_joined_count_as_one_read(rng):
    oligos = random_oligos(rng, 50, 150)
    mates = Reads.of([oligo[:60] for oligo in oligos] + [oligo[90:] for oligo in oligos])
    mates.flags[:] = [4] * 50 + [2] * 50
    tally = {"used": 100, "pairs that do not overlap": 50, "payloads with an open end": 100}
    figures = measured(oligos, mates, tally)
    assert (figures["reads"], figures["share"], figures["by_position"]["deletion"][75]) == (50, 1, None)


@pytest.mark.parametrize(("sigma", "loss", "depth"), [(0, 0.3, 15), (0.5, 0, 4), (0.8, 0.2, 10)])
def test_skew_is_that_of_the_abundance_whatever_the_loss_and_depth(rng, sigma, loss, depth):
    abundance = rng.lognormal(-(sigma**2) / 2, sigma, 20_000) * (rng.random(20_000) >= loss)
    assert skew_of(rng.poisson(depth * abundance)) == pytest.approx(sigma, abs=0.05)


@pytest.mark.parametrize("settings", [{}, {"forbidden_motifs": ["GGATC"]}], ids=["plain", "with motifs"])
def test_a_decode_counts_each_oligo_of_the_pool_that_it_recovered(rng, tmp_path, settings):
    oligos = make_pool(tmp_path, {"file": rng.bytes(2500)}, **settings)
    names = [name[1:] for name in (tmp_path / "pool.fasta").read_text().split()[::2]]
    drawn = rng.choice(np.delete(np.arange(len(oligos)), [3, 4, 5]), 8 * len(oligos))
    reads = write_reads(
        rng, tmp_path / "day1.fastq", misread(rng, [oligos[row] for row in drawn], 0.01, 0, 0)
    )
    dnacodec.decode(reads, tmp_path / "out", metrics=tmp_path / "tables", threads=1)
    (row,), truth = table_in(tmp_path / "tables/metrics.tsv"), Counter(names[row] for row in drawn)
    assert row["sample"] == "day1" and float(row["reads_per_oligo"]) == pytest.approx(8, rel=0.03)
    assert float(row["dropout"]) == pytest.approx(1 - len(truth) / len(oligos), abs=0.003)
    counts = {
        each["oligo"]: int(each["reads"]) for each in table_in(tmp_path / "tables/metrics/oligos.tsv.gz")
    }
    assert all(counts[name] == truth[name] for name in names if name.startswith("strand") or not settings)


def test_counting_a_large_run_by_clusters_gives_what_aligning_every_read_does(rng, tmp_path, monkeypatch):
    oligos = make_pool(tmp_path, {"file": rng.bytes(2500)})
    drawn = [oligos[row] for row in rng.integers(len(oligos), size=6 * len(oligos))]
    reads, found = write_reads(rng, tmp_path / "reads.fastq", misread(rng, drawn, 0.02, 0.02, 0.02)), []
    for most in (10**6, 200):
        monkeypatch.setattr(decoded_clusters, "MOST_ALIGNED", most)
        report = dnacodec.decode(reads, tmp_path / "out", metrics=tmp_path, threads=1).report
        found.append((report["metrics"]["pools"][0], table_in(tmp_path / "metrics/oligos.tsv.gz")))
    (whole, each_read), (quick, by_clusters) = found
    assert each_read == by_clusters and whole["note"] is None and "a sample of" in quick["note"]
    assert quick["by_position"]["covered"][50] < 300 and quick["deletion"] == pytest.approx(0.02, rel=0.2)


def test_a_large_run_is_sampled_and_says_so(rng, tmp_path, monkeypatch):
    monkeypatch.setattr(measured_pools, "LARGE_RUN", 500)
    oligos = make_pool(tmp_path, {"file": rng.bytes(2500)})
    reads = write_reads(rng, tmp_path / "reads.fastq", misread(rng, oligos * 8, 0.01, 0.01, 0.01))
    (figures,) = dnacodec.decode(reads, tmp_path / "out", threads=1).report["metrics"]["pools"]
    assert "a sample of" in figures["note"] and figures["dropout"] is None
    assert figures["reads_per_oligo"] == pytest.approx(8, rel=0.05)
    assert [figures[kind] for kind in ERROR_KINDS] == pytest.approx([0.01] * 3, rel=0.15)


def test_every_pool_that_fails_is_named(rng, tmp_path):
    pools = [
        make_pool(tmp_path / name, {name: rng.bytes(900)}, primers=name)
        for name in ("default", "second", "third")
    ]
    reads = write_reads(rng, tmp_path / "reads.fastq", (pools[0] + pools[1][:24] + pools[2][:20]) * 6)
    with pytest.raises(dnacodec.RecoveryError) as failure:
        dnacodec.decode(reads, tmp_path / "out", effort=0, report=tmp_path / "report.json", threads=1)
    whole, *short = json.loads((tmp_path / "report.json").read_text())["pools"]
    assert len(short) == 2 and all(
        f"{pool['name']}: {pool['message']}" in str(failure.value) for pool in short
    )
    assert f"with all of {whole['name']}" in str(failure.value)

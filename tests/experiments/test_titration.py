import csv
import json
import logging
from pathlib import Path

import numpy as np
import pytest
import yaml
from click.testing import CliRunner

import dnacodec
from dnacodec.cli import decode
from dnacodec.cli.titrate import command
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.experiments.config import Titration
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.titration import ladder
from dnacodec.experiments.titration.run import titrate_parts
from dnacodec.experiments.titration.table import Row, lowest_depths, read_table
from dnacodec.experiments.verdict import write_verdict
from dnacodec.pipeline.encode.adopt_design import adopt_design
from dnacodec.pipeline.sample import process_sample

RS = {"name": "dna-rs", "n": 60, "k": 40}
CLEAN = {"substitution": 0.0}


@pytest.fixture(autouse=True)
def _beside_a_file(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    Path("data.bin").write_bytes(rng.bytes(600))


def climbed(recovers, whole, trials=10):
    outcomes = {}
    while (rung := ladder.next_rung(outcomes, ladder.rung_from(4), whole, trials)) is not None:
        assert rung < whole
        outcomes.setdefault(rung, []).append(recovers(ladder.depth_at(rung)))
    return outcomes


@pytest.mark.parametrize("threshold", [0.3, 3.9, 4, 17, 500, 950])
def test_a_sharp_turn_gets_the_trials_and_the_rest_of_the_ladder_few(threshold):
    outcomes = climbed(lambda depth: depth >= threshold, whole := ladder.rung_from(1000))
    turn = ladder.rung_from(threshold)
    assert {rung for rung, each in outcomes.items() if len(each) == 10} == {turn - 1, turn} - {whole}
    assert sum(map(len, outcomes.values())) <= 30
    assert ladder.depth_at(max(outcomes)) <= max(4, 2.1 * threshold)


def test_a_wide_turn_is_followed_to_both_its_ends(rng):
    for _ in range(50):
        outcomes = climbed(lambda depth: rng.random() < (depth - 5) / 5, ladder.rung_from(30))
        full = sorted(rung for rung, each in outcomes.items() if len(each) == 10)
        assert full == list(range(full[0], full[-1] + 1))
        assert not any(any(each) for rung, each in outcomes.items() if rung <= full[0])
        assert all(all(each) for rung, each in outcomes.items() if rung >= full[-1])


def test_the_lowest_depth_lies_above_every_failure():
    counts = {
        "a": [(9, 1, 1), (5, 4, 4), (4, 4, 3), (3, 4, 4)],
        "b": [(9, 1, 0)],
        "c": [(9, 1, 1), (8, 4, 0)],
    }
    rows = [Row("s", pool, depth, 0, 1, *each) for pool in counts for depth, *each in counts[pool]]
    assert lowest_depths(rows) == {("s", "a"): 5, ("s", "c"): 9}


def test_the_command_takes_the_flags_of_decode_and_has_a_use_for_each():
    names = [each.name for each in command.params]
    assert len(set(names)) == len(names) and {"codec", "effort", "mates", "primers", "manifest"} < set(names)
    assert {each.name for each in decode.command.params} - set(names) == {
        *("watch", "timeout", "overwrite", "report", "metrics")
    }


def test_each_sample_turns_where_the_coupon_collector_says():
    """With perfect reads, a pool comes back when enough of its strands have one."""
    pool = dnacodec.encode("data.bin", "pool.fa", dnacodec.PoolSettings(density=0.7))
    for sample, depth in (("barcode01", 12), ("barcode02", 0.3)):
        dnacodec.simulate(
            "pool.fa", f"run/{sample}/reads.fq", channel=CLEAN | {"exact_depth": True}, depth=depth
        )
    arguments = ["run", "-o", "t.tsv", "--trials=3", "--effort=0", "--threads=1"]
    with pytest.raises(RecoveryError, match=r"1 of 2 samples .* barcode02: "):
        CliRunner().invoke(command, arguments, catch_exceptions=False)
    *deep, shallow = read_table(Path("t.tsv"))
    assert (shallow.sample, shallow.trials, shallow.recovered) == ("barcode02", 1, 0)
    assert shallow.reads_per_oligo == pytest.approx(0.3, abs=0.15)
    assert deep[0] == Row("barcode01", pool.name, 12, pytest.approx(12 * pool.oligos, 0.05), 1, 1, 1, 0)
    assert all(row.reads_per_oligo == pytest.approx(12 * row.fraction, 1e-3) for row in deep)
    needed = -np.log(pool.parity_strands / (pool.parity_strands + pool.data_strands))
    assert 0.8 * needed < lowest_depths(deep)["barcode01", pool.name] < 1.7 * needed
    assert (deep[-1].recovered, max(row.trials for row in deep)) == (0, 3)


def test_given_depths_count_pairs_and_may_leave_no_read(caplog):
    pool = dnacodec.encode("data.bin", "pool.fa", dnacodec.PoolSettings(density=0.7))
    paired = CLEAN | {"paired": True, "read_length": 130, "exact_depth": True}
    dnacodec.simulate("pool.fa", "R1.fq", mates="R2.fq", channel=paired, depth=10)
    keys = {"depths": [0.001, 5, 50], "trials": 2, "per_sample": False, "primers": "default", "effort": 0}
    with caplog.at_level(logging.WARNING):
        assert dnacodec.titrate(["R1.fq", "R2.fq"], "t.tsv", threads=1, **keys) == {("pooled", pool.name): 5}
    with Path("t.tsv").open() as file:
        rows = [
            [row[key] for key in ("reads_per_oligo", "trials", "recovered")]
            for row in csv.DictReader(file, delimiter="\t")
        ]
    assert rows == [["10", "1", "1"], ["5", "2", "2"], ["0.001", "2", "0"]]
    assert "cannot be tried at 50" in caplog.text


def experiment_of(config, sheet):
    Path("sheet.tsv").write_text(sheet)
    experiment = Experiment({"samples": "sheet.tsv", "decode": {"effort": 0}} | config)
    experiment.check()
    return experiment


def test_pools_from_elsewhere_are_titrated_from_their_own_files_and_one_may_fail():
    codecs = {"deep": RS, "faint": {"name": "dna-fountain", "size": 20, "rs": 2, "alpha": 1}}
    for (name, codec), depth in zip(codecs.items(), (8, 0.3), strict=True):
        dnacodec.encode("data.bin", f"{name}.fa", codec=codec)
        dnacodec.simulate(f"{name}.fa", f"{name}.fq", channel=CLEAN | {"exact_depth": True}, depth=depth)
        folder = Path("results/pools", name)
        adopt_design(f"{name}.fa", "none", folder / "oligos.fasta", folder / "pool.json")
    pools = {name: {"design": f"{name}.fa", "codec": codec, "size": 600} for name, codec in codecs.items()}
    sheet = "sample\tpool\treads\tmay_fail\ns\tdeep,faint\t{pool}.fq\t%s\n"
    experiment, report = (
        experiment_of({"pools": pools}, sheet % "faint"),
        Path("results/samples/s/report.json"),
    )
    process_sample(experiment.sample_work("s"), report.parent, 1)

    assert "pooled" not in json.loads(report.read_text())["message"]
    write_verdict([report], Path("verdict"), experiment.originals())
    assert "pool faint: NOT recovered" in Path("verdict").read_text()
    with pytest.raises(RecoveryError, match="pool faint"):
        write_verdict([report], Path("verdict"), experiment_of({"pools": pools}, sheet % "deep").originals())

    parts = experiment.titrated_parts("s")
    assert [part.reads.paths for part in parts] == [["deep.fq"], ["faint.fq"]]
    rows = titrate_parts(parts, json.loads(report.read_text()), Titration(depths=[0.5, 4], trials=2), 1)
    assert [(row.pool, round(row.reads_per_oligo), row.recovered) for row in rows] == [
        *(("deep", 8, 1), ("deep", 4, 2), ("deep", 0, 0), ("faint", 0, 0))
    ]


@pytest.mark.parametrize(
    ("key", "cells", "trials"),
    [
        ("false", ("", "true"), [None, 10]),
        ("true", ("", "no"), [10, None]),
        ("{trials: 3}", ("yes", ""), [3, 3]),
    ],
)
def test_the_column_overrides_the_key(key, cells, trials):
    sheet = "sample\treads\ttitrate\tcitrate\na\tdata.bin\t{}\t1\nb\tdata.bin\t{}\t0\n".format(*cells)
    experiment = experiment_of(yaml.safe_load(f"titrate: {key}"), sheet)
    assert [plan and plan.trials for plan in map(experiment.titration, "ab")] == trials


@pytest.mark.parametrize(
    ("config", "cells", "clue"),
    [
        ("titrate: 5", "\tdata.bin\t", "titrate: takes true, false"),
        ("titrate: {trails: 5}", "\tdata.bin\t", "'trials'"),
        ("titrate: {depths: [0]}", "\tdata.bin\t", "greater than 0"),
        ("pools: {a: {design: data.bin}}", "\tdata.bin\t", "a design but no codec"),
        ("pools: {a: {design: absent.fa, codec: dna-rs}}", "\tdata.bin\t", "absent.fa: does not exist"),
        ("pools: {a: {files: data.bin, size: 3}}", "\tdata.bin\t", "are for a pool with a design"),
        ("pools: {a: {density: 1}}", "\tdata.bin\t", "list the files"),
        ("pools: {a: {files: data.bin}}", "a\tdata.bin\tb", "may_fail: unknown pool of this sample 'b'"),
        ("{}", "\tdata.bin\ttrue", "may_fail: the sample names no pool"),
        ("{}", "\t{pool}.fq\t", "has {pool}, but the sample names no pool"),
    ],
)
def test_mistakes_are_refused_before_any_job(config, cells, clue):
    with pytest.raises(InputError) as caught:
        experiment_of(yaml.safe_load(config), f"sample\tpool\treads\tmay_fail\ns\t{cells}\n")
    assert clue in str(caught.value)


@pytest.mark.parametrize(
    ("config", "efforts"),
    [
        ("{titrate: true, decode: {}}", [2, 3]),
        ("{titrate: true, decode: {effort: 4}}", [4, 3]),
        ("{titrate: {effort: 1}, decode: {effort: 4}}", [1, 1]),
    ],
)
def test_trials_have_the_effort_that_the_user_chose(config, efforts):
    experiment = experiment_of(
        yaml.safe_load(config), "sample\treads\teffort\na\tdata.bin\t\nb\tdata.bin\t3\n"
    )
    assert [experiment.titration(name).effort for name in "ab"] == efforts

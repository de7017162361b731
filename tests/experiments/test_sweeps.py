import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from scipy.stats import binomtest

import dnacodec
from dnacodec.cli.sweep import command
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.experiments.axes import axis_values
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.sweeps.batches import FASTA, OUTCOMES, TASKS
from dnacodec.reads.files.sources import read_batches
from dnacodec.reads.subsample import subsampled
from dnacodec.reads.trimming.pairs import first_mates
from dnacodec.report.sweep_plot import sweep_plots

CONFIG = """
pools: {{small: {{files: data.bin, density: 0.7}}}}
channels: {{lossy: {{base: illumina, loss: 0.1}}}}
decode: {{effort: 0}}
sweeps: {{s: {{{}}}}}
"""


@pytest.fixture(autouse=True)
def _beside_a_file(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    Path("data.bin").write_bytes(rng.bytes(600))


def sweep_of(keys, config=CONFIG):
    experiment = Experiment(yaml.safe_load(config.format(keys)), "my.yaml")
    experiment.check()
    return experiment.sweeps["s"]


def write_tasks(sweep, batch):
    tasks, outcomes = (Path(pattern.format(sweep="s", batch=batch)) for pattern in (TASKS, OUTCOMES))
    tasks.parent.mkdir(parents=True, exist_ok=True)
    tasks.write_text(sweep.tasks_text(batch))
    return tasks, outcomes


def run(keys, config=CONFIG):
    """The workflow's jobs, in this process."""

    def job(*arguments, given=None):
        CliRunner().invoke(command, list(map(str, arguments)), given, catch_exceptions=False)

    sweep = sweep_of(keys, config)
    for pool in sweep.grid.pools:
        job("encode", FASTA.format(encoded=pool), "--threads=1", *sweep.encode_arguments(pool))
    for batch in sweep.batches:
        job("batch", *write_tasks(sweep, batch), "--threads=1", *sweep.pool_arguments(batch))
    job("gather", "-", "table.tsv", "trials.tsv", *sweep.outcome_files(), given=sweep.outline_text())
    return pd.read_csv("table.tsv", sep="\t"), pd.read_csv("trials.tsv", sep="\t")


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("{from: 1, to: 3}", [1, 2, 3]),
        ("{from: 0.1, to: 0.35, step: 0.1}", [0.1, 0.2, 0.3]),
        ("{from: 10, to: 4, step: 3}", [10, 7, 4]),
        ("[2.0, {from: 1, to: 3}, 8, 8]", [2, 1, 3, 8]),
    ],
)
def test_ranges_include_their_end_and_repeat_nothing(written, values):
    assert axis_values(yaml.safe_load(written)) == values


def test_the_grid_crosses_every_list_and_shares_pools():
    grid = sweep_of(
        "pool: {base: small, inner: [tree, vt]}, channel: {base: lossy, error_rate: [0.01, 0.02, 0.03]},"
        "decode: {decoder: [joint, published]}, seed: [4, 5]"
    ).grid
    assert grid.columns == ["inner", "error_rate", "decoder"]
    assert (len(grid.points), len(grid.tasks()), len(grid.pools)) == (12, 24, 2)
    cells, (_, task) = grid.points[-1]
    assert cells == ["vt", "0.03", "published"]
    assert task.trial.channel == {"base": "illumina", "loss": 0.1, "error_rate": 0.03}
    assert (task.trial.seed, task.trial.effort, grid.pools[task.trial.pool].density) == (5, 0, 0.7)


@pytest.mark.parametrize(
    ("keys", "clue"),
    [
        ("pool: smal, channel: lossy", "did you mean 'small'"),
        ("pool: small, channel: [lossy, losy]", "did you mean 'lossy'"),
        ("pool: small", "has no reads"),
        ("pool: small, channel: lossy, seeds: 3", "did you mean 'seed'"),
        ("pool: small, channel: lossy, seed: [1, -1]", "whole numbers"),
        ("pool: small, channel: lossy, density: [1, 2]", "write pool: {base: NAME, density: ...}"),
        ("pool: small, channel: lossy, depth: []", "depth: the list is empty"),
        ("pool: small, channel: lossy, depth: [1, 0]", "depth: Input should be greater than 0"),
        ("pool: small, channel: lossy, depth: {from: 0.5, to: 2}", "needs a step"),
        ("pool: small, channel: lossy, depth: {from: 1, to: 9, by: 2}", "no key 'by'"),
        ("pool: small, channel: lossy, depth: 2..9", "{from: 2, to: 9}"),
        (
            "pool: small, channel: lossy, depth: {from: 1, to: 999}, seed: {from: 1, to: 999}",
            "998,001 trials",
        ),
        ("pool: small, channel: lossy, search: depth", "give it a list or a range"),
        ("pool: small, channel: lossy, search: dept, depth: [1, 2]", "did you mean 'depth'"),
        ("pool: small, channel: lossy, fraction: 0.5", "vary 'depth'"),
        ("pool: {base: small, inner: [tree, tre]}, channel: lossy", "did you mean 'tree'"),
        ("pool: {base: small, density: [1.9, 2]}, channel: lossy", "the nearest valid"),
        ("reads: absent.fq, fraction: [0.5, 1]", "absent.fq: no such file"),
        ("reads: data.bin, depth: [1, 2]", "vary 'fraction'"),
        ("sample: fresh", "the config has no sample sheet"),
        ("sample: fresh, depth: 3", "vary 'fraction', or set 'titrate'"),
        ("pool: small, channel: lossy, frames: 9, depth: 1.5", "a whole number of reads"),
        ("pool: small, channel: lossy, frames: 9, depth: [1, 2], search: depth", "frames decodes none"),
    ],
)
def test_mistakes_are_refused_before_any_job(keys, clue):
    with pytest.raises(InputError, match=r"^my\.yaml: sweeps\.s") as caught:
        sweep_of(keys)
    assert clue in str(caught.value)


def test_a_thousand_small_trials_are_twenty_jobs():
    batches = sweep_of("pool: small, channel: lossy, depth: [2, 4], seed: {from: 1, to: 500}").batches
    assert len(batches) == 20
    assert len({task.name for tasks in batches.values() for task in tasks}) == 1000


@pytest.mark.parametrize(
    ("edited", "new"),
    [
        ("depth: [4, 2.0], seed: {from: 1, to: 40}", 0),
        ("depth: 4, seed: {from: 1, to: 40}", 0),
        ("depth: [2, 3, 4], seed: {from: 1, to: 40}", 40),
        ("depth: [2, 4], seed: {from: 0, to: 40}", 2),
        ("depth: [2, 4], seed: {from: 1, to: 40}, decode: {effort: [0, 1]}", 80),
    ],
)
def test_only_new_trials_get_new_batches(edited, new):
    first = sweep_of("pool: small, channel: lossy, depth: [2, 4], seed: {from: 1, to: 40}")
    for batch in first.batches:
        write_tasks(first, batch)[1].write_text("{}")
    second = sweep_of(f"pool: small, channel: lossy, {edited}")
    assert sum(len(tasks) for batch, tasks in second.batches.items() if batch not in first.batches) == new
    assert {task.name for tasks in second.batches.values() for task in tasks} >= set(second.grid.tasks())
    assert all(second.tasks_text(batch) == first.tasks_text(batch) for batch in first.batches)


def test_trials_agree_with_the_commands_and_failures_are_results():
    table, trials = run(
        "pool: {base: small, density: [0.7, 1.9]}, channel: lossy, depth: [0.5, 8], seed: [1, 2, 3]"
    )
    failure = table[table["metric"] == "failure"].set_index(["density", "depth"])
    assert failure["trials"].tolist() == [3, 3, 0, 0]
    assert failure.loc[0.7, "errors"].tolist() == [3, 0]
    wilson = binomtest(0, 3).proportion_ci(method="wilson")
    assert failure.loc[(0.7, 8), "high"] == pytest.approx(wilson.high, 1e-4)
    assert set(trials["limit"][trials["density"] == 1.9]) == {"impossible"}
    dnacodec.encode("data.bin", "pool.fa", dnacodec.PoolSettings(density=0.7))
    reads = dnacodec.simulate("pool.fa", "r.fq", channel={"base": "illumina", "loss": 0.1}, depth=0.5, seed=2)
    with pytest.raises(dnacodec.RecoveryError):
        dnacodec.decode("r.fq", "out", primers="default", effort=0, report="r.json", threads=1)
    pool = json.loads(Path("r.json").read_text())["pools"][0]
    assert trials["reads"][1] == reads
    assert trials["strands"][1] == pytest.approx(pool["recovered_strands"] / pool["total_strands"], 1e-4)


def test_one_sweep_holds_three_formats_and_says_whose_decoder_read_them():
    codecs = "null, {name: dna-rs, n: 50, k: 30}, {name: dna-fountain, size: 20, rs: 2, alpha: 1}"
    table, _ = run(f"pool: small, codec: [{codecs}], channel: {{exact_depth: true}}, depth: 2")
    failure = table[table["metric"] == "failure"]
    assert failure[["codec", "series", "errors"]].values.tolist() == [
        ["dnacodec", "simulated", 0],
        ["dna-rs", "simulated, DNA-RS format with our decoder", 0],
        ["dna-fountain", "simulated, DNA Fountain format with our decoder", 0],
    ]
    densities = [0.7, 4800 / (50 * 102), 4800 / (61 * 104)]
    assert table["value"][table["metric"] == "density"].tolist() == pytest.approx(densities, 0.02)


def test_a_search_finds_the_loss_that_the_parity_covers():
    table, trials = run(
        "pool: small, channel: {exact_depth: true, loss: {from: 0, to: 0.9, step: 0.02}}, depth: 1, search: loss"
    )
    pool = dnacodec.encode("data.bin", "pool.fa", dnacodec.PoolSettings(density=0.7))
    values = table.set_index("metric")["value"]
    assert values["highest loss"] == pytest.approx(
        pool.parity_strands / (pool.oligos - pool.label_strands), abs=0.1
    )
    assert (values["failure"], values["beyond range"]) == (0, 0)
    assert len(trials) <= 6


def test_a_search_of_subsamples_agrees_with_trying_them_all():
    dnacodec.encode("data.bin", "pool.fa", dnacodec.PoolSettings(density=0.7))
    dnacodec.simulate("pool.fa", "r.fq.gz", channel="illumina", depth=8)
    keys = "reads: '*.fq.gz', pool: small, fraction: [0.05, 0.1, 0.2, 0.4, 0.7, 1]"
    trials = run(keys)[1]
    least = trials[trials["recovered"]].iloc[0]
    table = run(f"{keys}, search: fraction")[0].set_index("metric")
    assert 0.05 < least["fraction"] < 1
    assert table["value"][["lowest fraction", "reads"]].tolist() == [least["fraction"], least["reads"]]
    assert set(table["series"]) == {"subsampled"}


def test_a_search_says_when_its_range_misses_the_threshold():
    keys = "pool: small, channel: {loss: [0, 0.95]}, depth: [10, 20], search: depth"
    values = run(keys)[0].set_index(["loss", "metric"])["value"]
    assert values[0.0][["lowest depth", "beyond range", "failure"]].tolist() == [10, 1, 0]
    assert np.isnan(values[0.95, "lowest depth"])
    assert values[0.95, "failure"] == 1


def test_trials_of_several_runs_have_one_column_named_reads():
    for name, count in (("a.txt", 3), ("b.txt", 5)):
        Path(name).write_text("ACGTTGCAAG\n" * count)
    table, trials = run("reads: [[a.txt], [b.txt]], primers: none")
    assert trials[["read_files", "reads"]].values.tolist() == [["[a.txt]", 3], ["[b.txt]", 5]]
    assert set(table["reads"]) == {"[a.txt]", "[b.txt]"}


def test_a_named_sample_is_subsampled_as_its_files_are_and_each_pool_can_be_judged(rng):
    Path("other.bin").write_bytes(rng.bytes(300))
    for name, file, density in (("small", "data.bin", 0.7), ("absent", "other.bin", None)):
        dnacodec.encode(file, f"results/pools/{name}/pool.fa", dnacodec.PoolSettings(density=density))
    dnacodec.simulate("results/pools/small/pool.fa", "r.fq", channel="illumina", depth=8)
    Path("sheet.csv").write_text('sample,pool,reads\n1-2,small,r.fq\nboth,"small,absent",r.fq\n')
    config = CONFIG.replace("pools: {{", "samples: sheet.csv\npools: {{absent: {{files: other.bin}}, ")
    of_files = run("reads: r.fq, pool: small, fraction: [0.05, 0.7]")[1]
    of_sample = run("sample: 1-2, fraction: [0.05, 0.7]", config)[1]
    assert of_sample["recovered"].tolist() == of_files["recovered"].tolist() == [False, True]
    assert of_sample["reads"].tolist() == of_files["reads"].tolist()
    assert run("sample: both, pool: [null, small, absent]", config)[1]["recovered"].tolist() == [
        False,
        True,
        False,
    ]
    with pytest.raises(InputError, match="the sample 1-2 has no pool 'absent'"):
        sweep_of("sample: 1-2, pool: absent", config)


def test_frames_fail_when_an_error_is_beyond_the_code():
    """From one read, the published VT decoder mends no substitution, so frames are lost as the binomial says."""
    table, trials = run(
        "pool: {base: small, inner: vt}, channel: {substitution: [0.001, 0.004]}, depth: 1, frames: 1000,"
        "seed: [1, 2], decode: {decoder: published}"
    )
    rates = table[table["metric"] == "frame error rate"]
    assert set(rates["series"]) == {"simulated, true clusters"} and rates["trials"].tolist() == [2000] * 2
    assert rates["errors"].sum() == trials["frame_errors"].sum()
    for rate, lost in zip(rates["substitution"], rates["errors"], strict=True):
        assert binomtest(int(lost), 2000, 1 - (1 - rate) ** 152).pvalue > 0.001
    assert "10^{-1}" in dict(sweep_plots(table))["frame error rate"]


def test_replayed_frames_come_only_from_clusters_that_have_so_many_reads(rng):
    """The clusters of one read hold rubbish, and those of two are perfect."""
    designs = Reads.of(rng.integers(4, size=(40, 152))).letters()
    clusters = [[text] * 2 if row % 2 else [text[::-1]] for row, text in enumerate(designs)]
    Path("design.txt").write_text("\n".join(designs))
    Path("clusters.txt").write_text("".join("\n".join(["=" * 9, *reads, ""]) for reads in clusters))
    keys = "pool: small, channel: {replay: {clusters: clusters.txt, design: design.txt}}, frames: 64"
    table = run(f"{keys}, depth: [1, 2]")[0].query("metric == 'frame error rate'")
    assert table["errors"].tolist() == [32, 0] and set(table["series"]) == {"replayed, true clusters"}
    with pytest.raises(InputError, match="only 0 of the replayed clusters have 3 reads"):
        run(f"{keys}, depth: 3")


def test_subsamples_are_nested_and_do_not_depend_on_batches(rng):
    reads = Reads.of(rng.integers(4, size=(2000, 20)))

    def kept(fraction, *batches):
        return {text for batch in subsampled(batches, fraction, 7) for text in batch.letters()}

    assert kept(0.2, reads) == kept(0.2, reads.part(0, 333), reads.part(333, 2000)) < kept(0.5, reads)
    assert binomtest(len(kept(0.2, reads)), 2000, 0.2).pvalue > 0.001


def test_a_subsample_keeps_mates_that_do_not_overlap_together(rng):
    for mate in "12":
        sequences = Reads.of(rng.integers(4, size=(200, 40))).letters()
        records = (f"@r{number}/{mate}\n{text}\n+\n{'I' * 40}\n" for number, text in enumerate(sequences))
        Path(f"R{mate}.fq").write_text("".join(records))
    kept = Reads.join(list(subsampled(read_batches(["R1.fq"], ["R2.fq"], tally=Counter()), 0.5, 1)))
    assert 2 * len(first_mates(kept)) == len(kept) > 150


def test_the_workflow_takes_an_experiment_of_sweeps_alone_as_a_module_with_a_prefix():
    sweep = "{pool: {files: data.bin, length: [100, 150]}, channel: illumina, seed: {from: 1, to: 60}}"
    Path("Snakefile").write_text(
        "import dnacodec\n"
        "module dna:\n"
        "    snakefile: str(dnacodec.snakefile())\n"
        f"    config: {{'sweeps': {{'s': {yaml.safe_load(sweep)}}}}}\n"
        "    prefix: 'dna'\n"
        "use rule * from dna as dna_*\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "-np"], capture_output=True, text=True, check=True
    )
    plan = done.stdout + done.stderr
    jobs = dict(re.findall(r"(?m)^dna_sweep_(\w+) +(\d+)$", plan))
    assert jobs == {"encode": "2", "tasks": "4", "batch": "4", "table": "1"}
    assert "--pool=dna/results/sweeps/" in plan and not re.search(r"[ =]results/|dna/dna/", plan)
    assert not Path("dna").exists()

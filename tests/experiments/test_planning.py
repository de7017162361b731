from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import binom

from dnacodec.channels.spec import load_channel
from dnacodec.channels.storage import draw_reads
from dnacodec.cli.plan import command
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.experiments.config import load_config
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.inputs import stored_sizes
from dnacodec.experiments.planning import choosing
from dnacodec.experiments.planning.probing import SIZES, Probe
from dnacodec.experiments.planning.request import Request, parse_size
from dnacodec.experiments.planning.risk import Coverage, pool_failure
from dnacodec.experiments.sweeps.tasks import Task, Trial
from dnacodec.experiments.sweeps.trials import encode_pool, run_tasks
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.pipeline.encode.pack_files import preview_layout

QUICK = ["--channel", "{base: illumina, loss: 0.05}", "--inner", "tree", "--threads", "1"]


@pytest.fixture(autouse=True)
def _quickly_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(choosing, "_INNER_RATES", (1.47, 1.68))


def plan_command(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("text", "size"), [("500", 500), ("1.5 MB", 1_500_000), ("2KiB", 2048), ("1e6", 10**6)]
)
def test_sizes_take_units(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize(
    "keys", [{"skew": 0.8}, {"skew": 0.5, "molecules": 3, "loss": 0.1}, {"exact_depth": True, "loss": 0.2}]
)
def test_calculated_loss_equals_the_simulators(keys, rng):
    channel, oligos = load_channel(keys), 20_000
    origins = np.concatenate([part for _, part in draw_reads(Reads.of(["ACGT"] * oligos), channel, 2.5, rng)])
    needs_three_reads = (SIZES < 3).astype(float)[None]
    calculated = Coverage(channel, np.array([2.5])).strand_loss(needs_three_reads)[0]
    assert calculated == pytest.approx(np.mean(np.bincount(origins, minlength=oligos) < 3), abs=0.012)


def test_a_pool_fails_by_any_block_or_by_all_labels():
    loss, none = np.array([0.099]), np.zeros(1)
    assert pool_failure(loss, 90, 100, none, 8) == pytest.approx(binom.sf(10, 100, 0.099))
    assert pool_failure(loss, 90_000, 100_000, none, 8) == pytest.approx(
        1 - binom.cdf(5000, 50_000, 0.099) ** 2
    )
    assert pool_failure(none, 90, 100, np.array([0.5]), 8) == pytest.approx(0.5**8)


def test_reads_of_one_molecule_do_not_mend_its_errors():
    channel = load_channel({"synthesis": {"deletion": 0.04}, "molecules": 4})
    label = preview_layout({"file": 5000}, PoolSettings(inner_rate=1.7, outer_rate=0.8)).label
    shares = Probe(channel, label.length, 1).failures(label, 24, 0).shares
    assert shares[0, 0, -1] > 0.6
    assert shares[-1, 0, -1] < 0.2


def test_the_written_plan_is_the_pool_described_and_its_depths_hold(rng):
    Path("data.bin").write_bytes(rng.bytes(4000))
    prices = ["--base-price", "0.01", "--read-price", "1000"]
    lines = plan_command("data.bin", "--depth", "4", "--forbid", "EcoRI", *prices, *QUICK).output.splitlines()
    said = {
        name: text.split()[0].replace(",", "") for name, text in (line.split(":", 1) for line in lines[:8])
    }
    assert "2 x 150" in lines[5]
    experiment = Experiment(load_config("config/plan.yaml"))
    experiment.check()
    (pool,), (sample,) = experiment.pools.values(), experiment.samples.values()
    encode_pool([Path("data.bin")], pool.settings(), fasta := Path("pool.fasta"), 1)
    sequences = fasta.read_text().split()[1::2]
    assert not any("GAATTC" in sequence for sequence in sequences)
    assert (int(said["Oligos"]), sample.depth) == (len(sequences), 4)
    assert float(said["Cost"]) == pytest.approx(
        0.01 * len("".join(sequences)) + 4 * len(sequences) / 1000, abs=0.01
    )
    trial = Trial(channel={"base": "illumina", "loss": 0.05}, primers="default", effort=1, decoder="joint")
    depths = 0.75 * float(said["Minimum depth"]), sample.depth
    tasks = [Task(replace(trial, depth=depth, seed=seed)) for depth in depths for seed in range(3)]
    assert [tried[0].recovered for tried in run_tasks(tasks, fasta, 1).values()] == [False] * 3 + [True] * 3


def test_a_plan_from_a_size_runs_in_its_folder_and_replaces_nothing(monkeypatch):
    arguments = "--size", "1MB", "-o", "lab/config/config.yaml", *QUICK
    assert "cd lab; dnacodec run" in plan_command(*arguments).output
    before = Path("lab/config/config.yaml").read_text()
    with pytest.raises(InputError, match=r"config\.yaml: exists.*--overwrite"):
        plan_command(*arguments, "--depth", "3")
    assert Path("lab/config/config.yaml").read_text() == before
    monkeypatch.chdir("lab")
    experiment = Experiment(load_config("config/config.yaml"))
    experiment.check()
    assert list(stored_sizes(experiment.pools["planned"].files).values()) == [10**6]


def test_prices_and_budget_steer_the_plan():
    def plan(**wishes):
        request = Request(sizes={"file": 100_000}, inner="tree", base_price=1e-4, read_price=100, **wishes)
        return choosing.choose_plan(request, load_channel("illumina"), 1)

    cheapest = plan()
    roomy = plan(budget=1.3 * cheapest.cost)
    assert cheapest.cost < roomy.cost <= 1.3 * cheapest.cost
    assert roomy.reads < cheapest.reads
    with pytest.raises(InputError, match=f"the cheapest plan costs {cheapest.cost:.2f}"):
        plan(budget=0.9 * cheapest.cost)


def test_the_cheapest_step_that_will_do_is_filled_with_parity(rng):
    Path("data.bin").write_bytes(rng.bytes(4000))
    steps = "--price-steps", "1k:900, 150:100", "--price-steps", "400:350.50"
    output = plan_command("data.bin", "--depth", "4", "--primers", "auto", *steps, *QUICK).output
    assert "350.50 for synthesis" in output and "up to 400 oligos, filled with parity\n" in output
    settings = Experiment(load_config("config/plan.yaml")).pools["planned"].settings()
    encode_pool([Path("data.bin")], settings, Path("pool.fasta"), 1)
    assert Path("pool.fasta").read_text().count(">") == 400


@pytest.mark.parametrize(
    ("arguments", "clue"),
    [
        (["--size", "big"], "not a number of bytes"),
        (["absent.txt"], "absent.txt: does not exist"),
        (["."], "among the files to store"),
        (["--size", "9k", "--budget", "100"], "both prices"),
        (["--size", "9k", "--price-steps", "2,000:900"], "no thousands separator"),
        (["--size", "9k", "--price-steps", "2000:0.5,6000:0.3"], "the price of the whole pool"),
        (["--size", "9k", "--price-steps", "2000:900", "--base-price", "1"], "not both"),
        (["--size", "9k", "--price-steps", "100:900", *QUICK], "of 100 oligos, cannot hold"),
        (["--size", "9k", "--failure", "5"], "give a probability"),
        (["--size", "9k", "--depth", "nan"], "above 0"),
        (["--size", "9k", "--length", "20"], "the nearest is 80"),
        (["--size", "9k", "--channel", "ilumina"], "did you mean 'illumina'"),
        (["--size", "9k", "--depth", "0.05", *QUICK], "raise --depth"),
    ],
)
def test_requests_that_cannot_be_met_write_nothing(arguments, clue):
    with pytest.raises(InputError, match=clue):
        plan_command(*arguments)
    assert not [path for path in Path().rglob("*") if path.is_file()]

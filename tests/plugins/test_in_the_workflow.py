"""The page's commands run as written, and each job watches just the plug-ins that it uses."""

import os
import re
import subprocess
import sys

import pandas as pd
import pytest

import dnacodec
from dnacodec import plugins
from dnacodec.experiments import plugin_inputs
from dnacodec.experiments.experiment import Experiment
from dnacodec.report.provenance import provenance_json
from tests.plugins import page

SHEET = """sample,pool,reads,channel,decoder,design
ours,ours,,illumina,,
coded,coded,,bursts,,
voted,ours,,illumina,vote,
peer,peer,,illumina,,
known,ours,file,,,
unknown,,file,,,
uncoded,,file,,vote,file
"""


def test_each_job_watches_the_plugins_that_it_uses_and_no_others(tmp_path):
    for name in page.SOURCES:
        page.write(tmp_path, name)
    for name, text in {"file": "ACGT" * 100, "sheet.csv": SHEET, "study.yaml": "study: runs"}.items():
        (tmp_path / name).write_text(text)
    keys = {"ours": {}, "coded": {"inner": "rotating", "outer": "groups"}, "peer": {"codec": "plain"}}
    channel = {"base": "bursts", "parameters": {"size": [1, 2]}}
    sweep = {"pool": ["ours", "peer"], "channel": channel, "decode": {"decoder": ["joint", "vote"]}}
    pools = {name: {"files": "file"} | each for name, each in keys.items()}
    experiment = Experiment(
        {"plugins": "*.py", "pools": pools, "samples": "sheet.csv", "sweeps": {"s": sweep}}
    )
    experiment.check()
    codes = ["groups.py", "rotating.py"]
    assert list(map(experiment.pool_plugins, pools)) == [[], codes, ["plain.py"]]
    watched = [[], codes, ["vote.py"], ["plain.py"], [], codes, ["vote.py"]]
    assert list(map(experiment.sample_plugins, experiment.samples)) == watched
    assert experiment.sample_work("uncoded").decoder == "vote"
    assert experiment.channel_files("bursts") == ["bursts.py"]
    swept = experiment.sweeps["s"]
    assert sorted(map(swept.batch_plugins, swept.batches)) == [
        [],
        ["plain.py"],
        ["plain.py", "vote.py"],
        ["vote.py"],
    ]
    assert plugin_inputs.for_study("study.yaml") == ["runs.py"]
    assert "rotating.py (code " in provenance_json(experiment, "")


def test_a_config_that_names_a_missing_file_or_decoder_is_refused():
    with pytest.raises(dnacodec.InputError, match=r"config: plugins: gone\.py: no such plug-in file"):
        Experiment({"plugins": ["gone.py"]})
    with pytest.raises(dnacodec.InputError, match=r"decode\.decoder: unknown decoder 'vote'"):
        Experiment({"decode": {"decoder": "vote"}})


def test_the_page_runs_from_outside_the_checkout(tmp_path, command, forget):
    file = page.write(tmp_path, "rotating")
    commands, (make_file, sweep), _ = (block.splitlines() for block in page.blocks("sh"))
    for line in commands:
        forget()
        assert command(line.removeprefix("dnacodec "))[0] == 0
    assert (tmp_path / "recovered/rotating.py").read_text() == file.read_text()
    forget()
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(page.blocks("yaml")[0])
    subprocess.run(make_file, shell=True, check=True)
    run = [sys.executable, "-m", *sweep.split(), "--cores", "2"]
    environment = os.environ | {"PYTHONPATH": str(page.ROOT)}
    subprocess.run(run, env=environment, check=True)
    table = pd.read_csv("results/sweeps/rotating.tsv", sep="\t").query("metric == 'failure'")
    failures = table.set_index(["inner", "depth"])["value"].to_dict()
    assert failures == {("tree", 4): 0, ("tree", 12): 0, ("rotating", 4): 1, ("rotating", 12): 0}
    file.write_text(file.read_text() + "# Edited.\n")
    plan = subprocess.check_output([*run, "--dry-run"], env=environment, text=True)
    jobs = dict(re.findall(r"(?m)^(sweep_\w+) +(\d+)$", plan))
    assert jobs == {"sweep_encode": "1", "sweep_batch": "1", "sweep_table": "1"}


def test_the_page_lists_exactly_the_public_names():
    assert sorted(re.findall(r"(?m)^\| `(\w+)` \|", page.TEXT)) == sorted(plugins.__all__)

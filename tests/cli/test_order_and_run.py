import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from dnacodec.cli.main import cli


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").write_bytes(bytes(500))
    return lambda line: CliRunner().invoke(cli, line.split(), catch_exceptions=False)


def test_a_pool_goes_from_encode_to_sheets_and_a_page(invoke):
    encoded = invoke("encode file -o pool.fasta.gz --primers ATTAGTATCATAATGTATCA,GTAAAACGACGGCCAGTGAA")
    assert "warning: the forward primer has a GC content of 20%" in encoded.stderr
    assert "It decodes back" in encoded.stdout
    assert "checked against the originals" in invoke("order pool.fasta.gz file -o sheets --name first").stdout
    assert json.loads(Path("sheets/pool.order.json").read_text())["name"] == "first"
    assert invoke("report sheets/pool.order.json -o page.html").exit_code == 0
    assert "GC content of 20%" in Path("page.html").read_text()


def test_encode_says_when_it_has_not_decoded_a_pool_back(invoke, monkeypatch):
    monkeypatch.setattr("dnacodec.cli.encode._MOST_READ_BACK", 10)
    encoded = invoke("encode file -o pool.fasta")
    assert "Not yet decoded back: run 'dnacodec order'" in encoded.stdout and not encoded.stderr


def test_slurm_takes_the_packaged_profile_and_no_local_cores(invoke, monkeypatch):
    started = []
    monkeypatch.setattr("dnacodec.experiments.launch.run_snakemake", lambda given, *_: started.extend(given))
    Path("config.yaml").write_text("pools: {}")
    invoke("run --slurm --slurm-qos=short --configfile config.yaml")
    assert "executor: slurm" in Path(started[started.index("--profile") + 1], "config.yaml").read_text()
    assert "--slurm-qos=short" in started and not {"--slurm", "--cores"} & set(started)

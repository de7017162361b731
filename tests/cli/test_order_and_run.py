import json
from pathlib import Path

import pytest
from Bio.Seq import reverse_complement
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


def test_a_tube_goes_from_files_to_a_page_and_to_reads_of_one_pool(invoke):
    Path("other").write_bytes(b"another file")
    assert "Keep tube.primers.tsv" in invoke("encode file other -o tube.fasta --random-access").stdout
    assert "in 2 pools; 0 hold" in invoke("order tube.fasta other file").stdout
    assert invoke("report tube.order.json -o page.html").exit_code == 0
    forward = Path("tube.primers.tsv").read_text().splitlines()[2].split("\t")[1]
    assert forward in Path("page.html").read_text()
    invoke("simulate tube.fasta -o reads.fastq --select other --channel perfect")
    reads = Path("reads.fastq").read_text().splitlines()[1::4]
    assert reads and all(forward in read or forward in reverse_complement(read) for read in reads)
    assert "give no primers" in invoke("encode file -o tube.fasta --random-access --primers second").stderr


def test_new_primers_keep_away_from_those_of_a_pool_beside_them(invoke):
    assert "by calculation only" in invoke("primers 1 -o first.tsv").stdout
    pair = Path("first.tsv").read_text().split()[-2:]
    invoke(f"encode file -o pool.fasta --primers {','.join(pair)}")
    invoke("primers 2 -o more.tsv --beside pool.fasta")
    cells = Path("more.tsv").read_text().split()
    assert (
        cells[:4] == ["pool", "forward", "reverse", "pair1"]
        and len(cells) == 9
        and not set(pair) & set(cells)
    )

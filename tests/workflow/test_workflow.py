"""One real run of the packaged workflow, with a sample of every kind."""

import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import dnacodec
from dnacodec.experiments.scaffold import init_folder
from dnacodec.experiments.titration.table import read_table
from tests.pipeline.lab import files_in

READS = "old {reads} [1]/chunk {0}.fastq.gz"
CONFIG = """pools: {demo: {files: resources/demo}}
tubes: {first: {pools: [demo]}}
decode: {effort: 1}
titrate: {trials: 1, depths: [0.5, 7.5]}
"""
SHEET = """sample;pool;reads;channel;depth;design;Years;titrate
simulated;demo;;nanopore-r9;8;
starved;demo;;nanopore-r9;0,8;;;no
from-the-freezer;;old {reads} [1]/*.gz;;;;12;no
cut;;cut.fastq;;;;;no
"""


def run(folder, *arguments):
    command = [sys.executable, "-m", "dnacodec", "run", "--cores", "16", "-d", folder.name, *arguments]
    return subprocess.run(
        command, cwd=folder.parent, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def report(folder, sample, name="report"):
    return json.loads((folder / f"results/samples/{sample}/{name}.json").read_text())


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("my experiment")
    init_folder(folder)
    (folder / "resources/demo/{draft} <results> *.txt").write_text("oddly named")
    (folder / "old é.txt").write_text("stored years ago")
    dnacodec.encode(folder / "old é.txt", folder / "old.fasta", dnacodec.PoolSettings(primers="third"))
    dnacodec.simulate(folder / "old.fasta", folder / READS)
    (folder / "cut.fastq").write_text("@read\nACGT\n")
    sheet = SHEET
    if data := os.environ.get("DNACODEC_DATA"):
        real = Path(data, "illumina-merged").resolve()
        sheet += f"illumina;;{real}/reads.fastq.gz;;;{real}/references.fasta.gz\n"
    (folder / "config/config.yaml").write_text(CONFIG)
    (folder / "config/samples.tsv").write_text(sheet, encoding="utf-16")
    return folder, run(folder)


def test_files_come_back_with_and_without_a_pool_entry(experiment):
    folder, result = experiment
    assert files_in(folder / "results/samples/simulated/files/demo") == files_in(folder / "resources/demo"), (
        result.stdout
    )
    assert (folder / "results/samples/from-the-freezer/files/old é.txt").read_text() == "stored years ago"


def test_a_tube_gets_one_order(experiment):
    results = experiment[0] / "results"
    sheet = (results / "tubes/first/oligos.order.csv").read_text().split()[1:]
    names, oligos = ((results / "pools/demo/oligos.fasta").read_text().split()[side::2] for side in (0, 1))
    assert sheet == [f"demo_{name[1:]},{oligo}" for name, oligo in zip(names, oligos, strict=True)]
    assert "Tube first" in (results / "report.html").read_text()


def test_the_sample_that_is_titrated_gets_its_curve(experiment):
    rows = read_table(experiment[0] / "results/titration.tsv")
    assert [(row.sample, row.pool, row.recovered) for row in rows] == [
        ("simulated", "demo", n) for n in (1, 1, 0)
    ]
    assert [row.reads_per_oligo for row in rows] == [pytest.approx(8, 0.1), 7.5, 0.5]


def test_a_failed_sample_fails_the_run_last_and_keeps_its_diagnosis(experiment):
    folder, result = experiment
    assert result.returncode == 1 and re.search(
        r"starved +demo +FAILED: depth .*recovered \d+ strands, need", result.stdout
    )
    assert re.search(r"A job failed: cut.fastq: record 1.*logs/samples/cut/", result.stdout)
    assert len(result.stdout.splitlines()) < 25 and "Traceback" not in result.stdout
    assert report(folder, "starved")["limit"] == "depth"
    assert "starved" in (folder / "results/report.html").read_text()
    assert not (folder / "results/verified.txt").exists()
    assert "holds today" not in result.stdout and not (folder.parent / ".snakemake").exists()


def test_the_workflow_gives_what_the_library_does_on_one_thread(experiment, tmp_path, monkeypatch):
    folder, _ = experiment
    dnacodec.encode(folder / "resources/demo", tmp_path / "pool.fasta", threads=1)
    assert (tmp_path / "pool.fasta").read_bytes() == (folder / "results/pools/demo/oligos.fasta").read_bytes()
    monkeypatch.chdir(folder)  # The report names the reads as they were given.
    reads = "results/samples/simulated/reads.fastq.gz"
    alone = dnacodec.decode(reads, tmp_path / "out", primers="default", effort=1, threads=1).report
    alone["pools"][0]["name"] = alone["metrics"]["pools"][0]["pool"] = "demo"
    assert alone == report(folder, "simulated")


def test_qualities_beat_perfect_clusters_without_them(experiment, real_data):
    assert report(experiment[0], "illumina", "strands")["exact"] > 10_562


def replace_unseen(path):
    """Other bytes with the same size and date, as `cp -p` can leave."""
    before = path.stat()
    path.write_bytes(path.read_bytes()[::-1])
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def planned(folder):
    """The rules that would run, by the sample or pool that they would run for."""
    plan, jobs = run(folder, "--dry-run").stdout, defaultdict(set)
    for rule, name in re.findall(r"rule (\w+):\n(?: .*\n)*? +wildcards: (?:sample|pool)=([\w-]+)", plan):
        jobs[name].add(rule)
    return jobs


def test_a_changed_setting_or_file_reruns_only_what_depends_on_it(experiment):
    folder, _ = experiment
    sheet = (folder / "config/samples.tsv").read_text(encoding="utf-16")
    (folder / "config/samples.tsv").write_text(sheet.replace(";0,8;", ";9;"))
    replace_unseen(folder / READS)
    for path in (folder / "resources/demo").iterdir():
        path.touch()
    jobs = planned(folder)
    assert jobs == {
        "starved": {"small_simulation", "small_sample"},
        "from-the-freezer": {"small_sample"},
        "cut": {"small_sample"},
    }

    (folder / "config/config.yaml").write_text(CONFIG.replace("effort: 1", "effort: 1, shards: 2"))
    replace_unseen(next((folder / "resources/demo").glob("{draft}*")))
    jobs = planned(folder)
    assert jobs["from-the-freezer"] == {"trim", "cluster", "calibrate", "decode", "recover"}
    assert {"pack_files", "order"} <= jobs["demo"] and "simulate" in jobs["simulated"]


def test_scattered_jobs_give_what_the_batch_did(experiment):
    folder, _ = experiment
    (folder / READS).write_bytes((folder / READS).read_bytes()[::-1])
    batched = report(folder, "from-the-freezer")
    result = run(folder, "results/samples/from-the-freezer/report.json")
    assert (folder / "results/samples/from-the-freezer/work/calls/1-of-2").is_dir(), result.stdout
    assert report(folder, "from-the-freezer") == batched


def test_one_file_can_be_asked_for_in_a_fresh_folder(tmp_path):
    init_folder(tmp_path)
    result = run(tmp_path, "--dry-run", "results/summary.tsv")
    assert result.returncode == 0 and "MissingInput" not in result.stdout, result.stdout

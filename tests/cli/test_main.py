import subprocess
import sys

import pytest

from dnacodec.cli.main import COMMANDS


def test_a_round_trip_and_a_failure_have_their_exit_codes(run, rng, tmp_path):
    (tmp_path / "file").write_bytes(content := rng.bytes(3000))
    (tmp_path / "pool.yaml").write_text("preset: illumina\nlength: 120\n")
    assert "of 100 nt" in run("encode file -o pool.fasta --config pool.yaml --length 100")[1]
    assert run("simulate pool.fasta -o reads.fastq.gz --channel illumina --depth 8 --seed 3")[0] == 0
    assert run("decode reads.fastq.gz -o out --threads 2 --report report.json")[0] == 0
    assert (tmp_path / "out/file").read_bytes() == content
    assert run("cluster reads.fastq.gz -o clusters.txt")[0] == 0
    assert run("reconstruct clusters.txt --length 100 -o strands.fasta")[0] == 0
    run("simulate pool.fasta -o few.fastq --channel illumina --depth 1")
    code, _, error = run("decode few.fastq -o failed")
    assert code == 1 and error.count("\n") == 1 and "strands, need" in error
    assert not (tmp_path / "failed/file").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decode absent.fastq -o out", "absent.fastq"),
        ("decode file -o file", "is a file"),
        ("decode file", "Missing option"),
        ("encode absent -o pool.fasta", "absent: does not exist"),
        ("encode file -o pool.fasta --preset nanopor", "did you mean 'nanopore'"),
        ("encode file -o pool.fasta --density 2.5", "impossible"),
        ("encode file -o pool.fasta --primers ACGT,ACGT", "too short"),
        ("simulate file -o reads.fastq --channel ilumina", "did you mean 'illumina'"),
        ("simulate file -o reads.fastq --depth -1", "depth"),
        ("run", "dnacodec init"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(run, tmp_path, line, message):
    (tmp_path / "file").write_text(">oligo\n" + "ACGT" * 40 + "\n")
    code, _, error = run(line)
    assert code == 2 and error.count("\n") == 1 and message in error
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(run, name):
    code, text, _ = run(f"{name} --help")
    assert code == 0 and f"dnacodec {name}" in text


def test_help_imports_nothing_heavy():
    trace = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "dnacodec", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert not any(f" {name}\n" in trace.stderr for name in ("numpy", "numba", "pydantic", "snakemake"))


def test_init_keeps_what_the_user_changed(run, tmp_path):
    assert run("init lab")[0] == run("init lab")[0] == 0
    (tmp_path / "lab/config/config.yaml").write_text("mine")
    assert run("init lab")[0] == 2
    assert (tmp_path / "lab/config/config.yaml").read_text() == "mine"


def test_a_published_decoder_says_that_it_has_one_effort_and_is_not_advised_another(run, tmp_path):
    (tmp_path / "file").write_bytes(bytes(range(256)) * 4)
    run("encode file -o pool.fasta --inner vt --threads 1")
    run("simulate pool.fasta -o few.fastq --channel perfect --depth 0.6 --threads 1")
    code, _, error = run("decode few.fastq -o out --decoder published --threads 1 --effort 0")
    assert code == 1 and "strands, need" in error
    assert error.count("--effort") == error.count("--effort has no effect") == 1
    assert "--effort has no effect" in run("decode absent -o out --decoder published --effort 4")[2]
    assert "--effort" not in run("decode absent -o out --decoder published")[2]

"""`decode --per-sample`, and a plain decode of several samples."""

import csv
import json

import pytest
from click.testing import CliRunner

import dnacodec
from dnacodec.cli.decode import command
from dnacodec.experiments.experiment import Experiment
from dnacodec.pipeline.sample import process_sample
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads
from tests.reads.formats import fastq


@pytest.fixture
def files(rng):
    return {"a.bin": rng.bytes(1000)}


@pytest.fixture
def oligos(tmp_path, files):
    return make_pool(tmp_path, files)


def put_barcodes(rng, tmp_path, samples):
    for name, oligos in samples.items():
        (folder := tmp_path / "run/fastq_pass" / name).mkdir(parents=True)
        write_reads(rng, folder / "reads.fastq", sequence(rng, oligos, 4, 0.01))
    return tmp_path / "run"


def summary(folder):
    return list(csv.DictReader((folder / "summary.tsv").read_text().splitlines(), delimiter="\t"))


def test_samples_that_recover_only_together_are_said_to_be_pooled(rng, tmp_path, oligos, caplog):
    run = put_barcodes(rng, tmp_path, {"barcode01": oligos[::2], "barcode02": oligos[1::2]})
    report = dnacodec.decode(run, tmp_path / "out", threads=1).report
    assert (
        "2 samples were pooled (barcode01, barcode02)" in report["message"] and "--per-sample" in caplog.text
    )
    assert sum(sample["reads"] for sample in report["samples"]) == 4 * len(oligos)


def test_each_sample_has_its_own_verdict_and_unclassified_reads_help_none(rng, tmp_path, files, oligos):
    samples = {"barcode01": oligos, "barcode02": oligos[::2], "barcode03": [], "unclassified": oligos[1::2]}
    run, out = put_barcodes(rng, tmp_path, samples), tmp_path / "out"
    with pytest.raises(dnacodec.RecoveryError, match=r"1 of 3 samples recovered.* belong to no sample"):
        dnacodec.decode_samples(run, out, effort=0, threads=1, report=tmp_path / "r.json")
    assert files_in(out / "barcode01") == files and not files_in(out / "barcode02")
    assert [(row["sample"], row["recovered"], int(row["reads"])) for row in summary(out)] == [
        (name, str(name == "barcode01"), 4 * len(samples[name])) for name in [*samples][:3]
    ]
    assert json.loads((tmp_path / "r.json").read_text())["samples"]["barcode01"]["recovered"]


def test_a_damaged_file_is_bad_input_but_the_other_samples_come_back(rng, tmp_path, files, oligos):
    run, out = put_barcodes(rng, tmp_path, {"barcode01": [], "barcode02": oligos}), tmp_path / "out"
    (run / "fastq_pass/barcode01/reads.fastq").write_text(fastq(oligos)[:-20])
    with pytest.raises(dnacodec.InputError, match=r"barcode01/reads\.fastq.*--salvage"):
        dnacodec.decode_samples(run, out, threads=1)
    assert files_in(out / "barcode02") == files and [row["limit"] for row in summary(out)] == ["input", ""]


def test_the_command_takes_inline_barcodes_from_a_sheet(rng, tmp_path, files, oligos):
    tagged = [barcode + oligo for barcode in ("ACGGTCAT", "TTGCAAGC") for oligo in oligos]
    reads = write_reads(rng, tmp_path / "reads.fastq", sequence(rng, tagged, 5, 0.005))
    (tmp_path / "sheet.csv").write_text("Sample;Inline_barcode;weeks\nnew;acggtcat;0\nold;TTGCAAGC;4\n")
    words = [
        reads,
        "-o",
        tmp_path / "out",
        "--barcodes",
        tmp_path / "sheet.csv",
        "--threads",
        1,
        "--early-stop",
    ]
    for extra, code in (([], 2), (["--per-sample", "--watch"], 2), (["--per-sample"], 0)):
        assert CliRunner().invoke(command, [*map(str, words), *extra]).exit_code == code
    assert files_in(tmp_path / "out/new") == files_in(tmp_path / "out/old") == files


def test_a_sheets_rows_pick_their_reads_from_shared_files(rng, tmp_path, files, oligos, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    text = ""
    for tag, barcode, depth in (("01", "ACGGTCAT", 5), ("01", "TTGCAAGC", 2), ("02", "ACGGTCAT", 3)):
        reads = sequence(rng, [barcode + oligo for oligo in oligos], depth, 0)
        text += fastq(reads, name=f"{tag}{barcode}{{}} barcode=barcode{tag}")
    (tmp_path / "run.fq").write_text(text)
    rows = [
        "a,run.fq,barcode01,ACGGTCAT",
        "b,run.fq,barcode01,TTGCAAGC",
        "c,run.fq,barcode02,",
        "d,run.fq,barcode02,",
    ]
    (tmp_path / "sheet.csv").write_text("\n".join(["sample,reads,read_tag,inline_barcode", *rows]))
    experiment = Experiment({"samples": "sheet.csv"})
    experiment.check()
    assert len(caplog.messages) == 1 and "c and d share run.fq" in caplog.text
    for sample, depth in (("a", 5), ("c", 3)):
        process_sample(experiment.sample_work(sample), tmp_path / sample, 1)
        assert files_in(tmp_path / sample / "files") == files
        assert json.loads((tmp_path / sample / "report.json").read_text())["reads"]["total"] == depth * len(
            oligos
        )

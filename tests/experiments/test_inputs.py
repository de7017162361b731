from pathlib import Path

import pytest
import yaml

from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError
from dnacodec.experiments.config_copies import readable_config
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.inputs import expanded, sequencer_files
from dnacodec.experiments.slurm_queue import refuse_queued_jobs

FILES = ["a1.fq", "a2.fq", "a[1].fq", "run [1]/x.fq", "run 1/y.fq", "what?/z.fq", "whats/z.fq", "x, {y}/r.fq"]


@pytest.fixture(autouse=True)
def _among_odd_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in map(Path, FILES):
        path.parent.mkdir(exist_ok=True)
        path.write_text("ACGT")


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("a[1].fq", ["a[1].fq"]),
        ("a[12].fq", ["a1.fq", "a2.fq"]),
        ("run [1]/*.fq", ["run [1]/x.fq"]),
        ("what?/*", ["what?/z.fq"]),
        ("${RUNS}/*.fq", ["run [1]/x.fq"]),
        ("resources/demo", [str(bundled("resources/demo"))]),
    ],
)
def test_a_name_is_taken_as_it_stands_before_it_is_a_pattern(monkeypatch, pattern, found):
    monkeypatch.setenv("RUNS", "run [1]")
    assert expanded([pattern]) == found


def test_an_unset_variable_is_named():
    with pytest.raises(InputError, match="NO_SUCH_VARIABLE is not set"):
        expanded(["$NO_SUCH_VARIABLE/a.fq"])


@pytest.mark.parametrize("address", ["s3://bucket/run/a.fq", "https://example.org/a.fq"])
def test_a_remote_file_is_refused_plainly(address):
    with pytest.raises(InputError, match=f"{address}: is remote.*download it"):
        checked({"reads": address})


def test_a_channels_paths_are_expanded_and_checked_before_any_job(monkeypatch):
    monkeypatch.setenv("RUNS", str(Path("run 1").resolve()))
    Path("whats/c.yaml").write_text("replay: {clusters: $RUNS/y.fq, design: z.fq}")
    monkeypatch.setenv("CHANNEL", "whats/c.yaml")
    files = checked({"pool": "p", "channel": "$CHANNEL"}, "channels: {c: {base: $CHANNEL}}").channel_files(
        "c"
    )
    assert files == ["whats/c.yaml", str(Path("run 1/y.fq").resolve()), "whats/z.fq"]
    with pytest.raises(InputError, match=r"channels\.c: replay: .*run 1/gone: does not exist"):
        checked({"reads": "a1.fq"}, "channels: {c: {replay: {clusters: $RUNS/gone, design: a1.fq}}}")


def test_only_what_may_be_reads_is_watched_in_a_folder():
    for name in ("signal.pod5", "report.html", ".hidden", "unusual.dat"):
        Path("run 1", name).touch()
    assert sequencer_files(["run 1"]) == ["run 1/unusual.dat", "run 1/y.fq"]


def checked(row, config="{}"):
    Path("s.tsv").write_text("\t".join(["sample", *row]) + "\n" + "\t".join(["s", *row.values()]))
    content = {"pools": {"p": {"files": "a1.fq"}}, "samples": "s.tsv"} | yaml.safe_load(config)
    (experiment := Experiment(content)).check()
    return experiment


def test_a_pattern_may_hold_a_comma(caplog):
    assert checked({"reads": "x, {y}/*.fq"}).read_files("s") == ["x, {y}/r.fq"]
    assert not caplog.text


@pytest.mark.parametrize(
    ("row", "config", "key"),
    [
        ({"reads": "a1.fq", "depth": "5"}, "{}", "'depth'"),
        ({"reads": "a1.fq", "effort": "2"}, "decode: {decoder: published}", "'effort'"),
        ({"reads": "a1.fq", "decoder": "published"}, "decode: {effort: 2}", "decode.effort"),
        (
            {"reads": "a1.fq"},
            "sweeps: {w: {pool: {base: p, inner: vt}, channel: perfect, decode: {decoder: published, effort: [0, 1]}}}",
            "'decode.effort'",
        ),
        ({"reads": "a1.fq", "seed": "0"}, "{}", "'seed'"),
        ({"reads": "a1.fq", "length": "100"}, "{}", "'length'"),
        ({"reads": "a1.fq", "pool": "q"}, "{}", "'pool'"),
        ({"reads": "a1.fq", "design": "a2.fq", "pool": "p", "recover": "files"}, "{}", "'design'"),
        ({"reads": "a1.fq", "design": "a2.fq", "effort": "1"}, "{}", "'effort'"),
        ({"pool": "p", "channel": "illumina", "salvage": "true"}, "{}", "'salvage'"),
        ({"reads": "a1.fq", "recover": "strands"}, "decode: {shards: 3}", "decode.shards"),
        (
            {"reads": "a1.fq", "codec": "{name: dna-rs, n: 823, k: 742}"},
            "decode: {deep_search: true}",
            "search",
        ),
        ({"reads": "a1.fq"}, "sweeps: {w: {reads: a1.fq, seed: [1, 2]}}", "'seed'"),
        ({"reads": "a1.fq"}, "sweeps: {w: {reads: a1.fq, pool: {base: p, inner: vt}}}", "'pool.inner'"),
        ({"reads": "a1.fq"}, "sweeps: {w: {pool: p, channel: illumina, primers: [auto, AUTO]}}", "'primers'"),
    ],
)
def test_a_setting_that_does_nothing_is_named(caplog, row, config, key):
    checked(row, config)
    (warning,) = caplog.messages
    assert f"{key} has no effect" in warning


@pytest.mark.parametrize(
    ("content", "clue"), [("# 样品".encode("gbk"), "UTF-8"), (b'{"a":' * 50_000, "deep")], ids=["gbk", "deep"]
)
def test_a_config_that_snakemake_would_stumble_over_is_refused_first(content, clue):
    Path("c.yaml").write_bytes(content)
    with pytest.raises(InputError, match=rf"c\.yaml: .*{clue}"):
        readable_config("c.yaml")


def test_only_the_earlier_jobs_that_are_still_queued_are_refused(tmp_path, monkeypatch):
    (squeue := tmp_path / "squeue").write_text("#!/bin/sh\necho 11; echo 12; echo 40\n")
    squeue.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    refuse_queued_jobs({"1", "10"})
    with pytest.raises(InputError, match="'scancel 11 12'"):
        refuse_queued_jobs({"10", "11", "12"})
    squeue.write_text("#!/bin/sh\necho controller down >&2; exit 1\n")
    with pytest.raises(InputError, match="controller down"):
        refuse_queued_jobs({"10"})

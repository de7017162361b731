"""A codec, a trace decoder, a channel and a study each work by name."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest

import dnacodec
from dnacodec import plugins
from dnacodec.channels.spec import load_channel
from dnacodec.decoding.identify.find_pools import restored_format
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.plugin.traced_format import with_decoder
from dnacodec.pipeline.ordering.pool_file import open_pool
from tests.pipeline.lab import files_in, make_pool, oligos_in, sequence, write_reads
from tests.plugins import page

CONTENT = bytes(range(256)) * 3
CARELESS = "hashlib.sha256(stream[4:end]).digest() == stream[end : end + 32]", "True"


def codec_reads(tmp_path, rng, lost=0):
    (tmp_path / "file").write_bytes(CONTENT)
    dnacodec.encode(tmp_path / "file", tmp_path / "pool.fasta", codec="{name: plain, length: 120}")
    oligos = oligos_in(tmp_path / "pool.fasta")
    write_reads(rng, tmp_path / "reads.fastq", sequence(rng, oligos[:3] + oligos[3 + lost :], 6, 0.01))
    (tmp_path / "codec.yaml").write_text("{name: plain, length: 120}")
    return "decode reads.fastq -o out --codec codec.yaml --effort 1 --threads 1 --report report.json"


def test_a_codec_is_written_ordered_and_read_from_noisy_reads_of_either_strand(tmp_path, rng, command):
    plugins.load(page.write(tmp_path, "plain"))
    code, said = command(codec_reads(tmp_path, rng))
    assert code == 0 and "confirmed by the plug-in 'plain'" in said
    assert files_in(tmp_path / "out") == {"recovered.bin": CONTENT}
    assert command("order pool.fasta file --codec codec.yaml --threads 1")[0] == 0


@pytest.mark.parametrize("edit", [(), CARELESS])
def test_a_wrong_file_never_exits_0_even_if_its_codec_confirms_it(tmp_path, rng, command, edit):
    plugins.load(page.write(tmp_path, "plain", *edit))
    assert command(codec_reads(tmp_path, rng, lost=1))[0] == 1
    assert list(files_in(tmp_path / "out")) == ["recovered.bin.unverified"]


def test_a_given_hash_overrules_a_codec_either_way(tmp_path, rng, command):
    plugins.load(page.write(tmp_path, "plain"))
    line = codec_reads(tmp_path, rng) + f" --size {len(CONTENT)} --sha256 "
    assert command(line + "0" * 64)[0] == 1
    plugins.load(page.write(tmp_path, "plain", CARELESS[0], "False"))
    assert command(line + hashlib.sha256(CONTENT).hexdigest())[0] == 0


def test_a_trace_decoder_does_the_work_that_the_report_credits_it_with(tmp_path, rng, command):
    plugins.load(page.write(tmp_path, "vote"))
    write_reads(rng, tmp_path / "reads.fastq", sequence(rng, make_pool(tmp_path, {"a": CONTENT}), 5, 0.0005))
    line = "decode reads.fastq -o out --decoder vote --effort 1 --threads 1 --report report.json"
    assert command(line)[0] == 0 and files_in(tmp_path / "out") == {"a": CONTENT}
    assert "trace decoder 'vote'" in json.loads((tmp_path / "report.json").read_text())["pools"][0]["decoder"]
    traced = with_decoder(LabelledFormat(open_pool(tmp_path / "pool.fasta").label), "vote")
    assert restored_format(json.loads(json.dumps(traced.saved()))) == traced
    plugins.load(page.write(tmp_path, "vote", "argmax", "argmin"))
    assert command(line)[0] == 1


def test_reconstruct_writes_what_a_trace_decoder_gives(tmp_path, command):
    strand = "ACGTTGCATGCAAGTCCGATAGCTAGGATC"
    (tmp_path / "clusters").write_text(f"=\n=\n{strand}\n{strand[:-1]}A\n{strand}\n")
    page.write(tmp_path, "vote", ".argmax(axis=2)", ".argmax(axis=2)[:, 1:]")
    line = "reconstruct clusters -o out.fasta --length 30 --channel illumina --plugin vote.py --decoder "
    assert command(line + "vote")[0] == 0
    assert (tmp_path / "out.fasta").read_text() == f">cluster_2 decoder=vote reads=3\n{strand[1:]}\n"
    assert command(line + "published")[0] == 2


def test_a_channel_takes_parameters_and_other_keys_and_gives_decoders_its_rates(tmp_path):
    plugins.load(page.write(tmp_path, "bursts"))
    (tmp_path / "pool.fasta").write_text(f">a\n{'ACGT' * 50}\n")
    channel = {"base": "bursts", "parameters": {"share": 0.5, "size": 2}, "exact_depth": True}
    dnacodec.simulate("pool.fasta", "reads.fastq", channel=channel, depth=400)
    lengths = np.array([len(read) for read in (tmp_path / "reads.fastq").read_text().split()[1::4]])
    assert len(lengths) == 400 and np.mean(lengths == 198) == pytest.approx(0.5, abs=0.08)
    assert load_channel("bursts").decoder_model().rates()[2] == pytest.approx(0.2 * 5 / 150, rel=0.3)
    with pytest.raises(dnacodec.InputError, match="unknown key 'shares': did you mean 'share'"):
        load_channel({"base": "bursts", "parameters": {"shares": 1}})
    with pytest.raises(dnacodec.InputError, match="parameters are for a plug-in"):
        load_channel({"base": "illumina", "parameters": {"share": 1}})


def test_a_study_runs_in_worker_processes(tmp_path, monkeypatch):
    from dnacodec.experiments.montecarlo import run_study
    from dnacodec.experiments.study import load_study

    plugins.load(page.write(tmp_path, "runs"))
    (tmp_path / "runs.yaml").write_text(
        "{study: runs, title: Runs, grid: {length: [41]}, stop: {trials: 500}}"
    )
    table = run_study(load_study("runs.yaml"), workers=2)
    pd.testing.assert_frame_equal(table, run_study(load_study("runs.yaml")))
    assert table["value"][:2].tolist() == pytest.approx([10, 10], abs=0.4)


def test_the_trellis_of_the_page_recovers_more_strands_than_none(capsys):
    exec(page.TRELLIS, {})
    uncoded, coded = map(int, capsys.readouterr().out.split())
    assert coded > 1.5 * uncoded > 0

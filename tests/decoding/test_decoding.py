import json
import re
from dataclasses import replace

import pytest

import dnacodec
from dnacodec.core.batches import Reads
from dnacodec.decoding.store import scratch_files
from dnacodec.formats.native import container, label
from dnacodec.reads.primers import NO_PRIMERS, shipped_primers
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads
from tests.reads.simulated import noisy, random_letters, turned


@pytest.fixture
def files(rng):
    return {"data.bin": rng.bytes(4000)}


@pytest.fixture
def decode(rng, tmp_path):
    def run(reads, **settings):
        path = write_reads(rng, tmp_path / "reads.fastq", reads)
        return dnacodec.decode(path, tmp_path / "out", report=tmp_path / "report.json", **settings).report

    return run


@pytest.mark.parametrize(
    ("settings", "depth", "rate"),
    [
        ({}, 4, 0.06),
        ({"preset": "illumina"}, 3, 0.005),
        ({"preset": "degraded", "primers": "none"}, 1, 0.08),
        ({"length": 80}, 4, 0.03),
        ({"length": 300, "primers": "none"}, 4, 0.05),
        ({"length": 150, "primers": "none"}, 2, 0.0),
        ({"max_run": 2, "gc_min": 45, "gc_max": 55}, 4, 0.03),
        ({"max_run": 1}, 4, 0.03),
        ({"primers": "GTCAGTTACGCATGGATCCA,CGATTGCAGTCCTAGAGTCA"}, 4, 0.05),
        ({"primers": "none", "density": 1.0}, 16, 0.18),
    ],
)
def test_a_file_comes_back_from_reads_alone(rng, tmp_path, files, decode, settings, depth, rate):
    reads = sequence(rng, make_pool(tmp_path, files, **settings), depth, rate)
    report = decode(reads)
    assert files_in(tmp_path / "out") == files
    assert sum(report["reads"]["fates"].values()) == report["reads"]["total"] == len(reads)
    measured = sum(report["pools"][0]["errors"][kind] for kind in ("substitution", "insertion", "deletion"))
    assert measured == pytest.approx(rate, abs=0.002 + 0.25 * rate)


@pytest.mark.parametrize("compress", [False, True])
def test_awkward_files_and_names_come_back(rng, tmp_path, decode, compress):
    files = {
        "empty": b"",
        "one": b"\0",
        "mes données/zéros à gogo.bin": bytes(3000),
        "mes données/deep/repeats": b"AB" * 1000,
    }
    decode(sequence(rng, make_pool(tmp_path, files, compress=compress), 3, 0.01))
    assert files_in(tmp_path / "out") == files


@pytest.mark.parametrize("content", [b"", b"x"])
@pytest.mark.parametrize("primers", ["default", "none", "GTCAGTTACGCATGGATCCA,CGATTGCAGTCCTAGAGTCA"])
def test_a_tiny_pool_comes_back_from_its_own_fasta(tmp_path, content, primers):
    make_pool(tmp_path, {"tiny": content}, primers=primers)
    dnacodec.decode(tmp_path / "pool.fasta", tmp_path / "out")
    assert files_in(tmp_path / "out") == {"tiny": content}


def test_too_few_reads_deliver_whole_files_only_and_say_what_would_do(rng, tmp_path, decode):
    files = {"small": b"fits in a few strands", "large": rng.bytes(6000)}
    oligos = make_pool(tmp_path, files)

    def reads_at(depth):
        return [
            noisy(rng, oligos[row], 0.01) for row in rng.integers(len(oligos), size=int(depth * len(oligos)))
        ]

    with pytest.raises(
        dnacodec.RecoveryError, match=r"recovered \d+ strands, need \d+.*extra depth"
    ) as failure:
        decode(oligos[:8] + reads_at(1))
    assert files_in(tmp_path / "out") == {"small": files["small"]}
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["recovered"], report["limit"], report["message"]) == (False, "depth", str(failure.value))
    factor = report["pools"][0]["depth_factor"]
    assert factor < 4
    decode(reads_at(1.1 * factor))
    assert files_in(tmp_path / "out") == files


def test_lost_strands_are_not_blamed_on_depth(rng, tmp_path, files, decode):
    with pytest.raises(dnacodec.RecoveryError, match="more reads will not help"):
        decode(sequence(rng, make_pool(tmp_path, files)[:100], 8, 0.01))
    assert not files_in(tmp_path / "out")


def test_reads_of_no_pool_say_so(rng, decode):
    with pytest.raises(dnacodec.RecoveryError, match="no dnacodec pool"):
        decode(sequence(rng, [random_letters(rng, 152) for _ in range(40)], 4, 0.02), effort=1)


def test_a_newer_format_says_so(rng, tmp_path, files, decode, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(label, "FORMAT_VERSION", label.FORMAT_VERSION + 1)
        oligos = make_pool(tmp_path, files)
    with pytest.raises(dnacodec.InputError, match="upgrade dnacodec"):
        decode(sequence(rng, oligos, 3, 0.02))


def test_stored_names_stay_inside_the_folder(tmp_path, decode, monkeypatch):
    (tmp_path / "source").write_bytes(b"content")
    names = ("../escaped", f"{tmp_path}/absolute")
    monkeypatch.setattr(container, "collect", lambda _: dict.fromkeys(names, tmp_path / "source"))
    decode(make_pool(tmp_path, {"source": b"content"}))
    assert set(files_in(tmp_path / "out")) == {"__/escaped", names[1].lstrip("/")}
    assert not (tmp_path / "escaped").exists() and not (tmp_path / "absolute").exists()


def test_other_content_is_replaced_only_on_request(tmp_path, files, decode):
    oligos = make_pool(tmp_path, files)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/data.bin").write_bytes(b"mine")
    with pytest.raises(dnacodec.InputError, match="--overwrite"):
        decode(oligos)
    assert files_in(tmp_path / "out") == {"data.bin": b"mine"}
    decode(oligos, overwrite=True)
    assert files_in(tmp_path / "out") == files


def test_a_label_that_claims_a_vast_pool_costs_no_memory(decode):
    vast = label.Label(
        "tree", "reed-solomon", 152, 20, 0, 1 << 26, label.MAX_STRANDS, dnacodec.PoolSettings().constraints, 1
    )
    for claim in (vast, replace(vast, outer="ldpc")):
        with pytest.raises(dnacodec.RecoveryError, match="recovered 0 strands"):
            decode(Reads.of(label.label_strands(claim, NO_PRIMERS, 8)).letters(), primers="none", effort=1)


@pytest.mark.parametrize("primers", ["default", "none"])
def test_foreign_reads_are_ignored(rng, tmp_path, files, decode, primers):
    reads = sequence(rng, make_pool(tmp_path, files, primers=primers), 5, 0.05)
    genome, pair = random_letters(rng, 5386), shipped_primers()["default"]
    foreign = [genome[start : start + 152] for start in rng.integers(5200, size=len(reads) // 5)]
    foreign += [random_letters(rng, rng.integers(20, 400)) for _ in range(len(reads) // 5)]
    decode(reads + foreign + [pair.forward + turned(pair.reverse)] * 50)
    assert files_in(tmp_path / "out") == files


@pytest.mark.parametrize("primers", ["default", "none"])
def test_every_read_may_be_a_joined_pair(rng, tmp_path, files, decode, primers):
    reads = rng.permutation(sequence(rng, make_pool(tmp_path, files, primers=primers), 6, 0.04)).tolist()
    decode([first + second for first, second in zip(reads[::2], reads[1::2], strict=True)])
    assert files_in(tmp_path / "out") == files


def test_reads_may_stop_short_of_the_end(rng, tmp_path, files, decode):
    decode([read[:150] for read in sequence(rng, make_pool(tmp_path, files), 12, 0.005)])
    assert files_in(tmp_path / "out") == files


def test_chimeras_do_not_hide_strands(rng, tmp_path, files, decode):
    oligos = make_pool(tmp_path, files, primers="none")
    cuts = zip(
        *rng.integers(len(oligos), size=(2, 3 * len(oligos))),
        rng.integers(152, size=3 * len(oligos)),
        strict=True,
    )
    decode(
        sequence(
            rng, oligos * 6 + [oligos[one][:cut] + oligos[other][cut:] for one, other, cut in cuts], 1, 0.05
        )
    )
    assert files_in(tmp_path / "out") == files


@pytest.mark.parametrize("sequencing", [0.002, 0.05])
def test_copies_of_one_molecule_do_not_outvote_the_code(rng, tmp_path, files, decode, sequencing):
    molecules = [noisy(rng, oligo, 0.02) for oligo in make_pool(tmp_path, files, density=1.0, primers="none")]
    decode(sequence(rng, molecules, 20, sequencing))
    assert files_in(tmp_path / "out") == files


def test_pools_in_one_run_are_told_apart_and_one_can_be_picked(rng, tmp_path):
    contents = {name: {"same name": rng.bytes(2000)} for name in ("default", "second")}
    reads = [
        read
        for name, files in contents.items()
        for read in sequence(rng, make_pool(tmp_path / name, files, primers=name), 4, 0.03)
    ]
    path = write_reads(rng, tmp_path / "reads.fastq", reads)
    pools = dnacodec.decode(path, tmp_path / "both").report["pools"]
    both = files_in(tmp_path / "both")
    assert sorted(both.values()) == sorted(files["same name"] for files in contents.values())
    dnacodec.decode(path, tmp_path / "by primers", primers="second")
    assert files_in(tmp_path / "by primers") == contents["second"]
    dnacodec.decode(path, tmp_path / "by name", pool=pools[0]["name"])
    assert files_in(tmp_path / "by name") == {"same name": both[f"{pools[0]['name']}/same name"]}


def test_one_file_at_two_densities_is_two_pools(rng, tmp_path, files, decode):
    oligos = [oligo for density in (0.9, 1.4) for oligo in make_pool(tmp_path, files, density=density)]
    pools = decode(sequence(rng, oligos, 3, 0.02))["pools"]
    assert files_in(tmp_path / "out") == {f"{pool['name']}/data.bin": files["data.bin"] for pool in pools}
    assert len({pool["name"] for pool in pools}) == 2


@pytest.mark.parametrize("primers", ["default", "none"])
def test_parts_and_threads_change_nothing_delivered(rng, tmp_path, monkeypatch, primers):
    files = {"data.bin": rng.bytes(10_000)}
    path = write_reads(
        rng, tmp_path / "reads.fastq", sequence(rng, make_pool(tmp_path, files, primers=primers), 3, 0.08)
    )
    monkeypatch.setattr(scratch_files, "PART_BASES", 30_000)
    monkeypatch.setattr(scratch_files, "SLAB_READS", 100)
    reports = [dnacodec.decode(path, tmp_path / str(threads), threads=threads).report for threads in (1, 2)]
    assert reports[0] == reports[1]
    assert files_in(tmp_path / "1") == files


def test_an_empty_file_of_reads_is_bad_input(tmp_path):
    (tmp_path / "reads.fastq").touch()
    with pytest.raises(dnacodec.InputError, match=re.escape("reads.fastq: holds no reads")):
        dnacodec.decode(tmp_path / "reads.fastq", tmp_path / "out")


def test_a_file_comes_back_from_replayed_nanopore_errors(tmp_path, rng, real_data):
    files = {"data.bin": rng.bytes(10_000)}
    make_pool(tmp_path, files)
    replay = {"clusters": str(real_data / "cnr/clusters.txt"), "design": str(real_data / "cnr/centers.txt")}
    dnacodec.simulate(
        tmp_path / "pool.fasta",
        tmp_path / "reads.fq",
        channel={"replay": replay, "exact_depth": True},
        depth=5,
    )
    errors = dnacodec.decode(tmp_path / "reads.fq", tmp_path / "out").report["pools"][0]["errors"]
    assert files_in(tmp_path / "out") == files
    assert errors["deletion"] == pytest.approx(0.024, abs=0.006)

"""For the same reads, every way of feeding the driver gives the same files."""

import gzip

import numpy as np
import pytest

import dnacodec
from dnacodec.decoding import early_stop, watch
from dnacodec.decoding.driver import Driver
from dnacodec.decoding.run import delivered, settings_of
from dnacodec.decoding.store.workspace import Jobs
from dnacodec.decoding.trim import Trimming
from dnacodec.reads.files.watched_folder import WatchedFolder
from tests.pipeline.lab import files_in, make_pool, oligos_in, sequence
from tests.reads.formats import fastq


def two_pools(rng, folder):
    """The second has 4% of the reads, and lies in the last file alone."""
    files = {"a.bin": rng.bytes(1500), "b.bin": rng.bytes(200)}
    common, rare = (make_pool(folder / name[0], {name: files[name]}) for name in files)
    few = sequence(rng, rare, 4, 0.01)
    many = rng.choice(sequence(rng, common, 8, 0.01), 24 * len(few)).tolist()
    return files, many + rng.permutation(few).tolist(), {}


def peers_pool(rng, folder):
    (folder / "a.bin").write_bytes(content := rng.bytes(1500))
    codec = {"name": "dna-rs", "n": 100, "k": 70}
    dnacodec.encode(folder / "a.bin", folder / "pool.fasta", codec=codec)
    reads = rng.permutation(sequence(rng, oligos_in(folder / "pool.fasta"), 12, 0.005)).tolist()
    return {"recovered.bin": content}, reads, {"codec": codec, "size": len(content)}


def by_jobs(run, folder, settings):
    def job():
        return Driver(folder / "work", settings_of(**settings), 1, Jobs(2, 2))

    (folder / "work").mkdir(parents=True)
    job().add(Trimming.of_files(run, (), None, False, 1))
    for number in range(2):
        job().cluster(job().settings.thorough, number)
    job().calibrate()
    for number in range(2):
        job().search(number)
    delivered(job().recover(), None, folder / "files", overwrite=False)
    return files_in(folder / "files")


@pytest.mark.parametrize(("make", "seed"), [(two_pools, 1), (peers_pool, 2)])
def test_every_way_of_feeding_gives_the_same_files(tmp_path, monkeypatch, make, seed):
    rng = np.random.default_rng(seed)
    files, reads, settings = make(rng, tmp_path)
    cuts = [0, *sorted(rng.integers(1, len(reads) * 9 // 10, 2)), len(reads) * 24 // 25, len(reads)]
    packed = [gzip.compress(fastq(reads[cuts[n] : cuts[n + 1]], name=f"{n}_{{}}").encode()) for n in range(4)]
    run, look, shares = tmp_path / "run", WatchedFolder.look, [1, rng.uniform(0.4, 0.7)]
    run.mkdir()

    def grow(share):
        for number, content in enumerate(packed):
            (run / f"part{number}.fastq.gz").write_bytes(content[: int(share * len(content))])

    def grow_and_look(folder):
        if shares:
            grow(shares.pop())
        return look(folder)

    monkeypatch.setattr(WatchedFolder, "look", grow_and_look)
    monkeypatch.setattr(watch, "LOOK_SECONDS", 0)
    monkeypatch.setattr(early_stop, "_FIRST_STEP", len(reads) // 5)
    ways = {"watch": {"watch": True, "timeout": 20}, "plain": {}, "early": {"early_stop": True}}
    for name, way in ways.items():
        dnacodec.decode(run, tmp_path / name, threads=1, **way, **settings)
        assert files_in(tmp_path / name) == files, name
        grow(1)
    dnacodec.decode_samples(run, tmp_path / "samples", threads=1, **settings)
    assert files_in(tmp_path / "samples/run") == by_jobs(run, tmp_path / "jobs", settings) == files


def test_early_stop_waits_for_a_rare_pool_whose_label_has_not_come(rng, tmp_path, monkeypatch):
    files = {"a.bin": rng.bytes(1500), "b.bin": rng.bytes(600)}
    common, rare = (make_pool(tmp_path / name[0], {name: files[name]}) for name in files)
    lines = (tmp_path / "b/pool.fasta").read_text().split()
    labels = [oligo for name, oligo in zip(lines[::2], lines[1::2], strict=True) if "label" in name]
    few = sequence(rng, [oligo for oligo in rare if oligo not in labels], 5, 0.01)
    reads = rng.permutation(rng.choice(sequence(rng, common, 8, 0.01), 24 * len(few)).tolist() + few).tolist()
    (path := tmp_path / "reads.fastq").write_text(fastq(reads + labels))
    monkeypatch.setattr(early_stop, "_FIRST_STEP", len(reads) // 5)
    dnacodec.decode(path, tmp_path / "both", early_stop=True, threads=1)
    assert files_in(tmp_path / "both") == files
    report = dnacodec.decode(path, tmp_path / "one", early_stop=True, expect=1, threads=1).report
    assert list(files_in(tmp_path / "one")) == ["a.bin"] and report["ending"]["share_read"] < 0.5
    with pytest.raises(dnacodec.RecoveryError, match="3 pools were expected, but the reads show 2"):
        dnacodec.decode(path, tmp_path / "three", expect=3, threads=1)

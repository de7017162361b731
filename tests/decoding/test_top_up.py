import dnacodec
from dnacodec.decoding import budget, driver
from dnacodec.decoding.model import calibrate
from tests.pipeline.lab import files_in, make_pool, sequence, write_reads


def test_a_large_pool_gets_more_effort_only_until_it_has_enough(rng, tmp_path, monkeypatch):
    files = {"data.bin": rng.bytes(20_000)}
    oligos = make_pool(tmp_path, files)
    reads = sequence(rng, oligos[::2], 4, 0.02) + sequence(rng, oligos[1::2], 3, 0.087)
    path = write_reads(rng, tmp_path / "reads.fastq", reads)
    monkeypatch.setattr(calibrate, "_LARGE_POOL", 100)
    monkeypatch.setattr(budget.Stint, "block", 8)
    monkeypatch.setattr(driver, "Retry", None)
    (pool,) = dnacodec.decode(path, tmp_path / "out").report["pools"]
    assert files_in(tmp_path / "out") == files
    assert pool["effort"] == 1 and pool["recovered_strands"] < 1.01 * pool["needed_strands"] + 8
